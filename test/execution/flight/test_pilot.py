"""Other rooms, wrong set-ups and drones that act by themselves."""

from dataclasses import replace

import numpy as np
import pytest

from dircorr_ros.execution.driver import Alarm
from dircorr_ros.execution.flight.signals import FlyingState, Order, Pose
from dircorr_ros.execution.vehicles.mambo.dynamics import Dynamics
from dircorr_ros.execution.vehicles.mambo.link.frames import Frame, Kind
from dircorr_ros.execution.vehicles.mambo.signals import Sticks
from dircorr_ros.execution.vehicles.mambo.sim.firmware import COMMAND, SEND_STATES, TAKE_OFF
from dircorr_ros.geometry.shapes import Box, Cylinder, Gate
from dircorr_ros.protocol import Trajectory
from support.flights import (
    BESIDE,
    SLALOM,
    TARGET,
    THROUGH,
    WORLD,
    arc,
    ended,
    flown,
    make_rig,
)


@pytest.mark.parametrize(
    "things",
    [
        {"obstacles": (Cylinder(np.array([1.0, 0.4, 0.0]), 0.2, 2.0),)},
        {"obstacles": (Box(np.array([0.9, -1.0, 0.0]), np.array([1.1, 1.0, 1.4])),)},
        {"gates": (*WORLD.gates, Gate(np.array([1.0, 0.1, 1.3]), 0.6, 0.6, yaw=0.3))},
    ],
)
@pytest.mark.slow
def test_it_passes_one_gate_and_halts_before_the_next_thing(things):
    rig = make_rig(replace(WORLD, **things))
    assert flown(rig, THROUGH).reason == "collision_ahead"
    assert 0.3 < rig.drone.body.position[0] < 1.0
    ended(rig)


def test_it_finds_a_way_to_the_start_from_behind_an_obstacle():
    pillar = Cylinder(np.array([-1.0, -0.5, 0.0]), 0.2, 2.5)
    rig = make_rig(replace(WORLD, obstacles=(pillar,)), start=np.array([-0.2, -0.9, 0.0]))
    assert flown(rig, THROUGH).progress == 1.0
    assert rig.drone.contacts == []


def test_it_finds_a_way_to_the_start_from_behind_two_gates():
    rig = make_rig(SLALOM, start=np.array([1.9, -0.65, 0.0]))
    hover = Trajectory("hover", np.array([[1.9, -0.65, 1.4]] * 2), 0.1)
    assert flown(rig, hover).progress == 1.0
    rig.fly(BESIDE)
    rig.wait_until(lambda: rig.status.phase == "tracking" or rig.status.ready)
    assert (rig.status.phase, rig.status.stops, rig.drone.contacts) == ("tracking", 0, [])


def test_with_no_way_to_the_start_it_hovers():
    wall = Box(np.array([-1.1, -2.0, 0.0]), np.array([-1.0, 2.0, 3.0]))
    rig = make_rig(replace(WORLD, obstacles=(wall,)), start=np.array([1.0, 0.0, 0.0]))
    status = flown(rig, THROUGH)
    assert (status.phase, status.reason) == ("hovering", "no_way_to_start")


def test_motion_capture_that_swaps_bodies_in_flight_is_not_followed():
    rig = make_rig()
    rig.fly(BESIDE)
    rig.wait_until(lambda: rig.status.step > 20)
    rng, other = np.random.default_rng(0), rig.drone.body.position + np.array([0.0, 0.8, 0.0])
    rig.drone.pose = lambda now: Pose(now, rng.normal(other, 0.001), rig.drone.body.yaw)
    rig.wait_until(lambda: rig.status.phase == "landed", limit=8)
    assert "jumps" in rig.status.detail
    assert rig.drone.contacts == []


@pytest.mark.parametrize("gap", [0.6, 1.5])
@pytest.mark.slow
def test_a_gap_in_motion_capture_is_bridged(gap):
    rig = make_rig()
    rig.fly(THROUGH)
    rig.wait_until(lambda: rig.status.step > 30)
    rig.drone.inject(rig.now, "pose_silent")
    rig.wait(gap)
    rig.drone.inject(rig.now, "")
    rig.wait_until(lambda: rig.status.ready)
    assert (rig.status.phase, rig.status.reason) == ("hovering", "" if gap < 0.8 else "pose_lost")
    assert rig.drone.contacts == []


@pytest.mark.parametrize(("lost_at", "side"), [(-1.35, -1), (-0.9, 1), (-0.6, 1)])
@pytest.mark.slow
def test_a_blind_drone_stops_well_short_of_the_gate_or_well_beyond_it(lost_at, side):
    rig = make_rig()
    rig.fly(THROUGH)
    rig.wait_until(lambda: rig.drone.body.position[0] > lost_at)
    rig.drone.inject(rig.now, "pose_silent")
    rig.wait_until(lambda: rig.status.phase == "landed", limit=9)
    assert (rig.status.reason, rig.drone.contacts) == ("pose_lost", [])
    assert side * rig.drone.body.position[0] > 0.4


@pytest.mark.parametrize(
    ("fault", "reason"),
    [("pose_noisy=0.05", "pose_noisy"), ("pose_late=0.5", "pose_late"), ("pose_turned=1", "pose_lost")],
)
@pytest.mark.slow
def test_poses_that_turn_bad_in_a_hover_end_it(fault, reason):
    rig = make_rig()
    flown(rig, BESIDE)
    rig.drone.inject(rig.now, fault)
    rig.wait_until(lambda: rig.status.phase == "landed", limit=9)
    assert (rig.status.reason, rig.drone.contacts) == (reason, [])


