import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from dircorr_ros.cli.main import main

pytestmark = pytest.mark.slow

START = [-2, 0.3, 1]


@pytest.fixture(autouse=True)
def lesson(stored, monkeypatch):
    """No test may change it."""
    path = stored(3)
    monkeypatch.chdir(path.parent)
    before = path.read_bytes()
    yield path
    assert path.read_bytes() == before


def planned(capsys, *arguments):
    assert main(["plan", *arguments, "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_it_prints_the_verdict_with_no_ros():
    program = (
        "import sys; from dircorr_ros.cli.main import main; "
        "assert main(['plan', 'lesson.jsonl', '--start', '-2,0.3,1']) == 0; assert 'rclpy' not in sys.modules"
    )
    out = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert "from (-2, 0.3, 1) to (2, 0, 0.8)\nThe plan passes" in out


@pytest.mark.parametrize(
    "typed", ["-2,0.3,1", "-2, .3, 1", "[-2, 0.3, 1]", "-2 0.3 1", "-2;0,3;1", "−2,3e-1,1"]
)
def test_a_start_is_read_as_typed(typed, capsys):
    assert planned(capsys, "lesson.jsonl", "--start", typed)["path"][0] == START


def test_the_trajectory_is_written_and_drawn(capsys):
    for name in ("way.csv", "way.png", "way.pdf", "new/way.SVG", "way.json"):
        result = planned(capsys, "lesson.jsonl", "--target=2,0.2,1", "--out", name)
    assert json.loads(Path("way.json").read_text()) == result
    table = np.loadtxt("way.csv", delimiter=",", skiprows=1)
    assert table[:, 0] == pytest.approx(result["dt"] * np.arange(len(table)))
    assert table[:, 1:4] == pytest.approx(np.array(result["path"]), abs=1e-6)
    assert Path("way.png").read_bytes().startswith(b"\x89PNG")
    assert Path("way.pdf").read_bytes().startswith(b"%PDF")
    assert "<svg" in Path("new/way.SVG").read_text()


def test_the_weights_are_written_for_the_task_that_was_given(capsys):
    result = planned(capsys, "lesson.jsonl", "--start", "-2,0.3,1", "--out", "kept.yaml")
    assert np.array(planned(capsys, "kept.yaml")["path"]) == pytest.approx(np.array(result["path"]), abs=1e-4)
    assert main(["learn", "kept.yaml", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["success"]


def test_a_far_task_is_said_to_be_so(capsys):
    assert main(["plan", "lesson.jsonl", "--start", "1,1,1.8"]) == 0
    assert "far from anything that was taught" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("lesson.jsonl --start -9,0,1", "outside the fence"),
        ("lesson.jsonl --target 2,0", "needs 3 numbers"),
        ("lesson.jsonl --start -2,x,1", "must be numbers"),
        ("lesson.jsonl --out lesson.jsonl", "is the lesson itself"),
        ("lesson.jsonl --out link.csv", "is the lesson itself"),
        ("lesson.jsonl --out other.json", "is a lesson"),
        ("lesson.jsonl --out mine.yaml", "was not written by dircorr"),
        ("lesson.jsonl --out way.txt", ".csv"),
        ("lesson.jsonl --out mine.yaml/way.csv", "cannot be written"),
        ("damaged.jsonl", "damaged.jsonl:3: this line is damaged"),
        ("begun.jsonl", "unfinished"),
        ("mine.yaml --object vase", "must be NAME=X,Y,Z"),
        ("mine.yaml --object vase=1,2,3", "objects.vase is not one of the objects"),
        ("mine.yaml --target {hand:", "cannot be read as settings"),
        ("missing.jsonl", "missing.jsonl"),
    ],
)
def test_bad_input_is_named_and_nothing_is_lost(line, cause, lesson, capsys):
    lines = lesson.read_text().splitlines(keepends=True)
    files = {
        "other.json": "".join(lines),
        "damaged.jsonl": "".join([*lines[:2], lines[2][:30], "\n", *lines[3:]]),
        "begun.jsonl": "".join(lines[:2]),
        "mine.yaml": "extends: drone_room\n",
    }
    for name, text in files.items():
        Path(name).write_text(text)
    Path("link.csv").symlink_to(lesson)
    assert main(["plan", *line.split()]) == 2
    (message,) = capsys.readouterr().err.splitlines()
    assert cause in message
    assert {name: Path(name).read_text() for name in files} == files
