"""The room a robot moves in. Planner and learner never see its gates or obstacles."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.geometry.shapes import Box, Gate, Obstacle


@dataclass(frozen=True)
class Limits:
    """What a plan may ask of a drone."""

    speed: float = 1.2  # m/s
    tilt: float = 0.26  # rad
    climb: float = 0.8  # m/s, up or down


@dataclass(frozen=True, eq=False)
class World:
    """Gates to pass, obstacles to avoid and a fence to stay inside. The floor is z = 0."""

    gates: tuple[Gate, ...] = ()
    obstacles: tuple[Obstacle, ...] = ()
    fence: Box | None = None
    radius: float = 0.0  # m, of a ball that holds the robot
    margin: float = 0.0  # m that a successful path keeps from gate frames and obstacles

    @property
    def spare(self) -> float:
        """m of the margin that lie beyond the robot's own radius."""
        return max(self.margin - self.radius, 0.0)

    def clearance(self, points: Matrix) -> Vector:
        """Gap in m between the robot at each of ``points`` (..., 3) and the nearest gate or obstacle.

        Negative is contact; infinite means that there is nothing to touch.
        """
        gap = np.full(np.shape(points)[:-1], np.inf)
        for solid in self.gates + self.obstacles:
            gap = np.minimum(gap, solid.distance(points))
        return gap - self.radius
