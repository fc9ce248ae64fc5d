"""The lesson as standard paths and markers, for RViz and its like."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

import numpy as np
from geometry_msgs.msg import Pose, PoseStamped, Quaternion, Vector3
from nav_msgs.msg import Path
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from dircorr_ros.arrays import Vector
from dircorr_ros.geometry.faces import bars, faces, prism
from dircorr_ros.geometry.mesh import Mesh
from dircorr_ros.geometry.shapes import Box, Cylinder, Shape, Sphere
from dircorr_ros.geometry.world import Objects, World
from dircorr_ros.nodes.adapters.conversions import to_point, to_quaternion
from dircorr_ros.nodes.adapters.runtime import LATCHED, GraphNode
from dircorr_ros.ui.figure import Figure
from dircorr_ros.ui.page.story import ShownPlan, Story
from dircorr_ros.ui.scene import describe_shape

Points = Sequence[list[float]]  # (n, 3), m

_COLOURS = {  # by marker namespace: red, green, blue and opacity
    "gates": (1.0, 0.56, 0.35, 1.0),
    "obstacles": (0.94, 0.38, 0.49, 0.6),
    "objects": (0.55, 0.75, 0.72, 0.7),
    "object_names": (1.0, 1.0, 1.0, 0.9),
    "fence": (0.45, 0.52, 0.7, 0.8),
    "start": (0.6, 0.66, 0.8, 0.8),
    "target": (0.78, 0.62, 1.0, 0.8),
    "earlier_plans": (0.36, 0.78, 1.0, 0.5),
    "presses": (1.0, 0.82, 0.34, 1.0),
    "robot": (1.0, 1.0, 1.0, 1.0),
}


class Displays:
    """What changes with each iteration is latched. What moves is published only while someone listens."""

    def __init__(self, node: GraphNode, world: World, figure: Figure, story: Story) -> None:
        self._node, self._story = node, story
        self._unit = figure.size / 100  # m; lines and arrows are sized to suit the scene
        self._ball = [2 * world.radius or 3 * self._unit] * 3
        self._fixed = _world_markers(world, figure, self._unit)
        self._shown: object = None
        self._lines: dict[ShownPlan, Marker] = {}  # kept, as they are slow to build
        self._plan = node.create_publisher(Path, "plan_path", LATCHED)
        self._markers = node.create_publisher(MarkerArray, "markers", LATCHED)
        self._trail = node.create_publisher(Path, "flown_path", 1)
        self._robot = node.create_publisher(MarkerArray, "robot_markers", 1)
        self._markers.publish(
            self._numbered(
                [*self._fixed, *self._named(world.objects), *self._ends(figure.start, figure.target)]
            )
        )

    def show_story(self, plan: ShownPlan, ends: tuple[Vector, Vector | None], objects: Objects) -> None:
        """``ends`` are the positions (3,) of its task's start and target."""
        story, unit = self._story, self._unit
        shown = (
            plan,
            str([end is None or end.tolist() for end in ends]),
            *story.plans,
            *story.presses,
            *objects.items(),
        )
        if shown == self._shown:
            return
        self._shown = shown
        self._lines = {
            old: self._lines.get(old)
            or _marker("earlier_plans", Marker.LINE_STRIP, [unit / 4, 0, 0], points=old.path)
            for old in story.plans
        }
        earlier = [line for old, line in self._lines.items() if old is not plan and old.task == plan.task]
        for age, line in enumerate(reversed(earlier)):
            line.color.a = 0.5 * 0.75**age
        arrows = [
            _marker("presses", Marker.ARROW, [unit / 2, 1.5 * unit, 2 * unit], points=[press.position, tip])
            for press in story.presses
            if any(press.arrow)  # A press such as slower has no direction.
            for tip in [np.add(press.position, np.multiply(press.arrow, 6 * unit)).tolist()]
        ]
        self._plan.publish(self._path(plan.path))
        room = [*self._fixed, *self._named(objects), *self._ends(*ends)]
        self._markers.publish(self._numbered([Marker(action=Marker.DELETEALL), *room, *earlier, *arrows]))

    def show_trail(self) -> None:
        if self._trail.get_subscription_count():
            self._trail.publish(self._path(self._story.trail))

    def show_robot(self, position: list[float] | None, links: Points) -> None:
        if position and self._robot.get_subscription_count():
            rods = [_marker("robot", Marker.LINE_STRIP, [self._unit, 0, 0], points=links)] if links else []
            self._robot.publish(
                self._numbered([_marker("robot", Marker.SPHERE, self._ball, position), *rods])
            )

    def _named(self, objects: Objects) -> list[Marker]:
        markers = []
        for name, shape in objects.items():
            solid = _shape_marker("objects", shape)
            label = _marker(
                "object_names", Marker.TEXT_VIEW_FACING, [0, 0, 2 * self._unit], describe_shape(shape)["top"]
            )
            solid.text = label.text = name
            markers += [solid, label]
        return markers

    def _ends(self, start: Vector, target: Vector | None) -> list[Marker]:
        places = (("start", start), ("target", target))
        return [
            _marker(name, Marker.SPHERE, [1.5 * self._unit] * 3, at) for name, at in places if at is not None
        ]

    def _numbered(self, markers: list[Marker]) -> MarkerArray:
        for number, marker in enumerate(markers):
            marker.id, marker.header.frame_id = number, self._node.world_frame
        return MarkerArray(markers=markers)

    def _path(self, points: Points) -> Path:
        header = self._node.header()
        poses = [PoseStamped(header=header, pose=Pose(position=to_point(point))) for point in points]
        return Path(header=header, poses=poses)


