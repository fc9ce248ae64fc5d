"""A real ROS node that a test listens and speaks through. It spins in a thread of its own."""

import contextlib
import threading
import time

import rclpy
from rcl_interfaces.srv import ListParameters
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from dircorr_ros import msg
from dircorr_ros.nodes.adapters.audience import Audience
from dircorr_ros.nodes.adapters.runtime import HEARTBEAT_PERIOD, TOPICS
from support import wait_until


class Probe(contextlib.AbstractContextManager):
    """Our own messages need no topic. Any other kind needs one, and may be given a QoS."""

    wait_until = staticmethod(wait_until)

    def __init__(self, namespace=""):
        self._context = rclpy.Context()
        rclpy.init(args=[], context=self._context, signal_handler_options=SignalHandlerOptions.NO)
        self.node = rclpy.create_node(
            "probe", namespace=namespace, context=self._context, start_parameter_services=False
        )
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self.node)
        self._heard = {}
        self._publishers = {}
        self._closing = False
        self._thread = threading.Thread(target=self._spin, daemon=True)
        self._thread.start()

    def watch(self, kind, topic=None, qos=10):
        """The list, still growing, of the messages heard since the first call."""
        topic, qos = (topic, qos) if topic else TOPICS[kind]
        if topic not in self._heard:
            heard = self._heard[topic] = []
            self.node.create_subscription(kind, topic, lambda message: heard.append(message), qos)
        return self._heard[topic]

    def latest(self, kind, condition=lambda message: True, timeout=30.0):
        """Wait until the newest message of a kind meets a condition, and return it."""
        heard = self.watch(kind)
        try:
            return wait_until(lambda: next(filter(condition, heard[-1:]), None), timeout)
        except AssertionError:
            raise AssertionError(
                f"no such {kind.__name__} in {timeout} s; the last was {heard[-1:]}"
            ) from None

    def publisher(self, kind, topic=None, qos=10):
        topic, qos = (topic, qos) if topic else TOPICS[kind]
        if topic not in self._publishers:
            self._publishers[topic] = self.node.create_publisher(kind, topic, qos)
        return self._publishers[topic]

    def publish(self, message, topic=None, qos=10, listeners=1):
        """Publish as soon as that many others are there to hear it. A command waits as a console's does."""
        if isinstance(message, msg.Command):
            self.watch(msg.Command)
            listeners += 1
            wait_until(lambda: Audience(self.node).is_complete(0), what="the robot and the learner to listen")
        publisher = self.publisher(type(message), topic, qos)
        wait_until(
            lambda: publisher.get_subscription_count() >= listeners, what=f"{publisher.topic_name} listeners"
        )
        publisher.publish(message)

    def beat(self, role):
        """Send a role's heartbeats until the returned timer is cancelled."""
        publisher = self.publisher(msg.Heartbeat)
        return self.node.create_timer(HEARTBEAT_PERIOD, lambda: publisher.publish(msg.Heartbeat(role=role)))

    def call(self, kind, service, request=None):
        """Call a service and return its response."""
        client = self.node.create_client(kind, service)
        wait_until(client.service_is_ready, what=service)
        future = client.call_async(request or kind.Request())
        wait_until(future.done, what=f"an answer from {service}")
        return future.result()

    def hears_nothing_for(self, seconds, heard, node):
        """Whether no message joins ``heard``, from a ``node`` that answers both before and afterwards."""
        self.call(ListParameters, f"{node}/list_parameters")
        count = len(heard)
        time.sleep(seconds)
        self.call(ListParameters, f"{node}/list_parameters")
        return len(heard) == count

    def _spin(self):
        while not self._closing:
            self._executor.spin_once(timeout_sec=0.05)

    def __exit__(self, *_):
        self._closing = True
        self._thread.join()
        self._executor.shutdown()
        self.node.destroy_node()
        self._context.try_shutdown()
