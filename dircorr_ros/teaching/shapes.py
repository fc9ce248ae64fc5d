"""A plan's shape: the paths of its links, and how the weights move them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from dircorr_ros.arrays import Matrix, Vector, rows_at
from dircorr_ros.geometry.polyline import across, distances_along, nearest_step
from dircorr_ros.learning.bending import Residual
from dircorr_ros.learning.bounds import Bounds
from dircorr_ros.planning.neighbours import Neighbours
from dircorr_ros.planning.plan import Plan
from dircorr_ros.planning.problem import Problem

_NEAR = 0.2  # of a link's way, before and after a point of it: the stretch that counts as near that
_USUAL = 12.0  # s. A longer plan has more stations, so that less of its way is near any point
_NUDGE = 1e-5  # of a weight's range


@dataclass(frozen=True, eq=False)
class Place:
    """A link is to pass this point. A drag changes a plan's pace, so its way says when, and not its steps."""

    link: str  # empty for the robot's position
    point: Vector  # (3,), m, world frame
    progress: float  # the share of its way that the link has gone by about then


class PlanShape:
    """Jacobians are by the free weights, each measured in the width of its bounds."""

    def __init__(self, problem: Problem, bounds: Bounds, plan: Plan) -> None:
        """Its steps are those of the minimum itself, before any rule has slowed that down."""
        self.plan, self._problem, self._bounds = plan.unpaced or plan, problem, bounds
        self.locality = min(_USUAL / (problem.dt * problem.steps), 1.0)  # scales every share of the way
        self.path, self.progress, self.jacobians = (
            cache(self._path),
            cache(self._progress),
            cache(self._jacobians),
        )

    @property
    def shares(self) -> Vector:
        """These say where (n,) each free weight lies, from 0 at its lower bound to 1 at its upper one."""
        bounds = self._bounds
        return (self.plan.weights - bounds.lower)[bounds.free] / bounds.width[bounds.free]

    def window(self, place: Place) -> tuple[int, int]:
        """Return the first and the last step of the stretch in which the plan may pass a place."""
        progress, near = self.progress(place.link), _NEAR * self.locality
        first, last = np.searchsorted(progress, [place.progress - near, place.progress + near])
        return max(int(first) - 1, 0), max(min(int(last), self.plan.steps), 1)

    def passing(self, place: Place) -> float:
        """Return the fractional step at which the link is nearest to a place."""
        return nearest_step(self.path(place.link), place.point, *self.window(place))

    def miss(self, place: Place) -> Vector:
        """Return the way (3,) in m from a place to where the link passes it."""
        return rows_at(self.passing(place), self.path(place.link)) - place.point

    def distance(self, place: Place) -> float:
        return float(np.linalg.norm(self.miss(place)))

    def across(self, place: Place) -> Matrix:
        """Return the projection (3, 3) that leaves out the way in which the link passes a place."""
        return self._at(place, across(self.path(place.link)))

    def residual(self, place: Place) -> Residual:
        """Return the miss with its Jacobian. Moving along the path does not change it."""
        return Residual(self.miss(place), self.across(place) @ self._at(place, self.jacobians(place.link)))

    def _at(self, place: Place, matrices: Matrix) -> Matrix:
        return rows_at(self.passing(place), matrices.reshape(len(matrices), -1)).reshape(3, -1)

    def _progress(self, link: str) -> Vector:
        """Return the share of its way (steps + 1,) that the link has gone at each step."""
        gone = distances_along(self.path(link))
        return gone / gone[-1] if gone[-1] else np.linspace(0, 1, len(gone))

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
