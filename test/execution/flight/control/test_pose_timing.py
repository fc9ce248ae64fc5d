import math

import pytest

from dircorr_ros.execution.flight.control.pose_timing import PoseTiming

ARRIVALS = [(10.0, 10.0), (10.3, 10.1), (10.31, 10.31)]  # and when each sample was taken


@pytest.mark.parametrize(("skew", "given"), [(0.0, 0.0), (-3600.0, 0.0), (5.0, 0.0), (-5.0, 0.02)])
def test_a_sample_that_waited_keeps_its_age_whatever_the_other_clock_says(skew, given):
    timing = PoseTiming(given)
    times = [timing.taken(now, taken + skew) + given for now, taken in ARRIVALS]
    assert times == pytest.approx([10.0, 10.1, 10.31], abs=0.002)
    assert timing.delay(since=0.0) == pytest.approx(given, abs=0.002)
    assert timing.gaps(since=0.0) == pytest.approx([0.3, 0.01])


def test_without_stamps_the_time_of_arrival_counts():
    timing = PoseTiming()
    assert [timing.taken(now, math.nan) for now in (1.0, 2.0)] == [1.0, 2.0]


def test_a_delay_that_sets_in_is_seen_on_another_clock_too():
    timing = PoseTiming()
    for tick in range(200):
        timing.taken(tick / 50 + (tick >= 50), tick / 50 + 1e6)
    assert timing.delay(since=4.0) == pytest.approx(1.0, abs=0.05)


@pytest.mark.parametrize("repeats", [2, 5, 50])
@pytest.mark.parametrize("delay", [0.15, 3.0])
def test_a_stamp_that_comes_again_does_not_make_a_late_pose_fresh(delay, repeats):
    timing = PoseTiming()
    for index in range(400):
        now = 100 + 0.02 * index
        time = timing.taken(now, 100 + 0.02 * (index - index % repeats) - delay)
        if index >= repeats:
            assert time == pytest.approx(now - delay)
    assert timing.delay(now - 3) == pytest.approx(delay)


def test_stamps_that_come_to_stand_still_are_given_up():
    timing = PoseTiming()
    for index in range(400):
        timing.taken(100 + 0.02 * index, 99.9 + 0.02 * min(index, 100))
    assert not timing.stamps_tell
