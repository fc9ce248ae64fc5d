import re
import signal
import termios

import pexpect
import pyte
import pytest

from dircorr_ros import msg
from dircorr_ros.cli.node import node_command
from dircorr_ros.teaching.storage.records import Pressed, Ran, Stopped
from support import wait_until
from support.game import Game

pytestmark = pytest.mark.ros
LEFT, DOWN = "\x1b[D", "\x1bOB"  # the two ways in which terminals send arrows


class Keyboard:
    """The real node on a pseudo-terminal, with pipes for its standard streams as under ``ros2 launch``."""

    def __init__(self, processes):
        command = [
            'exec "$@" 3<&0 </dev/null >/dev/null 2>&1',
            "sh",
            *node_command("teleop_keyboard", {}, ""),
        ]
        self.process = pexpect.spawn("sh", ["-c", *command], env=processes.environment, dimensions=(24, 80))
        self.process.delaybeforesend = None
        self.mode = termios.tcgetattr(self.process.child_fd)
        self.screen = pyte.Screen(80, 24)
        self._stream = pyte.ByteStream(self.screen)

    def text(self):
        try:
            while True:
                self._stream.feed(self.process.read_nonblocking(65536, timeout=0))
        except (pexpect.TIMEOUT, pexpect.EOF):
            return "\n".join(self.screen.display)

    def shows(self, *parts):
        try:
            wait_until(lambda: all(part in self.text() for part in parts), 60)
        except AssertionError:
            pytest.fail(f"the screen never showed {parts}:\n{self.text()}")

    def ends_with_the_terminal_restored(self):
        wait_until(lambda: self.text() and not self.process.isalive())
        assert self.process.exitstatus == 0
        assert not self.text().strip()
        assert termios.tcgetattr(self.process.child_fd) == self.mode
        assert (self.screen.cursor.hidden, self.screen.margins) == (False, None)


def test_a_lesson_from_the_keyboard(processes, probe, tmp_path):
    game, keyboard = Game(processes, probe, tmp_path, speed=1.0), Keyboard(processes)
    keyboard.shows(
        "iteration 1",
        "reaches 1.00 m into the obstacle",
        "← joint 2 anticlockwise",
        "Space stop",
        "Enter runs this plan",
    )
    assert not re.search("fl[yi]|land|kill|motors|gate", keyboard.text())
    assert termios.tcgetattr(keyboard.process.child_fd) != keyboard.mode
    keyboard.process.send(LEFT)
    keyboard.shows("Press while the robot moves")

    keyboard.process.send("\r")
    keyboard.shows("playing")
    keyboard.process.send(LEFT * 20)  # held
    keyboard.shows("playing", "left at step")
    keyboard.process.send(" ")
    keyboard.shows("iteration 2", "1 press ", "Enter runs this plan")
    assert "stop_requested" not in keyboard.text()
    assert [press.key for press in game.records(Pressed)] == ["left"]
    assert game.records(Ran)[0].last_step < 49
    assert game.records(Stopped)[0].reason == "stop_requested"

    keyboard.process.send("r")
    keyboard.shows("playing", "iteration 1")
    keyboard.process.send(DOWN)
    keyboard.shows("down at step")
    keyboard.process.send(" ")
    keyboard.shows("iteration 2", "2 presses")
    keyboard.process.send("u")
    keyboard.shows("iteration 1", "0 presses", "Took back the last update", "none yet")
    keyboard.process.send("y")
    keyboard.shows("This plan fails. Press Y again")
    stood_at = game.robot(running=False).position
    keyboard.process.send("p")
    game.robot(run=3, preview=True)
    wait_until(lambda: "preview" in keyboard.text().split("plan")[0] and "Y again" not in keyboard.text())
    keyboard.process.send(" ")
    assert game.robot(running=False).position == stood_at
    keyboard.process.send("q")
    keyboard.ends_with_the_terminal_restored()
    assert game.result()["outcome"] == "quit"


def test_a_russian_layout_lands_and_kills_and_caps_lock_is_warned_of(processes, probe, monkeypatch):
    monkeypatch.setenv("LC_ALL", "C.UTF-8")
    commands, keyboard = probe.watch(msg.Command), Keyboard(processes)
    probe.publish(msg.ExecutionState(phase="hovering"))
    keyboard.shows("Keep Caps Lock off")
    probe.wait_until(lambda: probe.node.count_publishers("command") and probe.watch(msg.Heartbeat))
    keyboard.process.send("л".encode())
    keyboard.shows("typed with Shift")
    keyboard.process.send("Ц".encode())
    keyboard.shows("Caps Lock seems to be on", "Switch to a Latin layout")
    keyboard.process.send("дЛ".encode())
    probe.wait_until(lambda: len(commands) > 1)
    assert [command.action for command in commands[:2]] == ["land", "kill"]
    keyboard.shows("Keep Caps Lock off")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_lands_in_its_own_name_and_restores_the_terminal(processes, probe, number):
    commands, keyboard = probe.watch(msg.Command), Keyboard(processes)
    states, robot = probe.publisher(msg.ExecutionState), msg.ExecutionState(phase="hovering")
    probe.node.create_timer(0.1, lambda: states.publish(robot))
    keyboard.shows("waiting for the learner", "hovering")
    keyboard.process.kill(number)
    land = wait_until(lambda: commands)[0]
    cause = "the terminal was closed" if number == signal.SIGHUP else f"a console received {number.name}"
    assert (land.action, land.cause) == ("land", cause)
    robot.phase = "landed"
    keyboard.ends_with_the_terminal_restored()


def test_with_no_terminal_it_says_what_to_do(processes):
    keyboard = processes.node("teleop_keyboard")
    assert keyboard.wait(30) == 2
    assert "ros2 run dircorr_ros teleop_keyboard" in keyboard.err
    assert "Traceback" not in keyboard.err


def test_no_key_is_lost_to_a_robot_that_is_heard_before_its_subscription_is_found(processes, probe):
    keyboard = Keyboard(processes)
    probe.publish(msg.LessonState(plan_id="a-1", iteration=7, limit=9, settled=True))
    states = probe.publisher(msg.ExecutionState)
    probe.node.create_timer(0.1, lambda: states.publish(msg.ExecutionState(phase="hovering", ready=True)))
    keyboard.shows("iteration 7", "hovering")
    assert "Enter flies" not in keyboard.text()
    keyboard.process.send(" k")
    keyboard.shows("typed with Shift")  # so the stop has gone out, to nobody

    commands = probe.watch(msg.Command)
    keyboard.shows("Enter flies this plan")
    wait_until(lambda: commands)
    keyboard.process.send("\r")
    wait_until(lambda: commands[1:])
    assert [command.action for command in commands] == ["stop", "fly"]
