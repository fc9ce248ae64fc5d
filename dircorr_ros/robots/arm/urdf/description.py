"""From a URDF's tree to the chain that ends at one link, as plain data that a lesson can hold."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import MISSING, dataclass, field, fields, replace
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import numpy as np
from transforms3d.quaternions import mat2quat

from dircorr_ros.arrays import Matrix
from dircorr_ros.errors import InputError, suggest
from dircorr_ros.files.text import fold, quote
from dircorr_ros.geometry import shapes
from dircorr_ros.geometry.shape_settings import shape_settings
from dircorr_ros.geometry.triangles import own_triangles
from dircorr_ros.robots.arm.joints import Capsule, Joint, placement
from dircorr_ros.robots.arm.urdf.capsules import Fit, fit_closely, fit_points, fit_primitive
from dircorr_ros.robots.arm.urdf.elements import Warnings, some_of
from dircorr_ros.robots.arm.urdf.joint_limits import further_limits
from dircorr_ros.robots.arm.urdf.meshes import Meshes
from dircorr_ros.robots.arm.urdf.reader import Shape, Urdf, read_urdf
from dircorr_ros.robots.arm.urdf.sphere_fit import TOLERANCE

MAX_DEPTH = 200  # joints from the root to any link
_MOVING = ("revolute", "continuous", "prismatic")
_GRAIN = 1e-4  # m to which a capsule is rounded
_FEW_MESHES = 25
_TOLERANCES = (0.0, 0.012, 0.02, 0.04, math.inf)  # m. Each is tried if the one before needs too many spheres.
_MOST_CAPSULES = 1300  # which leaves room for a held object
_LONGEST_ARM = 30.0  # m, beyond which its lengths are surely in another unit
_THICKEST = 100.0  # m, the radius of a capsule that a scenario can hold

JointLimits = Mapping[str, Mapping[str, Any]]  # by the joint's name in lower case
HELD = "the held object"  # in place of a link's name


@dataclass
class Extras:
    """This is what a scenario adds to its URDF from other files, and the pairs of links that it lists."""

    moveit_limits: JointLimits = field(default_factory=dict)
    srdf_pairs: list[list[str]] = field(default_factory=list)
    typed_pairs: list[list[str]] = field(default_factory=list)


def describe(
    path: Path,
    tip: str,
    arguments: Mapping[str, str],
    limits: JointLimits | None = None,
    extras: Extras | None = None,
) -> dict[str, Any]:
    """Return the setting ``robot``, spelt out as docs/formats.md has it. ``limits`` are the scenario's."""
    warnings = Warnings()
    urdf = read_urdf(path, arguments, warnings)
    try:
        extras = extras or Extras()
        robot = _describe(urdf, tip, limits or {}, path.parent, warnings)
        robot["limits"] = _with_moveit_limits(robot, extras.moveit_limits)
        pairs = _may_touch(urdf, extras)
        return robot | ({"may_touch": pairs} if pairs else {})
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def held_capsules(shape: shapes.Shape, tip: str) -> list[dict[str, Any]]:
    """Return the capsules, spelt out, that hold a ``shape`` in the frame of the link ``tip``."""
    fits = (
        [(np.zeros((2, 3)), shape.radius)]
        if isinstance(shape, shapes.Sphere)
        else fit_closely(own_triangles(shape))
    )
    return [
        _plain(_capsule(tip, HELD, shape.center + ends @ shape.rotation.T, radius)) for ends, radius in fits
    ]


def _with_moveit_limits(robot: dict[str, Any], theirs: JointLimits) -> JointLimits:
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


def _may_touch(urdf: Urdf, extras: Extras) -> list[list[str]]:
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
        body = _Body(urdf, narrowed, joints, Meshes(folder, warnings, finest), warnings)
        if len(capsules := body.capsules()) <= _MOST_CAPSULES:
            break
    if finest > _TOLERANCES[1]:
        closeness = f"to about {100 * finest:g} cm" if math.isfinite(finest) else "by one capsule each"
        warnings.add(f"The robot has so many shapes that they are only fitted {closeness}.")
    branches = [
        replace(joint, xyz=Joint.xyz, rpy=Joint.rpy, axis=Joint.axis)
        for joint in every.values()
        if joint.type in _MOVING and joint not in joints
    ]
    return {
        "tip": joints[-1].link,
        "base": urdf.parents[joints[0].name],
        "joints": [_plain(joint) for joint in joints],
        "branches": [_plain(joint) for joint in branches],
        "capsules": [_plain(capsule) for capsule in capsules],
        "unread": body.unread,
        "limits": {name: own for name, own in limits.items() if own},
        "warnings": warnings.sentences(),
    }


