import json
import math

import casadi as ca
import numpy as np
import pytest

from benchmarks import rooms
from benchmarks.room_kinds import KINDS
from dircorr_ros import InputError, Model, load_scenario, make_scenario
from dircorr_ros.execution.flight.safety.plan_check import plan_hazard
from dircorr_ros.protocol import Trajectory
from dircorr_ros.scenarios import automatic, course
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.progress import describe, summary
from support import ROOT

CUBE = {"lower": [-2.6, -2.6, 0.4], "upper": [2.6, 2.6, 2.6]}


def between(start, target, **changes):
    return load_scenario("drone_room", {"start": start, "target": target, "fence": CUBE} | changes)


def moved_by(scenario, key):
    """How one press halfway moves the path there, in m."""
    lesson, step = LessonEngine(scenario), scenario.steps // 2
    before = lesson.plan().path
    lesson.press(step - scenario.steps // 16, key)
    lesson.update()
    return (lesson.plan().path - before)[step], lesson


def puck(size):
    position, velocity, force = (ca.SX.sym(name, 2) for name in ("position", "velocity", "force"))
    return Model(
        state=[position, velocity],
        inputs=force,
        dynamics=[velocity, force],
        start=[0, 0, 0, 0],
        position=position,
        keys={"left": [0, 1], "right": [0, -1]},
        final_cost=100 * (ca.sumsqr(position - ca.DM([size, 0])) + ca.sumsqr(velocity)),
    )


@pytest.mark.parametrize("learner", ["robust", "rules"])
def test_a_new_room_begins_straight_and_a_press_to_the_left_does_not_lift_it(learner):
    lesson = LessonEngine(load_scenario("drone_room"), learner)
    if lesson.learns_rules:
        lesson.widen()
    assert np.abs(lesson.plan().path[:, 1:] - [0, 0.8]).max() < 0.02
    lesson.press(40, "left")
    lesson.update()
    left, up = np.abs(lesson.plan().path[:, 1:] - [0, 0.8]).max(axis=0)
    assert left > 0.2 and up < 0.1


@pytest.mark.parametrize("kind", range(len(KINDS)), ids=[make.__name__ for make in KINDS])
@pytest.mark.slow
def test_each_kind_of_room_is_taught_by_each_teacher_to_a_plan_that_may_be_flown(kind):
    results = rooms.in_room(kind, 500)
    assert [(result.passed, result.refused) for result in results] == [(True, False)] * len(rooms.TEACHERS)


@pytest.mark.slow
def test_gates_and_obstacles_change_neither_features_nor_bounds_nor_plans():
    furnished = load_scenario(ROOT / "examples/diagonal.yaml")
    empty = furnished.changed({"gates": [], "obstacles": []})
    assert (
        furnished.world.gates
        and furnished.to_settings(spelt_out=True)["features"] == empty.to_settings(spelt_out=True)["features"]
    )
    assert np.array_equal(*(moved_by(scenario, "left")[0] for scenario in (furnished, empty)))


@pytest.mark.parametrize("degrees", [0, 90, 135, 180, -60])
@pytest.mark.slow
def test_left_is_left_of_the_way_and_the_letters_keep_to_the_world(degrees):
    ahead = np.array([math.cos(math.radians(degrees)), math.sin(math.radians(degrees)), 0])
    left = np.cross([0, 0, 1], ahead)
    scenario = between((-2 * ahead + [0, 0, 1]).tolist(), (2 * ahead + [0, 0, 1.6]).tolist())
    assert moved_by(scenario, "left")[0] @ left > 0.1
    start, controls, hints = scenario.problem.start, scenario.controls, scenario.controls.hints()
    assert controls.arrow(start, controls.direction("w", start)) == pytest.approx([0, 1, 0], abs=0.01)
    assert [math.cos(controls.facing()), math.sin(controls.facing())] == pytest.approx(ahead[:2], abs=0.01)
    assert (hints["left"], hints["right"], hints["up"]) == ("left", "right", "up")
    assert hints["w"] == {0: "left", 90: "forward", 180: "right"}.get(degrees, "+y")


@pytest.mark.parametrize("target", [[0, 0, 2.2], [0, 0, 0.8], [0.02, 0, 0.8], [0.4, 0, 0.8]], ids=str)
@pytest.mark.parametrize(("key", "way"), [("left", [0, 1, 0]), ("d", [1, 0, 0])])
@pytest.mark.slow
def test_a_task_with_little_or_no_heading_can_still_be_bent_and_flown(target, key, way):
    scenario = between([0, 0, 0.8], target)
    moved, lesson = moved_by(scenario, key)
    assert moved @ way > 0.05
    assert lesson.plan().path[-1] == pytest.approx(target, abs=0.05)
    assert not plan_hazard(Trajectory("", lesson.plan().path, 0.1), scenario.world, scenario.limits)


@pytest.mark.parametrize("size", [0.3, 3, 300])
@pytest.mark.slow
def test_a_model_with_no_features_goal_or_fence_is_taught_at_its_own_scale(size):
    lesson, wanted = LessonEngine(make_scenario(puck(size), dt=0.1, steps=40)), size / 6
    for _ in range(16):
        lesson.press(15, "left" if lesson.plan().path[20, 1] < wanted else "right")
        lesson.update()
    assert lesson.plan().path[20, 1] == pytest.approx(wanted, rel=0.2)
    assert lesson.plan().path[-1, :2] == pytest.approx([size, 0], abs=0.03 * size)


@pytest.mark.parametrize("title", rooms.ROBOTS)
@pytest.mark.slow
def test_other_robots_are_taught_by_correct_presses(title):
    assert rooms.on_robot(title, 500)[0].passed


def test_a_model_whose_position_never_moves_is_refused():
    stuck = Model(**vars(puck(3)) | {"position": ca.SX([1, 2])})
    with pytest.raises(InputError, match="does not depend on its state"):
        LessonEngine(make_scenario(stuck, dt=0.1, steps=40))


def test_steps_follow_the_distance_and_the_speed_limit_unless_given():
    near, far = between([-2, 0, 1], [2, 0, 1]), between([-2.2, -2.2, 1], [2.2, 2.2, 1])
    assert near.steps < far.steps < far.changed({"limits": {"speed": 0.6}}).steps
    assert far.changed({"steps": 77}).steps == 77
    with pytest.raises(InputError, match="Raise dt or limits"):
        far.changed({"limits": {"speed": 0.02}})


@pytest.mark.parametrize("word", ["auto", "AUTO", "' auto '"])
def test_auto_replaces_inherited_features_and_what_was_written_for_them(tmp_path, word):
    (tmp_path / "a.yaml").write_text(f"extends: arm\nfeatures: {word}")
    scenario = load_scenario(tmp_path / "a.yaml")
    assert (scenario.automatic, scenario.true_weights, scenario.spec.detour) == (True, None, 2)
    assert not {"q1", "q2^2"} & set(scenario.feature_names)
    assert scenario.changed({"detour": 1}).spec.detour == 1
    assert scenario.changed({"features": {"q1": [-1, 1]}}).feature_names == ("q1",)


def test_a_misspelt_auto_is_refused():
    with pytest.raises(InputError, match="must be auto"):
        load_scenario("drone_room", {"features": "automatic"})


@pytest.mark.slow
def test_a_lesson_spells_its_features_out_and_outlives_a_change_of_recipe(tmp_path, monkeypatch):
    path = tmp_path / "a.jsonl"
    with LessonEngine(load_scenario("drone_room"), path=path) as lesson:
        lesson.press(40, "left")
        lesson.update()
        plan = lesson.plan()
        assert "feature" not in describe(summary(lesson, "quit"), lesson.scenario).lower()
    stored = json.loads(path.read_text().splitlines()[0])["scenario"]["features"]
    assert stored["left 1"].keys() >= {"offset", "station", "bounds"}

    monkeypatch.setattr(course, "PACE", 1.0)
    monkeypatch.setattr(automatic, "OVERREACH", 5.0)
    assert load_scenario("drone_room").to_settings(spelt_out=True)["features"] != stored
    for name in ("drone_room", path):
        with LessonEngine(load_scenario(name), path=path) as lesson:
            assert lesson.scenario.to_settings(spelt_out=True)["features"] == stored
            assert lesson.plan().path == pytest.approx(plan.path, abs=1e-6)
