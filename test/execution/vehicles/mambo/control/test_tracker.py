import numpy as np
import pytest

from dircorr_ros.execution.flight.control.reference import Reference
from dircorr_ros.execution.flight.signals import Motion, wrap
from dircorr_ros.execution.vehicles.mambo.control.tracker import Tracker
from dircorr_ros.execution.vehicles.mambo.dynamics import Dynamics
from support.flights import THROUGH, flown, make_rig


def still(time, yaw=0.0):
    return Motion(time, np.zeros(3), np.zeros(3), yaw)


def at(*point):
    return Reference(np.zeros(1), np.array([point], float))


def test_the_signs_are_pyparrots():
    sticks = Tracker(Dynamics(), heading=0.2).steer(0.0, still(0.0), at(0.1, 0.1, 0.1))
    assert sticks.pitch > 0 > sticks.roll  # forward and to the left
    assert sticks.vertical > 0 > sticks.yaw  # up and counter-clockwise


def test_a_command_that_left_late_is_expected_to_act_late():
    tracker = Tracker(Dynamics(delay=0.2), 0.0)
    tracker.steer(0.0, still(0.0), at(0.1, 0, 0))
    on_time = tracker.predict(still(0.0), 0.3).velocity[0]
    tracker.sent_late(0.1, 0.05)
    assert tracker.predict(still(0.0), 0.3).velocity[0] == pytest.approx(on_time / 2)


@pytest.mark.parametrize("yaw", [-2.0, np.pi / 2, np.pi])
@pytest.mark.slow
def test_it_holds_whatever_heading_it_took_off_with(yaw):
    rig = make_rig()
    rig.drone.body.yaw = yaw
    rig.fly(THROUGH)
    rig.wait(3.0)
    rig.drone.body.yaw += 0.3
    assert flown(rig, THROUGH).stops == 0
    assert abs(wrap(rig.drone.body.yaw - yaw)) < 0.05


@pytest.mark.parametrize("error", [0.08, 2.0])
def test_it_does_not_wind_up_while_the_drone_is_held(error):
    tracker = Tracker(Dynamics(), 0.0)
    for time in np.arange(0.0, 60.0, 0.1):
        held = tracker.steer(time, still(time), at(error, 0, error))
    for time in np.arange(60.0, 62.0, 0.1):
        released = tracker.steer(time, still(time), at(0, 0, 0))
    assert 0 < held.pitch <= 85.01 and 0 < held.vertical <= 50.01
    assert max(abs(released.pitch), abs(released.vertical)) < 12.5
