import base64
import csv
import json
import os
import re
from html.parser import HTMLParser

import numpy as np
import pytest

from dircorr_ros import load_taught
from dircorr_ros.cli.main import main
from dircorr_ros.results import style
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.storage import records
from dircorr_ros.teaching.storage.lesson_file import new_lesson_path
from dircorr_ros.teaching.storage.loading import load_scenario
from dircorr_ros.ui.report import fans
from dircorr_ros.ui.report.account import Account
from dircorr_ros.ui.report.figures import Figures
from support import DATA, ROOT

MARKUP = "=1+1<script>alert(1)</script>\"'&$\\frac$"


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attrs):
        self.tags.append(tag)
        self.links += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def read_csv(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def rewritten(lesson, path, change):
    lines = [json.loads(line) for line in lesson.path.read_text().splitlines()]
    change(lines)
    path.write_text("".join(json.dumps(line) + "\n" for line in lines))
    return path


@pytest.fixture(scope="module")
def lesson(tmp_path_factory):
    """A run and a stop, an undo, a repeat, a widening and a plan made on the fly."""
    with LessonEngine(
        load_scenario("mambo_gate"), "mve", path=tmp_path_factory.mktemp("lesson") / "gate.jsonl"
    ) as lesson:
        lesson.press(30, "right")
        flown = lesson.plan().path[:38].tolist()
        lesson.record(records.Ran(1, 1, False, 38, flown, 0.021, 0.047, 0.113, "/flights/first.csv"))
        lesson.record(records.Stopped(1, 1, "collision_ahead", "it runs into the gate", [0.0, 0.1, 1.0]))
        lesson.update()
        lesson.plan()
        lesson.undo()
        lesson.press(31, "left")
        lesson.update()
        lesson.repeat()
        lesson.press(32, "up")
        lesson.update(replan_from=35)
        lesson.plan()
        lesson.widen()
        lesson.plan()
        lesson.end("accepted")
    return lesson


@pytest.mark.slow
def test_the_report_tells_the_lesson_and_stands_alone(lesson, tmp_path):
    before = lesson.path.read_bytes()
    assert main(["report", str(lesson.path), "-o", str(tmp_path / "new")]) == 0
    assert lesson.path.read_bytes() == before

    page = Page(tmp_path / "new/gate.html")
    for words in (
        "right at step 30 (undone)",
        "left at step 31",
        "Iteration 2, undone",
        "from step 35",
        "Repeat",
        "Widen",
        "it runs into the gate",
        "largest error was 0.047 m",
        "logged in first.csv",
        "ended: accepted",
        lesson.verdict.text,
    ):
        assert words in page.text
    assert page.text.count("(undone)") == 1
    assert len(page.links) == 4 + len(Account(lesson.path).chapters)
    assert all(link.startswith("data:image/svg+xml") for link in page.links)

    weights = read_csv(tmp_path / "new/gate-weights.csv")
    assert [row["feature"] for row in weights] == list(lesson.scenario.feature_names)
    assert [float(row["weight"]) for row in weights] == lesson.weights.tolist()
    assert [float(row["upper_bound"]) for row in weights] == lesson.bounds.upper.tolist()
    rows, plan = read_csv(tmp_path / "new/gate-trajectory.csv"), lesson.plan()
    assert np.array([[float(row[axis]) for axis in "xyz"] for row in rows]) == pytest.approx(
        plan.path, abs=1e-4
    )
    assert [float(row["input_3"]) for row in rows[:-1]] == pytest.approx(plan.inputs[:, 3], abs=1e-6)
    assert (rows[-1]["time"], rows[-1]["input_3"]) == ("8.0", "")
    assert list(rows[0])[:6] == ["step", "time", "x", "y", "z", "state_0"]

    presses = read_csv(tmp_path / "new/gate-presses.csv")
    assert [(row["key"], row["time"], row["undone"]) for row in presses] == [
        ("right", "3.0", "1"), ("left", "3.1", "0"), ("up", "3.2", "0"),
    ]  # fmt: skip
    (run,) = read_csv(tmp_path / "new/gate-runs.csv")
    assert (run["peak_error"], run["stop"], run["flight_log"]) == (
        "0.047",
        "collision_ahead",
        "/flights/first.csv",
    )


@pytest.mark.slow
def test_the_report_says_which_task_each_plan_and_press_is_for(stored, tmp_path):
    assert main(["report", str(stored(3))]) == 0
    text = Page(tmp_path / "lesson.html").text
    for words in ("4 of 4 tasks pass", "Iteration 1, task 1", "Iteration 2, task 3", "On to task 3"):
        assert words in text


def bold_paths(figures):
    above = figures.main["paths"].axes[0]
    return [line.get_xydata() for line in above.lines if line.get_gid() == "final"]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["lesson_format_3", "lesson_arm_tasks"])
