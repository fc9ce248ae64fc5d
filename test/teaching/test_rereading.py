"""Features that fall short: the advice that says so, and going on with automatic ones."""

import json

import numpy as np
import pytest

from dircorr_ros import InputError, load_scenario
from dircorr_ros.cli.main import main
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.loop import teach
from dircorr_ros.teaching.progress import progress
from dircorr_ros.teaching.storage.lesson_file import read_lesson
from dircorr_ros.teaching.storage.records import Reread
from dircorr_ros.teaching.teachers.simulated import Fallible, Habits, Person, Watcher, at_random

PILLAR = load_scenario(
    "mambo_gate",
    {
        "steps": 100,
        "gate": {"center": [0.8, 0.5, 1.2], "width": 0.7, "height": 0.7},
        "obstacles": [{"cylinder": {"base": [-0.8, 0.35, 0], "radius": 0.15, "height": 3}}],
    },
)
AUTOMATIC = PILLAR.changed({"features": "auto"})


def advice_along(scenario, teacher, updates, learner=""):
    said = []
    teach(
        LessonEngine(scenario, learner), teacher, updates, observe=lambda now, _: said.append(progress(now))
    )
    return [each for each in said if "features: auto" in each.advice.text]


def told(lesson):
    return [(press.iteration, press.step, press.key) for press in lesson.history.presses]


@pytest.mark.parametrize("learner", ["robust", "mve"])
@pytest.mark.parametrize(
    "teacher", [Watcher(PILLAR, 0), Person(PILLAR, 0, Habits())], ids=["watcher", "person"]
)
@pytest.mark.slow
def test_the_features_are_blamed_within_ten_updates_and_the_teacher_is_not(teacher, learner):
    first, *_ = advice_along(PILLAR, teacher, 10, learner)
    assert "left near step" in first.advice.text and "right near step" in first.advice.text
    assert first.doubts == []


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.slow
def test_wrong_presses_at_a_gate_that_can_be_passed_raise_no_alarm(seed):
    gate = load_scenario("mambo_gate")
    assert not advice_along(gate, Fallible(Watcher(gate, seed), gate.controls, at_random(0.5, seed)), 20)


@pytest.mark.slow
def test_automatic_features_are_never_told_to_become_automatic():
    walls = [  # their gaps are on opposite sides, and too close together for any plan to take both
        {"box": {"lower": [-1.0, -3, 0], "upper": [-0.95, 0.6, 3]}},
        {"box": {"lower": [-0.45, -0.6, 0], "upper": [-0.4, 3, 3]}},
    ]
    lesson = LessonEngine(AUTOMATIC.changed({"obstacles": walls}))
    said = []
    teach(lesson, Watcher(lesson.scenario, 0), 20, observe=lambda now, _: said.append(progress(now).advice))
    assert not lesson.verdict.success
    assert not any("feature" in advice.text for advice in said)


@pytest.mark.parametrize(("learner", "online"), [("robust", False), ("robust", True), ("mve", False)])
@pytest.mark.slow
def test_going_on_with_automatic_features_keeps_every_press_and_succeeds(tmp_path, learner, online):
    path, teacher = tmp_path / "a.jsonl", Person(PILLAR, 2, Habits(), online)
    with LessonEngine(PILLAR, learner, path=path, durable=False) as lesson:
        teach(lesson, teacher, 3, online)
        lesson.undo()
        lesson.widen()
        assert teach(lesson, teacher, 6, online) == "limit"
        lesson.press(25, "left")  # one that still waits
        presses, content = told(lesson), path.read_bytes()

    with LessonEngine(AUTOMATIC, path=path, durable=False) as lesson:
        assert (told(lesson), lesson.history.updates, len(lesson.history.pending)) == (presses, 6, 1)
        assert not np.allclose(lesson.weights, lesson.bounds.center)
        assert teach(lesson, teacher, 14, online) == "success"
        weights = lesson.weights
    assert path.read_bytes().startswith(content)

    for scenario in (AUTOMATIC, load_scenario(path)):
        with LessonEngine(scenario, path=path) as lesson:
            assert np.array_equal(lesson.weights, weights)
            assert lesson.belief.guess == pytest.approx(weights[lesson.bounds.free])
    assert sum(isinstance(record, Reread) for record in read_lesson(path)[1]) == 1
    with pytest.raises(InputError, match=r"differ in .*features"):
        LessonEngine(PILLAR, path=path)

    with LessonEngine(AUTOMATIC, path=path) as lesson:
        while lesson.history.presses:
            lesson.undo()
        assert np.array_equal(lesson.weights, AUTOMATIC.bounds.center)
    assert main(["report", str(path)]) == 0
    assert "read again" in path.with_suffix(".html").read_text()


def test_a_released_lesson_goes_on_with_automatic_features(stored):
    path = stored(1)
    with LessonEngine(load_scenario(path), path=path) as lesson:
        presses = told(lesson)
    with LessonEngine(load_scenario("mambo_gate", {"features": "auto"}), path=path) as lesson:
        assert told(lesson) == presses != []
        assert teach(lesson, Watcher(lesson.scenario, 0), lesson.history.updates + 6) == "success"


@pytest.mark.parametrize("cause", ["differ in gates", "cannot be solved again"])
def test_a_lesson_that_cannot_be_read_again_is_left_as_it_is(tmp_path, cause):
    path, scenario = tmp_path / "a.jsonl", AUTOMATIC
    with LessonEngine(PILLAR, path=path) as lesson:
        lesson.press(25, "left")
    if cause == "differ in gates":
        scenario = AUTOMATIC.changed({"gates": []})
    else:
        header, plan, press = map(json.loads, path.read_text().splitlines())
        plan["path"][40][1] += 0.5
        path.write_text("".join(json.dumps(line) + "\n" for line in (header, plan, press)))
    content = path.read_bytes()
    with pytest.raises(InputError, match=cause):
        LessonEngine(scenario, path=path)
    assert path.read_bytes() == content
