"""An arm from a URDF in the real graph. A simulated controller stands in for ros2_control's."""

import re
import signal
import time

import numpy as np
import pytest
from geometry_msgs.msg import Vector3, Wrench, WrenchStamped
from sensor_msgs.msg import JointState
from trajectory_msgs.msg import JointTrajectory

from benchmarks.arm_controller import Controller
from dircorr_ros import load_scenario, msg
from dircorr_ros.execution.arm.follower import SETTLING
from dircorr_ros.nodes.adapters.runtime import TOPICS
from dircorr_ros.teaching.storage.records import Pressed, Ran
from support.arms import EXAMPLE
from support.game import Game

pytestmark = pytest.mark.ros
ARM = load_scenario(EXAMPLE)


def connect(probe, controller, topic):
    """Returns the trajectories that it was sent."""
    sent, states = [], probe.publisher(JointState, "joint_states")

    def take(trajectory):
        assert trajectory.joint_names == ARM.robot.chain.names and trajectory.header.stamp.sec == 0
        points = trajectory.points
        times = [point.time_from_start.sec + point.time_from_start.nanosec / 1e9 for point in points]
        controller.take(times, [point.positions for point in points], [point.velocities for point in points])
        sent.append(trajectory)

    def advance():
        controller.advance(0.02)
        states.publish(JointState(name=ARM.robot.chain.names, position=controller.positions.tolist()))

    probe.node.create_subscription(JointTrajectory, topic, take, 10)
    probe.node.create_timer(0.02, advance)
    return sent


def test_the_bridge_refuses_follows_holds_and_holds_again_as_it_exits(processes, probe, tmp_path):
    game = Game(processes, probe, tmp_path, scenario=EXAMPLE, speed=0)
    bridge = processes.node("arm_bridge", scenario=EXAMPLE, controller="lab/arm_controller", retrace=True)
    controller = Controller(np.add(ARM.own.start, [0, 0.1, 0, 0, 0, 0]))

    def refusal():
        stops = game.robot(ready=True).stops
        game.command("fly")
        return game.robot(stops=stops + 1)

    def until(reason):
        """Discovery takes its time, and meanwhile the refusal is the one before."""
        return probe.wait_until(lambda: (state := refusal()).reason == reason and state.detail)

    assert refusal().reason == "console_lost"
    probe.beat("console")
    assert "/lab/arm_controller/joint_trajectory" in until("no_controller")
    intruder = probe.node.create_publisher(msg.ExecutionState, *TOPICS[msg.ExecutionState])
    assert "a simulation or another bridge" in until("two_robots")
    probe.node.destroy_publisher(intruder)
    sent = connect(probe, controller, "/lab/arm_controller/joint_trajectory")
    assert "shoulder is at 0.700 rad, not 0.600" in until("not_at_start") and not sent

    controller.positions = np.array(ARM.own.start)
    probe.latest(msg.ExecutionState, lambda state: abs(state.position.z - ARM.problem.origin[2]) < 1e-3)
    time.sleep(SETTLING)
    game.command("fly")
    probe.latest(msg.ExecutionState, lambda state: state.running and state.step >= 8)
    game.command("stop")
    held = game.robot(phase="idle", reason="stop_requested")
    assert 8 <= held.step < 19 and len(sent[-1].points) == 1
    assert controller.positions == pytest.approx(sent[-1].points[0].positions)

    game.command("fly")
    game.robot(phase="returning")
    probe.latest(msg.ExecutionState, lambda state: state.run == 2 and state.step >= 5)
    bridge.send_signal(signal.SIGINT)
    assert bridge.wait(30) == 0 and len(sent[-1].points) == 1
    assert ARM.own.start[0] < controller.positions[0] < -0.45


def test_fly_starts_the_bridge_which_names_a_stray_publisher_and_makes_way_for_the_users_own(
    processes, probe
):
    controller = Controller(np.add(ARM.own.start, [0, 0.1, 0, 0, 0, 0]))
    sent = connect(probe, controller, "/scaled_controller/joint_trajectory")
    fly = processes.dircorr("fly", EXAMPLE, "--controller", "scaled_controller", "--no-browser")
    fly.wait_for("by /scaled_controller/joint_trajectory, and keep every link 2 cm from")
    probe.beat("console")
    commands, plan = probe.publisher(msg.Command), probe.latest(msg.Trajectory)
    stray = probe.node.create_publisher(JointState, "joint_states", 10)
    probe.node.create_timer(
        0.1, lambda: stray.publish(JointState(name=ARM.robot.chain.names, position=[0.0] * 6))
    )

    def refusal(after_stops=0):
        commands.publish(msg.Command(action="fly", plan_id=plan.plan_id))
        state = probe.latest(msg.ExecutionState)
        return state.stops > after_stops and state.reason == "two_publishers" and state.detail

    # Until the bridge has discovered the stray publisher, only the arm's posture keeps it from starting.
    probe.wait_until(refusal)
    controller.positions = np.array(ARM.own.start)
    probe.latest(msg.ExecutionState, lambda state: list(state.joints) == pytest.approx(ARM.own.start))
    time.sleep(SETTLING)
    stops = probe.latest(msg.ExecutionState).stops
    assert "only one may give the arm's joints" in probe.wait_until(lambda: refusal(stops)) and not sent

    own = processes.node("arm_bridge", scenario=EXAMPLE, controller="scaled_controller")
    first = fly.node("arm_bridge")
    fly.wait_for("leaves the arm to it")
    probe.wait_until(lambda: not first.is_running())
    assert fly.poll() is None and own.poll() is None
    fly.send_signal(signal.SIGINT)
    assert fly.wait(30) == 130
    assert re.search(
        r"go on with this lesson: dircorr fly \S+ --lesson \S+ --no-browser --controller sc", fly.err
    )


def test_playback_halts_the_arm_publishes_its_joints_and_takes_a_push(processes, probe, tmp_path):
    game, joints = (
        Game(processes, probe, tmp_path, EXAMPLE, speed=2.0),
        probe.watch(JointState, "joint_states"),
    )
    wrench = processes.node("teleop_wrench", scenario=EXAMPLE)
    push, pushes = (
        WrenchStamped(wrench=Wrench(force=Vector3(z=9.0))),
        probe.publisher(WrenchStamped, "wrench"),
    )
    probe.node.create_timer(0.05, lambda: pushes.publish(push))
    wrench.wait_for("no current plan is running")
    push.wrench.force.z = 0.0
    first = probe.wait_until(lambda: joints)[0]
    assert first.name == [*ARM.robot.chain.names, "left_finger_slide", "right_finger_slide"]
    assert first.position == pytest.approx([*ARM.own.start, 0, 0])

    game.command("fly", listeners=3)
    game.robot(reason="collision_ahead")
    push.wrench.force.z = 9.0
    game.lesson(iteration=2)
    gaps = ARM.robot.chain.sweep(np.array([each.position[:6] for each in joints])).clearance(ARM.world)
    assert 0.03 < gaps.min() < 0.05 and game.records(Ran)[0].clearance == pytest.approx(gaps.min(), abs=1e-3)
    assert game.records(Pressed)[0].arrow == pytest.approx([0, 0, 1], abs=0.01)
