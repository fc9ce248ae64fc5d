"""The distance from a ball's centre to another ball's or to a shape, with its first two derivatives.

The verdict does not use this code, so that it checks the planner. ``found`` has the rows of (sample, ball,
other) that nearness.py describes, and ``centres`` is (samples, balls, 3). Lengths are in m.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.geometry.mesh import Mesh, Surface
from dircorr_ros.geometry.shapes import Cylinder, Shape, Sphere

_FINEST_CELL, _MOST_CELLS = 0.008, 300_000  # of a mesh's grid of distances
# Times (1, t, t², t³), this gives the four weights of a cubic B-spline.
_SPLINE = np.array([[1, 4, 1, 0], [-3, 0, 3, 0], [3, -6, 3, 0], [-1, 3, -3, 1]]) / 6


class Shapes:
    """Each shape is a *core*, which is a box or a cylinder, with a ``rounding`` about it."""

    def __init__(self, shapes: Sequence[Shape], reach: float) -> None:
        """Distances from meshes are only known up to ``reach``."""
        self.rows = np.array([_row(shape) for shape in shapes]).reshape(-1, 16)  # as near.c reads them
        self.rounding = np.array([shape.radius if isinstance(shape, Sphere) else 0.0 for shape in shapes])
        self._centres, self._axes = self.rows[:, :3], self.rows[:, 3:12].reshape(-1, 3, 3)
        self._halves, self._is_cylinder = self.rows[:, 12:15], self.rows[:, 15] > 0
        self._fields = {
            at: _field(shape.surface, round(reach + 0.005, 2))
            for at, shape in enumerate(shapes)
            if isinstance(shape, Mesh)
        }
        self.has_meshes = bool(self._fields)

    def to_cores(self, centres: Matrix) -> Matrix:
        """Return the distances (samples, balls, shapes) from every core, which are zero inside it."""
        local = np.abs(np.einsum("oij,sboj->sboi", self._axes, centres[:, :, None] - self._centres))
        around = local[:, :, self._is_cylinder]
        local[:, :, self._is_cylinder, 0] = np.hypot(around[..., 0], around[..., 1])
        local[:, :, self._is_cylinder, 1] = 0.0
        return np.linalg.norm((local - self._halves).clip(min=0.0), axis=3)

    def distances(self, centres: Matrix, found: Any) -> Vector:
        return self.measure(centres, found)[0]

    def measure(self, centres: Matrix, found: Any, curved: bool = False) -> tuple[Vector, Matrix, Matrix]:
        """Return the distances (n,), their gradients (n, 3) and, if ``curved``, their Hessians (n, 3, 3).

        Both are by the position of the ball against the other.
        """
        samples, balls, others = found.T
        shapes, points = others - centres.shape[1], centres[samples, balls]
        distances, normals = np.empty(len(found)), np.empty((len(found), 3))
        hessians = np.empty((len(found), 3, 3))
        if (pairs := shapes < 0).any():
            apart = points[pairs] - centres[samples[pairs], others[pairs]]
            distances[pairs] = lengths = np.sqrt(np.einsum("ni,ni->n", apart, apart)) + 1e-12
            normals[pairs] = unit = apart / lengths[:, None]
            if curved:
                hessians[pairs] = (np.eye(3) - _outer(unit)) / lengths[:, None, None]
        if not pairs.all():
            rest, axes = ~pairs, self._axes[shapes[~pairs]]
            local = np.einsum("nij,nj->ni", axes, points[rest] - self._centres[shapes[rest]])
            distances[rest], gradients, curvatures = self._local(local, shapes[rest], curved)
            normals[rest] = np.einsum("nij,ni->nj", axes, gradients)
            if curved:
                hessians[rest] = axes.transpose(0, 2, 1) @ curvatures @ axes
        return distances, normals, hessians

    def _local(self, points: Matrix, shapes: Any, curved: bool) -> tuple[Vector, Matrix, Matrix]:
        """Measure ``points`` (n, 3) that are each in the frame of one of the ``shapes`` (n,)."""
        is_cylinder, rows = self._is_cylinder[shapes], np.arange(len(points))
        # A cylinder is measured as a box that is turned to face the point, and is endless across that.
        radial = np.hypot(points[:, 0], points[:, 1]) + 1e-12
        cos, sin = np.where(is_cylinder, points[:, :2].T / radial, [[1.0], [0.0]])
        turns = np.zeros((len(points), 3, 3))
        turns[:, 0, 0], turns[:, 0, 1], turns[:, 1, 0], turns[:, 1, 1], turns[:, 2, 2] = (
            cos,
            sin,
            -sin,
            cos,
            1,
        )
        facing = np.einsum("nij,nj->ni", turns, points)
        excess = np.abs(facing) - self._halves[shapes]
        beyond, deepest = excess.clip(min=0.0), excess.argmax(axis=1)
        outside = np.sqrt(np.einsum("ni,ni->n", beyond, beyond))
        distances = outside + excess[rows, deepest].clip(max=0.0) - self.rounding[shapes]
        beyond[rows, deepest] += outside == 0  # From inside, the way out is through the nearest face.
        lengths = np.where(outside > 0, outside, 1.0)
        normals = np.copysign(beyond, facing) / lengths[:, None]
        hessians = np.zeros((len(points), 3, 3))
        if curved:
            hessians = ((beyond > 0)[:, None] * np.eye(3) - _outer(normals)) / lengths[:, None, None]
            hessians[:, 1, 1] += is_cylinder * normals[:, 0] / radial
            hessians = turns.transpose(0, 2, 1) @ hessians @ turns
        normals = np.einsum("nij,ni->nj", turns, normals)
        for at in set(shapes.tolist()) & set(self._fields) if self._fields else ():
            own = shapes == at
            distances[own], normals[own], hessians[own] = self._fields[at].measure(points[own])
        return distances, normals, hessians


def _row(shape: Shape) -> list[float]:
    center, half = shape.center, np.zeros(3) if isinstance(shape, Sphere) else shape.half_size
    if isinstance(shape, Mesh):
        center, half = center + shape.rotation @ shape.surface.bounds.center, shape.surface.bounds.half_size
    return [*center, *shape.rotation.T.ravel(), *half, isinstance(shape, Cylinder)]


def _outer(vectors: Matrix) -> Matrix:
    return vectors[:, :, None] * vectors[:, None]


class _Field:
    """This is a cubic B-spline through a grid of distances from a surface, so it is smooth in corners too."""

    def __init__(self, surface: Surface, reach: float) -> None:
        from scipy.ndimage import spline_filter

        sides = 2 * (surface.bounds.half_size + reach)
        self._cell = max(_FINEST_CELL, float(np.cbrt(sides.prod() / _MOST_CELLS)))
        self._counts = np.ceil(sides / self._cell).astype(int) + 7
        grid = self._cell * (np.indices(self._counts).reshape(3, -1).T - (self._counts - 1) / 2)
        furthest = reach + 3 * self._cell
        distances = surface.distance(grid + surface.bounds.center, furthest).clip(max=furthest)
        self._grid = spline_filter(distances.reshape(self._counts), output=np.float32, mode="nearest")

    def measure(self, points: Matrix) -> tuple[Vector, Matrix, Matrix]:
        """As ``Shapes.measure``, for ``points`` (n, 3) from the middle of the surface's box."""
        places = (points / self._cell + (self._counts - 1) / 2).clip(1, self._counts - 2.001)
        t, nodes = places % 1, places.astype(int)[:, :, None] + np.arange(-1, 3)
        one, zero = np.ones_like(t), np.zeros_like(t)
        powers = np.array([[one, t, t**2, t**3], [zero, one, 2 * t, 3 * t**2], [zero, zero, 2 * one, 6 * t]])
        x, y, z = powers.transpose(3, 2, 0, 1) @ _SPLINE / self._cell ** np.arange(3)[:, None]
        values = self._grid[
            nodes[:, 0, :, None, None], nodes[:, 1, None, :, None], nodes[:, 2, None, None, :]
        ]
        by_order = np.einsum("nai,nibc->nabc", x, y[:, None] @ (values @ z.swapaxes(1, 2)[:, None]))
        orders = np.eye(3, dtype=int)  # of the derivative along x, y and z
        first, second = tuple(orders.T), tuple((orders[:, None] + orders).T)
        return by_order[:, 0, 0, 0], by_order[(slice(None), *first)], by_order[(slice(None), *second)]


_field = lru_cache(128)(_Field)
