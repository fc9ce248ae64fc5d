"""What every node shares: topics, parameters, a heartbeat and an orderly exit."""

from __future__ import annotations

import re
import signal
import sys
import traceback
from collections.abc import Callable
from typing import Any, NoReturn, TypeVar

import rclpy
from geometry_msgs.msg import PoseStamped
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.clock import Clock, ClockType
from rclpy.node import Node
from rclpy.publisher import Publisher
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.signals import SignalHandlerOptions
from rclpy.timer import Timer
from rclpy.utilities import get_rmw_implementation_identifier
from std_msgs.msg import Header

from dircorr_ros import msg
from dircorr_ros.cli.dds import avoid_shared_memory, use_dds_profile
from dircorr_ros.cli.library_folders import place_ros_logs
from dircorr_ros.errors import DircorrError, InputError
from dircorr_ros.nodes.adapters.conversions import from_message, message_type, to_message
from dircorr_ros.nodes.adapters.deadline import exit_within
from dircorr_ros.nodes.adapters.parameters import GivenParameters
from dircorr_ros.protocol import WORLD_FRAME, Outlet

try:  # The classic executor builds a wait set in Python at every wake-up: most of an idle node's work.
    from rclpy.experimental.events_executor import EventsExecutor as RosExecutor
except ImportError:  # as in Humble
    from rclpy.executors import SingleThreadedExecutor as RosExecutor

HEARTBEAT_PERIOD = 0.2  # s
TEARDOWN = 3  # s

LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
EVENTS = QoSProfile(depth=100)
SIGNS_OF_LIFE = QoSProfile(depth=20, reliability=ReliabilityPolicy.BEST_EFFORT)

TOPICS = {
    msg.Weights: ("weights", LATCHED),
    msg.Trajectory: ("trajectory", LATCHED),
    msg.ExecutionState: ("execution_state", LATCHED),
    msg.LessonState: ("lesson_state", LATCHED),
    msg.Correction: ("correction", EVENTS),
    msg.Receipt: ("receipt", EVENTS),
    msg.Drag: ("drag", EVENTS),
    msg.Draft: ("draft", EVENTS),
    msg.Command: ("command", EVENTS),
    msg.Heartbeat: ("heartbeat", SIGNS_OF_LIFE),
    PoseStamped: ("goal_pose", EVENTS),
}

Setting = TypeVar("Setting", str, int, float, bool)
Settings = TypeVar("Settings")


