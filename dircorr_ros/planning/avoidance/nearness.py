"""Finding which of a robot's balls are near each other, or near a shape. This is the planner's inner loop.

An *other* is the number of a ball, or else the count of balls plus the number of a shape. Objects come as
an array of numbers, so a new scene compiles nothing.
"""

from __future__ import annotations

import ctypes
from collections.abc import Callable
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np

from dircorr_ros.arrays import Matrix
from dircorr_ros.planning.avoidance.distances import Shapes
from dircorr_ros.robots.body import Body
from dircorr_ros.symbolic.compiler import library_of

_FIRST_CAPACITY = 4096  # rows of results
_BLOCK = 200_000  # distances that NumPy works out at once


@cache
def _compiled() -> Callable[..., int] | None:
    if (library := library_of(Path(__file__).with_name("near.c").read_text(), "-O2")) is None:
        return None
    function, address, count = ctypes.CDLL(str(library)).near, ctypes.c_void_p, ctypes.c_long
    function.argtypes = (address, count, address, count, address, count, address, address, address, count)
    function.restype = count
    return function


class Nearness:
    """This finds each ball and other whose distance is less than its ``reach`` (balls, others), in m."""

    def __init__(self, body: Body, shapes: Shapes, reach: Matrix) -> None:
        self._shapes, self._balls = shapes, len(body.radii)
        # A mesh is taken for its box here, and a sphere for its centre.
        self._rounding = np.append(np.zeros(self._balls), shapes.rounding)
        self._core_reach = np.where(reach > 0, reach + self._rounding, 0.0)
        self._firsts = np.append(body.clusters, self._balls).astype(np.int64)
        columns = np.append(body.clusters, self._balls + np.arange(len(shapes.rows)))
        by_cluster = np.maximum.reduceat(self._core_reach, body.clusters, axis=0)
        self._cluster_reach = np.ascontiguousarray(np.maximum.reduceat(by_cluster, columns, axis=1))
        self._found = np.empty((_FIRST_CAPACITY, 3), np.int64)
        self._layout = (
            *(self._firsts.ctypes.data, len(body.clusters), shapes.rows.ctypes.data, len(shapes.rows)),
            *(self._core_reach.ctypes.data, self._cluster_reach.ctypes.data),
        )

    def find(self, centres: Matrix) -> Any:
        """Return the sorted rows of (sample, ball, other) for ``centres`` (samples, balls, 3)."""
        if _compiled() is None:
            found = self._without_compiler(centres)
        else:
            while (count := self._search(centres, len(self._found))) == len(self._found):
                self._found = np.empty((4 * count, 3), np.int64)
            found = self._found[:count]
            found = found[
                np.argsort(
                    (found[:, 0] * self._balls + found[:, 1]) * self._core_reach.shape[1] + found[:, 2]
                )
            ]
        if not self._shapes.has_meshes:
            return found
        reach = self._core_reach[found[:, 1], found[:, 2]] - self._rounding[found[:, 2]]
        return found[self._shapes.distances(centres, found) < reach]

    def any(self, centres: Matrix) -> bool:
        if _compiled() is None or self._shapes.has_meshes:
            return len(self.find(centres)) > 0
        return self._search(centres, 1) > 0

    def _search(self, centres: Matrix, most: int) -> int:
        search, centres = _compiled(), np.ascontiguousarray(centres)
        assert search is not None
        return search(centres.ctypes.data, len(centres), *self._layout, self._found.ctypes.data, most)

    def _without_compiler(self, centres: Matrix) -> Any:
        balls, others = self._candidates
        is_ball, found = others < self._balls, [np.empty((0, 3), np.int64)]
        for first in range(0, len(centres), rows := max(_BLOCK // max(len(balls), 1), 1)):
            block = centres[first : first + rows]
            distances = np.empty((len(block), len(balls)))
            apart = block[:, balls[is_ball]] - block[:, others[is_ball]]
            distances[:, is_ball] = np.sqrt(np.einsum("spi,spi->sp", apart, apart))
            to_cores = self._shapes.to_cores(block)
            distances[:, ~is_ball] = to_cores[:, balls[~is_ball], others[~is_ball] - self._balls]
            samples, pairs = np.nonzero(distances < self._core_reach[balls, others])
            found.append(np.column_stack([first + samples, balls[pairs], others[pairs]]))
        return np.vstack(found)

    @cached_property
    def _candidates(self) -> tuple[Any, ...]:
        return np.nonzero(self._core_reach > 0)
