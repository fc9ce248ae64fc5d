"""Gates and obstacles. Lengths are in metres, in the world frame: x forward, y left, z up."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np

from dircorr_ros.arrays import Matrix, Vector


def _distance_from_excess(excess: Matrix) -> Vector:
    """Return the signed distance to a box, given how far each point sticks out along each of its axes."""
    axes = np.moveaxis(excess, -1, 0)  # NumPy is slow to reduce along a short last axis
    outside = np.sqrt(reduce(np.add, (np.maximum(axis, 0.0) ** 2 for axis in axes)))
    return outside + np.minimum(reduce(np.maximum, axes), 0.0)


@dataclass(frozen=True, eq=False)
class Box:
    """This is a box along the world's axes: an obstacle, or the fence."""

    lower: Vector  # (3,)
    upper: Vector  # (3,)

    @property
    def center(self) -> Vector:
        return (self.lower + self.upper) / 2

    def distance(self, points: Matrix) -> Vector:
        """Return the distance from each of ``points`` (..., 3) to the surface. It is negative inside."""
        return _distance_from_excess(np.maximum(self.lower - points, points - self.upper))


@dataclass(frozen=True, eq=False)
class Cylinder:
    """This is an upright cylinder."""

    base: Vector  # (3,), centre of the bottom face
    radius: float
    height: float

    @property
    def center(self) -> Vector:
        return self.base + np.array([0.0, 0.0, self.height / 2])

    def distance(self, points: Matrix) -> Vector:
        """Return the distance from each of ``points`` (..., 3) to the surface. It is negative inside."""
        offset = points - self.center
        radial = np.sqrt(offset[..., 0] ** 2 + offset[..., 1] ** 2) - self.radius
        vertical = np.abs(offset[..., 2]) - self.height / 2
        return _distance_from_excess(np.stack([radial, vertical], axis=-1))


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


Obstacle = Box | Cylinder
