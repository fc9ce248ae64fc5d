"""The trim before a take-off, and what the nudge after it finds out."""

import math
import re

import numpy as np
import pytest

from dircorr_ros.execution.flight.signals import PERIOD, FlyingState, Pose, wrap
from dircorr_ros.execution.vehicles.mambo.control.nudge import DURATION
from support.flights import BESIDE, START, THROUGH, ended, flown, make_rig


def faulty(fault, seed=0):
    rig = make_rig(seed=seed)
    rig.drone.inject(rig.now, fault)
    rig.wait(4.0)
    return rig


def moved(rig):
    return math.dist(rig.drone.body.position[:2], START[:2])


def take_off_missing_sticks(rig, first, count):
    """The link drops ``count`` decisions' sticks, after the ``first``. Gives the places that were passed."""
    receive, steered, places = rig.drone.receive, set(), []

    def lossy(now, datagram):
        if rig.demand is not None and rig.demand.steering is not None:
            steered.add(rig.demand.time)
        if not first < len(steered) <= first + count or now > max(steered) + PERIOD:
            receive(now, datagram)

    rig.drone.receive = lossy
    rig.fly(THROUGH)
    rig.wait_until(lambda: places.append(rig.drone.body.position) or rig.status.phase != "taking_off")
    return places


@pytest.mark.parametrize("fault", ["", "packet_loss"])
@pytest.mark.slow
def test_each_take_off_has_a_flat_trim_on_the_floor_and_none_follows_in_the_air(fault):
    rig = faulty(fault)
    for _ in range(2):
        rig.drone.firmware.trims.clear()
        flown(rig, BESIDE)
        assert set(rig.drone.firmware.trims) == {FlyingState.LANDED}
        rig.executor.halt(rig.now, "land")
        rig.wait_until(lambda: rig.status.phase == "landed")


def test_a_drone_without_piloting_modes_flies():
    rig = make_rig()
    rig.drone.firmware.mode = None
    assert flown(rig, THROUGH).stops == 0


@pytest.mark.parametrize("others", ["", "pose_noisy=0.01,pose_late=0.15"])
@pytest.mark.parametrize("error", [0.8, -1.57, 2.4, math.pi])
@pytest.mark.slow
def test_a_wrong_heading_lands_close_by_and_the_suggested_pose_yaw_flies(error, others):
    rig = faulty(f"pose_turned={error},{others}")
    rig.driver.senses.pose_yaw = 0.1
    rig.wait(3.0)
    status = flown(rig, THROUGH)
    assert (status.phase, status.reason) == ("landed", "wrong_heading")
    assert moved(rig) < 0.35
    suggested = float(re.search(r"try pose_yaw (\S+)", status.detail)[1])
    assert abs(wrap(suggested + error)) < 0.35

    rig.driver.senses.pose_yaw = suggested
    rig.wait(3.0)
    assert (flown(rig, THROUGH).stops, rig.driver.pilot.at_target) == (1, True)
    ended(rig)


@pytest.mark.parametrize("delay", [0.6, 1.0, 3.0, 10.0])
@pytest.mark.parametrize("stamps", ["stamps_zero", "stamps_on_arrival"])
@pytest.mark.slow
def test_a_delay_that_the_stamps_hide_ends_the_take_off(stamps, delay):
    rig = faulty(f"pose_late={delay},{stamps}")
    rig.wait(delay)
    status = flown(rig, THROUGH)
    assert (status.phase, rig.drone.contacts) == ("landed", [])
    assert status.reason in ("pose_late", "take_off_failed")
    assert "delay" in status.detail
    assert moved(rig) < 0.45


@pytest.mark.parametrize(
    "fault", ["pose_late=0.2,stamps_zero", "stamps_behind=0.2", "stamps_behind=-7", "pose_turned=0.3"]
)
@pytest.mark.slow
def test_what_is_only_a_little_wrong_is_allowed_for(fault):
    rig = faulty(fault)
    assert (flown(rig, THROUGH).stops, rig.driver.pilot.at_target) == (0, True)
    ended(rig)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("upset", ["shove", "stall", "pause"])
@pytest.mark.slow
def test_an_upset_nudge_is_not_taken_for_a_wrong_heading(upset, seed):
    rig = make_rig(seed=seed, start=np.array([-1.2, 0.6, 0.0]))
    rig.fly(THROUGH)
    rig.wait_until(lambda: rig.demand.steering is not None)
    rig.wait(np.random.default_rng(seed).uniform(0.0, 0.6))
    rig.pause(0.8) if upset == "pause" else rig.drone.inject(rig.now, upset)
    rig.wait_until(lambda: rig.status.phase != "taking_off")
    assert rig.status.phase in ("returning", "braking")
    assert rig.status.reason in ("", "link_lost")


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("error", "reason"), [(0.0, ""), (math.pi, "wrong_heading")])
@pytest.mark.parametrize(("first", "count"), [(0, 2), (0, 3), (0, 4), (1, 3), (2, 4), (3, 3)])
@pytest.mark.slow
def test_a_nudge_that_arrives_in_part_does_not_mislead_about_the_heading(first, count, error, reason, seed):
    rig = make_rig(seed=seed, start=np.array([-1.0, 0.0, 0.0]))
    rig.befall(f"pose_turned={error}")
    take_off_missing_sticks(rig, first, count)
    assert (rig.status.reason, rig.drone.contacts) == (reason, [])


@pytest.mark.parametrize("seed", range(4))
def test_a_drone_that_got_only_the_braking_is_not_nudged_further_back(seed):
    rig = make_rig(seed=seed)
    places = take_off_missing_sticks(rig, 0, 3)
    assert places[-1][0] > min(place[0] for place in places) + 0.03
    assert (rig.status.phase, rig.drone.contacts) == ("returning", [])


def test_the_sticks_end_with_the_nudge_so_that_the_firmware_stops_a_drone_that_coasts():
    rig = faulty("pose_late=0.3,stamps_zero")
    rig.fly(THROUGH)
    rig.wait_until(lambda: rig.demand.steering is not None)
    rig.wait(DURATION + 2 * PERIOD)
    assert (rig.status.phase, rig.demand.steering) == ("taking_off", None)
    assert (rig.drone.firmware.sticks.roll, rig.drone.firmware.sticks.pitch) == (0, 0)


def test_tracking_the_wrong_body_ends_the_take_off():
    rig = make_rig()
    rng = np.random.default_rng(0)
    rig.drone.pose = lambda now: Pose(now, rng.normal([1.0, 0.0, 0.0], 0.001), 0.0)
    status = flown(rig, THROUGH)
    assert (status.phase, status.reason) == ("landed", "take_off_failed")
    assert "right body" in status.detail
