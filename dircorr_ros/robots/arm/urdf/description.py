"""From a URDF's tree to the chain that ends at one link, as plain data that a lesson can hold."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import MISSING, fields, replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from dircorr_ros.errors import InputError
from dircorr_ros.files.text import fold, quote
from dircorr_ros.robots.arm.joints import MOVING, Capsule, Joint
from dircorr_ros.robots.arm.urdf.cladding import Cladding
from dircorr_ros.robots.arm.urdf.elements import Warnings
from dircorr_ros.robots.arm.urdf.joint_limits import further_limits
from dircorr_ros.robots.arm.urdf.meshes import Meshes
from dircorr_ros.robots.arm.urdf.moveit import Extras, JointLimits, may_touch, with_moveit_limits
from dircorr_ros.robots.arm.urdf.reader import Urdf, read_urdf
from dircorr_ros.robots.arm.urdf.visuals import MAX_VISUALS, mounts, visuals
from dircorr_ros.robots.look import Visual

_FEW_MESHES = 25
_TOLERANCES = (0.0, 0.012, 0.02, 0.04, math.inf)  # m. Each is tried if the one before needs too many spheres.
_MOST_CAPSULES = 1300  # which leaves room for a held object


def describe(
    path: Path,
    tip: str,
    arguments: Mapping[str, str],
    limits: JointLimits | None = None,
    extras: Extras | None = None,
) -> dict[str, Any]:
    """Return the setting ``robot``, as docs/reference/urdf.md has it. ``limits`` are the scenario's."""
    warnings = Warnings()
    urdf = read_urdf(path, arguments, warnings)
    try:
        extras = extras or Extras()
        robot = _describe(urdf, tip, limits or {}, path.parent, warnings)
        robot["limits"] = with_moveit_limits(robot, extras.moveit_limits)
        pairs = may_touch(urdf, extras)
        return robot | ({"may_touch": pairs} if pairs else {})
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _describe(urdf: Urdf, tip: str, given: JointLimits, folder: Path, warnings: Warnings) -> dict[str, Any]:
    every = {name: _with_its_driver(joint, urdf) for name, joint in urdf.joints.items()}
    joints = [every[name] for name in _way_to(_link_named(tip, urdf), urdf)]
    if not (moves := [joint for joint in joints if joint.type != "fixed"]):
        raise InputError(f"no joint moves {tip}. Name a link further on: {', '.join(urdf.links)}.")
    limits = {}
    for joint in (*moves, *(every[each.mimic] for each in moves if each.mimic)):
        if fault := _fault(joint):
            raise InputError(f"the joint {joint.name} {fault}")
        limits[fold(joint.name)] = further_limits(joint, urdf.elements[joint.name], warnings)
    for name, own in given.items():
        limits[name] = limits.get(name, {}) | dict(own)

    narrowed = {name: replace(joint, **given.get(fold(name), {})) for name, joint in every.items()}
    count = sum(shape.kind == "mesh" for own in urdf.links.values() for shape in own)
    for finest in _TOLERANCES[1:] if count > _FEW_MESHES else _TOLERANCES:
        body = Cladding(urdf, narrowed, joints, Meshes(folder, warnings, finest), warnings)
        if len(capsules := body.capsules()) <= _MOST_CAPSULES:
            break
    if finest > _TOLERANCES[1]:
        closeness = f"to about {100 * finest:g} cm" if math.isfinite(finest) else "by one capsule each"
        warnings.add(f"The robot has so many shapes that they are only fitted {closeness}.")
    branches = [
        replace(joint, xyz=Joint.xyz, rpy=Joint.rpy, axis=Joint.axis)
        for joint in every.values()
        if joint.type in MOVING and joint not in joints
    ]
    return {
        "tip": joints[-1].link,
        "base": urdf.parents[joints[0].name],
        "joints": [spelt_out(joint) for joint in joints],
        "branches": [spelt_out(joint) for joint in branches],
        "capsules": [spelt_out(capsule) for capsule in capsules],
        "unread": body.unread,
        "limits": {name: own for name, own in limits.items() if own},
        "warnings": warnings.sentences(),
        "look": _look(urdf, joints, folder),
    }


def _look(urdf: Urdf, chain: list[Joint], folder: Path) -> dict[str, Any]:
    shapes = [{"link": link, **spelt_out(each)} for link, each in visuals(urdf, folder)]
    return {
        "mounts": [{"parent": parent, **spelt_out(joint)} for parent, joint in mounts(urdf, chain)],
        "visuals": shapes if len(shapes) <= MAX_VISUALS else [],
    }


def _with_its_driver(joint: Joint, urdf: Urdf) -> Joint:
    """Make a joint that mimics another mimic follow the joint that drives them both."""
    seen = [joint.name]
    while joint.mimic:
        followed = urdf.joints.get(joint.mimic)
        if followed is None or followed.name in seen or followed.type not in MOVING:
            raise InputError(f"the joint {seen[-1]} mimics {joint.mimic}, which nothing drives")
        if not followed.mimic:
            break
        seen.append(followed.name)
        offset = joint.offset + joint.multiplier * followed.offset
        multiplier = joint.multiplier * followed.multiplier
        joint = replace(joint, mimic=followed.mimic, multiplier=multiplier, offset=offset)
    return joint


def _link_named(tip: str, urdf: Urdf) -> str:
    if not urdf.links:
        raise InputError("has no links. If it only defines a macro, name the file that calls it.")
    alike = [tip] if tip in urdf.links else [name for name in urdf.links if fold(name) == fold(tip)]
    if len(alike) != 1:
        close = "".join(f" Did you mean {name}?" for name in get_close_matches(tip, urdf.links, n=1))
        lack = f"has no link {quote(tip)} for the tip.{close}" if tip else "needs a tip: the hand's link."
        raise InputError(f"{lack} Its links are {', '.join(urdf.links)}.")
    return alike[0]


def _way_to(link: str, urdf: Urdf) -> list[str]:
    """Return the names of the joints from the root to ``link``."""
    into = {joint.link: name for name, joint in urdf.joints.items()}
    way: list[str] = []
    while link in into:
        if into[link] in way:
            raise InputError(f"the joint {into[link]} closes a loop")
        way.insert(0, into[link])
        link = urdf.parents[way[0]]
    return way


def _fault(joint: Joint) -> str:
    if joint.type not in MOVING:
        return f"is {joint.type}, and must be one of {', '.join(MOVING)} or fixed"
    if not any(joint.axis):
        return "needs an axis that is not zero"
    if not joint.lower < joint.upper:
        return f"has limits from {joint.lower:g} to {joint.upper:g}, so it cannot move. Give it its real ones"
    return ""


def spelt_out(record: Joint | Capsule | Visual) -> dict[str, Any]:
    """Return its fields, without those that are at their default."""
    pairs = ((each, getattr(record, each.name)) for each in fields(record))
    return {each.name: value for each, value in pairs if each.default is MISSING or value != each.default}