@pytest.mark.parametrize("lines", [None, -1], ids=["ended", "cut off"])
def test_the_bold_lines_are_the_plans_that_each_task_now_gets(name, lines, tmp_path):
    (path := tmp_path / "a.jsonl").write_text("".join((DATA / f"{name}.jsonl").open().readlines()[:lines]))
    taught, figures = load_taught(path), Figures(Account(path))
    assert len(figures.of_tasks) == len(taught.scenario.tasks) > 1
    for task, drawn in zip(taught.scenario.tasks, bold_paths(figures), strict=True):
        assert drawn == pytest.approx(taught.plan(task.start, task.target).path[:, :2], abs=1e-3)


@pytest.mark.slow
def test_a_task_of_a_users_own_robot_gets_no_bold_line_from_earlier_weights(tmp_path):
    rover, path = ROOT / "examples/rover/rover.yaml", tmp_path / "rover.jsonl"
    own = load_scenario(rover).own
    scenario = load_scenario(
        rover, {"tasks": [{}, {"start": [own.start[0], own.start[1] + 0.2, *own.start[2:]]}]}
    )
    with LessonEngine(scenario, path=path) as lesson:
        lesson.plan()
        lesson.switch(2)
        lesson.press(10, "left")
        lesson.update()
        last = lesson.plan()
    assert bold_paths(Figures(Account(path))) == [pytest.approx(last.path[:, :2], abs=1e-3)]
    assert main(["report", str(path)]) == 0
    assert "No final plan is drawn for task 1, as that needs" in Page(tmp_path / "rover.html").text
    assert len(bold_paths(Figures(Account(path), scenario))) == 2


