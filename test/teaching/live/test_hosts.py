"""The logic of the learner, the dispatcher and the planner, with no ROS and no waiting."""

from dataclasses import replace

import numpy as np
import pytest

from dircorr_ros import load_scenario, load_taught
from dircorr_ros.protocol import (
    Command,
    Correction,
    ExecutionState,
    Goal,
    LessonState,
    ObjectPose,
    Receipt,
    Trajectory,
    Weights,
)
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.live.dispatching import DispatchingHost
from dircorr_ros.teaching.live.planning import PlanServer
from dircorr_ros.teaching.live.teaching import LATE, TeachingHost
from support import DATA
from support.arms import SHELF
from support.outlet import Recorder


def solve(out, host, planner):
    planner.answer(out.last(Weights))
    host.take_trajectory(out.last(Trajectory))
    host.tick()


def wait(out, host, seconds, robot):
    for _ in range(round(10 * seconds)):
        out.now += 0.1
        host.take_execution(robot)
        host.tick()


@pytest.fixture
def halted():
    """A lesson in which the robot has stopped partway, after one press."""
    out = Recorder()
    host = TeachingHost(out.outlet, LessonEngine(load_scenario("arm_game")), 20, online=False, grace=1.0)
    planner, plan_id = PlanServer(out.outlet, "arm_game"), host.lesson.plan_id
    solve(out, host, planner)
    running = ExecutionState("playing", plan_id=plan_id, run=1, running=True, step=11, progress=0.2)
    wait(out, host, 0.2, running)
    host.take_correction(Correction("first", plan_id, 11, "left"))
    return out, host, planner, replace(running, phase="idle", running=False, ready=True)


def test_presses_become_one_update_once_the_grace_has_passed(halted):
    out, host, planner, robot = halted
    host.take_correction(Correction("first", robot.plan_id, 11, "left"))  # a copy
    wait(out, host, 0.8, robot)
    assert [receipt.iteration for receipt in out.all(Receipt)] == [1, 0]
    assert (len(out.all(Weights)), out.last(LessonState).settled, host.is_busy) == (1, False, True)
    wait(out, host, 0.4, robot)
    solve(out, host, planner)
    state = out.last(LessonState)
    assert (state.iteration, state.presses, state.settled, host.is_busy) == (2, 1, True, False)
    assert (state.verb, state.flown) == ("run", False)


@pytest.mark.parametrize(("delay", "presses"), [(LATE - 1, 2), (LATE + 1, 1)])
def test_a_late_press_on_the_halted_plan_counts_for_a_while(halted, delay, presses):
    out, host, planner, robot = halted
    wait(out, host, 1.2, robot)
    solve(out, host, planner)
    wait(out, host, delay, robot)
    host.take_correction(Correction("late", robot.plan_id, 11, "down"))
    wait(out, host, 1.2, robot)
    assert bool(out.last(Receipt).refusal) == (presses == 1)
    assert (out.last(LessonState).iteration, out.last(LessonState).presses) == (2, presses)


def test_the_host_leaves_only_once_the_robot_is_at_rest(halted):
    out, host, _, robot = halted
    host.take_command(Command("quit"))
    wait(out, host, 2, robot)
    assert (out.last(LessonState).outcome, out.exits) == ("quit", [])
    wait(out, host, 0.1, replace(robot, done=True))
    assert out.exits == [0]


def test_a_goal_is_planned_from_where_the_drone_hovers():
    out, path = Recorder(), DATA / "lesson_format_1.jsonl"
    host = DispatchingHost(out.outlet, load_taught(path), str(path), once=False)
    wait(out, host, 0.1, ExecutionState("hovering", ready=True, position=np.array([-1.5, 0.2, 1.0])))
    host.take_goal(Goal(np.array([1.0, 0.5, 0.0]), frame_fault="is in frame 'map'"))
    assert "in frame 'map'" in out.warnings[0]
    host.take_goal(Goal(np.array([1.0, 0.5, 0.0])))
    assert (out.last(Weights).start, out.last(Weights).target) == ((-1.5, 0.2, 1.0), (1.0, 0.5, 0.8))


@pytest.mark.slow
def test_a_lesson_plans_round_an_object_once_it_rests_and_outlives_one_that_blocks_it(tmp_path):
    (room := tmp_path / "room.yaml").write_text(
        "extends: drone_room\nobjects: {ball: {sphere: {center: [0, 1, 2], radius: 0.3}}}"
    )
    out, path, robot = Recorder(), tmp_path / "lesson.jsonl", ExecutionState("idle", ready=True)
    host = TeachingHost(out.outlet, LessonEngine(load_scenario(room), path=path), 20, online=False, grace=1.0)
    planner = PlanServer(out.outlet, str(room))
    solve(out, host, planner)
    middle = out.last(Trajectory).path[48]
    for share in np.linspace(0, 1, 8):
        host.take_object(ObjectPose("ball", middle + np.array([0, 1.05 - share, 0])))
        wait(out, host, 0.1, robot)
    assert len(out.all(Weights)) == 1 and not out.last(LessonState).settled
    wait(out, host, 0.4, robot)
    solve(out, host, planner)
    assert np.linalg.norm(out.last(Trajectory).path - middle - [0, 0.05, 0], axis=1).min() > 0.48
    host.take_correction(Correction("first", host.lesson.plan_id, 40, "up"))
    assert not out.last(Receipt).refusal and out.last(LessonState).settled

    host.take_object(ObjectPose("ball", np.array([2, 0, 0.8])))
    wait(out, host, 2, robot)
    solve(out, host, planner)
    state = out.last(LessonState)
    assert "at the target, the robot reaches 0.39 m into ball" in state.notice and not state.outcome
    host.lesson.close()
    with LessonEngine(load_scenario(room), path=path) as resumed:
        assert resumed.plan() and resumed.verdict.success and resumed.history.updates == 1


@pytest.mark.slow
def test_a_goal_may_give_the_hand_an_orientation():
    out, taught = Recorder(), load_taught(SHELF)
    host = DispatchingHost(out.outlet, taught, "shelf", once=False)
    host.take_execution(ExecutionState("idle", ready=True, joints=taught.scenario.own.start))
    hands = []
    for quaternion in ((1.0, 0, 0, 0), (0, 0, 0, 1.0)):  # pointing down, and then none
        host.take_goal(Goal(np.array([0.1, -0.4, 0.4]), quaternion=quaternion))
        hands.append(taught.scenario.robot.chain.orientations(np.array([out.last(Weights).target]))[0])
    assert hands == [pytest.approx(np.diag([1, -1, -1]), abs=0.01)] * 2
