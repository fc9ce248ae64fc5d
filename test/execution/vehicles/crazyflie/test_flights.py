"""The real cflib flying the simulated Crazyflie on a simulated clock, against docs/reference/faults.md."""

import math
from dataclasses import replace

import numpy as np
import pytest

from benchmarks import campaign, endings
from benchmarks.flight_plans import ANY_ROOM
from dircorr_ros.errors import InputError
from dircorr_ros.execution.driver import Alarm
from dircorr_ros.execution.flight.log import FlightLog
from dircorr_ros.execution.flight.signals import FlyingState, Order
from dircorr_ros.execution.vehicles.crazyflie.sim.body import Airframe
from dircorr_ros.execution.vehicles.crazyflie.sim.rig import CrazyflieRig
from dircorr_ros.execution.vehicles.mambo.identify.stretches import read_stretches
from dircorr_ros.geometry.shapes import Box
from support.crazyflies import either_source, make_rig, reconnect, stopped_at
from support.flights import BESIDE, GATE, LIMITS, START, THROUGH, WORLD, ended, flown


@pytest.mark.parametrize(("seed", "fault"), list(enumerate(endings.PROMISES, 20_000)))
@pytest.mark.slow
def test_a_fault_at_a_random_moment_ends_as_promised(fault, seed):
    ending = endings.end(fault, "lighthouse" if seed % 3 == 0 else "crazyflie", seed)
    assert ending.promised and not ending.fell, ending


@pytest.mark.slow
def test_a_slice_of_the_campaign():
    tally = campaign.fly_lesson(20_010, ANY_ROOM, "crazyflie")
    assert tally.contacts == []
    assert tally.counts["left in the air"] == tally.counts["nominal, stopped"] == 0
    assert max(tally.errors) <= 0.03


@pytest.mark.slow
def test_a_dead_bridge_leaves_it_to_move_out_of_the_gate_and_land():
    rig = stopped_at(-0.3, onboard=True)
    assert abs(rig.drone.body.position[0] - GATE[0]) < 0.1
    rig.pause(12.0)
    assert (rig.drone.body.on_floor, rig.drone.contacts) == (True, [])
    rig.wait(1.0)
    assert (rig.status.phase, rig.status.reason) == ("landed", "drone_landed")
    assert flown(rig, BESIDE).reason == ""  # it was not locked


def test_a_landing_that_was_lost_with_the_link_does_not_arrive_after_the_route_has_landed_it():
    rig = stopped_at(-1.5, onboard=True)
    rig.drone.inject(rig.now, "link_lost")
    rig.driver.pilot.descend(rig.now, Alarm("test", "land here and now"))
    rig.wait_until(lambda: rig.drone.body.on_floor and not rig.drone.firmware.thrusts)
    rig.wait(1.0)
    rig.drone.inject(rig.now, "")
    rig.wait_until(lambda: rig.drone.firmware.thrusts or rig.status.phase == "landed")
    assert not rig.drone.firmware.thrusts


def test_a_blind_drone_that_has_landed_itself_stays_down_though_its_estimate_sinks():
    rig = stopped_at(-1.5, onboard=False)
    rig.drone.inject(rig.now, "link_lost")
    rig.wait_until(lambda: rig.drone.body.on_floor and not rig.drone.firmware.thrusts)
    rig.drone.firmware.kalman.state[1, 2] -= 0.5
    for _ in range(500):
        rig.step()
        assert rig.drone.body.on_floor


@pytest.mark.parametrize(("seconds", "phase"), [(0.4, "hovering"), (0.8, "hovering"), (1.5, "landed")])
@pytest.mark.slow
def test_a_hover_outlasts_a_short_pause_of_the_bridge(seconds, phase):
    rig = stopped_at(-1.5, onboard=True)
    rig.pause(seconds)
    rig.wait(7.0)
    assert (rig.status.phase, rig.drone.contacts) == (phase, [])


@either_source
@pytest.mark.parametrize(
    ("seconds", "phase", "reasons"),
    [(0.4, "hovering", ("", "bridge_paused")), (1.2, "landed", ("drone_landed",))],
)
@pytest.mark.slow
def test_a_short_pause_under_way_ends_in_a_hover_and_a_long_one_on_the_floor(
    seconds, phase, reasons, onboard
):
    rig = make_rig(onboard)
    rig.fly(BESIDE)
    rig.wait_until(lambda: rig.status.step > 20)
    rig.pause(seconds)
    rig.wait_until(lambda: rig.status.ready)
    assert (rig.status.phase, rig.drone.contacts) == (phase, [])
    assert rig.status.reason in reasons


