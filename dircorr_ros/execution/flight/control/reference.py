"""Where the drone should be at each moment."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from dircorr_ros.arrays import Matrix, Vector, interpolate
from dircorr_ros.execution.flight.signals import PERIOD


@dataclass(frozen=True, eq=False)
class Reference:
    """This is a timed path. It rests at its first point before it begins, and at its last one afterwards."""

    times: Vector  # (n,), s, rising
    points: Matrix  # (n, 3), m

    @property
    def end(self) -> float:
        return float(self.times[-1])

    def at(self, times: Vector | float) -> Matrix:
        return interpolate(times, self.times, self.points)

    def derivatives(self, time: float) -> tuple[Vector, Vector, Vector]:
        """Return position, velocity and acceleration, the last two averaged over a period each way."""
        before, position, after = self.at(np.array([time - PERIOD, time, time + PERIOD]))
        return position, (after - before) / (2 * PERIOD), (after - 2 * position + before) / PERIOD**2

    def then(self, other: Reference) -> Reference:
        """Return a reference that follows this one until ``other`` begins, and that one afterwards."""
        kept = self.times < other.times[0]
        return Reference(
            np.append(self.times[kept], other.times), np.vstack([self.points[kept], other.points])
        )
