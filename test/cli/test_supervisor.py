"""The supervisor over small scripts, whose order of ending is plain to see. test_sim.py has real nodes."""

import json
import signal
import sys

import pexpect
import pytest

from support import wait_until

pytestmark = pytest.mark.realtime

SUPERVISOR = """
import json, os, sys
from dircorr_ros.cli import supervisor
supervisor.EXIT_TIME = 1.0
commands = {name: [sys.executable, "-uc", code, name] for name, code in json.loads(sys.argv[1]).items()}
sys.exit(supervisor.Supervisor().run(commands, os.environ))
"""
NODE = """
import pathlib, signal, sys, time
name = sys.argv[1]
signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGTERM])
print(name, "is up")
pathlib.Path(name + ".up").touch()
signal.sigwait([signal.SIGTERM])
time.sleep(0.3 if name == "mambo_bridge" else 0)
print(name, "is leaving", file=sys.stderr)
with open("ended", "a") as ended:
    ended.write(name + " ")
"""
FLIGHT = dict.fromkeys(["sim_drone", "mambo_bridge", "learner"], NODE)


def once_all_are_up(code):
    return f"import glob, os, time\nwhile len(glob.glob('*.up')) < 3: time.sleep(0.01)\n{code}"


@pytest.fixture
def start(processes, tmp_path):
    def start(nodes, terminal=False):
        arguments = ["-c", SUPERVISOR, json.dumps(nodes)]
        if terminal:
            process = pexpect.spawn(sys.executable, arguments, cwd=tmp_path, env=processes.environment)
        else:
            process = processes.start(sys.executable, *arguments, cwd=tmp_path)
        up = [tmp_path / f"{name}.up" for name, code in nodes.items() if code == NODE]
        wait_until(lambda: all(file.exists() for file in up))
        return process

    return start


@pytest.fixture
def ended(processes, tmp_path):
    """Waits until no process is left, and gives the nodes in the order they ended."""

    def ended():
        wait_until(lambda: not processes.alive())
        return (tmp_path / "ended").read_text().split()

    return ended


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_the_bridge_lands_before_anything_else_ends_however_often_we_are_interrupted(number, start, ended):
    supervisor = start(FLIGHT)
    wait_until(lambda: supervisor.send_signal(number) or "is leaving" in supervisor.err)
    assert ended()[0] == "mambo_bridge"
    assert sorted(ended()) == sorted(FLIGHT)
    assert supervisor.out == "learner is up\n"
    assert supervisor.wait() in (128 + number, -number)


def test_a_closed_terminal_lets_the_bridge_land_first(start, ended):
    start(FLIGHT, terminal=True).ptyproc.fileobj.close()
    assert ended()[0] == "mambo_bridge"


def test_nodes_finish_and_leave_when_the_supervisor_is_killed(start, ended):
    start(FLIGHT).kill()
    assert sorted(ended()) == sorted(FLIGHT)


@pytest.mark.parametrize(
    ("code", "status", "said"),
    [
        ("pass", 0, ""),
        ("print('error: no good', end=''); exit(2)", 2, "error: no good"),
        ("os.kill(os.getpid(), 9)", 1, "error: planner died of signal 9"),
    ],
)
def test_a_nodes_exit_ends_the_graph_with_its_status(code, status, said, start, ended):
    supervisor = start(FLIGHT | {"planner": once_all_are_up(code)})
    assert supervisor.wait() == status
    assert said in supervisor.err
    assert ended()[0] == "mambo_bridge"


def test_a_node_that_will_not_leave_is_killed(start, ended):
    stubborn = NODE.replace("signal.sigwait([signal.SIGTERM])", "time.sleep(600)")
    supervisor = start({"learner": NODE, "web": stubborn})
    supervisor.wait_for("web is up")
    supervisor.terminate()
    assert ended() == ["learner"]


def test_the_graph_carries_on_without_a_keyboard_that_found_no_terminal(start):
    planner = "import time; time.sleep(0.5); print('still here')"
    supervisor = start({"teleop_keyboard": "exit(2)", "planner": planner})
    assert supervisor.wait() == 0
    assert "still here" in supervisor.err


def test_the_terminal_is_restored_after_the_keyboard_is_killed(start):
    raw = "import os, tty; tty.setraw(os.open('/dev/tty', os.O_RDWR)); os.kill(os.getpid(), 9)"
    terminal = start({"teleop_keyboard": raw}, terminal=True)
    terminal.expect("teleop_keyboard died")
    assert b"\x1b[?25h" in terminal.before
    assert terminal.getecho()
