"""The links and joints that a URDF or xacro file describes. docs/reference/urdf.md lists what is read."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from warnings import catch_warnings, simplefilter

from dircorr_ros.errors import InputError
from dircorr_ros.robots.arm.joints import Joint
from dircorr_ros.robots.arm.urdf.elements import LARGEST, Element, Warnings, name_the_unknown, read_xml

MAX_LINKS = 1000
MAX_SHAPES = 500
_VERSIONS = ("", "1.0", "1.1", "1.2")
_SIZES = {"box": "size", "sphere": "radius", "cylinder": "radius length", "capsule": "radius length"}
_ZERO = (0.0, 0.0, 0.0)


@dataclass(frozen=True)
class Shape:
    """This is one shape of a link."""

    kind: str  # box, sphere, cylinder, capsule or mesh; anything else is unknown
    xyz: tuple[float, ...]  # m, in the link's frame
    rpy: tuple[float, ...]
    sizes: tuple[float, ...] = ()  # a box's sides, or the radius and the length, in m; a mesh's scale
    filename: str = ""


@dataclass(frozen=True)
class Urdf:
    links: dict[str, list[Shape]]
    joints: dict[str, Joint]  # with the limits of <limit>. A mimic may still follow another mimic
    parents: dict[str, str]  # the link that each joint is mounted on
    elements: dict[str, list[Element]]  # each joint's own, and then those that <ros2_control> has for it
    root: Element


def read_urdf(path: Path, arguments: Mapping[str, str], warnings: Warnings) -> Urdf:
    """``arguments`` are xacro's, in any letter case."""
    robot = read_xml(path, arguments, warnings)
    try:
        return _read(robot, warnings)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _read(robot: Element, warnings: Warnings) -> Urdf:
    links, joints = robot.children("link"), robot.children("joint")
    if max(len(links), len(joints)) > MAX_LINKS:
        raise InputError(f"has {len(links):,} links and {len(joints):,} joints; the limit is {MAX_LINKS:,}")
    _check_names(links, joints)
    if robot.get("version") not in _VERSIONS:
        warnings.add("The URDF has version {}, and is read as version 1.2.", robot.get("version"))
    name_the_unknown(robot, warnings)
    shapes = {link.get("name"): _shapes(link, warnings) for link in links}
    if (count := sum(map(len, shapes.values()))) > MAX_SHAPES:
        raise InputError(f"has {count:,} collision shapes; the limit is {MAX_SHAPES}")
    elements = {joint.get("name"): [joint] for joint in joints}
    for control in robot.children("ros2_control"):
        for joint in control.children("joint"):
            elements.get(joint.get("name"), []).append(joint)
    return Urdf(
        shapes,
        {joint.get("name"): _joint(joint, warnings) for joint in joints},
        {joint.get("name"): joint.child("parent").get("link") for joint in joints},
        elements,
        robot,
    )


def _check_names(links: list[Element], joints: list[Element]) -> None:
    defined = [link.required("name") for link in links]
    for noun, names in (
        ("link {} is defined", defined),
        ("joint {} is defined", [joint.required("name") for joint in joints]),
        ("link {} is a child", [joint.child("child").required("link") for joint in joints]),
    ):
        for name, count in Counter(names).items():
            if count > 1:
                raise InputError(f"the {noun.format(name)} {count} times")
    for joint in joints:
        for end in ("parent", "child"):
            if (link := joint.child(end).required("link")) not in defined:
                raise InputError(f"the {joint.owner} names the link {link}, which is not defined")


def _shapes(link: Element, warnings: Warnings) -> list[Shape]:
    """Return its collision shapes, or its visual ones if it has none."""
    holders = link.children("collision") or link.children("visual")
    return [shape for holder in holders for shape in shapes_in(holder, warnings)]


def shapes_in(holder: Element, warnings: Warnings) -> list[Shape]:
    """Return the shapes of one <collision> or <visual>."""
    xyz, rpy = _origin(holder.child("origin"), warnings)
    geometry = holder.child("geometry")
    solids = geometry.children() or [geometry]
    return [Shape(solid.tag, xyz, rpy, _sizes(solid), solid.get("filename")) for solid in solids]


def _sizes(solid: Element) -> tuple[float, ...]:
    if solid.tag == "mesh":  # a negative scale mirrors it
        is_single = len(solid.get("scale").split()) == 1
        return solid.numbers("scale", 1) * 3 if is_single else solid.numbers("scale", 3, (1.0, 1.0, 1.0))
    sizes: tuple[float, ...] = ()
    for name in _SIZES.get(solid.tag, "").split():
        sizes += solid.numbers(name, 3 if name == "size" else 1)
        if min(sizes) < 0:
            raise solid.error(name, "must not be negative")
    return sizes


def _origin(origin: Element, warnings: Warnings) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """Return its xyz in m, and its rotation as roll, pitch and yaw in rad."""
    xyz, rpy = origin.numbers("xyz", 3, _ZERO), origin.numbers("rpy", 3, _ZERO)
    if max(map(abs, rpy)) > 10:
        warnings.add("The rpy of {} looks like degrees, but is read as radians.", origin.owner)
    if not origin.get("quat_xyzw"):
        return xyz, rpy
    quaternion = origin.numbers("quat_xyzw", 4)
    if origin.get("rpy"):
        raise origin.error("quat_xyzw", "has rpy too. Keep one of the two")
    if math.hypot(*quaternion) < 1e-6:
        raise origin.error("quat_xyzw", "is zero, which is no rotation. For none, write 0 0 0 1")
    from scipy.spatial.transform import Rotation  # which, unlike transforms3d, is exact at a pitch of 90°

    with catch_warnings():
        simplefilter("ignore")  # there it warns that other angles would do as well
        return xyz, tuple(Rotation.from_quat(quaternion).as_euler("xyz").round(12).tolist())


def _joint(element: Element, warnings: Warnings) -> Joint:
    name, kind = element.get("name"), element.required("type")
    joint = Joint(name, kind, element.child("child").get("link"), *_origin(element.child("origin"), warnings))
    if kind == "fixed":
        return joint
    limit, mimic = element.child("limit"), element.child("mimic")
    axis = element.child("axis").numbers("xyz", 3, tuple(Joint.axis))
    joint = replace(joint, axis=axis, velocity=rate_limit(limit, "velocity"))
    if element.children("limit") and kind != "continuous":
        joint = replace(joint, lower=limit.number("lower", 0.0), upper=limit.number("upper", 0.0))
        if joint.lower == math.inf or joint.upper == -math.inf:
            raise limit.error("lower" if joint.lower == math.inf else "upper", "leaves the joint no position")
    if element.children("mimic"):
        multiplier, offset = mimic.number("multiplier", 1.0, LARGEST), mimic.number("offset", 0.0, LARGEST)
        joint = replace(joint, mimic=mimic.required("joint"), multiplier=multiplier, offset=offset)
    return joint


def rate_limit(limit: Element, name: str) -> float:
    """Return a limit on velocity, acceleration or jerk. Exporters write 0 or -1 for an infinite one."""
    value = limit.number(name, 0.0)
    if value < 0 and value != -1:
        raise limit.error(name, "must not be negative")
    return value if value > 0 else math.inf
