"""Bridge and simulated drone as processes. test/vehicles has every fault in every phase."""

import signal
import sys
import time

import pexpect
import pytest
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import PoseStamped
from rclpy.qos import qos_profile_sensor_data
from std_srvs.srv import Trigger

from dircorr_ros import msg
from dircorr_ros.cli.node import node_command
from dircorr_ros.execution.flight.log import default_folder
from support.bridge import Flight
from support.flights import BESIDE

pytestmark = pytest.mark.ros

# A bridge in which a method begins to fail once a plan is being tracked.
FAILING_BRIDGE = """
from dircorr_ros.execution.flight.pilot import Phase, Pilot
from dircorr_ros.nodes.adapters.runtime import run
from dircorr_ros.nodes.drone_bridge import DroneBridge

decide, failures = Pilot.decide, 0

def failing(pilot, now):
    global failures
    if failures < {failures} and (failures or pilot.phase is Phase.TRACKING):
        failures += 1
        raise RuntimeError("a bug")
    return decide(pilot, now)

Pilot.decide = failing
run(lambda: DroneBridge("mambo_bridge"))
"""


def assert_on_floor(flight):
    """By motion capture, whatever the bridge believes."""
    poses = flight.probe.watch(PoseStamped, "pose", qos_profile_sensor_data)
    seen = len(poses)
    flight.probe.wait_until(lambda: len(poses) > seen)
    assert poses[-1].pose.position.z < 0.05
    assert "CONTACT" not in flight.drone.err


def test_services_faults_and_diagnostics(processes, probe):
    flight = Flight(processes, probe)
    diagnostics = probe.watch(DiagnosticArray, "/diagnostics")
    assert "Did you mean stall" in flight.inject("stal").reason
    flight.inject("malformed_frames")
    flight.fly(BESIDE.path)
    assert probe.call(Trigger, "mambo_bridge/stop").message == "braking"
    flight.state(phase="hovering", reason="teacher_stop")

    flight.inject("pose_frozen")
    assert "repeated exactly" in flight.state(phase="landing", reason="pose_lost").detail
    flight.inject("packet_loss")
    flight.state(phase="landed")
    assert_on_floor(flight)
    statuses = [status for array in diagnostics for status in array.status]
    assert any(s.message.startswith("pose_lost: ") and s.level == DiagnosticStatus.ERROR for s in statuses)

    flight.fly(BESIDE.path, until="taking_off")
    probe.call(Trigger, "mambo_bridge/land")
    flight.state(phase="landed", reason="teacher_land")
    flight.inject("")  # which packets are lost depends on timing here; test_take_off.py seeds them
    flight.fly(BESIDE.path, until="tracking")
    assert probe.call(Trigger, "mambo_bridge/kill").message == "killed"
    flight.bridge.terminate()
    assert flight.bridge.wait(30) == 0
    assert len(list(default_folder().iterdir())) == 3


@pytest.mark.parametrize(("number", "phase"), [(signal.SIGINT, "tracking"), (signal.SIGTERM, "taking_off")])
def test_a_signal_to_bridge_and_drone_alike_ends_on_the_floor(number, phase, processes, probe):
    flight = Flight(processes, probe)
    flight.fly(BESIDE.path, until=phase)
    for process in (flight.drone, flight.bridge, flight.bridge):  # ros2 launch passes Ctrl-C on a second time
        process.send_signal(number)
    assert (flight.bridge.wait(30), flight.drone.wait(30)) == (0, 0)
    assert flight.state(done=True, phase="landed", reason="shutdown").position.z < 0.05


def test_it_flies_with_simulated_time_and_no_clock_and_outlasts_a_pause(processes, probe):
    flight = Flight(processes, probe, use_sim_time=True)
    flight.fly(BESIDE.path)
    probe.latest(msg.ExecutionState, lambda state: state.step >= 25)
    flight.bridge.send_signal(signal.SIGSTOP)
    time.sleep(1.5)
    flight.bridge.send_signal(signal.SIGCONT)
    state = flight.state(ready=True)
    assert (state.phase, state.reason, state.stops) == ("hovering", "bridge_paused", 1)
    probe.publish(msg.Command(action="land", cause="a console received SIGINT"))
    flight.state(phase="landed", reason="shutdown", detail="landing, because a console received SIGINT")
    assert_on_floor(flight)

    flight.fly(BESIDE.path, until="taking_off")
    probe.publish(msg.LessonState(outcome="interrupted"))
    flight.state(reason="shutdown", detail="landing, because the lesson was interrupted")


