"""The room that a robot takes up as it moves: one ball for a drone, and rows of them for an arm."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dircorr_ros.arrays import Matrix, Vector, rows_at
from dircorr_ros.models.world import World

SAMPLES_PER_STEP = 8  # so that a fast path cannot jump over a thin bar


@dataclass(frozen=True, eq=False)
class Sweep:
    centres: Matrix  # (samples, balls, 3), m, world frame
    radii: Vector  # (balls,), m
    parts: Sequence[str] = ("",)  # the link that each ball holds

    def clearance(self, world: World) -> Matrix:
        """(samples, balls), m: as ``World.clearance``."""
        return world.clearance(self.centres) + world.radius - self.radii


def resample(rows: Matrix) -> Matrix:
    """``rows`` (steps + 1, n), with as many samples between them as a sweep needs."""
    return rows_at(np.arange((len(rows) - 1) * SAMPLES_PER_STEP + 1) / SAMPLES_PER_STEP, rows)
