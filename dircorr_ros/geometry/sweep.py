"""The room that a robot takes up as it moves: one ball for a drone, and rows of them for an arm."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from dircorr_ros.arrays import Matrix, Vector, rows_at
from dircorr_ros.geometry.shapes import Gate, Obstacle
from dircorr_ros.geometry.world import World

SAMPLES_PER_STEP = 8  # so that a fast path cannot jump over a thin bar
_BLOCK = 50_000  # balls whose distances are worked out at once, as each takes several temporary arrays


@dataclass(frozen=True, eq=False)
class Sweep:
    """A sweep holds a robot in balls, at each of a row of moments."""

    centres: Matrix  # (samples, balls, 3), m, world frame
    radii: Vector  # (balls,), m
    parts: Sequence[str] = ("",)  # the link that each ball holds
    gate_share: float = 1.0  # of the world's spare margin, which it must keep from a gate's frame
    # For a robot that stands on something: how far (balls,) each centre must be for a ball to need no margin.
    exempt_beyond: Callable[[Obstacle], Vector] | None = None

    def distances(self, solid: Gate | Obstacle) -> Matrix:
        """Return the distances (samples, balls) in m from the centres to a solid. Negative is inside."""
        distances, rows = np.empty(self.centres.shape[:2]), max(_BLOCK // max(len(self.radii), 1), 1)
        for first in range(0, len(distances), rows):
            distances[first : first + rows] = solid.distance(self.centres[first : first + rows])
        return distances

    def gaps(self, solid: Gate | Obstacle) -> Matrix:
        """Return the gaps (samples, balls) in m between the balls and a solid. Negative is contact.

        A part that no joint can bring into it, and that is not in contact, is infinitely far away.
        """
        distances = self.distances(solid)
        if self.exempt_beyond is None or isinstance(solid, Gate):
            return distances - self.radii
        return np.where(distances >= self.exempt_beyond(solid), np.inf, distances - self.radii)

    def clearance(self, world: World) -> Matrix:
        """Return the least of the ``gaps`` (samples, balls) to the world's gates and obstacles."""
        least = np.full(self.centres.shape[:2], np.inf)
        for solid in world.solids:
            least = np.minimum(least, self.gaps(solid))
        return least


def resample(rows: Matrix) -> Matrix:
    """Interpolate ``rows`` (steps + 1, n) to as many samples as a sweep needs."""
    return rows_at(np.arange((len(rows) - 1) * SAMPLES_PER_STEP + 1) / SAMPLES_PER_STEP, rows)
