"""What a MoveIt configuration adds to a URDF: the SRDF's pairs of links, and ``joint_limits.yaml``."""

import math
from pathlib import Path

from dircorr_ros.errors import InputError
from dircorr_ros.files.yaml_files import read_yaml
from dircorr_ros.robots.arm.urdf.elements import Warnings, read_xml

_LIMITS = {  # our name for each of MoveIt's, and the flag that turns it on
    "min_position": ("lower", "has_position_limits"),
    "max_position": ("upper", "has_position_limits"),
    "max_velocity": ("velocity", "has_velocity_limits"),
    "max_acceleration": ("acceleration", "has_acceleration_limits"),
}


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