def _with_its_driver(joint: Joint, urdf: Urdf) -> Joint:
    """Make a joint that mimics another mimic follow the joint that drives them both."""
    seen = [joint.name]
    while joint.mimic:
        followed = urdf.joints.get(joint.mimic)
        if followed is None or followed.name in seen or followed.type not in _MOVING:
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
    if joint.type not in _MOVING:
        return f"is {joint.type}, and must be one of {', '.join(_MOVING)} or fixed"
    if not any(joint.axis):
        return "needs an axis that is not zero"
    if not joint.lower < joint.upper:
        return f"has limits from {joint.lower:g} to {joint.upper:g}, so it cannot move. Give it its real ones"
    return ""


def _plain(record: Joint | Capsule) -> dict[str, Any]:
    """Return its fields, without those that are at their default."""
    pairs = ((each, getattr(record, each.name)) for each in fields(record))
    return {each.name: value for each, value in pairs if each.default is MISSING or value != each.default}


class _Body:
    """This fits capsules round the links of a ``chain``, and round all that branches from them."""

    def __init__(
        self, urdf: Urdf, joints: dict[str, Joint], chain: list[Joint], meshes: Meshes, warnings: Warnings
    ) -> None:
        self._urdf, self._joints, self._meshes, self._warnings = urdf, joints, meshes, warnings
        self._links = [urdf.parents[chain[0].name], *(joint.link for joint in chain)]
        first = next(at for at, joint in enumerate(chain) if joint.type != "fixed")
        self._still = {
            self._links[0]: np.eye(4)
        }  # the base's links, with their frames. Obstacles may touch them.
        for link, joint in zip(self._links, chain[:first], strict=False):
            self._still[joint.link] = self._still[link] @ placement(joint.xyz, joint.rpy)
        self._length = sum(joint.reach for joint in chain)  # m
        self._branches: dict[str, list[Joint]] = {link: [] for link in urdf.links}
        for joint in joints.values():
            if joint.link not in self._links:
                self._branches[urdf.parents[joint.name]].append(joint)
        self._visited: set[str] = set()
        self.unread: list[str] = []  # links with a shape that could not be read

    def capsules(self) -> list[Capsule]:
        found: list[Capsule] = []
        for depth, link in enumerate(self._links):
            found += self._round(link, link, [np.eye(4)], depth)
        for link, its_shapes in self._urdf.links.items():
            if its_shapes and link not in self._visited:
                self._warnings.add("No joint attaches {} to the arm, so it is not checked.", link)
        if self._length > _LONGEST_ARM:
            self._warnings.add(f"The arm is {self._length:.0f} m long. A URDF's lengths are in metres.")
        return found

    def _round(self, link: str, part: str, frames: list[Matrix], depth: int) -> Iterator[Capsule]:
        """Yield capsules round ``part`` and its branches, at all of ``frames`` (4, 4) in ``link``'s frame."""
        if depth > MAX_DEPTH:
            raise InputError(f"the link {part} is more than the limit of {MAX_DEPTH} joints from the root")
        self._visited.add(part)
        boxes = []
        for shape in self._urdf.links[part]:
            placements = [frame @ placement(shape.xyz, shape.rpy) for frame in frames]
            exact = (
                _exact(shape, self._still[link] @ placements[0])
                if link in self._still and len(frames) == 1
                else None
            )
            fits = self._fit(shape, part, is_judged=link not in self._still)
            if shape.kind == "box" and not exact and len(frames) == 1:  # What slides needs no close fit.
                boxes.append(_triangles(shape, placements[0]))
                continue
            for ends, radius in fits:
                points = np.vstack([ends @ each[:3, :3].T + each[:3, 3] for each in placements])
                if radius > 0:
                    yield replace(
                        _capsule(link, part, points, radius), overhang=self._overhang(fits), exact=exact
                    )
        fits = fit_closely(np.vstack(boxes), self._meshes.finest) if boxes else []
        for ends, radius in fits:
            if radius > 0:
                yield replace(_capsule(link, part, ends, radius), overhang=self._overhang(fits))
        for joint in self._branches[part]:
            held = joint if joint.type in _MOVING else replace(joint, type="fixed")
            positions = self._positions(joint, len(frames), is_judged=link not in self._still)
            later = [frame @ held.transform(at).full() for frame in frames for at in positions]
            yield from self._round(link, joint.link, later, depth + 1)
            is_bare = joint.type != "fixed" and not self._urdf.links[joint.link]
            if is_bare or joint.link in self.unread:
                for end in later:
                    yield _capsule(link, joint.link, np.array([frames[0][:3, 3], end[:3, 3]]), 0.0)

    def _overhang(self, fits: list[Fit]) -> float:
        return round(1.5 * max(TOLERANCE, self._meshes.finest), 4) if len(fits) > 1 else 0.0

    def _positions(self, joint: Joint, frames: int, is_judged: bool) -> list[float]:
        """A joint off the chain is checked at both ends of its travel if it slides, or else at rest."""
        driver = self._joints[joint.mimic] if joint.mimic else joint
        lower, upper = sorted(joint.multiplier * end + joint.offset for end in (driver.lower, driver.upper))
        if joint.type == "fixed" or (joint.type in _MOVING and driver.lower == driver.upper):
            return [joint.multiplier * driver.rest + joint.offset]
        if joint.type == "prismatic" and math.isfinite(upper - lower) and frames < 8:
            return [lower, upper]
        if is_judged and (driver.link in self._links or joint.type not in _MOVING):
            self._warnings.add("The links behind {} move, but are checked only at rest.", joint.name)
        elif is_judged:
            self._warnings.add(
                "The links behind {} are off the chain, and are checked only at rest. If such a joint stands "
                "elsewhere than at zero, give that position as its lower and upper under robot.limits.",
                driver.name,
            )
        return [joint.multiplier * driver.rest + joint.offset]

    def _fit(self, shape: Shape, part: str, is_judged: bool) -> list[Fit]:
        is_mesh = shape.kind == "mesh"
        fit = None if is_mesh else fit_primitive(shape.kind, shape.sizes)
        fits = self._meshes.fit(shape.filename, shape.sizes) if is_mesh else fit and [fit]
        if not fits:
            self.unread += [] if part in self.unread else [part]
            return []
        corners = np.vstack([ends + side * radius for ends, radius in fits for side in (-1, 1)])
        size = math.dist(*fit[0]) + 2 * fit[1] if fit else float(np.ptp(corners, axis=0).max())
        if is_mesh:
            scale = " ".join(f"{each:g}" for each in shape.sizes)
            what = f"mesh {shape.filename} of {part} is {size:.3g} m across at scale {scale}."
        else:
            what = f"{shape.kind} of {part} is {size:.3g} m across."
        unit = 'One in millimetres needs scale="0.001 0.001 0.001".' if is_mesh else "Sizes are in metres."
        if max(radius for _, radius in fits) > _THICKEST:
            raise InputError(f"the {what} {unit}")
        if is_judged and size > max(3 * self._length, 2.0):
            self._warnings.add(f"The {what} {unit}")
        elif is_judged and is_mesh and size < 0.002:
            self._warnings.add(f"The {what} One in metres needs no scale.")
        return fits


