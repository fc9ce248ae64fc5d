"""What a MoveIt configuration adds to a URDF: the SRDF's pairs of links, and ``joint_limits.yaml``."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from dircorr_ros.errors import InputError, suggest
from dircorr_ros.files.text import fold, quote
from dircorr_ros.files.yaml_files import read_yaml
from dircorr_ros.robots.arm.urdf.cladding import HELD
from dircorr_ros.robots.arm.urdf.elements import Warnings, read_xml, some_of
from dircorr_ros.robots.arm.urdf.reader import Urdf

JointLimits = Mapping[str, Mapping[str, Any]]  # by the joint's name in lower case
_LIMITS = {  # our name for each of MoveIt's, and the flag that turns it on
    "min_position": ("lower", "has_position_limits"),
    "max_position": ("upper", "has_position_limits"),
    "max_velocity": ("velocity", "has_velocity_limits"),
    "max_acceleration": ("acceleration", "has_acceleration_limits"),
}


@dataclass
class Extras:
    """This is what a scenario adds to its URDF from other files, and the pairs of links that it lists."""

    moveit_limits: JointLimits = field(default_factory=dict)
    srdf_pairs: list[list[str]] = field(default_factory=list)
    typed_pairs: list[list[str]] = field(default_factory=list)


def read_srdf(path: Path) -> list[list[str]]:
    """Return the pairs of links that may touch. One that is paired with ``*`` may touch any other."""
    robot = read_xml(path, {}, Warnings())
    if robot.children("link"):
        raise InputError(f"{path}: is a URDF, and not an SRDF")
    pairs = [
        [each.required("link1"), each.required("link2")] for each in robot.children("disable_collisions")
    ]
    if not robot.children("enable_collisions"):  # With exceptions to them, it is safer to check those links.
        pairs += [[each.required("link"), "*"] for each in robot.children("disable_default_collisions")]
    return pairs


def read_joint_limits(path: Path) -> dict[str, dict[str, float]]:
    """Return the limits that are turned on, by the joint's name in lower case."""
    settings = read_yaml(path)
    while "joint_limits" not in settings.fields() and len(settings.fields()) == 1:  # as in a parameter file
        (settings,) = settings.fields().values()
        if not isinstance(settings.value, dict):
            raise InputError(f"{path}: has no joint_limits")
    limits: dict[str, dict[str, float]] = {}
    for joint, entry in settings.fields(required=["joint_limits"])["joint_limits"].fields().items():
        fields = entry.fields()
        for theirs, (ours, flag) in _LIMITS.items():
            if theirs in fields and (flag not in fields or fields[flag].flag()):
                is_rate = ours in ("velocity", "acceleration")
                value = fields[theirs].number(0 if is_rate else -math.inf, math.inf)
                if value or not is_rate:  # The setup assistant writes 0 for none.
                    limits.setdefault(joint, {})[ours] = value
    return limits


def with_moveit_limits(robot: dict[str, Any], theirs: JointLimits) -> JointLimits:
    """MoveIt's limits count where they are narrower. Those of joints off the chain are left out."""
    limits = dict(robot["limits"])
    joints = {fold(joint["name"]): joint for joint in robot["joints"] if joint["type"] != "fixed"}
    if theirs and not set(theirs) & set(joints):
        raise InputError(
            f"its joints are {', '.join(joints)}, but the file of limits has {some_of(list(theirs))}"
        )
    for name in (name for name in joints if name in theirs):
        present = {"lower": -math.inf} | joints[name] | limits.get(name, {})
        for key, value in theirs[name].items():
            is_narrower = value > present[key] if key == "lower" else value < present.get(key, math.inf)
            if is_narrower and not (key in ("lower", "upper") and joints[name]["type"] == "continuous"):
                limits[name] = {**limits.get(name, {}), key: value}
    return limits


def may_touch(urdf: Urdf, extras: Extras) -> list[list[str]]:
    """An SRDF often names links that one variant of its robot lacks, and those are left out."""
    links = [*urdf.links, HELD]
    for name in (name for pair in extras.typed_pairs for name in pair if name not in links):
        raise InputError(f"has no link {quote(name)}, which may_touch names. {suggest(name, links)}")
    pairs = [
        (one, other)
        for one, second in extras.srdf_pairs
        for other in (urdf.links if second == "*" else [second])
    ]
    known = [pair for pair in pairs if set(pair) <= set(links)]
    if pairs and not known:
        raise InputError(f"has none of the pairs of links in the SRDF, such as {' and '.join(pairs[0])}")
    return [list(pair) for pair in sorted({tuple(sorted(pair)) for pair in (*known, *extras.typed_pairs)})]
