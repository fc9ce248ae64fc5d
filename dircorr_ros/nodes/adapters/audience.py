"""Whether a console's commands would reach the robot and the learner.

ROS finds publishers and subscriptions separately, and a lost packet delays either by a second or two. So a
console can hear a robot that it cannot yet command, and what it sends meanwhile is gone for good.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable

from rclpy.topic_endpoint_info import TopicEndpointInfo

from dircorr_ros import msg
from dircorr_ros.nodes.adapters.runtime import TOPICS, GraphNode
from dircorr_ros.protocol import Command

LONGEST_WAIT = 10.0  # s; a user's robot may take its commands in another node than the one that reports
UNNAMED = "_NODE_NAME_UNKNOWN_"  # a node's name is found separately too


class Audience:
    def __init__(self, console: GraphNode) -> None:
        self._console = console
        self._missed_since = math.inf

    def count(self) -> int:
        return self._console.senders[Command].get_subscription_count()

    def is_complete(self, now: float) -> bool:
        found = _nodes(self._console.get_subscriptions_info_by_topic(TOPICS[msg.Command][0]))
        listeners = Counter(node for node in found if node[1] != UNNAMED)  # a restarted node is there twice
        complete = all(
            Counter(_nodes(self._console.get_publishers_info_by_topic(TOPICS[kind][0]))) <= listeners
            for kind in (msg.ExecutionState, msg.LessonState)
        )
        self._missed_since = math.inf if complete else min(self._missed_since, now)
        return complete or now - self._missed_since > LONGEST_WAIT


def _nodes(endpoints: Iterable[TopicEndpointInfo]) -> list[tuple[str, str]]:
    return [(endpoint.node_namespace, endpoint.node_name) for endpoint in endpoints]
