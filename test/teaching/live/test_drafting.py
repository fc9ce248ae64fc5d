"""Drags as the learner and the dispatcher answer them."""

import json
from dataclasses import replace
from functools import partial

import numpy as np
import pytest

from dircorr_ros import load_scenario, load_taught
from dircorr_ros.protocol import ExecutionState, ObjectPose, Receipt, Trajectory, Weights
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.live.dispatching import DispatchingHost
from dircorr_ros.teaching.live.teaching import TeachingHost
from support.rules import ROOM, from_plant
from support.table import Table, of_rules

RULES = [{"away_from": "plant", "distance": 0.6}]
PLACE = [0.0, 0.6, 1.4]


def of_weights(outlet, path):
    return TeachingHost(outlet, LessonEngine(load_scenario(path), "robust"), 20, online=False, grace=1.0)


def dispatching(outlet, path):
    return DispatchingHost(outlet, load_taught(path), str(path), once=False, simulated=True)


def gap(plan, place):
    return np.linalg.norm(plan.path - place, axis=1).min()


def middle(table):
    return int(np.abs(table.out.last(Trajectory).path[:, 0]).argmin())


def test_nothing_changes_until_the_plan_is_let_go_and_one_undo_takes_it_back(tmp_path):
    table = Table(tmp_path, of_weights)
    first, step, asked = table.out.last(Trajectory), middle(table), len(table.out.all(Weights))
    draft = table.drag(PLACE, released=False, step=step)
    table.wait(0.3)
    assert gap(draft.plan, PLACE) < 0.06 < gap(first, PLACE) and not (draft.kept or draft.hindrance)
    assert (table.state.plan_id, table.state.presses, len(table.out.all(Weights))) == (
        first.plan_id,
        0,
        asked,
    )

    assert table.drag(PLACE, step=step).kept
    table.host.tick()
    assert not table.state.settled  # The robot does not have the plan yet.
    table.wait(0.3)
    assert table.out.last(Trajectory).path == pytest.approx(draft.plan.path, abs=0.002)
    assert (table.state.settled, table.state.presses, table.out.last(Receipt).key) == (True, 1, "drag")
    table.type("u")
    assert table.state.notice == "Took back the last drag."
    assert table.out.last(Trajectory).path == pytest.approx(first.path, abs=0.002)


def test_the_plan_that_is_judged_is_the_one_that_the_robot_gets(tmp_path):
    table = Table(tmp_path, of_weights)
    first = table.out.last(Trajectory)
    table.drag(PLACE, step=middle(table))
    table.host.take_trajectory(replace(first, plan_id=table.host.lesson.plan_id))
    assert table.host.lesson.current.path == pytest.approx(first.path)


@pytest.mark.parametrize(
    ("grip", "why"),
    [
        ({"plan_id": "old-1"}, "the plan has changed"),
        ({"step": 9999}, "is not in the plan"),
        ({"name": "elbow"}, "elbow"),
        ({"what": "gate"}, "cannot be dragged"),
        ({"what": "target"}, "learns weights"),
        ({"to": [0, np.nan, 1]}, "must be finite"),
        ({"robot": ExecutionState("taking_off")}, "under way"),
    ],
)
def test_a_drag_that_cannot_count_says_why_and_changes_nothing(tmp_path, grip, why):
    table, grip = Table(tmp_path, of_weights), {"to": PLACE, "step": 30} | grip
    table.robot, before = grip.pop("robot", table.robot), table.state.plan_id
    table.wait(0.1)
    draft = table.drag(**grip)
    table.wait(0.2)
    assert why in draft.hindrance and why in table.state.notice and not (draft.kept or draft.plan.steps)
    assert (table.state.plan_id, table.state.refusals) == (before, 1)


def test_a_draft_has_the_rule_that_letting_go_would_teach(tmp_path):
    table = Table(tmp_path)
    path = table.out.last(Trajectory).path
    step = int(from_plant(path).argmin())
    draft = table.drag(path[step] + [0, 0.3, 0], released=False, step=step)
    assert "plant" in draft.rules and table.state.rules == "[]"
    table.drag(path[step] + [0, 0.3, 0], step=step)
    table.wait(0.3)
    assert json.loads(table.state.rules) == json.loads(draft.rules)
    assert table.state.notice.startswith("It now ")


