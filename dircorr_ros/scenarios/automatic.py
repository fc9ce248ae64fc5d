"""``features: auto``: features and bounds made from the task.

Nothing here is given a gate or an obstacle. Models differ in their units and their costs, so the bounds come
from a few trial plans rather than from constants.
docs/explanation/method-features.md gives the recipe.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.costs.term import CostTerm
from dircorr_ros.errors import InputError, SolveError
from dircorr_ros.geometry.verdict import arrives
from dircorr_ros.model import Model
from dircorr_ros.planning.plan import Plan
from dircorr_ros.planning.planner import Planner
from dircorr_ros.planning.problem import Problem
from dircorr_ros.robots.robot import Robot
from dircorr_ros.scenarios.course import Course

OVERREACH = (
    2.1  # the bounds reach this many leeways each way, as a single station pulls against its neighbours
)
ANCHORING = 50.0  # s. The strongest pull, acting for a second, moves the path's end by 1 % of the task
_EFFORTS = 2.0 / 4.0 ** np.arange(10)  # weights to try, in order
_ARRIVED = 0.005  # of the way: a plan that would end no further on with cheaper effort
_NUDGE = 0.02  # of the stations' spacing: a trial moves the path about this far, and so stays linear


class Recipe:
    """A recipe makes the features, which every node needs, and their bounds, which only the learner does."""

    def __init__(self, robot: Robot, model: Model, dt: float, steps: int) -> None:
        fixed = _fixed_features(robot, model)
        plain = Problem(robot, model, dt, steps, fixed)
        moves = plain.moves.astype(float)
        if not moves.any():
            raise InputError("its position does not depend on its state, so there is no path to teach")
        start, goal = plain.origin, _goal(plain)
        self._course = course = Course(robot, start, np.where(moves, goal, start), dt * steps, moves)

        self.terms: dict[str, CostTerm] = {}
        for axis in course.axes:
            self.terms |= course.pulls(axis)
        for axis in course.axes:
            self.terms |= course.spring(axis)
        self.terms |= course.anchors() | fixed
        self.problem = Problem(robot, replace(model, goal=goal), dt, steps, self.terms)

    def bounds(self) -> dict[str, tuple[float, float]]:
        """The pulls are free, and all else is pinned. The middle of the bounds leaves the robot's own way."""
        course, trials = self._course, _Trials(self.problem)
        pinned, free = {"effort": trials.effort, "limits": 1.0}, {}
        share = self.problem.robot.stiffness
        for axis in course.axes:
            (spring,) = course.spring(axis)
            pinned[spring] = share / 2 * self._stiffness(trials, axis, {}, zigzag=course.stations > 3)
            per_metre = self._stiffness(trials, axis, {spring: pinned[spring]}, zigzag=False)
            leeways = course.leeway(axis, trials.own.path)
            for name, (own, room) in zip(course.pulls(axis), leeways, strict=True):
                free[name] = -2 * pinned[spring] * own + per_metre * OVERREACH * room * np.array([-1, 1])
        widest = max(np.abs(bounds).max() for bounds in free.values())
        pinned |= dict.fromkeys(course.anchors(), ANCHORING * widest / course.size / self.problem.dt)
        bounds = {name: free[name] if name in free else [pinned[name]] * 2 for name in self.terms}
        return {
            name: (float(f"{lower:.3g}"), float(f"{upper:.3g}")) for name, (lower, upper) in bounds.items()
        }

    def _stiffness(self, trials: _Trials, axis: str, held: Mapping[str, float], zigzag: bool) -> float:
        """Return the pull that moves the path by a metre, beside the weights ``held``.

        The stations pull all one way, or else this way and that. Of the two signs the softer one counts, as
        the other may push against a fence.
        """
        course, before = self._course, trials.plan(held)
        pattern = (-1.0 if zigzag else 1.0) ** np.arange(course.stations)
        pattern[[0, -1]] /= 2 if zigzag else 1  # so that a zigzag pulls no more one way than the other

        def moved_by(strength: float) -> float:
            after = trials.plan({**held, **dict(zip(course.pulls(axis), strength * pattern, strict=True))})
            if before is None or after is None:
                return 0.0
            moves = (after - before) @ course.axes[axis]
            swings = np.diff(moves[course.passing(before)], 2) / 4
            return float(np.abs(swings).mean() if zigzag else np.abs(moves).max())

        nudge = _NUDGE * course.spacing
        strength = trials.effort * nudge / 10
        for _ in range(8):
            moved = max(moved_by(strength), moved_by(-strength))
            if nudge / 3 < moved < 3 * nudge:
                return strength / moved
            strength *= nudge / max(moved, nudge / 100)
        return trials.effort  # nothing moves it smoothly, as when a car at rest is pulled sideways


def unpulled_weights(robot: Robot, model: Model, dt: float, steps: int) -> dict[str, float]:
    """Return weights for effort and any limits, with which the robot simply goes to its target."""
    fixed = _fixed_features(robot, model)
    if robot.avoids_itself:  # Its fixed costs are all that it needs.
        return {"effort": 0.0}
    return dict.fromkeys(fixed, 1.0) | {"effort": _Trials(Problem(robot, model, dt, steps, fixed)).effort}


def with_goal(robot: Robot, model: Model, dt: float, steps: int) -> Model:
    """Give a model that has no goal the one that its final cost leads to."""
    if model.goal is not None:
        return model
    return replace(model, goal=_goal(Problem(robot, model, dt, steps, _fixed_features(robot, model))))


def _fixed_features(robot: Robot, model: Model) -> dict[str, CostTerm]:
    return {
        name: robot.setup.terms["product"](name) for name in ["effort", *({"limits"} & set(model.features))]
    }


def _goal(plain: Problem) -> Vector:
    """Return the model's own goal (3,) in m, or else where its final cost leads."""
    if plain.goal is not None:
        return plain.goal
    own = _Trials(plain).own
    aim = plain.aim(own.states[-1])
    return own.path[-1] if arrives(own.path, aim) else aim


class _Trials:
    """These are plans in which effort is as dear as it can be while the robot still arrives."""

    def __init__(self, problem: Problem) -> None:
        self._names, self._planner = problem.feature_names, Planner(problem)
        self.effort = float(_EFFORTS[0])
        self.own = self._solve({})  # with nothing pulling at the robot
        for effort in _EFFORTS[1:]:
            try:
                cheaper = self._solve({"effort": effort})
            except SolveError:
                break
            if (
                math.dist(cheaper.path[-1], self.own.path[-1])
                <= _ARRIVED * np.ptp(cheaper.path, axis=0).max()
            ):
                break
            self.effort, self.own = float(effort), cheaper

    def plan(self, weights: Mapping[str, float]) -> Matrix | None:
        """Return the path for these weights and the effort's, if there is one."""
        try:
            return self._solve(weights).path
        except SolveError:
            return None

    def _solve(self, weights: Mapping[str, float]) -> Plan:
        weights = {"effort": self.effort, **weights}
        return self._planner.plan(np.array([weights.get(name, 0.0) for name in self._names]))
