"""``sim --taught`` over the real nodes, and the planner's service."""

import json
import math
import shutil

import numpy as np
import pytest
from geometry_msgs.msg import Point, Pose, PoseStamped
from std_msgs.msg import Header
from trajectory_msgs.msg import JointTrajectory

from dircorr_ros import load_taught, msg, srv
from dircorr_ros.nodes.adapters.conversions import to_vector
from dircorr_ros.nodes.adapters.runtime import LATCHED
from support import DATA
from support.game import Game

pytestmark = pytest.mark.ros


def give_target(probe, x, y, z=0.0, frame="world"):
    pose = Pose(position=Point(x=x, y=y, z=z))
    probe.publish(PoseStamped(header=Header(frame_id=frame), pose=pose))


def ask(probe, **task):
    return probe.call(srv.PlanTask, "planner/plan", srv.PlanTask.Request(**task))


def fly(probe):
    """As a person would: Enter, once the plan on screen is ready."""

    def asked_until_running(robot):
        lesson = probe.watch(msg.LessonState)[-1]
        if robot.ready and lesson.settled:
            probe.publish(msg.Command(action=msg.Command.FLY, plan_id=lesson.plan_id))
        return robot.running

    probe.latest(msg.ExecutionState, asked_until_running, 60)


def test_a_drone_goes_on_from_where_it_is_to_the_target_that_it_is_given(processes, probe, stored):
    path = stored(1)
    before = path.read_bytes()
    sim = processes.dircorr("sim", "--taught", path, "--no-browser", "--json")
    probe.beat(msg.Heartbeat.CONSOLE)
    receipts = probe.watch(msg.Receipt)
    assert probe.latest(msg.LessonState, lambda lesson: lesson.settled, 60).taught
    for target, cause in (((9.0, 0.0), "outside the fence"), ((1.0, 0.0, 1.0, "map"), "--world-frame map")):
        give_target(probe, *target)
        probe.latest(msg.LessonState, lambda lesson, cause=cause: cause in lesson.notice and lesson.task == 1)

    fly(probe)
    probe.publish(msg.Correction(id="a", key="left"))
    assert "nothing is taught" in probe.wait_until(lambda: receipts)[0].refusal
    give_target(probe, -2.0, -0.5)
    probe.latest(msg.LessonState, lambda lesson: "once the robot is at rest" in lesson.notice)
    probe.latest(msg.ExecutionState, lambda robot: robot.position.x > -1.7)
    probe.publish(msg.Command(action=msg.Command.STOP))
    plan = probe.latest(msg.Trajectory, lambda plan: plan.task == 2)
    start = to_vector(plan.path[0])
    assert start[0] > -1.7
    assert math.dist(start, to_vector(probe.latest(msg.ExecutionState).position)) < 0.2

    fly(probe)
    robot = probe.latest(msg.ExecutionState, lambda robot: robot.ready)
    assert math.dist(to_vector(robot.position), [-2, -0.5, 0.8]) < 0.2
    probe.publish(msg.Command(action=msg.Command.QUIT))
    assert sim.wait(60) == 0
    assert [run["task"] for run in json.loads(sim.out)["runs"]] == [1, 2]
    assert path.read_bytes() == before


