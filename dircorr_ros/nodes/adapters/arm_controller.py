"""The ROS side of ros2_control's joint_trajectory_controller: trajectories in, and joint positions out."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from time import monotonic
from typing import Any

from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import JointState
from trajectory_msgs.msg import JointTrajectory

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.results.joint_trajectory import joint_trajectory

try:
    from control_msgs.msg import JointTrajectoryControllerState
except ImportError:  # only a sourced ROS has it
    JointTrajectoryControllerState = None

INACTIVE = 0.25  # s without a controller_state, which only an active controller publishes


class ArmController:
    """Positions come from the controller's own state if that is heard, and else from ``joint_states``."""

    def __init__(
        self,
        node: Node,
        name: str,
        joints: list[str],
        sense: Callable[[Sequence[str], Sequence[float]], None],
    ) -> None:
        """``sense`` gets the names of any joints, and their positions in rad or m."""
        self._node, self._joints, self._sense = node, joints, sense
        name = name.removesuffix("/joint_trajectory")
        self._trajectories = node.create_publisher(JointTrajectory, f"{name}/joint_trajectory", 10)
        self.topic = self._trajectories.topic_name
        self._state_topic, self._stated_at = node.resolve_topic_name(f"{name}/controller_state"), -math.inf
        node.create_subscription(JointState, "joint_states", self._take_joints, qos_profile_sensor_data)
        if JointTrajectoryControllerState:
            node.create_subscription(
                JointTrajectoryControllerState, self._state_topic, self._take_state, qos_profile_sensor_data
            )

    def _take_joints(self, joints: JointState) -> None:
        if monotonic() - self._stated_at > INACTIVE:
            self._sense(joints.name, joints.position)

    def _take_state(self, state: Any) -> None:
        self._stated_at = monotonic()
        self._sense(state.joint_names, state.feedback.positions)

    def send(self, times: Vector, positions: Matrix) -> None:
        """``positions`` (count, n) are due after ``times`` (count,) s. No stamp means from now."""
        self._trajectories.publish(joint_trajectory(self._joints, times, positions))

    def flush(self) -> None:
        with suppress(RuntimeError):
            self._trajectories.wait_for_all_acked(Duration(seconds=1))

    def fault(self, now: float) -> tuple[str, str] | None:
        """Return a reason and its words, if the controller is known not to take trajectories."""
        if not self._trajectories.get_subscription_count():
            return "no_controller", f"nothing listens on {self.topic}.{self.alternatives()}"
        is_quiet = JointTrajectoryControllerState and now - self._stated_at > INACTIVE
        if is_quiet and self._node.count_publishers(self._state_topic):
            cause = f"{self._state_topic} is silent, so the controller is not active."
            return "controller_inactive", cause + self.alternatives()
        return None

    def alternatives(self) -> str:
        """Give a sentence that names the other trajectory controllers, with a space before it, or nothing."""
        others = [
            topic.removesuffix("/joint_trajectory")
            for topic, _ in self._node.get_topic_names_and_types()
            if topic.endswith("/joint_trajectory")
            and topic != self.topic
            and self._node.count_subscribers(topic)
        ]
        return f" There is also {' and '.join(others)}: choose one with --controller." if others else ""

    def joint_publishers(self) -> list[str]:
        """Return the names of the nodes that publish ``joint_states``."""
        found = self._node.get_publishers_info_by_topic(self._node.resolve_topic_name("joint_states"))
        return sorted(publisher.node_name for publisher in found)
