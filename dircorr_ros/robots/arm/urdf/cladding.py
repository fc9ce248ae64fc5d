"""Capsules and spheres round a URDF's links, and round a held object. Lengths are in m."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from transforms3d.quaternions import mat2quat

from dircorr_ros.arrays import Matrix
from dircorr_ros.errors import InputError
from dircorr_ros.geometry import shapes
from dircorr_ros.geometry.shape_settings import shape_settings
from dircorr_ros.geometry.triangles import own_triangles
from dircorr_ros.robots.arm.joints import MOVING, Capsule, Joint, placement
from dircorr_ros.robots.arm.urdf.capsules import Fit, fit_closely, fit_points, fit_primitive
from dircorr_ros.robots.arm.urdf.elements import Warnings
from dircorr_ros.robots.arm.urdf.meshes import Meshes
from dircorr_ros.robots.arm.urdf.reader import Shape, Urdf
from dircorr_ros.robots.arm.urdf.sphere_fit import TOLERANCE

MAX_DEPTH = 200  # joints from the root to any link
_GRAIN = 1e-4  # m to which a capsule is rounded
_LONGEST_ARM = 30.0  # m, beyond which its lengths are surely in another unit
_THICKEST = 100.0  # m, the radius of a capsule that a scenario can hold
HELD = "the held object"  # in place of a link's name


def held_capsules(shape: shapes.Shape, tip: str) -> list[Capsule]:
    """Return the capsules that hold a ``shape`` in the frame of the link ``tip``."""
    fits = (
        [(np.zeros((2, 3)), shape.radius)]
        if isinstance(shape, shapes.Sphere)
        else fit_closely(own_triangles(shape))
    )
    return [_capsule(tip, HELD, shape.center + ends @ shape.rotation.T, radius) for ends, radius in fits]


class Cladding:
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
            held = joint if joint.type in MOVING else replace(joint, type="fixed")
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
        if joint.type == "fixed" or (joint.type in MOVING and driver.lower == driver.upper):
            return [joint.multiplier * driver.rest + joint.offset]
        if joint.type == "prismatic" and math.isfinite(upper - lower) and frames < 8:
            return [lower, upper]
        if is_judged and (driver.link in self._links or joint.type not in MOVING):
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
