"""Every code block of the manual is run as written, or is listed here with the reason why it cannot be."""

import json
import re
import shlex
import shutil
import signal
import subprocess
import sys
import urllib.request
from pathlib import Path

import pexpect
import pytest
import yaml

import dircorr_ros
from dircorr_ros import load_scenario
from dircorr_ros.cli import graph
from dircorr_ros.cli.main import main
from dircorr_ros.execution.flight.log import FlightLog, default_folder
from dircorr_ros.execution.flight.sim.radio import free_port
from dircorr_ros.execution.vehicles.registry import vehicle_named
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.loop import teach
from dircorr_ros.teaching.teachers.simulated import Watcher
from support import DATA, ROOT
from support.flights import BESIDE, THROUGH, flown, make_rig

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCKS = [block for page in PAGES for block in re.findall(r"```(\w*)\n(.*?)```", page.read_text(), re.DOTALL)]
CANNOT_RUN = {
    "sudo apt|pip install|rosdep|colcon|source |export ": "it installs software, or needs a ROS from apt",
    "ros2 (launch|topic)": "no registry has these tools; the launch files' arguments are checked below",
    "ssh ": "it needs a second computer",
    "dircorr test": "it is what runs these tests",
}
NEEDS_A_SOURCED_ROS = (
    r"from (control|moveit)_msgs"  # No registry has these, so such snippets are only compiled.
)
# The modules that the recipes add to the package are looked for in the folder in which a test runs, too.
WITH_RECIPES = """import dircorr_ros.costs, dircorr_ros.robots, dircorr_ros.rules.kinds
for package in dircorr_ros.costs, dircorr_ros.robots, dircorr_ros.rules.kinds:
    package.__path__.append("recipes/" + package.__name__.replace(".", "/"))
"""


def blocks(language):
    return [text for kind, text in BLOCKS if kind == language]


def file_name(block):
    """A block that begins with a file's name in a comment is to be saved under that name."""
    named = re.match(r"# (\S+\.(?:py|yaml))\n", block)
    return named and named[1]


def typed_lines():
    """Each command once, with ``./run`` and ``ros2 run`` as the ``dircorr`` that they stand for."""
    lines = [line for block in blocks("sh") for line in block.replace("\\\n", "").splitlines()]
    lines += [line[2:] for block in blocks("console") for line in block.splitlines() if line.startswith("$ ")]
    lines = [shlex.join(shlex.split(line, comments=True)) for line in lines]
    lines = [
        re.sub(r"^\./run", "dircorr", line).replace("ros2 run dircorr_ros", "dircorr node") for line in lines
    ]
    return [line for line in dict.fromkeys(lines) if line]


UNTESTED = set(typed_lines())


def commands(pattern):
    """Claim the commands that match, for the test that is given them as this module is imported."""
    found = [line for line in typed_lines() if line in UNTESTED and re.match(pattern, line)]
    assert found, f"the manual has no command like {pattern}"
    UNTESTED.difference_update(found)
    return found


def arguments(line):
    return shlex.split(line)[1:]


@pytest.fixture(autouse=True)
def clone(tmp_path, monkeypatch):
    """The commands are typed in a clone, beside the files that the manual has the reader save."""
    for name in ("examples", "benchmarks"):
        (tmp_path / name).symlink_to(ROOT / name)
    for block in blocks("python") + blocks("yaml"):
        if name := file_name(block):
            path = tmp_path / ("recipes" if name.startswith("dircorr_ros") else "") / name
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(block)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def slalom(clone):
    assert main(arguments([line for line in LEARN if "slalom.jsonl" in line][-1])) == 0


def spawn(processes, line):
    """In this environment, which is what ``./run`` would have set up."""
    words = arguments(line)
    words = words[1:] if words[0] == "python" else ["-m", "dircorr_ros", *words]
    return pexpect.spawn(sys.executable, words, env=processes.environment, encoding="utf-8", timeout=90)