def test_an_arms_new_plan_begins_where_it_stands_whatever_it_ran_or_previewed(processes, probe):
    lesson = DATA / "lesson_arm.jsonl"
    states, plans = probe.watch(msg.LessonState), probe.watch(msg.Trajectory)
    named = probe.watch(JointTrajectory, "planned_joint_trajectory", LATCHED)
    processes.node("planner", taught=lesson, world_frame="map")
    processes.node("dispatcher", taught=lesson, world_frame="map")
    probe.publish(msg.ExecutionState(phase="idle", ready=True))
    own = probe.latest(msg.LessonState, lambda lesson: lesson.settled, 60)
    rows = np.reshape(probe.wait_until(lambda: plans)[0].states, (own.steps + 1, -1))
    joints = rows[:, : rows.shape[1] // 2]
    served = ask(probe).joint_trajectory
    for message in (probe.wait_until(lambda: named)[0], served):
        assert message.joint_names == list(load_taught(lesson).scenario.robot.joint_names)
        assert np.array([point.positions for point in message.points]) == pytest.approx(joints)
        assert (message.header.frame_id, message.header.stamp.sec) == ("map", 0)
    assert plans[0].header.frame_id == "map" and not ask(probe, target=[9, 9, 9]).joint_trajectory.points

    def plan_begins_at(wanted):
        probe.latest(msg.Trajectory, lambda plan: np.allclose(plan.states[: len(wanted)], wanted, atol=1e-3))

    count, goal = len(states), own.tasks[0].goal
    give_target(probe, goal.x, goal.y, goal.z + 0.05, "map")
    answer = probe.wait_until(lambda: states[count:])[0]
    assert (answer.plan_id, answer.settled) == (own.plan_id, False)  # before the inverse kinematics
    probe.latest(msg.LessonState, lambda lesson: lesson.settled and lesson.task == 2)

    at_rest = {"phase": "idle", "ready": True, "plan_id": own.plan_id}
    probe.publish(msg.ExecutionState(run=1, progress=10 / own.steps, **at_rest))
    plan_begins_at(joints[10])
    probe.publish(msg.ExecutionState(run=2, progress=1.0, preview=True, joints=joints[5].tolist(), **at_rest))
    plan_begins_at(joints[5])


def test_the_service_plans_with_what_was_taught_and_says_why_it_cannot(processes, probe):
    processes.node("planner", taught=DATA / "lesson_format_3.jsonl")
    answer = ask(probe, start=[-2, 0.4, 1.1])
    plan = load_taught(DATA / "lesson_format_3.jsonl").plan(start=[-2, 0.4, 1.1])
    assert list(answer.trajectory.states) == pytest.approx(plan.states.ravel().tolist())
    assert (answer.success, answer.verdict, answer.warnings) == (msg.LessonState.SUCCEEDS, plan.verdict, [])
    assert "far from anything" in ask(probe, target=[0.5, 1, 1.8]).warnings[0]
    for task, cause in (({"start": [9, 0, 1]}, "outside the fence"), ({"target": [1]}, "needs 3 numbers")):
        assert cause in ask(probe, **task).trajectory.failure


def test_a_lesson_moves_between_its_tasks_and_the_service_has_its_latest_weights(processes, probe, tmp_path):
    game = Game(processes, probe, tmp_path, scenario=DATA / "three_tasks.yaml", speed=0)
    probe.publish(msg.ExecutionState(phase="idle", ready=True))
    first = game.lesson(task=1)
    assert (first.next_task, [task.success for task in first.tasks]) == (2, [msg.LessonState.MISSES] * 3)

    probe.publish(msg.Command(action=msg.Command.TASK, task=9))
    probe.latest(msg.LessonState, lambda lesson: "there is no task 9" in lesson.notice)
    probe.publish(msg.Command(action=msg.Command.TASK, task=3))
    receipt = game.correct(id="a", plan_id=game.lesson(task=3).plan_id, step=45, key="w")
    assert (receipt.refusal, receipt.task) == ("", 3)
    second = game.lesson(iteration=2)
    assert [task.presses for task in second.tasks] == [0, 0, 1]
    assert ask(probe).trajectory.weights == second.weights != first.weights


def test_the_planner_node_and_its_service_give_the_minimum_that_the_lesson_judged(processes, probe, tmp_path):
    """Solved afresh, this lesson's second task goes through the crate."""
    lesson = shutil.copy(DATA / "lesson_arm_tasks.jsonl", tmp_path / "lesson.jsonl")
    taught = load_taught(lesson)
    task = taught.scenario.tasks[1]
    judged = taught.plan(task.start, task.target)
    processes.node("planner", scenario=lesson, lesson=lesson)
    processes.node("learner", scenario=lesson, lesson=lesson)
    probe.publish(msg.ExecutionState(phase="idle", ready=True))
    probe.latest(msg.LessonState, lambda state: state.settled, 60)

    answer = ask(probe, start=task.start, target=task.target)
    assert list(answer.trajectory.states) == pytest.approx(judged.states.ravel().tolist(), abs=1e-5)
    probe.publish(msg.Command(action=msg.Command.TASK, task=2))
    shown = probe.latest(msg.Trajectory, lambda plan: plan.task == 2)
    assert list(shown.states) == pytest.approx(judged.states.ravel().tolist(), abs=1e-5)
    assert judged.success
