"""The snippets and commands of the README, and of the pages that go on from it, are run as written."""

import json
import re
import shlex
import subprocess
import sys

import pexpect
import pytest
import yaml

from dircorr_ros import load_scenario
from dircorr_ros.cli import graph
from dircorr_ros.cli.main import main
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.loop import teach
from dircorr_ros.teaching.teachers.simulated import Watcher
from support import ROOT

PAGES = [ROOT / "README.md", ROOT / "docs/own-robot.md", ROOT / "docs/taught.md"]
BLOCKS = [block for page in PAGES for block in re.findall(r"```(\w*)\n(.*?)```", page.read_text(), re.DOTALL)]


def blocks(language):
    return [text for kind, text in BLOCKS if kind == language]


def commands(*start):
    lines = (shlex.split(line, comments=True) for block in blocks("sh") for line in block.splitlines())
    return [list(words) for words in dict.fromkeys(map(tuple, lines)) if words[: len(start)] == start]


def with_word(word, lines):
    return [words for words in lines if word in " ".join(words)]


def without_word(word, lines):
    return [words for words in lines if word not in " ".join(words)]


@pytest.fixture(autouse=True)
def clone(tmp_path, monkeypatch):
    """The commands write into the folder in which they are typed."""
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def slalom(clone):
    assert main(with_word("slalom.jsonl", commands("./run", "learn"))[-1][1:]) == 0


def spawn(processes, words):
    """In this environment, which is what ``./run`` would have set up."""
    arguments = words[2:] if words[1] == "python" else ["-m", "dircorr_ros", *words[1:]]
    return pexpect.spawn(sys.executable, arguments, env=processes.environment, encoding="utf-8", timeout=90)


def test_no_snippet_escapes_these_tests():
    assert {kind for kind, _ in BLOCKS} == {"sh", "python", "yaml"}
    ours = {("./run", name) for name in ("sim", "test", "learn", "plan", "report", "node", "python")}
    others = {("colcon", "build"), ("ros2", "launch"), ("ros2", "service")}
    assert {tuple(words[:2]) for words in commands()} == ours | others
    assert commands("./run", "test") == [["./run", "test"]]
    assert (ROOT / ".ci/run").read_text().endswith('/../run" test\n')


def test_the_python_snippets(slalom):
    for snippet in blocks("python"):
        printed = subprocess.check_output([sys.executable, "-c", snippet], text=True)
        assert ("passes" if "load_taught" in snippet else "sideways") in printed


def test_the_scenarios_can_be_taught(tmp_path):
    for snippet in blocks("yaml"):
        (tmp_path / "room.yaml").write_text(snippet)
        scenario = load_scenario(tmp_path / "room.yaml")
        assert teach(LessonEngine(scenario), Watcher(scenario, 0), 6) == "success"


def test_the_rover_example_is_taught_past_both_obstacles():
    scenario = load_scenario(ROOT / "examples/rover/rover.yaml")
    assert teach(LessonEngine(scenario), Watcher(scenario, 0), 12) == "success"


def test_the_commands_that_run_by_themselves(processes):
    for name, printed in {"learn": "The plan succeeds", "plan": "The plan passes", "report": ".html"}.items():
        for words in commands("./run", name):
            command = processes.dircorr(*words[1:])
            assert command.wait(90) == 0
            assert printed in command.out


@pytest.mark.ros
@pytest.mark.parametrize("words", without_word("--teacher", commands("./run", "sim")), ids=" ".join)
def test_each_simulation_reaches_the_keyboard_and_quits(processes, words, request):
    if "--taught" in words:
        request.getfixturevalue("slalom")
    sim = spawn(processes, words)
    sim.expect("Enter flies this plan")
    sim.send("q")
    sim.expect("Not changed" if "--taught" in words else "Lesson saved")
    sim.expect(pexpect.EOF)
    assert sim.wait() == 0
    assert not processes.alive()


@pytest.mark.ros
def test_a_watcher_flies_what_was_taught_once(processes, slalom, tmp_path):
    (words,) = with_word("--teacher", commands("./run", "sim"))
    before = (tmp_path / "slalom.jsonl").read_bytes()
    sim = processes.dircorr(*words[1:])
    assert sim.wait(120) == 0
    result = json.loads(sim.out)
    assert (result["success"], result["outcome"], result["presses"]) == (True, "accepted", 0)
    assert (len(result["runs"]), result["stops"]) == (1, []) and result["least_clearance"] > 0
    assert (tmp_path / "slalom.jsonl").read_bytes() == before


@pytest.mark.ros
def test_the_service_answers_the_manuals_request(processes, probe, slalom):
    """No registry has ``ros2 service``, so the probe makes its call."""
    from dircorr_ros import msg, srv

    (node,), (call,) = with_word("taught:=", commands("./run", "node")), commands("ros2", "service")
    processes.dircorr(*node[1:])
    service, kind, request = call[3], getattr(srv, call[4].removeprefix("dircorr_ros/srv/")), call[5]
    answer = probe.call(kind, service, kind.Request(**yaml.safe_load(request)))
    assert answer.success == msg.LessonState.SUCCEEDS


@pytest.mark.ros
def test_the_rover_nodes_started_by_hand(processes):
    lines = commands("./run", "python") + without_word("taught:=", commands("./run", "node"))
    nodes = [spawn(processes, words) for words in lines]
    nodes[-1].expect("Enter flies this plan")
    nodes[-1].send("\r")
    nodes[-1].expect("driving")
    nodes[-1].send("q")
    nodes[-2].expect("Lesson saved")


def test_the_launch_commands_name_real_files_and_arguments():
    """No registry has ``ros2 launch``, so these commands themselves are tried by hand."""
    known = {
        "simulation.launch.py": graph.SIMULATION_OPTIONS,
        "arm_experiment.launch.py": graph.ARM_OPTIONS,
        "mambo_experiment.launch.py": graph.DRONE_OPTIONS,
        "crazyflie_experiment.launch.py": graph.DRONE_OPTIONS,
    }
    for _, _, package, file, *arguments in commands("ros2", "launch"):
        assert (package, (ROOT / "launch" / file).exists()) == ("dircorr_ros", True)
        declared = {option.name for option in (graph.options.SCENARIO, *known[file])}
        assert {argument.split(":=")[0] for argument in arguments} <= declared


def test_every_link_in_the_manual_leads_somewhere():
    for page in (ROOT / "README.md", *(ROOT / "docs").glob("*.md")):
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            path = page.parent / target if target else page
            assert path.exists(), f"{page.name}: {target}"
            if anchor:
                headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
                assert anchor in {
                    re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings
                }, anchor