def reaches_the_keyboard_and_quits(processes, line, ready="Enter (flies|runs) this plan"):
    lesson = spawn(processes, line)
    lesson.expect(ready)
    shown = lesson.before + lesson.after
    lesson.send("q")
    lesson.expect("Not changed" if "--taught" in line else "Lesson saved")
    shown += lesson.before
    lesson.expect(pexpect.EOF)
    assert lesson.wait() == 0
    if "arm" in line:
        assert "Enter runs" in shown and not re.search(r"(?i)\b(fl(y|ies)|land|gate|motors)\b", shown)


LEARN = commands("dircorr learn")


@pytest.mark.slow
@pytest.mark.parametrize("snippet", [each for each in blocks("python") if not file_name(each)], ids=len)
def test_the_python_snippets(slalom, snippet):
    if re.search(NEEDS_A_SOURCED_ROS, snippet):
        assert "to_joint_trajectory" in compile(snippet, "snippet", "exec").co_names
        return
    printed = subprocess.check_output([sys.executable, "-c", snippet], text=True)
    assert re.search("passes|clears" if "load_taught" in snippet else "sideways|tilt", printed)


@pytest.mark.slow
@pytest.mark.parametrize("snippet", blocks("yaml"), ids=len)
def test_the_scenarios_can_be_taught_with_the_models_and_terms_that_the_manual_adds(snippet):
    Path("room.yaml").write_text(snippet)
    program = f"{WITH_RECIPES}from dircorr_ros.cli.main import main; main()"
    settings = yaml.safe_load(snippet)
    teacher = "rules" if "true_rules" in settings else "watcher"
    learn = ["learn", "room.yaml", "--teacher", teacher, "--iterations", "8", "--json"]
    result = json.loads(subprocess.check_output([sys.executable, "-c", program, *learn]))
    assert result["outcome"] == "success"
    for rule in settings.get("true_rules", []):
        assert set(rule) in map(set, result["rules"])


@pytest.mark.slow
def test_the_rover_example_is_taught_past_both_obstacles():
    scenario = load_scenario(ROOT / "examples/rover/rover.yaml")
    assert teach(LessonEngine(scenario), Watcher(scenario, 0), 12) == "success"


@pytest.mark.parametrize("later", [commands("dircorr (plan|report)")], ids=["all"])
@pytest.mark.slow
def test_the_commands_that_learn_plan_and_report(processes, later):
    for scenario, lesson in (("mambo_gate", "gate.jsonl"), ("examples/rover/rover.yaml", "rover.jsonl")):
        assert main(["learn", scenario, "--lesson", lesson]) == 0
    printed = {"learn": "The plan succeeds", "plan": "The plan (passes|clears)", "report": ".html"}
    for words in map(arguments, LEARN + later):
        command = processes.dircorr(*words)
        assert command.wait(90) == 0
        assert re.search(printed[words[0]], command.out)


@pytest.mark.slow
@pytest.mark.parametrize("line", commands("dircorr (identify|reproduce|study dry-run|python -m bench)"))
def test_the_commands_for_research(processes, line):
    printed = {
        "identify": "--dynamics",
        "reproduce": "results agree",
        "study": "imulated",
        "python": "| `pendulum` |",
    }
    if "identify" in line:
        rig = make_rig()
        rig.log = FlightLog(default_folder())
        for plan in (THROUGH, BESIDE):
            flown(rig, plan)
        rig.log.close()
    command = spawn(processes, line)
    command.expect_exact(printed[arguments(line)[0]], timeout=280)
    command.expect(pexpect.EOF)
    assert command.wait() == 0


@pytest.mark.parametrize("lines", [commands("dircorr study")], ids=["all"])
@pytest.mark.ros
def test_a_study_is_begun_and_looked_at(processes, lines):
    play, status, analyse = map(arguments, lines)
    playing = processes.dircorr(*play)
    playing.wait_for("http://", 60)
    playing.send_signal(signal.SIGINT)
    playing.wait(60)
    assert (shown := processes.dircorr(*status)).wait(60) == 0 and "P01" in shown.out
    analysing = processes.dircorr(*analyse)  # Nobody has finished. The dry run analyses a whole study.
    assert analysing.wait(60) == 0 and "they have not finished: P01" in analysing.out