def test_a_closed_terminal_lands(processes, probe):
    def in_terminal(*command):
        return pexpect.spawn(command[0], list(command[1:]), env=processes.environment)

    flight = Flight(processes, probe, start=in_terminal)
    flight.fly(BESIDE.path)
    flight.bridge.ptyproc.fileobj.close()
    assert "terminal was closed" in flight.state(done=True, phase="landed").detail
    assert_on_floor(flight)


@pytest.mark.parametrize("failures", [1, 1000])
def test_an_exception_lands_even_if_it_recurs(failures, processes, probe):
    def failing(*command):
        return processes.start(sys.executable, "-c", FAILING_BRIDGE.format(failures=failures), *command[3:])

    flight = Flight(processes, probe, start=failing)
    flight.fly(BESIDE.path, until="returning")
    assert flight.bridge.wait(40) == 1
    assert "RuntimeError: a bug" in flight.bridge.err
    assert "internal_error" in flight.bridge.err
    assert_on_floor(flight)


def test_a_hung_planner_stops_the_drone_and_dead_peers_land_it(processes, probe, tmp_path):
    lesson = tmp_path / "lesson.jsonl"
    planner, learner = processes.node("planner"), processes.node("learner", lesson=lesson)
    flight = Flight(processes, probe, roles=["console"])
    plan_id = probe.latest(msg.LessonState, lambda state: state.settled).plan_id
    flight.state(ready=True)
    flight.command("fly", plan_id)
    flight.state(phase="taking_off")
    planner.send_signal(signal.SIGSTOP)
    flight.state(reason="planner_lost")
    planner.send_signal(signal.SIGCONT)
    probe.wait_until(lambda: "planner_lost" in lesson.read_text())
    learner.kill()
    flight.state(phase="landed", reason="learner_lost")
    assert_on_floor(flight)


def test_a_dead_console_lands(processes, probe):
    flight = Flight(processes, probe, roles=["planner", "learner"])
    console = pexpect.spawn(
        (command := node_command("teleop_keyboard", {}))[0], command[1:], env=processes.environment
    )
    probe.wait_until(lambda: any(beat.role == "console" for beat in probe.watch(msg.Heartbeat)))
    flight.fly(BESIDE.path, until="taking_off")
    console.kill(signal.SIGKILL)
    flight.state(phase="landed", reason="console_lost")
    assert_on_floor(flight)


def test_it_does_not_share_its_commands_or_its_drone(processes, probe):
    flight = Flight(processes, probe)
    flight.plan(BESIDE.path)
    flight.state(ready=True)
    unheard = ("--namespace", "elsewhere")  # as when discovery is slow
    check = processes.dircorr("check", "--drone", f"localhost:{flight.port}", *unheard)
    publisher = probe.publisher(msg.ExecutionState)
    probe.node.create_timer(0.1, lambda: publisher.publish(msg.ExecutionState()))
    assert check.wait(30) == 1
    assert "a lesson or check is running on this computer, and holds the drone" in check.err
    flight.command("fly")
    flight.bridge.wait_for("not taking off: another robot takes the same commands")


def test_a_second_bridge_is_refused_until_the_first_is_dead(processes, probe):
    flight = Flight(processes, probe)
    flight.fly(BESIDE.path, until="returning")
    command = node_command("mambo_bridge", {"drone": f"localhost:{flight.port}"})
    flight.bridge.send_signal(signal.SIGSTOP)
    second = processes.start(*command)
    assert second.wait(30) == 1
    assert "holds the drone" in second.err
    flight.bridge.kill()
    flight.bridge.wait(30)
    processes.start(*command)
    flight.state(phase="landed", reason="found_flying")
    assert_on_floor(flight)


def test_a_crazyflie_lands_by_itself_when_its_bridge_is_killed_under_way(processes, probe):
    flight = Flight(processes, probe, vehicle="crazyflie")
    poses = probe.watch(PoseStamped, "pose", qos_profile_sensor_data)
    flight.fly(BESIDE.path)
    probe.latest(msg.ExecutionState, lambda state: state.step >= 20)
    assert poses[-1].pose.position.z > 0.7
    flight.bridge.kill()
    probe.wait_until(lambda: poses[-1].pose.position.z < 0.03)
    assert_on_floor(flight)


def test_without_a_drone_it_says_how_to_name_one(processes):
    bridge = processes.node("mambo_bridge")
    assert bridge.wait(30) == 2
    assert bridge.err.startswith("error: no drone is named")