@pytest.mark.slow
def test_an_arms_tables_agree_and_its_automatic_weights_become_a_figure_that_can_be_saved(
    tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    lesson = str(DATA / "lesson_arm.jsonl")
    assert main(["report", lesson, "-o", "arm.html", "--figures", "PDF"]) == 0
    assert main(["plan", lesson, "-o", "plan.csv"]) == 0
    reported, planned = (
        np.genfromtxt(name, delimiter=",", names=True) for name in ("arm-trajectory.csv", "plan.csv")
    )
    assert sorted(reported.dtype.names) == sorted(planned.dtype.names)
    plan = load_taught(lesson).plan()
    names = [*plan.joint_names, *(f"{name}_velocity" for name in plan.joint_names)]
    for table in (reported, planned):
        assert np.transpose([table[name] for name in names]) == pytest.approx(plan.states, abs=1e-4)
        assert table["t"] == pytest.approx(plan.times) == table["time"]
    assert planned.dtype.names[: 4 + len(plan.joint_names)] == ("t", "x", "y", "z", *plan.joint_names)

    saved = {path.stem for path in tmp_path.glob("*.pdf") if path.read_bytes().startswith(b"%PDF")}
    assert saved == {f"arm-{name}" for name in ("paths", "charts", "pulls", "search-space", "task-1")}
    before_settings = Page(tmp_path / "arm.html").text.partition("model: ")[0]
    assert "What was learned" in before_settings and "up 2" not in before_settings
    assert "up 2" in [row["feature"] for row in read_csv(tmp_path / "arm-weights.csv")]


def has_fan(path):
    pictures = [base64.b64decode(link.partition(",")[2]).decode() for link in Page(path).links]
    return pictures[0].count(style.FAN) >= 20


@pytest.mark.slow
def test_a_report_that_runs_out_of_time_leaves_out_fans_and_says_so(lesson, tmp_path, monkeypatch):
    monkeypatch.setattr(fans, "PATIENCE", 0)
    assert main(["report", str(lesson.path), "-o", str(tmp_path)]) == 0
    assert "only those solved in 0 s" in Page(tmp_path / "gate.html").text
    assert not has_fan(tmp_path / "gate.html")


@pytest.mark.slow
def test_the_fan_of_a_users_own_robot_needs_its_scenario_file(lesson, tmp_path, capsys):
    assert main(["report", str(lesson.path), "-o", str(tmp_path)]) == 0
    assert has_fan(tmp_path / "gate.html")

    rover, path = str(ROOT / "examples/rover/rover.yaml"), tmp_path / "rover.jsonl"
    with LessonEngine(load_scenario(rover), path=path) as taught:
        taught.plan()
    assert main(["report", str(path)]) == 0
    assert "--scenario" in Page(tmp_path / "rover.html").text and not has_fan(tmp_path / "rover.html")
    assert main(["report", str(path), "--scenario", rover]) == 0
    assert has_fan(tmp_path / "rover.html")
    assert main(["report", str(path), "--scenario", "drone_room"]) == 2
    assert "was not taught on drone_room" in capsys.readouterr().err


def test_wherever_a_lesson_is_cut_off_the_trajectory_matches_the_weights_or_says_why_not(lesson, tmp_path):
    lines, caveats = lesson.path.read_bytes().splitlines(keepends=True), set()
    for count in range(1, len(lines)):
        (tmp_path / "cut.jsonl").write_bytes(b"".join(lines[:count]) + lines[count][:20])
        account = Account(tmp_path / "cut.jsonl")
        assert account.outcome == ""
        assert account.caveat or account.final.plan.weights == account.history.guesses[-1].weights.tolist()
        caveats.add(account.caveat)
        if json.loads(lines[count - 1])["type"] == "undo":
            assert (account.final.plan.plan, account.caveat) == (1, "")
    assert len(caveats) == 4  # none, no plan, weights not planned, and on the fly


def test_the_latest_lesson_is_the_default_even_with_no_plan(lesson, capsys):
    older, newer = new_lesson_path("older"), new_lesson_path("newer")
    older.parent.mkdir(parents=True)
    older.write_bytes(lesson.path.read_bytes())
    os.utime(older, (0, 0))
    newer.write_text(lesson.path.read_text().splitlines()[0])
    assert main(["report"]) == 0
    assert "no plan yet" in capsys.readouterr().err
    assert "No plan was run" in Page(newer.with_suffix(".html")).text
    assert read_csv(newer.with_name(f"{newer.stem}-trajectory.csv")) == []


def test_text_stays_text_and_named_code_is_not_imported(lesson, tmp_path, monkeypatch):
    def change(lines):
        del lines[5:]
        header, scenario = lines[0], lines[0]["scenario"]
        scenario["model"] = "named_code:model"
        scenario["features"] = {MARKUP + name: bounds for name, bounds in scenario["features"].items()}
        header["name"] = header["teacher"] = lines[1]["verdict"] = lines[2]["key"] = lines[4]["detail"] = (
            MARKUP
        )
        header["created"], header["features"] = "\ud800", list(scenario["features"])

    (tmp_path / "named_code.py").write_text("raise SystemExit('imported')")
    monkeypatch.syspath_prepend(tmp_path)
    assert main(["report", str(rewritten(lesson, tmp_path / "a.jsonl", change))]) == 0
    page = Page(tmp_path / "a.html")
    assert "script" not in page.tags
    assert page.text.count(MARKUP) > 10
    assert read_csv(tmp_path / "a-weights.csv")[0]["feature"].startswith("'=1+1")


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("a.html", [], "the lesson itself"),
        ("a-weights.csv", ["-o", "a.html"], "the lesson itself"),
        ("a-runs.csv", ["-o", "a.html"], "the lesson itself"),
        ("a.jsonl", ["-o", "link.html"], "the lesson itself"),
        ("a.jsonl", ["-o", "a.jsonl"], "ending in .html"),
        ("a.jsonl", ["-o", "a.jsonl/inside"], "cannot be written"),
    ],
)
def test_the_lesson_is_never_overwritten(lesson, tmp_path, monkeypatch, capsys, name, options, cause):
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).write_bytes(lesson.path.read_bytes())
    (tmp_path / "link.html").symlink_to(name)
    assert main(["report", name, *options]) == 2
    assert cause in capsys.readouterr().err
    assert (tmp_path / name).read_bytes() == lesson.path.read_bytes()


@pytest.mark.parametrize(
    ("line", "field", "value"),
    [(0, "start", [0]), (1, "path", []), (1, "path", [[1e308, 0, 0], [-1e308, 0, 0]]), (4, "position", [1])],
)
def test_a_damaged_record_is_named_and_nothing_is_written(lesson, tmp_path, capsys, line, field, value):
    path = rewritten(lesson, tmp_path / "a.jsonl", lambda lines: lines[line].update({field: value}))
    assert main(["report", str(path)]) == 2
    assert re.search(rf"a\.jsonl:( record )?{line + 1}\b", capsys.readouterr().err)
    assert list(tmp_path.iterdir()) == [path]
