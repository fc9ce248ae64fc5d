"""An arm's chain as a lesson holds it: what may be written, and the ``Chain`` that it stands for."""

from __future__ import annotations

import json
import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from dircorr_ros.files.entries import Entry
from dircorr_ros.files.text import fold
from dircorr_ros.geometry.shape_settings import read_shape, shape_settings
from dircorr_ros.robots.arm.chain import Chain
from dircorr_ros.robots.arm.joints import JOINT_TYPES, Capsule, Joint
from dircorr_ros.robots.arm.look_settings import read_look

MAX_JOINTS = 200
MAX_CAPSULES = 1500
SPELT_OUT = ("base", "joints", "branches", "capsules", "unread", "may_touch", "limits", "warnings", "look")
_MAX_PAIRS = 5000


def chain_of(robot: dict[str, Any], radius: float = 0.0) -> Chain:
    """Return the same object for the same arm, so that what was built for it is shared."""
    return _chain(json.dumps({name: value for name, value in robot.items() if name != "look"}), radius)


@lru_cache(8)
def _chain(text: str, radius: float) -> Chain:
    robot = json.loads(text)
    joints, branches = (
        [Joint(**_limited(joint, robot)) for joint in robot[name]] for name in ("joints", "branches")
    )
    capsules = [Capsule(**each) for each in robot["capsules"]]
    first = next(at for at, joint in enumerate(joints) if joint.type != "fixed")
    has_shapes = any(
        each.radius and each.link in {joint.link for joint in joints[first:]} for each in capsules
    )
    has_rods = radius > 0 or bool(robot.get("unread")) or not has_shapes
    return Chain(
        robot["base"], joints, branches, capsules, radius if has_rods else None, robot.get("may_touch", ())
    )


def _limited(joint: dict[str, Any], robot: dict[str, Any]) -> dict[str, Any]:
    """Return the joint with the robot's ``limits`` in place of its own."""
    return joint | robot.get("limits", {}).get(fold(joint["name"]), {})


def read_chain(entry: Entry) -> dict[str, Any]:
    """Read the setting ``robot`` in the form that lists the chain, and names no file."""
    fields = entry.fields(("tip", *SPELT_OUT), required=("tip", "base", "joints"))

    def each(name: str, read: Callable[[Entry], Any], most: int = MAX_JOINTS) -> list[Any]:
        return [read(item) for item in fields[name].items(most)] if name in fields else []

    robot: dict[str, Any] = {
        "tip": fields["tip"].text(),
        "base": fields["base"].text(),
        "joints": each("joints", _joint),
        "branches": each("branches", _joint),
        "capsules": each("capsules", _capsule, MAX_CAPSULES),
        "unread": each("unread", Entry.text, MAX_CAPSULES),
    }
    if fault := _misfit(robot):
        raise entry.error(f"{fault}. To read it anew, give its file.")
    if "limits" in fields and (limits := read_limits(fields["limits"])):
        _check_limits(fields["limits"], robot)
        robot["limits"] = limits
    if may_touch := each("may_touch", read_pair, _MAX_PAIRS):
        robot["may_touch"] = may_touch
    if warnings := each("warnings", Entry.text):
        robot["warnings"] = warnings
    if "look" in fields:
        robot["look"] = read_look(fields["look"])
    return robot


def read_pair(entry: Entry) -> list[str]:
    if not isinstance(entry.value, list) or len(entry.value) != 2:
        raise entry.error("must list pairs of links, such as [[forearm, hand]]")
    return [link.text() for link in entry.value]


def read_limits(entry: Entry) -> dict[str, dict[str, float]]:
    """Read ``robot.limits``. The joints' names are in lower case, as all names of settings are."""
    return {
        joint: {
            name: field.number(-math.inf if name in ("lower", "upper") else 1e-6, math.inf)
            for name, field in own.fields(("lower", "upper", "velocity", "acceleration")).items()
        }
        for joint, own in entry.fields().items()
    }


def _check_limits(entry: Entry, robot: dict[str, Any]) -> None:
    """They may only narrow the limits of joints that the arm has."""
    moving = [joint for joint in robot["joints"] + robot["branches"] if joint["type"] != "fixed"]
    entries = entry.fields([fold(joint["name"]) for joint in moving])
    for joint in moving:
        if (own := entries.get(fold(joint["name"]))) is None:
            continue
        lower, upper = joint.get("lower", -math.inf), joint.get("upper", math.inf)
        ends = {"lower": lower, "upper": upper}
        for name, field in own.fields().items():
            if name == "velocity":
                field.number(0, joint.get("velocity", math.inf))
            elif name in ends and joint["type"] == "continuous" and joint in robot["joints"]:
                raise field.error("cannot be set for a continuous joint. Make it revolute in the URDF.")
            elif name in ends:
                ends[name] = (field.number if joint["type"] == "prismatic" else field.angle)(lower, upper)
        lower, upper = ends.values()
        if lower > upper or (lower == upper and joint in robot["joints"]):
            raise own.error(f"runs from {lower:g} to {upper:g}, but must have lower below upper")


def _misfit(robot: dict[str, Any]) -> str:
    links = [robot["base"], *(joint["link"] for joint in robot["joints"])]
    moving = [joint for joint in robot["joints"] + robot["branches"] if joint["type"] != "fixed"]
    drivers = {joint["name"] for joint in moving if "mimic" not in joint}
    if links[-1] != robot["tip"] or all(joint["type"] == "fixed" for joint in robot["joints"]):
        return f"has no chain that moves {robot['tip']} and ends there"
    if len(set(links)) < len(links) or len({joint["name"] for joint in moving}) < len(moving):
        return "names a link or a joint twice"
    unknown = {capsule["link"] for capsule in robot["capsules"]} - set(links)
    unknown |= {joint["mimic"] for joint in moving if "mimic" in joint} - drivers
    return f"refers to {min(unknown)}, which it does not have" if unknown else ""


def _joint(entry: Entry) -> dict[str, Any]:
    entry.fields(required=("name", "type", "link"))["type"].one_of(JOINT_TYPES)
    return entry.record("name type link mimic", "xyz rpy axis", "lower upper velocity multiplier offset")


def _capsule(entry: Entry) -> dict[str, Any]:
    entry.fields(required=("link", "part", "start", "end", "radius"))["radius"].number(0, 100)
    return entry.record(
        "link part", "start end", "radius overhang", exact=lambda field: shape_settings(read_shape(field))
    )
