"""From a URDF's tree to the chain that ends at one link, as plain data that a lesson can hold."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import MISSING, fields, replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import numpy as np

from dircorr_ros.arms.capsules import round_points, round_shape
from dircorr_ros.arms.urdf_file import read_robot
from dircorr_ros.arrays import Matrix
from dircorr_ros.errors import InputError
from dircorr_ros.files.text import fold, quote
from dircorr_ros.models.joints import Capsule, Joint, placement

_MOVING = ("revolute", "continuous", "prismatic")
_GRAIN = 1e-4  # m to which a capsule is rounded


def describe(path: Path, tip: str, arguments: Mapping[str, str]) -> dict[str, Any]:
    """The setting ``robot``, spelt out as docs/formats.md has it."""
    tree = _Tree(read_robot(path, arguments), path)
    joints = tree.way_to(tip)
    base, moves = (
        tree.parents[joints[0].name] if joints else tip,
        [each for each in joints if each.type != "fixed"],
    )
    if not moves:
        raise InputError(f"{path}: no joint moves {tip}. Name a link further on: {', '.join(tree.links)}.")
    for joint in (*moves, *(tree.joints[each.mimic] for each in moves if each.mimic)):
        if fault := _fault(joint):
            raise InputError(f"{path}: the joint {joint.name} {fault}")
    capsules = [
        capsule
        for link in (base, *(joint.link for joint in joints))
        for capsule in tree.capsules(link, link, [np.eye(4)], joints)
    ]
    branches = [
        replace(joint, xyz=Joint.xyz, rpy=Joint.rpy, axis=Joint.axis)
        for joint in tree.joints.values()
        if joint.type in _MOVING and joint not in joints
    ]
    return {
        "tip": joints[-1].link,
        "base": base,
        "joints": [_plain(joint) for joint in joints],
        "branches": [_plain(joint) for joint in branches],
        "capsules": [_plain(capsule) for capsule in capsules],
        "unread": tree.unread,
    }


def _fault(joint: Joint) -> str:
    if joint.type not in _MOVING:
        return f"is {joint.type}, and must be one of {', '.join(_MOVING)} or fixed"
    if not np.isfinite([*joint.xyz, *joint.rpy, *joint.axis]).all() or not any(joint.axis):
        return "needs an origin and an axis of finite numbers, and an axis that is not zero"
    if not joint.lower < joint.upper:
        return f"has limits from {joint.lower:g} to {joint.upper:g}, so it cannot move. Give it its real ones"
    return ""


def _plain(record: Joint | Capsule) -> dict[str, Any]:
    """Without what is at its default."""
    pairs = ((field, getattr(record, field.name)) for field in fields(record))
    return {field.name: value for field, value in pairs if field.default is MISSING or value != field.default}


class _Tree:
    def __init__(self, robot: Any, path: Path) -> None:
        self._path = path
        self.links = {link.name: link for link in robot.links}
        self.parents = {joint.name: joint.parent for joint in robot.joints}
        self.unread: list[str] = []  # links with a mesh that could not be read
        self._written = {joint.name: joint for joint in robot.joints}
        for noun, names in (
            ("link {} is defined", [link.name for link in robot.links]),
            ("joint {} is defined", [joint.name for joint in robot.joints]),
            ("link {} is a child", [joint.child for joint in robot.joints]),
        ):
            for name, count in Counter(names).items():
                if count > 1:
                    raise InputError(f"{path}: the {noun.format(name)} {count} times")
        for joint in robot.joints:
            for link in {joint.parent, joint.child} - set(self.links):
                raise InputError(
                    f"{path}: the joint {joint.name} names the link {link}, which is not defined"
                )
        self.joints = {joint.name: self._joint(joint) for joint in robot.joints}

    def way_to(self, tip: str) -> list[Joint]:
        """From the root."""
        alike = [tip] if tip in self.links else [name for name in self.links if fold(name) == fold(tip)]
        if not self.links:
            raise InputError(
                f"{self._path}: has no links. If it only defines a macro, name the file that calls it."
            )
        if len(alike) != 1:
            close = "".join(f" Did you mean {name}?" for name in get_close_matches(tip, self.links, n=1))
            lack = f"has no link {quote(tip)} for the tip.{close}" if tip else "needs a tip: the hand's link."
            raise InputError(f"{self._path}: {lack} Its links are {', '.join(self.links)}.")
        into, link = {joint.link: joint for joint in self.joints.values()}, alike[0]
        way: list[Joint] = []
        while link in into:
            if into[link] in way:
                raise InputError(f"{self._path}: the joint {into[link].name} closes a loop")
            way.insert(0, into[link])
            link = self.parents[way[0].name]
        return way

    def capsules(self, link: str, part: str, frames: list[Matrix], chain: list[Joint]) -> Iterator[Capsule]:
        """Round ``part`` and all that branches from it, at any of ``frames`` (4, 4) in ``link``'s."""
        shapes = self.links[part].collisions or self.links[part].visuals
        fits = [round_shape(shape.geometry, self._path.parent) for shape in shapes]
        if any(fit is None for fit in fits):
            self.unread.append(part)
        for shape, fit in zip(shapes, fits, strict=True):
            if fit is not None and fit[1] > 0:
                ends = np.column_stack([fit[0], [1, 1]]) @ placement(*_origin(shape)).T
                yield _capsule(link, part, np.vstack([(ends @ frame.T)[:, :3] for frame in frames]), fit[1])
        for joint in self.joints.values():
            if self.parents[joint.name] == part and joint not in chain:
                # A finger that slides may be anywhere on its way. Other branches are taken to be at rest.
                slides = (
                    joint.type == "prismatic" and math.isfinite(joint.upper - joint.lower) and len(frames) < 8
                )
                held = joint if joint.type in _MOVING else replace(joint, type="fixed")
                places = (joint.lower, joint.upper) if slides else (joint.rest,)
                later = [frame @ held.transform(at).full() for frame in frames for at in places]
                yield from self.capsules(link, joint.link, later, chain)
                child = self.links[joint.link]
                is_bare = joint.type != "fixed" and not (child.collisions or child.visuals)
                if is_bare or joint.link in self.unread:
                    for end in later:
                        yield _capsule(link, joint.link, np.array([frames[0][:3, 3], end[:3, 3]]), 0.0)

    def _joint(self, written: Any) -> Joint:
        joint = Joint(written.name, written.type, written.child, *_origin(written))
        if joint.type == "fixed":
            return joint
        joint, limit = replace(joint, axis=tuple(written.axis or Joint.axis)), written.limit
        if limit and joint.type != "continuous":
            joint = replace(joint, lower=limit.lower or 0.0, upper=limit.upper or 0.0)
        if limit and limit.velocity > 0:
            joint = replace(joint, velocity=limit.velocity)
        if limit:
            joint = replace(joint, acceleration=limit.acceleration)
        seen = [written.name]
        while mimic := written.mimic:
            written = self._written.get(mimic.joint)
            if written is None or written.name in seen or written.type not in _MOVING:
                raise InputError(
                    f"{self._path}: the joint {seen[-1]} mimics {mimic.joint}, which nothing drives"
                )
            seen.append(written.name)
            offset = joint.offset + joint.multiplier * (mimic.offset or 0.0)
            gear = 1.0 if mimic.multiplier is None else mimic.multiplier
            joint = replace(joint, mimic=mimic.joint, multiplier=joint.multiplier * gear, offset=offset)
        return joint


def _origin(element: Any) -> tuple[tuple[float, ...], tuple[float, ...]]:
    """Its xyz and its rpy."""
    xyz, rpy = (tuple(map(float, getattr(element.origin, name, None) or [0] * 3)) for name in ("xyz", "rpy"))
    return xyz, rpy


def _capsule(link: str, part: str, points: Matrix, radius: float) -> Capsule:
    """All within ``radius`` of what lies between ``points`` (count, 3)."""
    ends, spread = (points, 0.0) if len(points) == 2 else round_points(points)
    start, end = (ends.round(4) + 0.0).tolist()
    return Capsule(link, part, start, end, round(radius + spread + 1.5 * _GRAIN, 4) if radius else 0.0)
