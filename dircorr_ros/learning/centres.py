"""Ways to choose the next guess in the search space."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.learning.space import SearchSpace, largest_ball

_CHAINS = 500


def ellipsoid_centre(space: SearchSpace, seed: int) -> Vector:
    """Return the centre of the largest ellipsoid inside: the paper's choice."""
    return space.ellipsoid.center


def analytic_centre(space: SearchSpace, seed: int) -> Vector:
    """Return the point with the largest product of distances to all faces, redundant ones included."""
    return space.ellipsoid.center + space.ellipsoid.axes @ _barrier_minimum(*space.whitened())


def chebyshev_centre(space: SearchSpace, seed: int) -> Vector:
    """Return the centre of the largest ball inside. Where that ball can slide, the middle of its travel."""
    center, unit = space.ellipsoid.center, np.linalg.norm(space.ellipsoid.axes, -2)
    lengths = np.linalg.norm(space.normals, axis=1)
    normals, distances = (
        space.normals / lengths[:, None],
        (space.limits - space.normals @ center) / lengths / unit,
    )
    point, radius = largest_ball(normals, distances)
    point += _barrier_minimum(normals, distances - normals @ point - 0.999 * radius)
    return center + unit * point


def gravity_centre(space: SearchSpace, seed: int) -> Vector:
    """Return the centre of gravity, estimated by random walks."""
    means = [points.mean(axis=0) for points in space.walk(_CHAINS, seed)]
    return space.ellipsoid.center + space.ellipsoid.axes @ np.mean(means[len(means) // 2 :], axis=0)


def _barrier_minimum(normals: Matrix, limits: Vector) -> Vector:
    """Minimise ``−Σ ln(limits − normals @ x)`` by damped Newton steps from 0, which must be inside."""
    point = np.zeros(normals.shape[1])
    for _ in range(200):
        scaled = normals / (limits - normals @ point)[:, None]
        step = np.linalg.lstsq(scaled, -np.ones(len(limits)), rcond=None)[0]
        decrement = np.linalg.norm(scaled @ step)
        point += step / (1 + decrement)
        if decrement < 1e-8:
            break
    return point


Centre = Callable[[SearchSpace, int], Vector]
CENTRES: dict[str, Centre] = {
    "mve": ellipsoid_centre,
    "gravity": gravity_centre,
    "chebyshev": chebyshev_centre,
    "analytic": analytic_centre,
}