@pytest.mark.parametrize("lines", [commands("dircorr sim.*--teacher")], ids=["all"])
@pytest.mark.ros
def test_a_watcher_flies_what_was_taught_once(processes, slalom, lines):
    (line,), before = lines, Path("slalom.jsonl").read_bytes()
    sim = processes.dircorr(*arguments(line))
    assert sim.wait(120) == 0
    result = json.loads(sim.out)
    assert (result["success"], result["outcome"], result["presses"]) == (True, "accepted", 0)
    assert (len(result["runs"]), result["stops"]) == (1, []) and result["least_clearance"] > 0
    assert Path("slalom.jsonl").read_bytes() == before


@pytest.mark.ros
@pytest.mark.parametrize("line", commands("dircorr sim"))
def test_each_simulation_reaches_the_keyboard_and_quits(processes, line, request):
    if "--taught" in line:
        request.getfixturevalue("slalom")
    reaches_the_keyboard_and_quits(processes, line)
    assert not processes.alive()


@pytest.mark.ros
@pytest.mark.parametrize("line", commands("dircorr (check|fly).*--drone"))
def test_each_command_for_a_real_drone_works_with_a_simulated_one(processes, line):
    """Only the drone's address is changed."""
    words, port = shlex.split(line), free_port()
    given = {
        flag[2:].replace("-", "_"): words[at + 1]
        for at, flag in enumerate(words)
        if flag.startswith("--pose")
    }
    vehicle = "crazyflie" if "radio://" in line else "mambo"
    words[words.index("--drone") + 1] = vehicle_named(vehicle).sim_address(port)
    processes.node(
        "sim_drone",
        vehicle=vehicle,
        port=port,
        scenario="lab.yaml" if "lab" in line else "mambo_gate",
        **given,
    )
    if words[1] == "fly":
        reaches_the_keyboard_and_quits(
            processes, shlex.join(words), ready="(?s)landed.*Enter flies this plan"
        )
    else:
        check = processes.dircorr(*words[1:])
        assert check.wait(60) == 0 and "Ready to fly" in check.out


@pytest.mark.ros
@pytest.mark.parametrize("line", commands("dircorr fly"))
def test_the_command_for_a_real_arm_starts_its_bridge(processes, line):
    shutil.copy(DATA / "lesson_arm.jsonl", "LESSON")
    reaches_the_keyboard_and_quits(processes, line)


@pytest.mark.parametrize("lines", [commands("dircorr node.*taught:=|ros2 service")], ids=["all"])
@pytest.mark.ros
def test_the_service_answers_the_manuals_request(processes, probe, slalom, lines):
    """No registry has ``ros2 service``, so the probe makes its call."""
    from dircorr_ros import msg, srv

    node, (_, _, service, kind, request) = map(arguments, lines)
    processes.dircorr(*node)
    kind = getattr(srv, kind.removeprefix("dircorr_ros/srv/"))
    answer = probe.call(kind, service, kind.Request(**yaml.safe_load(request)))
    assert answer.success == msg.LessonState.SUCCEEDS


@pytest.mark.parametrize("lines", [commands(".*(rover|teleop_keyboard)")], ids=["all"])
@pytest.mark.ros
def test_the_rover_nodes_started_by_hand(processes, lines):
    nodes = {arguments(line)[1]: spawn(processes, line) for line in lines}
    keyboard = nodes["teleop_keyboard"]
    keyboard.expect("Enter runs this plan")
    keyboard.send("\r")
    keyboard.expect("driving")
    keyboard.send("q")
    nodes["learner"].expect("Lesson saved")


