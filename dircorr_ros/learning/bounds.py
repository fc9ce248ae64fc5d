"""The box that the weights start in."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from dircorr_ros.arrays import Matrix, Vector


@dataclass(frozen=True, eq=False)
class Bounds:
    """This is a range for each weight. Equal ends pin a weight, and learners work on the others alone."""

    lower: Vector  # (n_weights,)
    upper: Vector  # (n_weights,)

    @cached_property
    def width(self) -> Vector:
        return self.upper - self.lower

    @property
    def center(self) -> Vector:
        return (self.lower + self.upper) / 2

    @cached_property
    def free(self) -> NDArray[np.bool_]:
        return self.lower < self.upper

    def within(self, other: Bounds) -> bool:
        return bool((other.lower <= self.lower).all() and (self.upper <= other.upper).all())

    def unpinned(self) -> Bounds:
        return Bounds(self.lower[self.free], self.upper[self.free])

    def with_pinned(self, free_weights: Vector) -> Vector:
        """Return all the weights, given the free ones."""
        weights = self.lower.copy()
        weights[self.free] = free_weights
        return weights

    def without_pinned(self, rows: Matrix) -> Matrix:
        """Return rows ``[normal | offset]`` over the free weights, with the pinned ones in the offset."""
        normals, offsets = rows[:, :-1], rows[:, -1]
        return np.column_stack(
            [normals[:, self.free], offsets + normals @ np.where(self.free, 0, self.lower)]
        )

    def widened(self, down: NDArray[np.bool_], up: NDArray[np.bool_]) -> Bounds:
        """Return the marked ends moved out by the box's width.

        A weight keeps its sign, as a negative weight on a square leaves a cost with no minimum.
        """
        lower = np.where(
            self.lower < 0, self.lower - self.width, np.maximum(self.lower - self.width, self.lower / 4)
        )
        upper = np.where(
            self.upper > 0, self.upper + self.width, np.minimum(self.upper + self.width, self.upper / 4)
        )
        return Bounds(np.where(down, lower, self.lower), np.where(up, upper, self.upper))

    def iteration_bound(self, tolerance: float) -> int:
        """Return the paper's K: this many cuts leave less volume than a ball of radius ``tolerance`` has."""
        count = int(self.free.sum())
        reach = np.abs([self.lower, self.upper])[:, self.free].max()
        shrinkage = -math.log(1 - 1 / count) if count > 1 else math.log(2)  # one weight is bisected
        return max(1, math.ceil(count * math.log(reach / tolerance) / shrinkage))
