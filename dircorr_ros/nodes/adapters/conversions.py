"""Between ROS messages and the plain data of protocol.py, which have the same names and fields."""

from collections.abc import Callable, Sequence
from dataclasses import fields
from typing import Any

import numpy as np
from geometry_msgs.msg import Point, Pose, PoseStamped, Quaternion, Vector3
from std_msgs.msg import Header

from dircorr_ros import msg, protocol
from dircorr_ros.arrays import Vector


def to_point(position: Vector | list[float], kind: Any = Point) -> Any:
    return kind(x=float(position[0]), y=float(position[1]), z=float(position[2]))


def to_quaternion(numbers: Sequence[float]) -> Quaternion:
    x, y, z, w = map(float, numbers)
    return Quaternion(x=x, y=y, z=z, w=w)


def to_vector(point: Point) -> Vector:
    return np.array([point.x, point.y, point.z])


def message_type(kind: type) -> Any:
    return PoseStamped if kind is protocol.Goal else getattr(msg, kind.__name__)


def to_message(data: Any, header: Callable[[], Header] = Header) -> Any:
    """``header`` is called if the message has one."""
    if isinstance(data, protocol.Goal):
        return PoseStamped(
            header=header(),
            pose=Pose(position=to_point(data.position), orientation=to_quaternion(data.quaternion)),
        )
    kind = message_type(type(data))
    values = {
        name: header() if name == "header" else _WRITERS[ros_type](getattr(data, name))
        for name, ros_type in kind.get_fields_and_field_types().items()
    }
    return kind(**values)


def from_message(message: Any) -> Any:
    if isinstance(message, PoseStamped):
        turn = message.pose.orientation
        return protocol.Goal(to_vector(message.pose.position), (turn.x, turn.y, turn.z, turn.w))
    kind, ros_types = getattr(protocol, type(message).__name__), message.get_fields_and_field_types()
    values = {each.name: getattr(message, each.name) for each in fields(kind)}
    return kind(
        **{name: _READERS.get(ros_types[name], lambda same: same)(value) for name, value in values.items()}
    )


_WRITERS: dict[str, Callable[[Any], Any]] = {
    "string": str,
    "boolean": bool,
    **dict.fromkeys(("float", "double"), float),
    **dict.fromkeys(("int8", "int32", "uint32"), int),
    **dict.fromkeys(("sequence<string>", "sequence<double>"), list),
    "geometry_msgs/Point": to_point,
    "geometry_msgs/Vector3": lambda vector: to_point(vector, Vector3),
    "sequence<geometry_msgs/Point>": lambda path: [to_point(position) for position in path.tolist()],
    "dircorr_ros/Trajectory": to_message,
    "sequence<dircorr_ros/TaskState>": lambda tasks: [to_message(task) for task in tasks],
}
_READERS: dict[str, Callable[[Any], Any]] = {
    **dict.fromkeys(("geometry_msgs/Point", "geometry_msgs/Vector3"), to_vector),
    "sequence<geometry_msgs/Point>": lambda path: np.reshape([[at.x, at.y, at.z] for at in path], (-1, 3)),
    "dircorr_ros/Trajectory": from_message,
    "sequence<dircorr_ros/TaskState>": lambda tasks: [from_message(task) for task in tasks],
}