@pytest.mark.parametrize("make_host", [partial(of_rules, simulated=True), dispatching])
def test_the_plan_follows_an_object_and_the_target_with_its_rules_kept(tmp_path, make_host):
    table, plant, target = Table(tmp_path, make_host, rules=RULES), [0, 0.1, 0.75], [2, 1, 1.3]
    table.robot.position = np.array(ROOM["start"])
    for grip in ({"what": "object", "name": "plant", "to": plant}, {"what": "target", "to": target}):
        draft = table.drag(**grip)
        table.wait(0.3)
        plan = table.out.last(Trajectory)
        assert draft.kept and plan.path == pytest.approx(draft.plan.path, abs=0.002)
        assert np.hypot(*(plan.path - plant).T[:2]).min() > 0.15 + 0.6
    assert gap(plan, target) < 0.03 and (table.state.task, table.state.settled) == (2, True)

    refused = table.drag(target, what="object", name="plant")
    table.wait(0.3)
    assert "plant" in refused.hindrance and table.state.plan_id == plan.plan_id


def test_moves_are_undone_one_by_one(tmp_path):
    table = Table(tmp_path, partial(of_rules, simulated=True))
    for target in ([2, 1, 1.3], [2, -1, 1.3]):
        table.drag(target, what="target")
        table.wait(0.3)
    for task, target in ((2, [2, 1, 1.3]), (1, ROOM["target"])):
        table.type("u")
        assert table.state.task == task and gap(table.out.last(Trajectory), target) < 0.03
    table.type("u")
    assert "nothing to undo" in table.state.notice


@pytest.mark.parametrize(("simulated", "why"), [(False, "the real plant would stay"), (True, "its poses")])
def test_a_real_or_tracked_object_is_not_moved_by_a_drag(tmp_path, simulated, why):
    table = Table(tmp_path, partial(of_rules, simulated=simulated))
    if simulated:
        table.host.take_object(ObjectPose("plant", np.array([1, -1, 0.75])))
        table.wait(1)
    draft = table.drag([0, 1, 0.75], what="object", name="plant")
    assert why in draft.hindrance and not draft.kept


@pytest.mark.parametrize("make_host", [of_weights, of_rules, dispatching])
def test_places_of_via_are_added_moved_and_removed_and_the_planner_follows(tmp_path, make_host):
    def via():
        return table.state.tasks[table.state.task - 1].via.tolist()

    table = Table(tmp_path, make_host)
    first, second, moved = [-1, -0.7, 1.2], [1, 0.7, 1.2], [1, 0.5, 1.6]
    for place in (second, first):
        assert table.drag(place, what="via", name="add").kept
        table.wait(0.3)
    assert via() == [first, second] and table.state.on_route and "its left" in table.state.key_hints
    assert not table.drag(moved, released=False, what="via", step=2).kept and via() == [first, second]
    draft = table.drag(moved, what="via", step=2)
    table.wait(0.3)
    plan = table.out.last(Trajectory)
    assert (
        table.state.settled
        and gap(plan, moved) < 0.05
        and plan.path == pytest.approx(draft.plan.path, abs=1e-3)
    )
    assert "outside the fence" in table.drag([0, 9, 1], what="via", step=1).hindrance
    assert "no place 3" in table.drag(moved, what="via", step=3).hindrance
    table.drag(first, what="via", step=1, name="remove")
    table.wait(0.3)
    assert via() == [moved]


def test_after_a_stop_a_used_route_goes_on_through_the_places_that_are_ahead(tmp_path):
    via = [[-1, -0.7, 1.2], [1, 0.7, 1.2]]
    table = Table(tmp_path, dispatching, via=via)
    table.robot = replace(table.robot, position=table.out.last(Trajectory).path[0])
    table.wait(0.2)
    table.drag([1.8, 0.4, 1], what="target")
    table.wait(0.3)
    plan = table.out.last(Trajectory)
    run = {"plan_id": plan.plan_id, "run": 1, "step": plan.steps // 2, "position": plan.path[plan.steps // 2]}
    for table.robot in (
        ExecutionState("tracking", running=True, **run),
        ExecutionState("hovering", ready=True, progress=0.5, **run),
    ):
        table.wait(0.5)
    assert table.state.tasks[table.state.task - 1].via.tolist() == via[1:]
