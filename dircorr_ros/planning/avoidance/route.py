"""The numbers for each step that hold a plan to its route. docs/explanation/method-features.md explains them.

A row is a place (3,), a force (3,) and a spring. The step then costs ``spring |offset|² + force · offset``,
where the offset is the robot's from that place. Stored lessons depend on these constants.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from dircorr_ros.arrays import Matrix, Vector, rows_at
from dircorr_ros.costs.station import Pull, Way
from dircorr_ros.geometry.route import smooth_route
from dircorr_ros.planning.problem import Problem

FORCE = slice(3, 6)  # of a row
_AT_VIA = 30.0  # s. For its one step, a place of via holds the plan like the spring for so long
_AT_END = 300.0  # s, likewise for the target
_FIRM = 0.05  # of the task's size. Beyond that miss, a place of via pulls no harder at a taught plan
_SWING = 0.25  # of a leg's length, by which a hand may swing out before the route follows it


@dataclass(frozen=True, eq=False)
class Guide:
    """A guide leads the untaught plan along a smooth route."""

    rows: Matrix  # (steps + 1, 7)
    configurations: Matrix  # (steps + 1, k) along the straight legs of the way, at the route's pace

    @classmethod
    def along(cls, problem: Problem, way: Matrix, stops: list[int]) -> Guide:
        """``way`` (corners, k) leads through the places of ``via``, which are its corners at ``stops``."""
        body, steps, spring = problem.body, problem.steps, problem.robot.route_spring
        halves = np.arange(2 * len(way) - 1) / 2
        places = body.positions(rows_at(halves, way))
        swings = np.linalg.norm(places[1::2] - (places[:-2:2] + places[2::2]) / 2, axis=1)
        is_kept = np.ones(len(halves), bool)
        is_kept[1::2] = swings > _SWING * np.linalg.norm(np.diff(places[::2], axis=0), axis=1)
        room = np.array(body.room)
        path, passes = smooth_route(places[is_kept], steps, problem.dt, room)
        passes[[0, -1]] = 0, steps

        rows = np.column_stack([path, 0 * path, np.full(steps + 1, spring if problem.via else 0.0)])
        for stop, place in zip(stops, problem.via, strict=True):
            step = round(float(np.interp(stop, halves[is_kept], passes)))
            # The route passes the corner between two steps, and the corner may have given way to an object.
            rows[step, :3] += np.where(problem.moves, place - places[2 * stop], 0.0)
            rows[step, 6] *= _AT_VIA / problem.dt
        rows[-2:, 6] = spring * _AT_END / problem.dt
        corners = np.interp(np.arange(steps + 1), passes, halves[is_kept])
        return cls(rows, rows_at(corners, way))


class Leash:
    """A leash holds a taught plan to the untaught one, from which the stations pull it aside.

    The force with which the guide held the untaught plan stays, so with no pull that plan is the minimum.
    """

    def __init__(self, problem: Problem, guide: Guide, path: Matrix) -> None:
        """``path`` (steps + 1, 3) is the untaught plan's, in m."""
        self.way, spring = Way(path), problem.robot.route_spring
        misses = path - guide.rows[:, :3]
        most = _FIRM * problem.robot.task_size(float(np.ptp(path, axis=0).max()), np.ones(3))
        misses *= most / np.linalg.norm(misses, axis=1, keepdims=True).clip(min=most)
        springs = np.full(len(path), spring)
        springs[-2:] = guide.rows[-2:, 6]
        self._rows = np.column_stack([path, 2 * guide.rows[:, 6:] * misses, springs])
        self._spring, self._forces = spring, dict[tuple[Pull, ...], Matrix]()

    def forces(self, problem: Problem) -> Matrix:
        """Return the gradient (steps + 1, 3, n_weights) by the position of each feature with no formula."""
        pulls = tuple(term for term in problem.terms.values() if isinstance(term, Pull))
        if pulls not in self._forces:
            self._forces = {pulls: self.way.forces(list(pulls), self._spring)}
        forces = np.zeros((len(self._rows), 3, problem.n_weights))
        forces[..., problem.is_pull] = self._forces[pulls]
        return forces

    def rows(self, problem: Problem, weights: Vector) -> Matrix:
        """Return the numbers (steps + 1, 7) for these ``weights`` (n_weights,)."""
        rows = self._rows.copy()
        rows[:, FORCE] += self.forces(problem) @ weights
        return rows