class GraphNode(Node):
    """This is a node of the teaching graph. It runs until it sets ``finished``."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.finished = False
        self.exit_status = 0
        self.spinner, self._steady_clock = RosExecutor(), Clock(clock_type=ClockType.STEADY_TIME)
        self.spinner.add_node(self)
        self._given = GivenParameters(sys.argv[1:], self.get_fully_qualified_name(), name)
        self.world_frame = self.setting("world_frame", WORLD_FRAME).lstrip("/") or WORLD_FRAME

    def create_timer(self, period: float, callback: Callable[[], None]) -> Timer:  # type: ignore[override]
        """Count real seconds. With ``use_sim_time`` ROS's own clock can stand still, and a drone does not."""
        return super().create_timer(period, callback, clock=self._steady_clock)

    def waker(self, callback: Callable[[], None]) -> Callable[[], object]:
        """Return a function with which any thread can have this node's own thread run ``callback``."""
        return lambda: self.spinner.create_task(callback)

    def setting(self, name: str, default: Setting) -> Setting:
        """Declare a parameter and read it. ``1`` will do for a float, and ``7`` for a string."""
        self._given.refuse_misspelt(name)
        descriptor = ParameterDescriptor(dynamic_typing=True, read_only=True)
        value: Any = self.declare_parameter(name, default, descriptor).value
        kind = type(default)
        if type(value) is kind or (type(value) is int and kind in (float, str)):
            return kind(value)
        raise InputError(f"parameter {name} must be of type {kind.__name__}, not {value!r}")

    def settings(self, defaults: Settings, *names: str) -> Settings:
        """Read the named fields of a dataclass, or else all of them, as parameters."""
        values = {name: self.setting(name, getattr(defaults, name)) for name in names or vars(defaults)}
        return type(defaults)(**vars(defaults) | values)

    def refuse_unknown_parameters(self) -> list[str]:
        """``run`` does this before the node spins. Call it sooner to refuse before anything is changed.

        Returns the names in ``/**`` that are left to other nodes.
        """
        return self._given.refuse_unknown(self.get_parameters_by_prefix(""))

    def publisher(self, kind: type) -> Publisher:
        """Create a publisher on the one topic that carries this kind of message."""
        return self.create_publisher(kind, *TOPICS[kind])

    def subscribe(self, kind: type, callback: Callable[[Any], None]) -> None:
        topic, qos = TOPICS[kind]
        self.create_subscription(kind, topic, callback, qos)

    def listen(self, kind: type, callback: Callable[[Any], None]) -> None:
        """Subscribe to a class of protocol.py, so that ``callback`` gets plain data."""
        self.subscribe(message_type(kind), lambda message: callback(from_message(message)))

    def outlet(self, *kinds: type) -> Outlet:
        """Create the publishers for these classes of protocol.py, and hand them to the node's logic."""
        self.senders = {kind: self.publisher(message_type(kind)) for kind in kinds}
        return Outlet(self.send, lambda text: self.get_logger().warning(text), self.finish)

    def send(self, data: object) -> None:
        self.senders[type(data)].publish(to_message(data, self.header))

    def header(self) -> Header:
        return Header(stamp=self.get_clock().now().to_msg(), frame_id=self.world_frame)

    def finish(self, status: int) -> None:
        self.finished, self.exit_status = True, status

    def beat(self, role: str, alive: Callable[[], bool] = lambda: True) -> None:
        """Send heartbeats for as long as the node spins and ``alive()`` holds."""
        publisher = self.publisher(msg.Heartbeat)

        def send() -> None:
            if alive():
                publisher.publish(msg.Heartbeat(role=role))

        self.create_timer(HEARTBEAT_PERIOD, send)

    def interrupted(self, signal_name: str) -> None:
        """This is called between callbacks, after SIGINT, SIGTERM or SIGHUP. ROS still works."""
        self.finished = True

    def close(self) -> None:
        """This is called on every way out, an exception included. ROS still works."""


def run(make_node: Callable[[], GraphNode]) -> NoReturn:
    """Spin a node until it has finished, then exit the process."""
    signals: list[str] = []
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, lambda number, _: signals.append(signal.Signals(number).name))
    try:
        _start_ros()
        status = _spin(make_node(), signals)
    except DircorrError as error:
        print(f"error: {error}", file=sys.stderr)
        status = error.exit_status
    except Exception:
        traceback.print_exc()
        status = 1
    # Fast DDS 3.2 can deadlock as it shuts down, if another node leaves at the same moment.
    exit_within(TEARDOWN, status)
    rclpy.try_shutdown()
    sys.exit(status)


def _start_ros() -> None:
    use_dds_profile()
    if "fastrtps" in get_rmw_implementation_identifier():
        avoid_shared_memory()
    place_ros_logs()
    try:
        # rclpy's own handlers would close the context before a drone could land.
        rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    except RuntimeError as error:  # rclpy's classes for these are private
        cause = re.sub(r", at \S+:\d+", "", " ".join(str(error).split()))
        if type(error).__name__ == "UnknownROSArgsError":
            raise InputError(f"ROS does not know {cause}. A parameter is given as -p NAME:=VALUE.") from None
        kind = InputError if "parse" in cause else DircorrError
        raise kind(f"ROS cannot start: {cause}") from None


def _spin(node: GraphNode, signals: list[str]) -> int:
    try:
        if others := node.refuse_unknown_parameters():
            node.get_logger().info(f"not parameters of this node, and left to others: {', '.join(others)}")
        while not node.finished:
            node.spinner.spin_once(timeout_sec=0.1)
            if signals:
                node.interrupted(signals.pop())
    finally:
        node.close()
    node.spinner.shutdown()  # the garbage collector would take it apart in any order, and at times complain
    return node.exit_status
