"""How much a drag has changed a plan as a whole, which it keeps as small as it can."""

from __future__ import annotations

import math

import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.geometry.polyline import across
from dircorr_ros.learning.bending import Residual
from dircorr_ros.teaching.shapes import PlanShape

_SMOOTHING = 0.1  # of the plan: a bend that is shorter than this costs more by its slopes than by its size
_PACE = 0.3  # of the task's size: a move of the path that costs as much as a speed e times higher or lower
_WEIGHTS = 0.9  # of what all the weights' ranges move the path: a move that costs as much as one range
_LINGERING = 10.0  # times the drag's length: a move that costs as much as going e times slower than slow
_SLOW = 0.6  # of the mean speed
_UNDER_WAY = 0.7  # the middle of a plan's time, in which it is not to be slow
_CREEP = 0.1  # of the mean speed: a speed that is hardly told from rest


class Disturbance:
    """It has errors in m for a link's moves across its path, their slopes, its speeds and the weights.

    A robot lingers where it is pulled most. So a narrow bend would soon bring it to a halt, and it is the
    cost of the speeds that makes a long drag bend more of the plan than a short one.
    """

    def __init__(self, gripped: PlanShape, link: str, size: float, distance: float) -> None:
        """``size`` is that of the task, and ``distance`` is how far the plan is dragged, both in m."""
        self._gripped, self._link, self._size = gripped, link, size
        path = gripped.path(link)
        self._across = across(path)
        usual = np.linalg.norm(np.diff(path, axis=0), axis=1).mean() + 1e-6 * size
        self._creep, self._slow = _CREEP * usual, _SLOW * usual
        sideways = self._across @ gripped.jacobians(link)
        self._range = _WEIGHTS * np.clip(
            np.linalg.norm(sideways) / math.sqrt(len(path)), 1e-6 * size, size
        )  # m
        self._speeds = self._legs(gripped)[1]
        is_under_way = np.abs(np.linspace(-1, 1, len(path) - 1))[:, None] < _UNDER_WAY
        self._lingering = _LINGERING * distance * is_under_way

    def residual(self, shape: PlanShape) -> Residual:
        jacobians, (legs, speeds) = shape.jacobians(self._link), self._legs(shape)
        paces = np.einsum("si,sin->sn", legs / speeds**2, np.diff(jacobians, axis=0))
        jacobian = self._stacked(jacobians, paces, paces * (speeds < self._slow), np.eye(paces.shape[1]))
        return Residual(self.value(shape), jacobian)

    def value(self, shape: PlanShape) -> Vector:
        gripped, speeds = self._gripped, self._legs(shape)[1]
        moves, weights = shape.path(self._link) - gripped.path(self._link), shape.shares - gripped.shares
        paces, delays = np.log(speeds / self._speeds), np.log(speeds / self._slow).clip(max=0.0)
        return self._stacked(moves[..., None], paces, delays, weights[:, None])[:, 0]

    def _legs(self, shape: PlanShape) -> tuple[Matrix, Matrix]:
        """Return each step's move (steps, 3) in m, and its length (steps, 1), which is never quite zero."""
        legs = np.diff(shape.path(self._link), axis=0)
        return legs, np.hypot(np.linalg.norm(legs, axis=1, keepdims=True), self._creep)

    def _stacked(self, moves: Matrix, paces: Matrix, delays: Matrix, weights: Matrix) -> Matrix:
        """Scale and stack ``moves`` (steps + 1, 3, k), the next two (steps, k) and ``weights`` (n, k)."""
        count, aside = len(moves), self._across @ moves
        slopes = _SMOOTHING * self._gripped.locality * count * np.diff(aside, axis=0)
        bends = np.vstack([aside, slopes]).reshape(-1, moves.shape[-1])
        along_path = np.vstack([bends, _PACE * self._size * paces, self._lingering * delays])
        return np.vstack([along_path / math.sqrt(count), self._range * weights])
