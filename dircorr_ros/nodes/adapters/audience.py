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
        self._complete_with: list[int] = []  # the counts of endpoints at which it was last complete

    def count(self) -> int:
        return self._console.senders[Command].get_subscription_count()

    def is_complete(self, now: float) -> bool:
        """Names are slow to look up, so they are looked at again only when an endpoint has come or gone."""
        node = self._console
        command, *states = (TOPICS[kind][0] for kind in (msg.Command, msg.ExecutionState, msg.LessonState))
        counts = [node.count_subscribers(command), *map(node.count_publishers, states)]
        if counts == self._complete_with:
            return True
        found = _nodes(node.get_subscriptions_info_by_topic(command))
        listeners = Counter(node for node in found if node[1] != UNNAMED)  # a restarted node is there twice
        complete = all(
            Counter(_nodes(node.get_publishers_info_by_topic(topic))) <= listeners for topic in states
        )
        self._complete_with = counts if complete else []
        self._missed_since = math.inf if complete else min(self._missed_since, now)
        return complete or now - self._missed_since > LONGEST_WAIT


def _nodes(endpoints: Iterable[TopicEndpointInfo]) -> list[tuple[str, str]]:
    return [(endpoint.node_namespace, endpoint.node_name) for endpoint in endpoints]
