import numpy as np
import pytest
from geometry_msgs.msg import Vector3, Wrench, WrenchStamped
from sensor_msgs.msg import Joy

from dircorr_ros import msg
from dircorr_ros.nodes.adapters.runtime import HEARTBEAT_PERIOD
from dircorr_ros.teaching.storage.records import Pressed
from support.game import Game

pytestmark = pytest.mark.ros


def stream(probe, topic, message):
    """Publish a message twenty times a second, as a driver does, whatever it is changed to."""
    publisher = probe.publisher(type(message), topic)
    probe.node.create_timer(0.05, lambda: publisher.publish(message))


def test_a_gamepad_flies_presses_once_stops_and_is_asked_about_a_failing_plan(processes, probe, tmp_path):
    game, beats = Game(processes, probe, tmp_path, speed=0.5), probe.watch(msg.Heartbeat)
    node = processes.node("teleop_joy")
    game.lesson()
    stream(probe, "joy", joy := Joy(axes=[0.0] * 8, buttons=[0] * 6))
    probe.wait_until(lambda: sum(beat.role == "console" for beat in beats) > 5)
    joy.buttons[0] = 1
    game.robot(running=True)
    joy.axes[0] = 0.9
    probe.wait_until(lambda: game.receipts)
    joy.axes[0] = 0.5  # a trembling thumb
    probe.latest(msg.ExecutionState, lambda state: state.step > game.receipts[0].step + 1)
    joy.axes[0], joy.buttons[1] = 0.9, 1
    game.robot(reason="stop_requested")
    game.lesson(iteration=2)
    assert [press.key for press in game.records(Pressed)] == ["left"]

    joy.buttons[3] = 1
    node.wait_for("This plan fails. Press Y again")
    assert not game.lesson().outcome
    joy.buttons[3], count = 0, len(beats)
    probe.wait_until(lambda: len(beats) > count + 6)  # so the release has been sent
    joy.buttons[3] = 1
    game.state(accepted=True)


@pytest.mark.parametrize(("button", "action"), [(1, "stop"), (3, "land")])
def test_a_first_message_stops_even_a_robot_that_is_found_later(processes, probe, button, action):
    node = processes.node("teleop_joy")
    buttons = [int(index in (0, button)) for index in range(15)]
    stream(probe, "joy", Joy(axes=[0.0, 0.0, 0.0, 0.0, 1.0, 1.0, 0.0, 0.0], buttons=buttons))
    node.wait_for("an Xbox pad over Bluetooth")
    commands = probe.wait_until(lambda: probe.watch(msg.Command))
    assert {command.action for command in commands} == {action}


def test_an_unknown_pad_is_no_console_until_it_is_swapped(processes, probe):
    node, beats = processes.node("teleop_joy"), probe.watch(msg.Heartbeat)
    stream(probe, "joy", joy := Joy(axes=[0.0] * 6, buttons=[0] * 21))
    probe.wait_until(lambda: beats)
    joy.buttons = [0] * 12
    node.wait_for("6 axes and 12 buttons is not recognised.*-p map:=")
    probe.wait_until(lambda: probe.hears_nothing_for(3 * HEARTBEAT_PERIOD, beats, "teleop_joy"))
    beats.clear()
    assert node.err.count("not recognised") == 1
    joy.buttons = [0] * 21
    probe.wait_until(lambda: beats)


@pytest.mark.parametrize(
    ("name", "parameters", "cause"),
    [
        ("teleop_joy", {"map": "button1=stop"}, "Did you mean space"),
        ("teleop_wrench", {"sign": 0}, "sign must be 1"),
    ],
)
def test_a_parameter_that_means_nothing_is_refused(processes, name, parameters, cause):
    node = processes.node(name, **parameters)
    assert node.wait(60) == 2
    assert cause in node.err and "Traceback" not in node.err


@pytest.mark.parametrize(("parameters", "reading"), [({}, -9.0), ({"sign": -1}, 9.0)])
def test_a_push_on_the_tip_becomes_joint_torques(processes, probe, tmp_path, parameters, reading):
    game = Game(processes, probe, tmp_path, speed=1.0)
    plans, node = probe.watch(msg.Trajectory), processes.node("teleop_wrench", **parameters)
    stream(probe, "wrench", push := WrenchStamped(wrench=Wrench(force=Vector3(x=reading))))
    node.wait_for("ignored a push: no current plan is running. It read as 9.0 N, mostly along −x")
    push.wrench.force.x = 0.0
    game.command("fly", listeners=3)
    probe.latest(msg.ExecutionState, lambda state: state.step >= 10)
    push.wrench.force.x = reading
    probe.wait_until(lambda: game.receipts)
    game.command("stop")
    game.lesson(iteration=2)

    (press,) = game.records(Pressed)
    shoulder, elbow = np.reshape(plans[0].states, (-1, 4))[press.step, :2]
    torques = np.array([np.sin(shoulder) + np.sin(shoulder + elbow), np.sin(shoulder + elbow)])
    assert press.direction == pytest.approx(torques / np.linalg.norm(torques))
