"""Dragging the plan of a lesson that learns rules."""

import gc

import numpy as np
import pytest

from dircorr_ros import InputError, Lesson, load_scenario
from dircorr_ros.learning.rules.drags import DragReading
from dircorr_ros.teaching.engine import LessonEngine
from support.rules import PLANT, WORKSPACE, correct, from_plant, nearest_the_plant, room

ONLY_PLANT = {"objects": {"plant": PLANT}}  # The first plan is along y = 0, and 0.5 m from it.
AWAY = {"away_from": "ball", "distance": 0.9}


@pytest.fixture(scope="module")
def scenario():
    return room(**ONLY_PLANT)


def pulled(lesson, x, *, y=None, z=None):
    """Drag the plan where it passes this x, to another y or z."""
    path = lesson.plan().path
    step = int(np.abs(path[:, 0] - x).argmin())
    return lesson.drag(step, [path[step, 0], path[step, 1] if y is None else y, z or path[step, 2]])


def y_at(plan, x):
    return np.interp(x, plan.path[:, 0], plan.path[:, 1])


@pytest.mark.parametrize("x", [0.9, 0.1])
def test_the_plan_follows_the_pointer_between_the_rungs_and_nothing_is_stored(scenario, x):
    engine = LessonEngine(scenario)
    step = int(np.abs(engine.plan().path[:, 0] - x).argmin())
    drag, held = engine.grab(step), engine.plan().path[step]
    for y in (0.03, 0.31, 0.33):
        pull = drag.pull(held + np.array([0, y, 0]))
        assert y_at(pull.plan, held[0]) == pytest.approx(y, abs=0.01) and not pull.hindrance
        assert [rule.subject for rule in pull.plan.rules] == [("away_from", "plant", "")]
    assert drag.pull(held).records is None and drag.pull(held).plan is engine.plan()
    assert not engine.rules and not engine.history.presses
    gc.collect()
    assert not [each for each in gc.get_objects() if type(each) is DragReading and each._bend.to[1] == 0.31]


def test_a_drag_is_resumed_with_its_very_plan_and_one_undo_takes_it_back(scenario, tmp_path):
    with Lesson(scenario, path=tmp_path / "lesson.jsonl") as lesson:
        before = lesson.plan()
        assert pulled(lesson, 0.9, y=0.4).reached
        plan = lesson.plan()
    with Lesson(room(**ONLY_PLANT), path=tmp_path / "lesson.jsonl") as lesson:
        assert np.array_equal(lesson.plan().states, plan.states)
        lesson.approve()  # This weighs the drag again, from its record.
        assert lesson.rules == [{"away_from": "plant", "distance": 0.85}]
        lesson.undo()
        lesson.undo()
        assert not lesson.rules and np.array_equal(lesson.plan().states, before.states)


@pytest.mark.parametrize("damage", [('"step":72', '"step":720'), ('"to":', '"link":"elbow","to":')])
def test_a_lesson_with_a_damaged_drag_is_refused(scenario, tmp_path, damage):
    with Lesson(scenario, path=(path := tmp_path / "lesson.jsonl")) as lesson:
        lesson.drag(72, [0.9, 0.1, 1.1])
    path.write_text(path.read_text().replace(*damage))
    with pytest.raises(InputError, match="The file was left as it is"):
        Lesson(scenario, path=path)


@pytest.mark.parametrize(
    ("x", "to", "rule"),
    [
        (-0.6, {"y": -0.5}, {"not_over": "desk", "distance": 0.2}),
        (0.2, {"z": 1.3}, {"above": 1.25}),
        (0.2, {"z": 1.0}, {"below": 1.05}),
    ],
)
def test_the_direction_and_the_place_say_which_rule_is_meant(x, to, rule):
    lesson = Lesson(room())
    assert pulled(lesson, x, **to).reached
    assert lesson.rules == [pytest.approx(rule, abs=0.02)]


def test_further_drags_tighten_loosen_and_drop_the_same_rule(scenario):
    lesson = Lesson(scenario)
    for y in (0.3, 0.9, 0.15):
        assert pulled(lesson, 0.9, y=y).reached
        assert lesson.rules == [{"away_from": "plant", "distance": pytest.approx(y + 0.45, abs=0.015)}]
    assert pulled(lesson, 0.9, y=-0.25).hindrance == "the plant is in the way"
    assert not lesson.rules


def test_a_drag_past_the_free_way_turns_a_floor_into_a_ceiling(scenario):
    lesson = Lesson(scenario)
    for z, key in ((1.4, "above"), (1.25, "above"), (0.9, "below")):
        assert pulled(lesson, -0.5, z=z).reached
        assert [list(rule) for rule in lesson.rules] == [[key]]


def test_a_rule_that_was_put_back_gets_another_beside_it():
    lesson = Lesson(
        room(objects={"ball": {"sphere": {"center": [0, 0.15, 0.5], "radius": 0.1}}}, rules=[AWAY])
    )
    top = lesson.plan().path[:, 2].max()
    for z, kinds in ((1.25, ["away_from"]), (top, ["away_from"]), (1.25, ["away_from", "below"])):
        pulled(lesson, 0, z=z)
        assert [next(iter(rule)) for rule in lesson.rules] == kinds
    assert lesson.rules[0] == pytest.approx(AWAY, abs=0.04)