@pytest.mark.parametrize("tilt", [10, 15])
@pytest.mark.slow
def test_a_drone_with_less_tilt_flies_by_its_own_limit(tilt):
    rig = make_rig()
    rig.drone.inject(rig.now, f"tilt_range={tilt}")
    assert (flown(rig, THROUGH).stops, rig.driver.pilot.at_target) == (0, True)
    rig.fly(Trajectory("jerky", TARGET + np.array([0, 0, 0.02, 0.04, 0.04])[:, None] * [-1, 0, 0], 0.1))
    assert (rig.status.reason, "tilt" in rig.status.detail) == ("unsafe_plan", True)
    ended(rig)


def test_a_drone_that_has_stopped_is_not_steered_blind():
    rig = make_rig()
    flown(rig, BESIDE)
    rig.drone.inject(rig.now, "pose_silent")
    rig.wait(1.0)
    assert (rig.demand.steering, rig.drone.firmware.sticks) == (None, Sticks())
    rig.drone.inject(rig.now, "")
    rig.wait(0.2)
    assert rig.demand.steering is not None


@pytest.mark.parametrize("after", [0.3, 4.0])
def test_a_drone_that_cuts_out_is_not_restarted(after):
    rig = make_rig()
    rig.fly(THROUGH)
    rig.wait(after)
    rig.drone.firmware.cut_out()
    rig.wait(4.0)
    assert rig.status.reason in ("drone_emergency", "drone_landed")
    assert (rig.status.phase, rig.drone.firmware.state) == ("landed", FlyingState.LANDED)


def test_a_drone_found_in_the_air_is_landed():
    rig = make_rig()
    rig.drone.body.height, rig.drone.firmware.state = 1.0, FlyingState.HOVERING
    rig.wait(4.0)
    assert (rig.status.reason, rig.drone.body.on_floor) == ("found_flying", True)


@pytest.mark.parametrize("action", ["stop", "land", "kill"])
def test_an_old_report_does_not_end_a_take_off(action):
    rig = make_rig()
    rig.fly(THROUGH)
    rig.wait_until(lambda: rig.driver.senses.telemetry.obeyed is Order.PREPARE)
    rig.drone.receive(rig.now, bytes(Frame(Kind.DATA, 11, 0, COMMAND.pack(*SEND_STATES))))
    rig.drone.inject(rig.now, "stall")  # holds up the answer, which is "landed"
    rig.drone.firmware.receive(rig.now, bytes(Frame(Kind.DATA, 11, 0, COMMAND.pack(*TAKE_OFF))))
    rig.wait_until(lambda: rig.demand.order is Order.TAKE_OFF)
    rig.executor.halt(rig.now, action)
    rig.executor.shut_down(rig.now, Alarm("shutdown", "SIGINT"))
    rig.wait(1.3)
    assert not rig.status.done
    rig.wait_until(lambda: rig.status.done)
    assert rig.drone.firmware.state.motors_off


def test_a_take_off_that_never_arrived_is_called_off():
    rig = make_rig()
    rig.fly(THROUGH)
    rig.wait_until(lambda: rig.driver.senses.telemetry.obeyed is Order.PREPARE)
    rig.drone.inject(rig.now, "stall")
    rig.wait(0.2)
    rig.executor.halt(rig.now, "land")
    rig.wait_until(lambda: rig.status.phase == "landed", limit=5)
    assert (rig.status.reason, rig.status.stops, rig.drone.body.on_floor) == ("teacher_land", 1, True)


@pytest.mark.parametrize("in_flight", [False, True])
def test_a_killed_drone_may_be_switched_off_before_the_bridge_ends(in_flight):
    rig = make_rig()
    flown(rig, BESIDE)
    if in_flight:
        rig.executor.halt(rig.now, "kill")
    else:
        rig.executor.halt(rig.now, "land")
    rig.wait(4.0)
    rig.drone.inject(rig.now, "link_lost")
    rig.executor.halt(rig.now, "kill")
    rig.wait(0.2)
    rig.driver.senses.telemetry = replace(rig.driver.senses.telemetry, obeyed=None)  # as the link does
    rig.executor.tick(rig.now)
    assert rig.driver.at_rest


def test_a_landing_that_is_never_confirmed_does_not_hold_up_the_end_for_ever():
    rig = make_rig()
    flown(rig, BESIDE)
    rig.drone.inject(rig.now, "link_lost")
    rig.executor.end_lesson(rig.now)
    rig.wait_until(lambda: rig.status.done, limit=21)
    assert rig.status.reason == "landing_unconfirmed"
    assert not rig.driver.at_rest


@pytest.mark.parametrize("action", ["stop", "land"])
def test_a_drone_that_overshoots_into_the_gate_does_not_descend_onto_it(action):
    rig = make_rig()
    rig.fly(Trajectory("fast", arc(steps=64), 0.1))
    rig.wait_until(lambda: rig.status.phase == "tracking")  # so that the take-off cannot measure what follows
    rig.drone.body.dynamics, rig.period = Dynamics(gain=2.3, delay=0.35, drag=0.15), lambda: 0.2
    rig.wait_until(lambda: rig.drone.body.position[0] > -0.85)
    rig.executor.halt(rig.now, action)
    rig.wait_until(lambda: rig.status.ready)
    assert (rig.status.phase, rig.drone.contacts) == ("landed", [])


def test_a_slow_heavy_drone_still_gets_through():
    rig = make_rig(actual=Dynamics(gain=2.8, delay=0.35, drag=0.5, climb=2.0, climb_delay=0.4))
    assert flown(rig, THROUGH).stops == 0
    ended(rig)