@pytest.mark.parametrize(
    "fault", ["pose_turned=0.6", "pose_turned=-1.57", "pose_turned=3.1", "pose_late=0.2,stamps_on_arrival"]
)
@pytest.mark.slow
def test_a_drone_that_cannot_steer_gets_no_further_than_its_take_off(fault):
    rig = make_rig(fault=fault)
    status = flown(rig, THROUGH)
    assert (status.phase, status.reason, status.run) == ("landed", "wrong_heading", 0)
    assert math.dist(rig.drone.body.position[:2], START[:2]) < 0.5


@pytest.mark.parametrize("thrust", [0.8, 1.6])
@pytest.mark.slow
def test_a_heavy_or_a_strong_drone_keeps_its_height(thrust):
    rig = make_rig(thrust=thrust)
    assert flown(rig, THROUGH).reason == ""
    for _ in range(2):  # as it arrives, and then in its hover
        assert rig.drone.body.height == pytest.approx(THROUGH.path[-1, 2], abs=0.02)
        rig.wait(3.0)


def test_a_drone_whose_pose_stays_on_the_floor_is_stopped_before_it_shoots_up():
    rig = make_rig(fault="pose_late=3,stamps_on_arrival")
    assert (flown(rig, THROUGH).reason, rig.drone.contacts) == ("take_off_failed", [])


def test_one_that_is_too_heavy_says_so():
    assert "lift its load" in flown(make_rig(thrust=0.5), THROUGH).detail


@pytest.mark.parametrize(
    ("onboard", "fault", "words"),
    [
        (False, "pose_silent", "set pose_source to onboard"),
        (True, "pose_silent", "has not settled"),
        (False, "pose_late=0.2", "limit on delay is 0.15 s"),
        (False, "low_battery", "the battery is at 10 %"),
    ],
)
@pytest.mark.slow
def test_does_not_take_off(onboard, fault, words):
    rig = make_rig(onboard, fault=fault)
    status = flown(rig, THROUGH)
    assert (status.phase, status.reason, rig.drone.firmware.supervisor.armed) == (
        "landed",
        "preflight",
        False,
    )
    assert words in status.detail


def test_a_drone_that_was_turned_by_hand_waits_until_its_estimator_has_settled_again():
    rig = make_rig()
    rig.executor.receive_plan(rig.now, THROUGH)
    rig.wait(5.0)
    for _ in range(50):
        rig.drone.body.yaw += 0.03
        rig.step()
    assert not rig.driver.senses.telemetry.estimator.passed
    rig.wait(5.0)
    assert flown(rig, THROUGH).reason == ""


def test_its_own_estimate_is_reset_to_the_start_only_after_a_restart():
    rig = make_rig(onboard=True)
    firmware = rig.drone.firmware
    rig.wait(3.0)
    assert firmware.parameters.values["kalman.initialX"] == START[0]
    firmware.parameters.values["kalman.initialX"] = 0.0
    rig.drone.inject(rig.now, "stall")
    rig.wait(5.0)
    assert firmware.parameters.values["kalman.initialX"] == 0.0
    firmware.restart()
    rig.wait(3.0)
    assert firmware.parameters.values["kalman.initialX"] == START[0]
    assert flown(rig, THROUGH).reason == ""


@pytest.mark.parametrize("seed", [0, 2], ids=["needs arming", "arms itself"])
@pytest.mark.slow
def test_it_flies_again_however_soon_after_a_landing(seed):
    rig = make_rig(seed=seed, fault="packet_loss")
    for rest in (0.0, 1.9, 2.1):
        rig.fly(THROUGH)
        rig.wait_until(lambda: rig.status.phase == "returning", limit=15)
        rig.executor.halt(rig.now, "land")
        rig.wait_until(lambda: rig.status.phase == "landed")
        assert rig.drone.firmware.supervisor.armed == (seed == 2)
        rig.wait(rest)
    ended(rig)


@pytest.mark.parametrize("after", np.arange(0.1, 1.6, 0.2))
@pytest.mark.slow
def test_a_take_off_can_be_called_off_at_any_moment(after):
    rig = make_rig()
    rig.fly(THROUGH)
    rig.wait(after)
    rig.executor.halt(rig.now, "land")
    rig.wait_until(lambda: rig.status.phase == "landed")
    rig.wait(3.0)
    firmware = rig.drone.firmware
    assert (rig.status.reason, firmware.state, firmware.supervisor.locked) == (
        "teacher_land",
        FlyingState.LANDED,
        False,
    )