def _world_markers(world: World, figure: Figure, unit: float) -> list[Marker]:
    markers = [
        _marker("gates", Marker.CUBE, bar.upper - bar.lower, gate.center + bar.center @ gate.axes, gate.yaw)
        for gate in world.gates
        for bar in bars(gate)[: 2 if figure.planar else 4]
    ]
    markers += [_shape_marker("obstacles", shape) for shape in world.obstacles]
    if world.fence:
        corners = prism(world.fence).corners.tolist()  # four below, then four above
        edges = [(at, at + 4) for at in range(4)] + [(at, at // 4 * 4 + (at + 1) % 4) for at in range(8)]
        ends = [corners[end] for edge in edges for end in edge]
        markers.append(_marker("fence", Marker.LINE_LIST, [unit / 6, 0, 0], points=ends))
    return markers


def _shape_marker(name: str, shape: Shape) -> Marker:
    if isinstance(shape, Mesh):
        return _marker(name, Marker.TRIANGLE_LIST, [1, 1, 1], points=np.vstack(faces(shape)).tolist())
    kind = {Box: Marker.CUBE, Cylinder: Marker.CYLINDER, Sphere: Marker.SPHERE}[type(shape)]
    marker = _marker(name, kind, 2 * shape.half_size, shape.center)
    if shape.quaternion:
        marker.pose.orientation = to_quaternion(
            np.divide(shape.quaternion, np.linalg.norm(shape.quaternion)).tolist()
        )
    return marker


def _marker(
    name: str,
    kind: int,
    size: Iterable[float],
    place: Vector | list[float] | None = None,
    yaw: float = 0.0,
    points: Points = (),
) -> Marker:
    (x, y, z), (red, green, blue, opacity) = map(float, size), _COLOURS[name]
    marker = Marker(ns=name, type=kind, scale=Vector3(x=x, y=y, z=z), points=list(map(to_point, points)))
    marker.color = ColorRGBA(r=red, g=green, b=blue, a=opacity)
    marker.pose.orientation = Quaternion(z=math.sin(yaw / 2), w=math.cos(yaw / 2))
    if place is not None:
        marker.pose.position = to_point(place)
    return marker
