"""Array types, and reading between their rows. Each use states its shape, unit and frame."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Vector: TypeAlias = NDArray[np.float64]
Matrix: TypeAlias = NDArray[np.float64]


def interpolate(at: Vector | float, knots: Vector, points: Matrix) -> Matrix:
    """``points`` (n, size), given at ``knots`` (n,), read at ``at`` (...,) and held beyond both ends."""
    return np.array([np.interp(at, knots, axis) for axis in points.T]).T


def rows_at(steps: Vector | float, rows: Matrix) -> Matrix:
    """The same for ``rows`` that are given at every step, from 0 on."""
    return interpolate(steps, np.arange(len(rows), dtype=float), rows)
