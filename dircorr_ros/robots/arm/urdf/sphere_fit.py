"""Covering a surface with a few spheres that stick out of it by no more than a tolerance. Lengths are in m.

Spheres are tried on a grid inside the shape and on its surface, each as large as the tolerance allows there.
The one that covers most of what is still bare is taken, until nothing is.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from dircorr_ros.arrays import Matrix
from dircorr_ros.geometry.mesh import Surface

TOLERANCE = 0.008  # for a link of 25 cm or more. Smaller ones, such as fingers, fit more closely
_FINEST = 0.0015
_FEW, _MOST = 80, 150  # spheres for one shape: with a finer tolerance than that, and in any case
_SMALL = 0.08  # A finger may have many spheres, as it comes closest to things.
_ROUNDS = 3
_MOST_POINTS = 2500  # on the surface
_GRID = 4000  # centres that are tried inside
_ON_SURFACE = 800  # centres that are tried there, for thin parts and open meshes
_MOST_TRIANGLES = 20_000  # of a mesh, before vertices that lie close together are merged


def fit_spheres(triangles: Matrix, finest: float = 0.0) -> Matrix:
    """Return rows of a centre and a radius (count, 4) that together hold all of ``triangles`` (n, 3, 3).

    The tolerance is never below ``finest``.
    """
    from scipy.spatial.distance import cdist

    size = float(np.ptp(triangles, axis=(0, 1)).max())
    triangles, shift = _simplified(triangles, size)
    surface = Surface(triangles, finest=size / 400, most=24 * _MOST_POINTS)
    points, inner = _thinned(surface.points, 4 * surface.spacing), _grid(surface)
    inner, outer = inner[surface.contains(inner)], points[:: len(points) // _ON_SURFACE + 1]
    centres = np.vstack([inner, outer])
    depths = np.append(-surface.distance(inner, within=size), np.zeros(len(outer)))
    tolerance = max(float(np.clip(size / 32, _FINEST, TOLERANCE)), finest)
    blocks = np.array_split(surface.points, len(surface.points) // 5000 + 1)
    for _ in range(_ROUNDS):
        beyond = _beyond(centres, depths, points)
        corners = points[beyond.min(axis=0) > tolerance]  # No sphere reaches them, so they get their own.
        beyond = np.vstack([beyond, _beyond(corners, np.zeros(len(corners)), points)])
        centres, depths = np.vstack([centres, corners]), np.append(depths, np.zeros(len(corners)))
        while (
            chosen := _cover(
                beyond <= tolerance, _FEW if size > _SMALL and tolerance < 0.7 * TOLERANCE else _MOST
            )
        ) is None:
            tolerance *= 1.15
        # Only a sample of the surface is covered so far. What lies outside joins it for the next round.
        radii = depths[chosen] + tolerance
        owners = np.concatenate([(cdist(block, centres[chosen]) - radii).argmin(axis=1) for block in blocks])
        distances = np.linalg.norm(surface.points - centres[chosen][owners], axis=1)
        bare = surface.points[distances - radii[owners] > tolerance / 8]
        if not len(bare):
            break
        points = np.vstack([points, bare[:: len(bare) // 600 + 1]])
    needed = np.zeros(len(radii))  # Each grows or shrinks to hold its own points, and what lies between them.
    np.maximum.at(needed, owners, distances)
    return np.column_stack([centres[chosen], needed + 0.6 * surface.spacing + shift])[needed > 0]


def _beyond(centres: Matrix, depths: Matrix, points: Matrix) -> NDArray[np.float32]:
    """Say how far (centres, points) each point is from each sphere that just fits inside the shape."""
    from scipy.spatial.distance import cdist

    beyond = np.empty((len(centres), len(points)), np.float32)
    for at in range(0, len(centres), 500):
        beyond[at : at + 500] = cdist(centres[at : at + 500], points) - depths[at : at + 500, None]
    return beyond


def _simplified(triangles: Matrix, size: float) -> tuple[Matrix, float]:
    """Round the vertices of a fine mesh to a grid. Return its triangles, and how far that moved any point."""
    if len(triangles) <= _MOST_TRIANGLES:
        return triangles, 0.0
    cell = size / 150
    return np.unique((triangles / cell).round(), axis=0) * cell, cell * 3**0.5 / 2


def _thinned(points: Matrix, cell: float) -> Matrix:
    while len(kept := np.unique((points / cell).round(), axis=0, return_index=True)[1]) > _MOST_POINTS:
        cell *= 1.2
    return points[kept]


def _grid(surface: Surface) -> Matrix:
    bounds = surface.bounds
    sides = (2 * bounds.half_size).clip(min=bounds.half_size.max() / 20)
    counts = (sides / np.cbrt(sides.prod() / _GRID) / 2).astype(int) * 2 + 1  # odd, to include the middle
    return bounds.center + (np.indices(counts).reshape(3, -1).T - counts // 2) * sides / counts


def _cover(covers: NDArray[np.bool_], most: int) -> list[int] | None:
    """Choose rows of ``covers`` (centres, points) greedily, until every point is covered by one."""
    is_bare, counts, chosen = np.ones(covers.shape[1], bool), covers.sum(axis=1), list[int]()
    while is_bare.any():
        if len(chosen) == most:
            return None
        chosen.append(int(counts.argmax()))
        newly = is_bare & covers[chosen[-1]]
        counts, is_bare = counts - covers[:, newly].sum(axis=1), is_bare & ~newly
    layers = covers[chosen].sum(axis=0)
    for row in chosen.copy():  # The first ones may have become needless.
        if (layers[covers[row]] > 1).all():
            chosen.remove(row)
            layers -= covers[row]
    return chosen
