"""The search space: the weights that the bounds and every cut so far still allow."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.learning.bounds import Bounds
from dircorr_ros.learning.ellipsoid import Ellipsoid, largest_ellipsoid

_THINNEST = 1e-8  # share of the box's width below which a cut is lost in the planner's rounding


@dataclass(frozen=True, eq=False)
class SearchSpace:
    """This is the polytope ``normals @ weights <= limits``, and the largest ellipsoid inside it."""

    bounds: Bounds
    normals: Matrix  # (faces, n_weights)
    limits: Vector  # (faces,)
    ellipsoid: Ellipsoid

    @classmethod
    def box(cls, bounds: Bounds) -> SearchSpace:
        identity = np.eye(len(bounds.lower))
        ellipsoid = Ellipsoid(bounds.center, np.diag(bounds.width / 2))
        return cls(
            bounds, np.vstack([identity, -identity]), np.append(bounds.upper, -bounds.lower), ellipsoid
        )

    def cut(self, normal: Vector, offset: float) -> SearchSpace | None:
        """Give the part with ``normal @ weights + offset < 0``, or ``None`` if it is too thin to work in."""
        across = normal @ self.ellipsoid.axes
        reach = np.linalg.norm(across)
        if reach < _THINNEST * np.linalg.norm(normal * self.bounds.width):
            return None
        normals, limits = np.vstack([self.normals, normal]), np.append(self.limits, -offset)

        depth = (normal @ self.ellipsoid.center + offset) / reach  # 0 through the centre, 1 past all of it
        if depth < 0.9:
            inside = -across / reach * max(0.0, depth + (1 - depth) / (len(normal) + 1))
        else:
            inside, radius = largest_ball(*self.ellipsoid.whiten(normals, limits))
            if radius < 1e-6:
                return None
        ellipsoid = largest_ellipsoid(normals, limits, self.ellipsoid, inside)
        return None if ellipsoid is None else SearchSpace(self.bounds, normals, limits, ellipsoid)

    def contains(self, weights: Vector) -> bool:
        return bool((self.normals @ weights <= self.limits).all())

    def whitened(self) -> tuple[Matrix, Vector]:
        """Return the faces' unit normals and distances, where the ellipsoid is the unit ball."""
        return self.ellipsoid.whiten(self.normals, self.limits)

    def walk(self, chains: int, seed: int) -> Iterator[Matrix]:
        """Return the stages (chains, n_weights) of hit-and-run walks from the centre, as ``whitened``."""
        normals, distances = self.whitened()
        size = normals.shape[1]
        rng = np.random.default_rng([seed, len(distances)])
        near = distances <= size + 1e-6  # see ranges
        normals, distances = normals[near], distances[near]
        points = np.zeros((chains, size))
        for _ in range(20 + 12 * size):
            headings = rng.standard_normal(points.shape)
            closing = headings @ normals.T / np.maximum(distances - points @ normals.T, 1e-12)
            behind, ahead = 1 / closing.min(axis=1), 1 / closing.max(axis=1)
            points = points + rng.uniform(behind, ahead)[:, None] * headings
            yield points

    def ranges(self) -> Bounds:
        """Return the least and the most that each weight can still be."""
        from scipy.optimize import linprog

        normals, distances = self.whitened()
        # The polytope lies within n radii of the centre (John, 1948), so faces beyond that are redundant.
        near = distances <= len(self.bounds.lower) + 1e-6
        center, axes = self.ellipsoid.center, self.ellipsoid.axes
        ends = np.array([self.bounds.lower, self.bounds.upper])
        for index, row in enumerate(axes):
            for end, sign in enumerate((1, -1)):
                least = linprog(
                    sign * row / np.linalg.norm(row), normals[near], distances[near], bounds=(None, None)
                )
                if least.success:
                    ends[end, index] = center[index] + row @ least.x
        return Bounds(*np.clip(ends, self.bounds.lower, self.bounds.upper))


def largest_ball(unit_normals: Matrix, limits: Vector) -> tuple[Vector, float]:
    """Return the centre and radius of a polytope's largest ball. An empty one has no positive radius."""
    from scipy.optimize import linprog

    size = unit_normals.shape[1]
    faces = np.column_stack([unit_normals, np.ones(len(limits))])
    best = linprog(np.append(np.zeros(size), -1.0), faces, limits, bounds=(None, None))
    return (best.x[:-1], float(best.x[-1])) if best.success else (np.zeros(size), 0.0)
