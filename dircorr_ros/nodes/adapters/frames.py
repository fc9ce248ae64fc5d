"""Bringing a goal from another frame into the scenario's, with tf2 where that is installed."""

from __future__ import annotations

from dataclasses import replace

from geometry_msgs.msg import PoseStamped, TransformStamped
from rclpy.time import Time

from dircorr_ros.nodes.adapters.conversions import from_message, to_vector
from dircorr_ros.nodes.adapters.runtime import GraphNode
from dircorr_ros.protocol import Goal
from dircorr_ros.teaching.live.goals import transformed

STALE = 0.5  # s by which the transform between two frames that move may differ in time from a goal


def as_it_is(node: GraphNode, pose: PoseStamped) -> Goal:
    """Read a pose, and note if it is not in the world frame. One that names no frame is taken to be."""
    goal, frame = from_message(pose), pose.header.frame_id.lstrip("/")
    if frame in ("", node.world_frame):
        return goal
    return replace(goal, frame_fault=f"is in the frame {frame[:40]!r}, not {node.world_frame!r}")


class GoalFrames:
    """This listens to tf2's transforms from the moment that it is made."""

    def __init__(self, node: GraphNode) -> None:
        self._node = node
        try:
            import tf2_ros
        except ImportError:  # PyPI's ROS has none.
            self._buffer = None
        else:
            self._buffer, self._failure = tf2_ros.Buffer(), tf2_ros.TransformException
            self._listener = tf2_ros.TransformListener(self._buffer, node)

    def in_world(self, pose: PoseStamped) -> Goal:
        """Return the pose as a goal in the world frame, or else with the reason why it cannot be."""
        goal, frame = as_it_is(self._node, pose), pose.header.frame_id.lstrip("/")
        if not goal.frame_fault:
            return goal
        if self._buffer is None:
            cause = "tf2 is not installed to transform it"
        else:
            try:
                move = self._look_up(frame, Time.from_msg(pose.header.stamp)).transform
                turn = move.rotation
                return transformed(goal, to_vector(move.translation), (turn.x, turn.y, turn.z, turn.w))
            except self._failure as error:
                cause = f"tf2 cannot transform it: {str(error).strip().rstrip('.')[:200]}"
        advice = f"If the scenario is measured in that frame, start with --world-frame {frame[:40]}"
        return replace(goal, frame_fault=f"{goal.frame_fault}, and {cause}. {advice}")

    def _look_up(self, frame: str, stamp: Time) -> TransformStamped:
        """A goal is often a little newer than the latest transform, which then stands in for it."""
        assert self._buffer is not None
        world, stamp = self._node.world_frame, stamp if stamp.nanoseconds else self._node.get_clock().now()
        try:
            return self._buffer.lookup_transform(world, frame, stamp)
        except self._failure:
            latest = self._buffer.lookup_transform(world, frame, Time())
            if abs(stamp.nanoseconds - Time.from_msg(latest.header.stamp).nanoseconds) > STALE * 1e9:
                raise
            return latest
