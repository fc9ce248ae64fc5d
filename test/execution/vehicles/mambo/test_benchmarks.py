"""Slices of the tracking benchmark, the halts, the faults, the take-offs and the campaign."""

import pytest

from benchmarks import campaign, faults, halts, poses, take_offs, tracking
from benchmarks.flight_plans import ANY_ROOM
from dircorr_ros.execution.vehicles.mambo.dynamics import Dynamics

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def plans():
    return tracking.final_plans(range(2000, 2003))


def test_tracking_at_nominal_dynamics(plans):
    ours, theirs = (
        tracking.measure(law, plans, Dynamics())[0] for law in (tracking.ours, tracking.laboratory)
    )
    assert ours <= min(0.05, theirs / 3)


def test_tracking_at_every_corner(plans):
    assert max(tracking.measure(tracking.ours, plans[:1], corner)[0] for corner in tracking.CORNERS) <= 0.12


def test_the_slowest_drones_halt_short_of_a_wall():
    assert min(map(halts.closest_approach, range(len(halts.SLOW)))) > 0.05


@pytest.mark.parametrize("fault", faults.FAULTS)
def test_no_fault_drives_a_hovering_drone_into_anything(fault):
    assert not any(faults.touches(fault, True, seed) for seed in range(4))


@pytest.mark.parametrize("fault", ["pose_noisy=0.01", "pose_late=0.15", "pose_uneven=0.15,stamps_zero"])
def test_a_laboratorys_poses_are_flown_by(fault):
    flights = [poses.fly(fault, seed) for seed in range(20_000, 20_004)]
    assert [(flight.contacts, flight.reason) for flight in flights] == [([], "")] * 4
    assert max(flight.error for flight in flights) <= 0.05


@pytest.mark.parametrize("link", take_offs.LINKS)
def test_a_take_off_over_a_poor_link_tells_a_right_heading_from_a_reversed_one(link):
    for seed in range(20_000, 20_004):
        assert take_offs.take_off("right", link, seed) == ("flown", False)
        assert take_offs.take_off("reversed", link, seed)[0] == "wrong_heading"


def test_a_slice_of_the_campaign():
    tally = sum(map(campaign.fly_lesson, range(20_000, 20_004)), campaign.Tally())
    assert tally.contacts == []
    assert tally.counts["left in the air"] == tally.counts["nominal, stopped"] == 0
    assert tally.counts["nominal"] > 0
    assert tally.counts["hits, stopped"] == tally.counts["hits"] > 0


def test_a_slice_of_the_campaign_in_rooms_with_automatic_features():
    tally = sum((campaign.fly_lesson(seed, ANY_ROOM) for seed in (20_010, 20_013)), campaign.Tally())
    assert tally.contacts == []
    assert tally.counts["left in the air"] == tally.counts["nominal, stopped"] == 0
    assert tally.counts["nominal"] > 0
