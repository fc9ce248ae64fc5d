import numpy as np
import pytest

from dircorr_ros import load_scenario
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.loop import teach
from dircorr_ros.teaching.progress import progress
from dircorr_ros.teaching.settings import LessonSettings
from dircorr_ros.teaching.teachers.simulated import Habits, Person
from support import ROOT

GATE, SLALOM = load_scenario("mambo_gate"), load_scenario(ROOT / "examples/slalom.yaml")
LEVEL = SLALOM.changed(  # whose first plan misses each gate only sideways
    {"gates": [{"center": [x, y, 0.8], "width": 0.7, "height": 0.7} for x, y in ((-0.8, 0.4), (0.8, -0.35))]}
)


def pressed(presses, learner="robust", **options):
    lesson = LessonEngine(GATE, learner, **options)
    for step, key in presses:
        lesson.press(step, key)
    return lesson


@pytest.mark.parametrize(
    ("presses", "corrections"),
    [
        ([(30, "left"), (32, "left"), (34, "left"), (36, "left")], [0]),
        ([(30, "left"), (30, "left")], [0]),
        ([(30, "left"), (31, "up"), (32, "left"), (33, "up")], [0, 1]),
        ([(30, "left"), (32, "right")], [0, 1]),
        ([(30, "left"), (40, "left")], [0, 1]),
        ([(step, "left") for step in range(20, 44, 4)], [0, 4]),  # whoever taps on wants more
    ],
)
def test_the_robust_learner_goes_by_the_first_tap_of_each_burst(presses, corrections):
    lesson = pressed(presses)
    assert np.array_equal(lesson.update(), pressed([presses[index] for index in corrections]).update())
    assert (len(lesson.history.presses), len(lesson.history.corrections)) == (len(presses), len(corrections))


@pytest.mark.parametrize("learner", ["mve", "magnitude"])
def test_the_papers_learners_take_every_tap(learner):
    lesson = pressed([(30, "left"), (34, "left")], learner)
    assert not np.array_equal(lesson.update(), pressed([(30, "left")], learner).update())


def test_the_same_press_in_the_next_flight_is_a_new_correction():
    lesson = pressed([(30, "left")])
    first = lesson.update()
    lesson.press(30, "left")
    assert not np.array_equal(lesson.update(), first)


def test_a_wrong_burst_is_outvoted_and_doubted_once():
    lesson = pressed([(step, "right") for step in (30, 32, 34, 36)])
    lesson.update()
    assert teach(lesson, Person(GATE, 0, Habits(taps=(1, 1))), 10) == "success"
    assert progress(lesson).doubts == ["right in iteration 1, step 30"]


def test_on_the_fly_a_burst_is_one_update_and_is_undone_whole(tmp_path):
    with pressed([(20, "left")], path=tmp_path / "a.jsonl") as lesson:
        first = lesson.update(replan_from=23)
        for step in (22, 24):
            lesson.press(step, "left")
            assert np.array_equal(lesson.update(replan_from=step + 3), first)
    with LessonEngine(GATE, path=tmp_path / "a.jsonl") as lesson:
        assert (lesson.history.updates, len(lesson.history.presses)) == (1, 3)
        lesson.undo()
        assert not lesson.history.presses


def test_a_burst_goes_on_across_a_restart(tmp_path):
    pressed([(30, "left")], path=tmp_path / "a.jsonl").close()
    with pressed([(32, "left")], path=tmp_path / "a.jsonl") as lesson:
        assert np.array_equal(lesson.update(), pressed([(30, "left")]).update())


def test_a_person_corrects_every_miss_with_one_to_four_taps_early_or_late():
    lesson = LessonEngine(LEVEL)
    plan, misses = lesson.plan(), lesson.verdict.misses
    assert [miss.text.split()[-1] for miss in misses] == ["right", "left"]
    counts, leads = set(), []
    for seed in range(40):
        presses = LessonSettings(teacher="person", seed=seed).make_teacher(LEVEL).presses(plan, 0)
        for key, miss in zip(("left", "right"), misses, strict=True):
            steps = [press.step for press in presses if press.key == key]
            counts.add(len(steps))
            leads.append(miss.step - steps[0])
    assert counts == {1, 2, 3, 4}
    assert min(leads) < 0 and max(leads) > 10


def test_a_person_reverses_whole_bursts_at_the_wrong_rate():
    plan, wrong = LessonEngine(LEVEL).plan(), 0
    for seed in range(200):
        teacher = LessonSettings(teacher="person", seed=seed, wrong_rate=0.25).make_teacher(LEVEL)
        (key,) = {press.key for press in teacher.presses(plan, 0) if press.step < 44}
        wrong += key == "right"
    assert 35 < wrong < 65


def test_a_person_teaches_on_the_fly():
    lesson = LessonEngine(SLALOM)
    assert teach(lesson, Person(SLALOM, 1, Habits(), online=True), 15, online=True) == "success"
    assert len(lesson.history.presses) > len(lesson.history.corrections) == lesson.history.updates
