"""A long lesson resumes from a snapshot of its belief, and goes on as it would have."""

import json
import shutil

import numpy as np
import pytest

from dircorr_ros import DircorrError, load_scenario
from dircorr_ros.learning.learners import WEIGHT_LEARNERS, next_belief
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.learner import SNAPSHOT_EVERY
from dircorr_ros.teaching.storage import lesson_file

PENDULUM = load_scenario("pendulum")


def go_on(lesson, updates):
    rng = np.random.default_rng(lesson.iteration)
    for _ in range(updates):
        lesson.press(int(rng.integers(25)), str(rng.choice(["left", "right"])))
        lesson.update()
    return lesson.weights.tolist()


@pytest.fixture
def learned(monkeypatch):
    """Grows by one for every update that a learner makes."""
    calls = []
    monkeypatch.setattr(
        "dircorr_ros.teaching.learner.next_belief", lambda *args: calls.append(1) or next_belief(*args)
    )
    return calls


@pytest.fixture(scope="module")
def long_lesson(tmp_path_factory):
    """The records of a lesson that was cut off three updates after a snapshot."""
    with LessonEngine(
        PENDULUM, "robust", path=tmp_path_factory.mktemp("long") / "a.jsonl", durable=False
    ) as lesson:
        go_on(lesson, SNAPSHOT_EVERY + 3)
    return lesson.path.read_text()


def write(path, lines):
    path.write_text("".join(json.dumps(line) + "\n" for line in lines))
    return path


@pytest.mark.parametrize("learner", WEIGHT_LEARNERS)
@pytest.mark.slow
def test_resuming_makes_only_the_last_updates_again_and_goes_on_alike(learner, learned, tmp_path):
    with LessonEngine(PENDULUM, learner, path=tmp_path / "a.jsonl", durable=False) as lesson:
        go_on(lesson, SNAPSHOT_EVERY + 1)
        lesson.undo()
        lesson.undo()  # which takes the snapshot back too
        go_on(lesson, 3)
        copy = shutil.copy(lesson.path, tmp_path / "b.jsonl")
        expected = go_on(lesson, 2), lesson.belief.log_volume, lesson.belief.doubted()
    learned.clear()
    with LessonEngine(PENDULUM, path=copy, durable=False) as resumed:
        assert len(learned) == 2
        assert (go_on(resumed, 2), resumed.belief.log_volume, resumed.belief.doubted()) == expected


@pytest.mark.parametrize("last_act", [LessonEngine.widen, lambda lesson: lesson.end("quit")])
@pytest.mark.slow
def test_a_lesson_with_no_snapshot_gains_one_as_it_widens_or_ends(last_act, long_lesson, learned, tmp_path):
    lines = map(json.loads, long_lesson.splitlines())
    path = write(
        tmp_path / "a.jsonl", [{key: line[key] for key in line if key != "belief"} for line in lines]
    )
    with LessonEngine(PENDULUM, path=path) as lesson:
        assert len(learned) == SNAPSHOT_EVERY + 3
        last_act(lesson)
    learned.clear()
    with LessonEngine(PENDULUM, path=path) as resumed:
        assert not learned
        assert resumed.belief.samples(5).tolist() == lesson.belief.samples(5).tolist()
        resumed.undo()
        assert resumed.belief.guess.tolist() == resumed.weights.tolist()


@pytest.mark.parametrize("damage", ["cut short", "no base64", "another press"])
def test_a_snapshot_that_does_not_fit_is_passed_over(damage, long_lesson, learned, tmp_path):
    lines = [json.loads(line) for line in long_lesson.splitlines()]
    (update,) = [line for line in lines if line.get("belief")]
    if damage == "another press":
        lines[2]["evidence"] = [-number for number in lines[2]["evidence"]]
    else:
        update["belief"] = update["belief"][:-32] if damage == "cut short" else "é"
    with LessonEngine(PENDULUM, path=write(tmp_path / "a.jsonl", lines)) as lesson:
        assert len(learned) == SNAPSHOT_EVERY + 3
        assert np.array_equal(lesson.belief.guess, lesson.weights) == (damage != "another press")


def test_a_lesson_never_grows_too_large_to_be_opened(tmp_path, monkeypatch):
    monkeypatch.setattr(lesson_file, "MAX_BYTES", 20_000)
    with (
        LessonEngine(PENDULUM, path=tmp_path / "a.jsonl") as lesson,
        pytest.raises(DircorrError, match="is full"),
    ):
        go_on(lesson, 20)
    with LessonEngine(PENDULUM, path=lesson.path) as resumed:
        assert resumed.history.updates == lesson.history.updates > 0