def test_drags_and_keys_correct_each_other(scenario):
    lesson = Lesson(scenario)
    correct(lesson, "left")
    assert pulled(lesson, 0.9, y=0.12).reached
    assert lesson.rules == [{"away_from": "plant", "distance": pytest.approx(0.57, abs=0.015)}]
    assert from_plant(correct(lesson, "left").path).min() > 0.7 and len(lesson.rules) == 1
    assert pulled(lesson, 0.9, y=0.7).reached
    assert 0.5 < from_plant(correct(lesson, "right").path).min() < 1.15 and len(lesson.rules) == 1


def test_a_drag_is_no_silence_about_any_other_rule():
    written = [{"speed": 0.4}, {"below": 1.5}]
    engine = LessonEngine(room(rules=written, **ONLY_PLANT))
    before = engine.tutor.conclusion().belief
    engine.release(engine.grab(nearest_the_plant(engine.plan())).pull(np.array([0.9, 0.3, 1.1])))
    after = engine.tutor.conclusion().belief
    changed = {
        candidate.subject.key
        for candidate, old, new in zip(before.candidates, before.chances, after.chances, strict=True)
        if not np.allclose(old, new)
    }
    assert changed == {"away_from", "not_over"} and [rule.settings() for rule in engine.rules[:2]] == written


def test_a_written_rule_yields_to_a_drag_and_a_confirmed_one_does_not():
    engine = LessonEngine(room(rules=[{"away_from": "plant", "distance": 0.9}], **ONLY_PLANT))
    step, to = nearest_the_plant(engine.plan()), np.array([0.9, 0.2, 1.1])
    assert engine.grab(step).pull(to).plan.rules[0].distance == pytest.approx(0.65, abs=0.015)
    assert not engine.grab(step).pull(np.array([0.9, -0.05, 1.1])).plan.rules
    engine.edit_rule(1, engine.rules[0].settings())
    pull = engine.grab(step).pull(to)
    assert pull.records is None
    assert pull.hindrance == 'the confirmed rule "keeps 0.9 m from the plant" is in the way'


def test_a_plan_that_cannot_follow_says_why_and_stays():
    lesson = Lesson(scenario := room(objects={}, **WORKSPACE))
    before = lesson.plan()
    assert pulled(lesson, 0, y=0.5).hindrance == "no rule that it knows would move the plan that way"
    assert pulled(lesson, -2.2, z=1.5).hindrance == "the start and the target are fixed"
    assert lesson.plan() is before
    assert pulled(lesson, 0, z=-50).hindrance == "the fence is in the way"
    assert lesson.plan().path[:, 2].min() < 0.6 and scenario.judge(lesson.plan()).success


def test_a_rule_that_leaves_no_plan_is_not_learned():
    wall = {
        "box": {"center": [1, 0, 2], "size": [0.1, 6, 1]}
    }  # It hangs down to 1.5 m across the whole room.
    lesson = Lesson(room(objects={"wall": wall}))
    before, dragged = lesson.plan(), pulled(lesson, -0.8, z=2.0)
    assert dragged.hindrance == 'no safe plan was found that keeps the rule "stays above 1.95 m"'
    assert lesson.plan() is before and not lesson.rules


@pytest.mark.slow
def test_an_arm_learns_from_its_hand_and_its_elbow():
    engine = LessonEngine(load_scenario("cup"))
    robot, held = engine.scenario.robot, engine.plan().path[24]
    for link in ("", "grasp"):
        plan = engine.grab(24, link).pull(held - np.array([0.2, 0, 0])).plan
        assert [rule.subject for rule in plan.rules] == [("not_over", "laptop", "")]
        assert plan.path[24, 0] == pytest.approx(held[0] - 0.2, abs=0.015)
    assert engine.grab(24).pull(held - np.array([0, 0, 1])).hindrance == "the table is in the way"
    assert not any(each.subject.link for each in engine.tutor.conclusion().belief.candidates)

    def elbow(plan):
        return robot.track(plan.states, plan.path, plan.dt, "forearm").positions[25]

    to = elbow(engine.plan()) + np.array([0, 0, 0.06])
    engine.release(pull := engine.grab(25, "elbow").pull(to))
    assert [rule.subject for rule in engine.rules] == [("above", "", "forearm")]
    assert to[2] <= elbow(engine.plan())[2] < to[2] + 0.03  # It arches over its floor.
    assert pull.hindrance == "that is out of reach"  # It has to swing in as it rises.


@pytest.mark.slow
def test_the_rule_whose_plan_follows_is_preferred_and_stays_so():
    """With this low a post, keeping away from it would lift the plan over it."""
    engine = LessonEngine(load_scenario("cup"))
    held = engine.plan().path[37]
    engine.release(pull := engine.grab(37).pull(held - np.array([0.1, 0, 0])))
    assert [rule["away_from"] for rule in pull.records[0].passed_over] == ["vase"]
    assert engine.tutor.conclusion().fields()["rules"] == pull.records[1].rules
    assert [rule.subject for rule in engine.rules] == [("not_over", "vase", "")]
