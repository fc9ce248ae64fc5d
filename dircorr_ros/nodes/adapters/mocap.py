"""Subscribing to whichever kind of pose topic the room's driver offers."""

from __future__ import annotations

import importlib
import math
import time
from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from rclpy.qos import QoSProfile, ReliabilityPolicy

from dircorr_ros.execution.flight.control.pose_filter import NOT_TRACKED
from dircorr_ros.execution.flight.mocap import world_pose
from dircorr_ros.execution.flight.safety.senses import Senses
from dircorr_ros.execution.flight.settings import FlightSettings

NEWEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)  # matches any publisher
SEARCH_PERIOD = 0.25  # s
CLOCK_STEP = 0.01  # s

# For each type of message, its poses by body name. None stands for the only body.
BODIES: dict[str, Callable[[Any], dict[str | None, Any]]] = {
    "geometry_msgs/msg/PoseStamped": lambda message: {None: message.pose},
    "nav_msgs/msg/Odometry": lambda message: {None: message.pose.pose},
    "motion_capture_tracking_interfaces/msg/NamedPoseArray": lambda message: {
        body.name: body.pose for body in message.poses
    },
    "mocap4r2_msgs/msg/RigidBodies": lambda message: {
        body.rigid_body_name: body.pose for body in message.rigidbodies
    },
}


class PoseSubscriber:
    """This feeds ``senses`` with poses, and with a hint whenever there are none."""

    def __init__(self, node: Node, settings: FlightSettings, senses: Senses) -> None:
        self._node, self._senses = node, senses
        self._topic = node.resolve_topic_name(settings.pose_topic)
        self._settings, self._body = settings, settings.pose_body
        self._bodies: Callable[[Any], dict[str | None, Any]] | None = None
        self._heard_at: float | None = None
        self._epoch = -math.inf  # the system's time when the steady clock read zero
        node.create_timer(SEARCH_PERIOD, self._search)

    def _search(self) -> None:
        if self._heard_at is not None and time.monotonic() - self._heard_at < SEARCH_PERIOD:
            return
        topics = dict(self._node.get_topic_names_and_types())
        offered = topics.get(self._topic, [])
        kind = next((kind for kind in offered if kind in BODIES), None)
        if kind is not None and self._bodies is None:
            package, _, name = kind.split("/")
            try:
                message_type = getattr(importlib.import_module(f"{package}.msg"), name)
            except ImportError:
                self._senses.pose_hint = (
                    f"{self._topic} needs the ROS package {package}; install or source it"
                )
                return
            self._bodies = BODIES[kind]
            self._node.create_subscription(message_type, self._topic, self._receive, NEWEST)
        if offered and kind is None:
            self._senses.pose_hint = f"{self._topic} carries {offered[0]}, not one of {', '.join(BODIES)}"
            return
        others = [topic for topic, kinds in topics.items() if topic != self._topic and BODIES.keys() & kinds]
        seen = f"Pose topics seen: {', '.join(sorted(others))}" if others else "No other pose topic is seen"
        self._senses.pose_hint = f"nothing arrives on {self._topic}. {seen}"

    def _receive(self, message: Any) -> None:
        assert self._bodies is not None
        self._heard_at = time.monotonic()
        bodies = self._bodies(message)
        pose = bodies.get(None, bodies.get(self._body))
        if pose is None:  # even a lone body must be named: it could be another one once ours is lost
            names = ", ".join(sorted(map(str, bodies))) or "none"
            problem = f"has no body {self._body!r}" if self._body else "needs pose_body"
            lost = f"{NOT_TRACKED}: " if self._senses.poses.estimate is not None else ""
            self._senses.pose_hint = f"{lost}{self._topic} {problem}. Bodies seen: {names}"
            return
        self._senses.pose_hint = ""
        p, q = pose.position, pose.orientation
        stamp = self._steady(message.header.stamp.sec + 1e-9 * message.header.stamp.nanosec)
        sample = world_pose(self._settings, stamp, (p.x, p.y, p.z), (q.w, q.x, q.y, q.z))
        self._senses.see(self._heard_at, sample)

    def _steady(self, stamp: float) -> float:
        """Convert the system's time to the steady clock. Equal stamps stay equal, unless it was set."""
        epoch = time.time() - time.monotonic()
        if abs(epoch - self._epoch) > CLOCK_STEP:
            self._epoch = epoch
        return stamp - self._epoch if stamp else math.nan