@pytest.mark.parametrize("reconnects", [False, True])
@pytest.mark.slow
def test_loading_a_take_off_does_not_disturb_the_route_that_it_landed_by(reconnects):
    rig = make_rig(onboard=True, seed=2)
    flown(rig, THROUGH)
    rig.wait(1.0)
    rig.pause(2.0)
    rig.wait_until(lambda: rig.status.phase == "landed")
    if reconnects:
        reconnect(rig)
    rig.fly(BESIDE)
    rig.wait_until(lambda: rig.drone.firmware.thrusts or rig.demand.order is Order.TAKE_OFF)
    assert not rig.drone.firmware.thrusts


def test_a_new_connection_does_not_begin_a_take_off_again():
    rig = make_rig()
    rig.fly(THROUGH)
    rig.wait_until(lambda: rig.drone.body.height > 0.4)
    reconnect(rig)
    heights = []
    rig.wait_until(lambda: heights.append(rig.drone.body.height) or rig.status.ready)
    assert (min(heights) > 0.4, rig.driver.pilot.at_target) == (True, True)


@pytest.mark.slow
def test_a_drone_that_was_killed_says_that_it_must_be_restarted():
    rig = make_rig()
    rig.drone.firmware.supervisor.locked = True
    assert "locked" in flown(rig, THROUGH).detail
    rig.drone.firmware.restart()
    rig.wait(4.0)
    assert flown(rig, THROUGH).reason == ""


@either_source
@pytest.mark.slow
def test_after_a_tumble_it_flies_again_once_it_is_set_down_level(onboard):
    rig = stopped_at(-1.5, onboard)
    rig.drone.inject(rig.now, "tumbled")
    rig.wait(1.0)
    assert (rig.status.reason, "set it down level" in rig.status.detail) == ("drone_emergency", True)
    rig.drone._fetched_at = math.inf  # Nobody switches it off and on.
    rig.wait(4.0)
    assert "set it down level" in flown(rig, BESIDE).detail
    rig.drone.inject(rig.now, "")
    rig.wait(5.0)
    assert rig.drone.body.on_floor
    assert flown(rig, BESIDE).reason == ""


def test_a_drone_that_cannot_find_its_place_again_must_be_restarted_after_a_tumble():
    rig = make_rig(
        onboard=True, fault="pose_silent"
    )  # It has never seen a base station, as with a flow deck.
    rig.drone.firmware.cut_out()
    assert "switch it off and on" in flown(rig, THROUGH).detail


@pytest.mark.slow
def test_a_failed_deck_is_named_on_the_floor_and_in_the_air():
    assert "a deck has failed" in flown(make_rig(fault="deck_failed"), THROUGH).detail
    rig = stopped_at(-1.5, onboard=False)
    rig.drone.inject(rig.now, "deck_failed")
    rig.wait(0.3)
    assert (rig.status.reason, "a deck has failed" in rig.status.detail) == ("drone_emergency", True)


@pytest.mark.parametrize(("low_voltage", "reason"), [(3.2, "teacher_stop"), (3.35, "low_battery")])
@pytest.mark.slow
def test_it_lands_when_the_firmware_warns_of_its_battery_as_a_brushless_one_does_early(low_voltage, reason):
    rig = stopped_at(-1.5, onboard=False)
    firmware = rig.drone.firmware
    firmware.low_voltage, firmware.battery, firmware.recharges = low_voltage, 35.0, False
    rig.wait(12.0)
    assert rig.status.reason == reason
    if reason == "low_battery":  # Its voltage has recovered, but it would only warn again.
        assert "the battery is at 15 %" in flown(rig, THROUGH).detail


def test_its_flights_are_logged_but_not_taken_for_a_mambos(tmp_path):
    rig = make_rig()
    rig.log = FlightLog(tmp_path)
    flown(rig, THROUGH)
    ended(rig)
    assert rig.log.path.read_text().count("tracking") > 70
    assert read_stretches(rig.log.path) == []


def test_a_room_beyond_the_range_of_its_routes_is_refused():
    hall = replace(WORLD, fence=Box(np.array([-40.0, -1.0, 0.4]), np.array([2.5, 1.0, 2.0])))
    with pytest.raises(InputError, match="within 30 m"):
        CrazyflieRig(hall, LIMITS, START, Airframe())