def _triangles(box: Shape, frame: Matrix) -> Matrix:
    half = np.array(box.sizes) / 2
    return own_triangles(shapes.Box(-half, half)) @ frame[:3, :3].T + frame[:3, 3]


def _exact(shape: Shape, frame: Matrix) -> dict[str, Any] | None:
    """Describe a box or a cylinder at ``frame`` (4, 4), as a capsule round a table is far too thick."""
    if shape.kind not in ("box", "cylinder") or min(shape.sizes) < 1e-5:
        return None
    w, x, y, z = mat2quat(frame[:3, :3]).round(9).tolist()
    sizes = np.array(shape.sizes)
    own = (
        shapes.Box(-sizes / 2, sizes / 2)
        if shape.kind == "box"
        else shapes.Cylinder(np.zeros(3), sizes[0], sizes[1])
    )
    return shape_settings(own.placed(frame[:3, 3], (x, y, z, w)))


def _capsule(link: str, part: str, points: Matrix, radius: float) -> Capsule:
    """Return one that holds all within ``radius`` of what lies between ``points`` (count, 3)."""
    ends, spread = (points, 0.0) if len(points) == 2 else fit_points(points)
    start, end = (ends.round(4) + 0.0).tolist()
    return Capsule(link, part, start, end, round(radius + spread + 1.5 * _GRAIN, 4) if radius else 0.0)
