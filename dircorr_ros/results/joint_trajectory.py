"""An arm's motion as the standard ROS message. This needs the message's package, but no running ROS."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from dircorr_ros.arrays import Matrix, Vector, velocities_of
from dircorr_ros.errors import DircorrError

if TYPE_CHECKING:
    from trajectory_msgs.msg import JointTrajectory


def joint_trajectory(names: Sequence[str], times: Vector, positions: Matrix) -> JointTrajectory:
    """``positions`` (count, joints) are due after ``times`` (count,) s. It has no stamp, which means now."""
    try:
        from builtin_interfaces.msg import Duration
        from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint
    except ImportError as error:
        advice = "Source a ROS 2 installation, or install dircorr_ros with its extra [ros]"
        raise DircorrError(f"a JointTrajectory needs ROS's messages: {error}. {advice}.") from None

    velocities, points = velocities_of(times, positions), []
    for time, position, velocity in zip(times.tolist(), positions.tolist(), velocities.tolist(), strict=True):
        seconds, nanoseconds = divmod(round(time * 1e9), 10**9)
        due = Duration(sec=seconds, nanosec=nanoseconds)
        points.append(JointTrajectoryPoint(positions=position, velocities=velocity, time_from_start=due))
    return JointTrajectory(joint_names=list(names), points=points)
