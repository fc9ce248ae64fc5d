"""A plan's shape: the paths of its links, and how the weights move them."""

from __future__ import annotations

from functools import cache, cached_property

import numpy as np

from dircorr_ros.arrays import Matrix, Vector, rows_at
from dircorr_ros.geometry.polyline import across, nearest_step
from dircorr_ros.learning.bending import Residual
from dircorr_ros.learning.bounds import Bounds
from dircorr_ros.planning.neighbours import Neighbours
from dircorr_ros.planning.plan import Plan
from dircorr_ros.planning.problem import Problem

NEAR = 0.12  # of a plan's steps, each way: the stretch that counts as near one of them
_NUDGE = 1e-5  # of a weight's range


class PlanShape:
    """Jacobians are by the free weights, each measured in the width of its bounds."""

    def __init__(self, problem: Problem, bounds: Bounds, plan: Plan) -> None:
        """``plan`` is a minimum itself, which no rule has slowed down."""
        self.plan, self._problem, self._bounds = plan, problem, bounds
        self.path, self.jacobians = cache(self._path), cache(self._jacobians)

    def passing(self, link: str, place: Vector, step: int) -> float:
        """Return the fractional step near ``step`` at which the link is nearest to ``place`` (3,)."""
        window = max(round(NEAR * self.plan.steps), 1)
        return nearest_step(self.path(link), place, step - window, step + window)

    def miss(self, link: str, place: Vector, step: int) -> Vector:
        """Return the way (3,) in m from ``place`` (3,) to the link's path near ``step``."""
        return rows_at(self.passing(link, place, step), self.path(link)) - place

    def residual(self, link: str, place: Vector, step: int) -> Residual:
        """Return that miss with its Jacobian. Moving along the path does not change it."""
        at, jacobians = self.passing(link, place, step), self.sideways(link)
        jacobian = rows_at(at, jacobians.reshape(len(jacobians), -1)).reshape(3, -1)
        return Residual(self.miss(link, place, step), jacobian)

    def sideways(self, link: str) -> Matrix:
        """Return the Jacobians (steps + 1, 3, n) of the link's place across its path, in m."""
        return across(self.path(link)) @ self.jacobians(link)

    def _path(self, link: str) -> Matrix:
        """Return the link's positions (steps + 1, 3) in m."""
        return self._positions(self.plan.states, link)

    def _jacobians(self, link: str) -> Matrix:
        """Return the Jacobians (steps + 1, 3, n) of the link's positions, in m."""
        states = self._nudged
        paths = self._positions(np.vstack(list(states)), link).reshape(len(states), -1, 3)
        return (paths[1:] - paths[0]).transpose(1, 2, 0) / _NUDGE

    @cached_property
    def _nudged(self) -> Matrix:
        widths = np.diag(self._bounds.width)[self._bounds.free]
        return Neighbours(self._problem).nudged(self.plan, _NUDGE * np.vstack([0 * widths[0], widths]))

    def _positions(self, states: Matrix, link: str) -> Matrix:
        path = self._problem.path(states).copy()
        return self._problem.robot.track(states, path, self.plan.dt, link).positions.copy() if link else path
