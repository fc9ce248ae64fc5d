import numpy as np
import pytest

from dircorr_ros.execution.flight.control.braking import brake
from dircorr_ros.execution.flight.control.run import STANDOFF, Run
from dircorr_ros.execution.flight.signals import Motion
from dircorr_ros.protocol import Trajectory
from support.flights import GATE, INTO_THE_FRAME, THROUGH, WORLD


def most_acceleration(reference):
    times = np.arange(reference.times[0] - 0.3, reference.end + 0.3, 0.02)
    return max(np.linalg.norm(reference.derivatives(time)[2]) for time in times)


def test_a_clear_plan_is_flown_on_its_own_clock():
    run = Run.begin(THROUGH, WORLD, 5.0)
    assert not run.blocked
    assert run.reference.at(5.0 + 0.1 * np.arange(81)) == pytest.approx(THROUGH.path)


def test_a_blocked_plan_eases_to_a_halt():
    run = Run.begin(INTO_THE_FRAME, WORLD, 0.0)
    assert run.blocked
    assert WORLD.clearance(run.reference.points).min() == pytest.approx(STANDOFF, abs=0.01)
    assert most_acceleration(run.reference) < 1.3


def test_a_plan_that_begins_and_ends_in_motion_is_eased():
    run = Run.begin(Trajectory("cut", THROUGH.path[25:55], 0.1), WORLD, 0.0)
    assert most_acceleration(run.reference) < 1.3


@pytest.mark.parametrize("time", [1.0, 3.6])
def test_joining_leaves_no_jump_even_while_halting(time):
    run = Run.begin(INTO_THE_FRAME, WORLD, 0.0)
    growth = np.clip((np.arange(81) - run.step(time) + 2) / 20, 0, 1)[:, None]
    better = Trajectory("better", INTO_THE_FRAME.path + growth**2 * [0, 0.2, 0] + [0, 0.02, 0], 0.1, 1)
    joined = run.joined(better, WORLD, time)
    past = np.linspace(0.0, time, 50)
    assert joined.reference.at(past) == pytest.approx(run.reference.at(past), abs=1e-3)
    assert joined.step(time) == pytest.approx(run.step(time))
    assert joined.reference.derivatives(time)[1] == pytest.approx(
        run.reference.derivatives(time)[1], abs=0.05
    )


def test_a_plan_that_is_blocked_just_ahead_can_still_be_joined():
    run = Run.begin(THROUGH, WORLD, 0.0)
    growth = np.clip((np.arange(81) - 34) / 7, 0, 1)[:, None]
    worse = Trajectory("worse", THROUGH.path - growth**2 * [0, 0.3, 0], 0.1, 1)
    joined = run.joined(worse, WORLD, 3.4)
    assert joined.blocked
    assert WORLD.clearance(joined.reference.points).min() == pytest.approx(STANDOFF, abs=0.02)


def test_braking_follows_a_bend_rather_than_its_tangent():
    angles = np.linspace(0, 3, 61)
    circle = GATE + [-1.0, -1.0, 0] + 0.4 * np.stack([np.cos(angles), np.sin(angles), 0 * angles], axis=1)
    course = Run.begin(Trajectory("bend", circle, 0.02), WORLD, 0.0).reference
    position, velocity, _ = course.derivatives(0.9)
    rest = brake(WORLD, Motion(0.9, position, velocity, 0.0), course).points[-1]
    assert np.linalg.norm(rest - position) > 0.15
    assert np.linalg.norm(circle - rest, axis=1).min() < 0.015
