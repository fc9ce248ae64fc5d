"""Where a path passes a place."""

from __future__ import annotations

import numpy as np

from dircorr_ros.arrays import Matrix, Vector


def distances_along(path: Matrix) -> Vector:
    """Return how far (count,) it is along ``path`` (count, k) to each of its points."""
    return np.append(0.0, np.linalg.norm(np.diff(path, axis=0), axis=1).cumsum())


def nearest_step(path: Matrix, place: Vector, first: int, last: int) -> float:
    """Return the fractional step, within these two, at which ``path`` (count, 3) is nearest to ``place``."""
    first, last = max(first, 0), min(last, len(path) - 1)
    corners, legs = path[first:last], np.diff(path[first : last + 1], axis=0)
    shares = (((place - corners) * legs).sum(axis=1) / (legs**2).sum(axis=1).clip(min=1e-18)).clip(0, 1)
    leg = int(np.linalg.norm(corners + shares[:, None] * legs - place, axis=1).argmin())
    return first + leg + float(shares[leg])


def across(path: Matrix) -> Matrix:
    """Return the projections (count, 3, 3) that leave out the direction of ``path`` (count, 3) at each step.

    Where the path stands still, nothing is left out.
    """
    legs = np.gradient(path, axis=0)
    squares = (legs**2).sum(axis=1)
    return (
        np.eye(3)
        - legs[:, :, None] * legs[:, None] / (squares + 1e-4 * squares.mean() + 1e-18)[:, None, None]
    )
