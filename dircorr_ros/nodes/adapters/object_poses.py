"""Listening to where the objects are."""

from collections.abc import Callable, Iterable
from functools import partial

from geometry_msgs.msg import PoseStamped
from rclpy.qos import QoSProfile, ReliabilityPolicy

from dircorr_ros.geometry.objects import topic_of
from dircorr_ros.nodes.adapters.frames import as_it_is
from dircorr_ros.nodes.adapters.runtime import GraphNode
from dircorr_ros.protocol import ObjectPose

try:
    from rclpy.event_handler import SubscriptionEventCallbacks
except ImportError:  # as in Humble
    from rclpy.qos_event import SubscriptionEventCallbacks


class ObjectPoses:
    """A pose that is sent once must not be lost, so it listens reliably. A tracker's stream is often best
    effort, which only a second subscription can hear. That is added when such a publisher appears.
    """

    def __init__(self, node: GraphNode, names: Iterable[str], take: Callable[[ObjectPose], object]) -> None:
        self._node, self._take, self._streamed = node, take, set[str]()
        for name in names:
            events = SubscriptionEventCallbacks(incompatible_qos=partial(self._hear_stream, name))
            node.create_subscription(
                PoseStamped, topic_of(name), partial(self._pass_on, name), 1, event_callbacks=events
            )

    def _hear_stream(self, name: str, _: object) -> None:
        if name not in self._streamed:
            self._streamed.add(name)
            quality = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
            self._node.create_subscription(PoseStamped, topic_of(name), partial(self._pass_on, name), quality)

    def _pass_on(self, name: str, message: PoseStamped) -> None:
        self._take(ObjectPose(name, **vars(as_it_is(self._node, message))))
