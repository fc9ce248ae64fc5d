import math

import pytest
from transforms3d.quaternions import axangle2quat

from dircorr_ros.execution.flight.mocap import world_pose
from dircorr_ros.execution.flight.settings import FlightSettings


def test_a_y_up_room_in_millimetres():
    room = FlightSettings(pose_axes="y_up", pose_unit="mm")
    pose = world_pose(room, 0.0, (1000.0, 1500.0, -500.0), axangle2quat([0, 1, 0], 0.5))
    assert pose.position == pytest.approx([1.0, 0.5, 1.5])
    assert pose.yaw == pytest.approx(0.5)


@pytest.mark.parametrize("quaternion", [(0.0, 0.0, 0.0, 0.0), (math.nan,) * 4])
def test_a_broken_orientation_is_not_taken_for_zero_yaw(quaternion):
    assert math.isnan(world_pose(FlightSettings(), 0.0, (0.0, 0.0, 0.0), quaternion).yaw)
