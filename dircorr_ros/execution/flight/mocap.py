"""From a motion-capture system's axes and units to the world frame."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from transforms3d.quaternions import quat2mat

from dircorr_ros.execution.flight.settings import METRES_PER_UNIT, FlightSettings
from dircorr_ros.execution.flight.signals import Pose

WORLD_FROM_ROOM = {
    "z_up": np.eye(3),
    "y_up": np.array([[1.0, 0.0, 0.0], [0.0, 0.0, -1.0], [0.0, 1.0, 0.0]]),  # right-handed; x stays
}


def world_pose(
    settings: FlightSettings, stamp: float, position: Sequence[float], quaternion: Sequence[float]
) -> Pose:
    """Convert a pose to the world frame. ``quaternion`` is w, x, y, z, and a broken one gives a NaN yaw."""
    world_from_room, yaw = WORLD_FROM_ROOM[settings.pose_axes], math.nan
    if 0.9 < math.hypot(*quaternion) < 1.1:
        x, y, _ = world_from_room @ quat2mat(quaternion)[:, 0]
        yaw = math.atan2(y, x)
    with np.errstate(invalid="ignore"):
        return Pose(stamp, METRES_PER_UNIT[settings.pose_unit] * world_from_room @ position, yaw)
