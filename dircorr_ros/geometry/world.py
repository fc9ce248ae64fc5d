"""The room a robot moves in. Planner and learner see its objects, but never its gates or obstacles."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.geometry.shapes import Box, Gate, Shape

Objects = Mapping[str, Shape]  # by name


@dataclass(frozen=True)
class Limits:
    """These limit what a plan may ask of a drone."""

    speed: float = 1.2  # m/s
    tilt: float = 0.26  # rad
    climb: float = 0.8  # m/s, up or down


@dataclass(frozen=True, eq=False)
class World:
    """A world has gates to pass, things to avoid and a fence to stay inside. The floor is z = 0."""

    gates: tuple[Gate, ...] = ()
    obstacles: tuple[Shape, ...] = ()
    fence: Box | None = None
    radius: float = 0.0  # m, of a ball that holds the robot
    margin: float = 0.0  # m that a successful path keeps from gate frames, obstacles and objects
    objects: Objects = field(default_factory=dict)  # those that the robot knows
    gate_order: str = "any"  # or listed: in their order, and each along its yaw

    @property
    def solids(self) -> tuple[Gate | Shape, ...]:
        return (*self.gates, *self.obstacles, *self.objects.values())

    def nearest_name(self, point: Vector) -> str:
        """Name the solid nearest to ``point`` (3,) in a message. Only objects have names of their own."""
        nearest = min(self.solids, key=lambda solid: float(solid.distance(point)), default=None)
        for name, shape in self.objects.items():
            if shape is nearest:
                return name
        return self.a_solid

    @property
    def a_solid(self) -> str:
        """Name any of the solids in a message, which speaks only of the kinds that there are."""
        if self.objects and not (self.gates or self.obstacles):
            return "an object"
        return "a gate or obstacle" if self.gates else "an obstacle"

    @property
    def spare(self) -> float:
        """This is the part of the margin that lies beyond the robot's own radius, in m."""
        return max(self.margin - self.radius, 0.0)

    def clearance(self, points: Matrix) -> Vector:
        """Return the gap in m between the robot at each of ``points`` (..., 3) and the nearest solid.

        Negative is contact; infinite means that there is nothing to touch.
        """
        gap = np.full(np.shape(points)[:-1], np.inf)
        for solid in self.solids:
            gap = np.minimum(gap, solid.distance(points))
        return gap - self.radius
