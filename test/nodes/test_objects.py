"""Objects over the real nodes."""

import numpy as np
import pytest
from geometry_msgs.msg import Pose, PoseStamped
from rclpy.qos import qos_profile_sensor_data
from visualization_msgs.msg import MarkerArray

from dircorr_ros import load_scenario, msg, srv
from dircorr_ros.nodes.adapters.conversions import to_point, to_quaternion, to_vector
from dircorr_ros.nodes.adapters.runtime import LATCHED
from support.arms import SHELF

pytestmark = pytest.mark.ros


def pose(position, quaternion=(0, 0, 0, 1)):
    return PoseStamped(pose=Pose(position=to_point(position), orientation=to_quaternion(quaternion)))


def test_an_untaught_arm_is_halted_by_a_moved_object_and_goes_round_it(processes, probe):
    sim = processes.dircorr("sim", "--taught", SHELF, "--no-browser")
    markers = probe.watch(MarkerArray, "markers", LATCHED)
    probe.beat(msg.Heartbeat.CONSOLE)
    assert probe.latest(msg.LessonState, lambda lesson: lesson.settled, 90).verdict == "clears every object"
    answer = probe.call(
        srv.PlanTask, "planner/plan", srv.PlanTask.Request(objects='{"vase": [0.62, 0.1, 0.5]}')
    )
    assert "at the target" in answer.trajectory.failure and "into vase" in answer.trajectory.failure

    probe.publish(pose([0.4, 0.55, 0.45], (0, 0.7071, 0, 0.7071)))
    lesson = probe.latest(msg.LessonState, lambda lesson: lesson.settled and lesson.task == 2)
    plan = probe.latest(msg.Trajectory, lambda plan: plan.task == 2)
    hand = load_scenario(SHELF).robot.chain.orientations(np.array([plan.states[-12:-6]]))[0]
    assert hand[:, 2] == pytest.approx([1, 0, 0], abs=0.01) and lesson.success == lesson.SUCCEEDS
    probe.publish(pose([0.42, -0.33, 0.175]), "objects/vase/pose", qos_profile_sensor_data, listeners=3)
    probe.latest(
        msg.Trajectory,
        lambda plan: probe.publish(pose([0.42, -0.33, 0.175]), "objects/vase/pose") or plan.objects,
    )
    lesson = probe.latest(msg.LessonState, lambda now: now.settled and now.plan_id != lesson.plan_id)

    plan, once = (
        probe.latest(msg.Trajectory),
        probe.node.create_publisher(PoseStamped, "objects/vase/pose", 1),
    )
    probe.wait_until(lambda: once.get_subscription_count() == 6)  # Three nodes now listen in both ways.
    probe.publish(msg.Command(action=msg.Command.FLY, plan_id=lesson.plan_id))
    probe.latest(msg.ExecutionState, lambda robot: robot.running)
    place = to_vector(plan.path[33]) - [0, 0, 0.15]
    once.publish(pose(place))
    robot = probe.latest(msg.ExecutionState, lambda robot: robot.stops and robot.ready)
    assert robot.detail == "Halted, as vase is in the plan's way."
    probe.latest(
        msg.LessonState, lambda now: now.settled and now.plan_id != lesson.plan_id and now.success == 1
    )
    assert probe.latest(msg.Trajectory).states[:6] == pytest.approx(robot.joints, abs=1e-3)

    def shows_the_vase():
        vase = next(each for each in markers[-1].markers if (each.ns, each.text) == ("objects", "vase"))
        return np.allclose(to_vector(vase.pose.position), place, atol=1e-4)

    probe.wait_until(shows_the_vase)
    probe.publish(msg.Command(action=msg.Command.QUIT))
    assert sim.wait(60) == 0
