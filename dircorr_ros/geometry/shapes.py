"""The shapes of objects, obstacles and gates, in m and in the world frame: x forward, y left and z up."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import TYPE_CHECKING

import numpy as np

from dircorr_ros.arrays import Matrix, Vector

Quaternion = tuple[float, ...]  # x, y, z and w, of unit length


def rotation_of(quaternion: Quaternion | None) -> Matrix:
    """Return the rotation matrix (3, 3)."""
    if quaternion is None:
        return np.eye(3)
    x, y, z, w = np.divide(quaternion, np.linalg.norm(quaternion))
    cross = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]])
    return np.eye(3) + 2 * w * cross + 2 * cross @ cross


def _distance_from_excess(excess: Matrix) -> Vector:
    """Return the signed distance to a box, given how far each point sticks out along each of its axes."""
    axes = np.moveaxis(excess, -1, 0)  # NumPy is slow to reduce along a short last axis
    outside = np.sqrt(reduce(np.add, (np.maximum(axis, 0.0) ** 2 for axis in axes)))
    return outside + np.minimum(reduce(np.maximum, axes), 0.0)


class Shape(ABC):
    """A shape is an object or an obstacle. It has a ``center`` (3,), about which it may be turned."""

    quaternion: Quaternion | None  # None leaves it along the world's axes

    if TYPE_CHECKING:  # Some shapes have it as a field, and others work it out.

        @property
        def center(self) -> Vector: ...

    @property
    @abstractmethod
    def half_size(self) -> Vector:
        """These are the half sides (3,) of a box about its centre that holds it, along its own axes."""

    @abstractmethod
    def distance(self, points: Matrix) -> Vector:
        """Return the distance from each of ``points`` (..., 3) to the surface. It is negative inside."""

    @abstractmethod
    def placed(self, center: Vector, quaternion: Quaternion | None) -> Shape:
        """Return the same shape with another centre and orientation."""

    @cached_property
    def rotation(self) -> Matrix:
        """The columns of this (3, 3) matrix are its own axes."""
        return rotation_of(self.quaternion)

    def local(self, points: Matrix) -> Matrix:
        """Return ``points`` (..., 3) along its own axes, from its centre."""
        return points - self.center if self.quaternion is None else (points - self.center) @ self.rotation


@dataclass(frozen=True, eq=False)
class Box(Shape):
    """This is a box, or the fence. Its corners are those that it has before it is turned."""

    lower: Vector  # (3,)
    upper: Vector  # (3,)
    quaternion: Quaternion | None = None

    @property
    def center(self) -> Vector:
        return (self.lower + self.upper) / 2

    @property
    def half_size(self) -> Vector:
        return (self.upper - self.lower) / 2

    def distance(self, points: Matrix) -> Vector:
        if self.quaternion is None:
            return _distance_from_excess(np.maximum(self.lower - points, points - self.upper))
        return _distance_from_excess(np.abs(self.local(points)) - self.half_size)

    def placed(self, center: Vector, quaternion: Quaternion | None) -> Box:
        return Box(center - self.half_size, center + self.half_size, quaternion)


@dataclass(frozen=True, eq=False)
class Cylinder(Shape):
    """A cylinder runs along its own z axis."""

    base: Vector  # (3,), centre of the bottom face
    radius: float
    height: float
    quaternion: Quaternion | None = None

    @property
    def center(self) -> Vector:
        return self.base + self.rotation[:, 2] * self.height / 2

    @property
    def half_size(self) -> Vector:
        return np.array([self.radius, self.radius, self.height / 2])

    def distance(self, points: Matrix) -> Vector:
        offset = self.local(points)
        radial = np.sqrt(offset[..., 0] ** 2 + offset[..., 1] ** 2) - self.radius
        vertical = np.abs(offset[..., 2]) - self.height / 2
        return _distance_from_excess(np.stack([radial, vertical], axis=-1))

    def placed(self, center: Vector, quaternion: Quaternion | None) -> Cylinder:
        base = center - rotation_of(quaternion)[:, 2] * self.height / 2
        return Cylinder(base, self.radius, self.height, quaternion)


@dataclass(frozen=True, eq=False)
class Sphere(Shape):
    center: Vector  # (3,)
    radius: float
    quaternion = None

    @property
    def half_size(self) -> Vector:
        return np.full(3, self.radius)

    def distance(self, points: Matrix) -> Vector:
        return np.linalg.norm(points - self.center, axis=-1) - self.radius

    def placed(self, center: Vector, quaternion: Quaternion | None) -> Sphere:
        return Sphere(center, self.radius)


@dataclass(frozen=True, eq=False)
class Gate:
    """This is an upright rectangular frame, to be passed along its own x axis."""

    center: Vector  # (3,)
    width: float  # of the opening
    height: float  # of the opening
    bar: float = 0.04  # thickness of the frame, which lies outside the opening
    yaw: float = 0.0  # rad, from the world's x axis to the gate's

    @cached_property
    def axes(self) -> Matrix:
        """The rows of this (3, 3) matrix are the gate's through, left and up directions."""
        cos, sin = np.cos(self.yaw), np.sin(self.yaw)
        return np.array([[cos, sin, 0.0], [-sin, cos, 0.0], [0.0, 0.0, 1.0]])

    @cached_property
    def half_opening(self) -> Vector:
        """These are the distances (2,) from the centre to the frame, sideways and up."""
        return np.array([self.width, self.height]) / 2

    def local(self, points: Matrix) -> Matrix:
        """Return ``points`` (..., 3) along the gate's axes, from its centre."""
        return (points - self.center) @ self.axes.T

    def distance(self, points: Matrix) -> Vector:
        """Return the distance from each of ``points`` (..., 3) to the frame. It is negative inside a bar."""
        local = np.abs(self.local(points))
        past_opening = local[..., 1:] - self.half_opening
        in_plane = np.maximum(_distance_from_excess(past_opening - self.bar), -past_opening.max(axis=-1))
        return _distance_from_excess(np.stack([in_plane, local[..., 0] - self.bar / 2], axis=-1))
