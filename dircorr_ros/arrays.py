"""Array types, and reading between their rows. Each use states its shape, unit and frame."""

from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from dircorr_ros.errors import InputError

Vector: TypeAlias = NDArray[np.float64]
Matrix: TypeAlias = NDArray[np.float64]


def interpolate(at: Vector | float, knots: Vector, points: Matrix) -> Matrix:
    """Read ``points`` (n, size), given at ``knots`` (n,), at ``at`` (...,). They hold beyond both ends."""
    return np.array([np.interp(at, knots, axis) for axis in points.T]).T


def rows_at(steps: Vector | float, rows: Matrix) -> Matrix:
    """Interpolate ``rows`` that are given at every step, from 0 on."""
    return interpolate(steps, np.arange(len(rows), dtype=float), rows)


def velocities_of(times: Vector, positions: Matrix) -> Matrix:
    """Return velocities (waypoints, n) that are zero at both ends. Without them a controller jerks."""
    velocities = np.zeros_like(positions)
    velocities[1:-1] = (positions[2:] - positions[:-2]) / (times[2:] - times[:-2])[:, None]
    return velocities


def rows(flat: ArrayLike, count: int, size: int, name: str) -> Matrix:
    """Reshape the numbers of a message to (count, size), or refuse them."""
    values = np.array(flat, dtype=float)
    if values.size != count * size or not np.isfinite(values).all():
        raise InputError(
            f"{name} must be {count} by {size} finite numbers. Do all nodes have the same scenario?"
        )
    return values.reshape(count, size)
