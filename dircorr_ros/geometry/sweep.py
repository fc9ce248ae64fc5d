"""The room that a robot takes up as it moves: one ball for a drone, and rows of them for an arm."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dircorr_ros.arrays import Matrix, Vector, rows_at
from dircorr_ros.geometry.shapes import Gate, Obstacle
from dircorr_ros.geometry.world import World
from dircorr_ros.robots.arm.mounting import Mounting, least_distances

SAMPLES_PER_STEP = 8  # so that a fast path cannot jump over a thin bar
_BLOCK = 50_000  # balls whose distances are worked out at once, as each takes several temporary arrays


@dataclass(frozen=True, eq=False)
class Sweep:
    centres: Matrix  # (samples, balls, 3), m, world frame
    radii: Vector  # (balls,), m
    parts: Sequence[str] = ("",)  # the link that each ball holds
    mounting: Mounting | None = None  # an arm's

    def distances(self, solid: Gate | Obstacle) -> Matrix:
        """(samples, balls), m: from each ball's centre to the ``solid``, or a fence. Negative is inside."""
        distances, rows = np.empty(self.centres.shape[:2]), max(_BLOCK // max(len(self.radii), 1), 1)
        for first in range(0, len(distances), rows):
            distances[first : first + rows] = solid.distance(self.centres[first : first + rows])
        return distances

    def gaps(self, solid: Gate | Obstacle) -> Matrix:
        """(samples, balls), m: from each ball to the ``solid``. Negative is contact.

        A part of an arm that no joint can bring into it, and that is not in contact, is infinitely far away.
        """
        distances = self.distances(solid)
        if self.mounting is None or isinstance(solid, Gate):
            return distances - self.radii
        return np.where(distances >= least_distances(self.mounting, solid), np.inf, distances - self.radii)

    def clearance(self, world: World) -> Matrix:
        """(samples, balls), m: the least of the ``gaps`` to the world's gates and obstacles."""
        least = np.full(self.centres.shape[:2], np.inf)
        for solid in world.gates + world.obstacles:
            least = np.minimum(least, self.gaps(solid))
        return least


def resample(rows: Matrix) -> Matrix:
    """``rows`` (steps + 1, n), with as many samples between them as a sweep needs."""
    return rows_at(np.arange((len(rows) - 1) * SAMPLES_PER_STEP + 1) / SAMPLES_PER_STEP, rows)