@pytest.mark.ros
@pytest.mark.parametrize("line", commands("dircorr node"))
def test_each_other_node_joins_the_graph_and_leaves_when_asked(processes, probe, line):
    node = processes.dircorr(*arguments(line.replace("ADDRESS", "127.0.0.1")))
    name = "phone" if "phone" in line else arguments(line)[1]
    probe.wait_until(lambda: name in probe.node.get_node_names())
    if name == "phone":
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
            node.wait_for(r"http://\S+")[0]
        ) as page:
            assert page.status == 200
    node.send_signal(signal.SIGINT)
    assert node.wait(30) == 0


def test_the_launch_commands_name_real_files_and_arguments():
    known = {
        "simulation.launch.py": graph.SIMULATION_OPTIONS,
        "arm_experiment.launch.py": graph.ARM_OPTIONS,
        "mambo_experiment.launch.py": graph.DRONE_OPTIONS,
        "crazyflie_experiment.launch.py": graph.DRONE_OPTIONS,
    }
    launches = [arguments(line)[1:] for line in typed_lines() if line.startswith("ros2 launch")]
    assert {file for _, file, *_ in launches} == set(known)
    for package, file, *given in launches:
        assert (package, (ROOT / "launch" / file).exists()) == ("dircorr_ros", True)
        declared = {option.name for option in (graph.options.SCENARIO, *known[file])}
        assert {argument.split(":=")[0] for argument in given} <= declared


@pytest.mark.parametrize("line", commands("ros2 bag"))
@pytest.mark.ros
def test_the_bag_records_topics_that_exist_and_no_order_to_move(line):
    """No registry has ``ros2 bag``. Another test subscribes to each topic of the RViz configuration."""
    from dircorr_ros.nodes.adapters.runtime import TOPICS

    shown = re.findall(r"Value: /?(\w+)", (ROOT / "config/dircorr.rviz").read_text())
    recorded = {word[1:] for word in arguments(line) if word.startswith("/")}
    assert (
        {"trajectory"}
        < recorded
        <= {"joint_states", *shown, *(topic for topic, _ in TOPICS.values())} - {"command"}
    )


@pytest.mark.slow
@pytest.mark.parametrize("line", commands("dircorr docs"))
def test_the_site_builds_with_every_page_link_and_public_name(line, tmp_path):
    """A broken link or anchor is an error there, and so is a page that the index leaves out."""
    subprocess.check_call(
        [sys.executable, "-m", "mkdocs", "build", "--site-dir", tmp_path / "site"], cwd=ROOT
    )
    reference = (tmp_path / "site/reference/python.html").read_text()
    assert {name for name in dircorr_ros.__all__ if f'id="dircorr_ros.{name}"' not in reference} == {
        "TaughtPlan"
    }
    assert "with one point for each step" in reference


def test_no_code_block_escapes_these_tests():
    assert [line for line in UNTESTED if not any(re.match(pattern, line) for pattern in CANNOT_RUN)] == []
    assert {kind for kind, _ in BLOCKS} == {"sh", "console", "python", "yaml", "mermaid", ""}
    assert not [text for text in blocks("") if re.search(r"(?m)^\W*(dircorr|run|ros2|python|pip) ", text)]
    used = " ".join(blocks("sh") + blocks("yaml"))
    assert all(Path(name).stem in used for name in filter(None, map(file_name, blocks("python"))))
    assert (ROOT / ".ci/run").read_text().endswith('/../run" test\n')


def test_every_link_in_the_manual_leads_somewhere():
    for page in PAGES:
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            path = page.parent / target if target else page
            assert path.exists(), f"{page.name}: {target}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
                assert anchor in {
                    re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings
                }, anchor


def test_every_page_that_the_source_names_exists_and_every_picture_is_shown():
    sources = [ROOT / "run", ROOT / "package.xml", *ROOT.glob("msg/*"), *ROOT.glob("[bd]*/**/*.py")]
    named = {page for source in sources for page in re.findall(r"docs/[\w/-]+\.md", source.read_text())}
    assert len(named) > 10 and [page for page in named if not (ROOT / page).exists()] == []
    manual = " ".join(page.read_text() for page in PAGES)
    assert [
        image.name for image in (ROOT / "docs/images").iterdir() if f"images/{image.name}" not in manual
    ] == []
