"""The room a robot moves in. Planner and learner never see its gates or obstacles."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.geometry.shapes import Box, Gate, Obstacle


@dataclass(frozen=True)
class Limits:
    """These limit what a plan may ask of a drone."""

    speed: float = 1.2  # m/s
    tilt: float = 0.26  # rad
    climb: float = 0.8  # m/s, up or down


@dataclass(frozen=True, eq=False)
class World:
    """A world has gates to pass, obstacles to avoid and a fence to stay inside. The floor is z = 0."""

    gates: tuple[Gate, ...] = ()
    obstacles: tuple[Obstacle, ...] = ()
    fence: Box | None = None
    radius: float = 0.0  # m, of a ball that holds the robot
    margin: float = 0.0  # m that a successful path keeps from gate frames and obstacles

    @property
    def solids(self) -> tuple[Gate | Obstacle, ...]:
        return self.gates + self.obstacles

    @property
    def a_solid(self) -> str:
        """Name any of the solids in a message, which speaks of gates only where there are some."""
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
