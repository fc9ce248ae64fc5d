"""A robot as the planner sees it among objects: balls whose centres depend on a configuration.

A configuration (k,) is an arm's joint positions, or the position of any other robot. Lengths are in m.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.geometry.shapes import Shape


@dataclass(frozen=True, eq=False)
class Fixture:
    """A fixture is a part of the robot that never moves, such as a torso or a pedestal."""

    part: str
    shape: Shape
    checked: Any  # (balls,) of bool: those that must not touch it


class Body:
    """This body is one ball about the robot's position. An arm has a subclass."""

    buffer = 0.15  # m that a plan tries to keep from everything, beyond what it must
    rule_buffer = 0.05  # m by which it tries to keep each rule
    most_legs = 15_000  # straight moves that the search for a way may try
    resolution = 0.02  # between the configurations at which a way is checked
    spacing = 0.04  # of the straight way, for each configuration at which the cost of contacts is counted
    stride = 0.6  # the most that a search or a solver moves the configuration at once

    def __init__(self, radius: float, lower: Vector, upper: Vector) -> None:
        """Ways are searched between ``lower`` and ``upper`` (k,), which may be infinite."""
        self.lower, self.upper = lower, upper
        self.radii = np.array([radius])  # (balls,)
        self.parts: Sequence[str] = ("",)  # the link that each ball holds
        self.clusters = np.array([0])  # the first of each run of balls that stay close together
        self.pairs = np.zeros((1, 1), bool)  # (balls, balls), above the diagonal: those that must not touch
        self.fixtures: Sequence[Fixture] = ()

    def centres(self, configurations: Matrix) -> Matrix:
        """Return the balls' centres (count, balls, 3) for ``configurations`` (count, k)."""
        return configurations[:, None]

    def positions(self, configurations: Matrix) -> Matrix:
        """Return the robot's positions (count, 3) for ``configurations`` (count, k)."""
        return configurations

    def configuration_at(self, place: Vector, near: Vector) -> Vector:
        """Return the configuration (k,) nearest to ``near`` at ``place`` (3,), or raise ``InputError``."""
        return place

    @property
    def room(self) -> tuple[Vector, Vector]:
        """These are the lower and the upper corner (3,) of where its position may be."""
        return self.lower, self.upper

    def derivatives(
        self, configurations: Matrix, rows: Any, balls: Any, directions: Matrix
    ) -> tuple[Matrix, Matrix]:
        """Differentiate the centre of each of ``balls`` (n,), in that of ``rows`` (n,) of the configurations.

        Return the Jacobians (n, k, 3), and the Hessians (n, k, k) of its part along ``directions`` (n, 3).
        """
        return np.broadcast_to(np.eye(3), (len(balls), 3, 3)), np.zeros((len(balls), 3, 3))

    def least_distances(self, shape: Shape, spare: float) -> Vector:
        """Say how far (balls,) each centre must be from an object. Zero or less means that it is free."""
        return np.maximum(self.radii + spare, 1e-3)

    def search_space(self, ends: Matrix, objects: Sequence[Shape]) -> tuple[Vector, Vector]:
        """Return finite bounds (k,) that hold both ``ends`` (2, k). With no fence, they hold the objects."""
        lower, upper = ends.min(axis=0), ends.max(axis=0)
        for shape in objects:
            reach = np.abs(shape.rotation) @ shape.half_size + 2 * (self.radii[0] + self.buffer)
            lower, upper = np.minimum(lower, shape.center - reach), np.maximum(upper, shape.center + reach)
        lower = np.where(np.isfinite(self.lower), self.lower, lower)
        upper = np.where(np.isfinite(self.upper), self.upper, upper)
        return np.minimum(lower, ends.min(axis=0)), np.maximum(upper, ends.max(axis=0))
