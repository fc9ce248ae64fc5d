"""A drag finds the weights whose plan passes the pointer. See docs/method.md."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from time import perf_counter

import numpy as np

from dircorr_ros.arrays import Vector, rows_at
from dircorr_ros.errors import SolveError
from dircorr_ros.geometry.polyline import across
from dircorr_ros.learning.bending import Pin, Residual, best_change
from dircorr_ros.learning.bounds import Bounds
from dircorr_ros.planning.neighbours import Neighbours
from dircorr_ros.planning.pacing import paced, unpaced_step
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.teaching.drag import Grip, Pull
from dircorr_ros.teaching.hindrances import Hindrances
from dircorr_ros.teaching.press_checks import checked_place
from dircorr_ros.teaching.shapes import NEAR, PlanShape
from dircorr_ros.teaching.storage.records import Pressed, Updated

_THERE = 0.005  # of the task's size: a plan this near a place passes it
_MOST_THERE = 0.02  # m
_MOST_SOLVES = 10  # in one pull
_FORCE = 4.0  # with which the pointer draws the plan, for each metre that it is from where it took hold
_HOLD = 0.5  # of that force, with which an earlier drag holds its place
_STILL_HELD = 5.0  # times as far as passing. A plan that is further from an earlier drag's place has left it
_SMOOTHING = 0.1  # of the plan: a bend shorter than this costs more than its size
_WEIGHTS = 0.03  # of the task's size: a change of the path that costs as much as a weight's whole range


class WeightDrag:
    """Each pull takes Gauss-Newton steps in the weights, and solves the plan again after each one.

    Its cost is measured from the plan as it was gripped, so where the pointer has been does not count.
    """

    def __init__(self, scenario: Scenario, bounds: Bounds, grip: Grip, earlier: Sequence[Pressed]) -> None:
        """``earlier`` are the drags of this task so far, whose places the plan keeps to if it can."""
        self._scenario, self._bounds, self._grip = scenario, bounds, grip
        self._problem = problem = scenario.problem_for(grip.endpoints)
        self._link, self._step = grip.press.link, unpaced_step(grip.plan, grip.press.step)
        self._first = self._last = first = PlanShape(problem, bounds, grip.plan.unpaced or grip.plan)
        self.size = problem.robot.scale(math.dist(*grip.plan.path[[0, -1]]))  # m
        self._there = min(_THERE * self.size, _MOST_THERE)
        self._across = across(first.path(self._link))
        self._held = [held for press in earlier if (held := self._still_held(press))]
        self._hindrances = Hindrances(scenario, problem, bounds, first, self._link, self._step)

    def pull(self, to: Vector) -> Pull:
        began, to = perf_counter(), checked_place(to)
        aim = self._hindrances.nearest_allowed(to)
        shape, refusal = self._first, ""
        if (distance := self._distance(shape, aim)) > self._there:
            shape, refusal = self._bent(aim, distance)
        self._last = shape
        miss = shape.miss(self._link, to, self._step)
        is_there = np.linalg.norm(miss) <= self._there
        hindrance = "" if is_there else self._hindrances.why(shape, to, refusal, self._there)
        if distance - self._distance(shape, aim) < self._there / 2:
            return Pull(self._grip.plan, hindrance)
        press = self._pressed(shape, to)
        updated = Updated(press.iteration, press.weights, 0.0, round(perf_counter() - began, 6))
        return Pull(paced(self._problem, shape.plan), hindrance, (press, updated))

    def _distance(self, shape: PlanShape, place: Vector) -> float:
        return float(np.linalg.norm(shape.miss(self._link, place, self._step)))

    def _still_held(self, press: Pressed) -> tuple[str, Vector, int] | None:
        """Return an earlier drag's link, place and step, unless the plan has left it or is gripped there."""
        path = self._first.path(press.link)
        step = int(np.linalg.norm(path - press.to, axis=1).argmin())
        miss = self._first.miss(press.link, np.array(press.to), step)
        is_gripped = abs(step - self._step) <= NEAR / 2 * len(path)
        if is_gripped or np.linalg.norm(miss) > _STILL_HELD * self._there:
            return None
        return press.link, press.to + miss, step

    def _bent(self, aim: Vector, distance: float) -> tuple[PlanShape, str]:
        """Return the best shape that it finds, and why the last one that was refused would not do."""
        bounds, free, slack = self._bounds, self._bounds.free, self._there / 20
        pins = [(Pin(_FORCE * distance, slack), (self._link, aim, self._step))]
        pins += [(Pin(_HOLD * _FORCE * distance, slack), held) for held in self._held]

        def cost(shape: PlanShape) -> float:
            rest = self._changes(shape.path(self._link) - self._first.path(self._link), self._moved(shape))
            return float((rest**2).sum() / 2 + sum(pin.cost(shape.miss(*where)) for pin, where in pins))

        shape, refusal, share = min(self._last, self._first, key=cost), "", 1.0
        change = np.empty(0)
        for _ in range(_MOST_SOLVES):
            weights = shape.plan.weights
            if not change.size:
                room = ((end - weights)[free] / bounds.width[free] for end in (bounds.lower, bounds.upper))
                pinned = [(pin, shape.residual(*where)) for pin, where in pins]
                change = best_change(self._rest(shape), pinned, *room)
            if share * np.abs(shape.jacobians(self._link) @ change).max() < self._there / 4:
                break
            weights = bounds.with_pinned(weights[free] + share * change * bounds.width[free])
            trial, fault = self._tried(weights.clip(bounds.lower, bounds.upper), shape)
            if trial and cost(trial) < cost(shape):
                shape, change, share = trial, np.empty(0), min(2 * share, 1.0)
            else:
                refusal, share = fault or refusal, share / 3
        return shape, refusal

    def _tried(self, weights: Vector, like: PlanShape) -> tuple[PlanShape | None, str]:
        """Return the shape for these weights, or else why there is none."""
        try:
            plan = Neighbours(self._problem).plan(weights, like.plan)
        except SolveError as error:
            return None, self._hindrances.of_failure(error)
        fault = self._hindrances.of_plan(plan)
        return (None if fault else PlanShape(self._problem, self._bounds, plan)), fault

    def _moved(self, shape: PlanShape) -> Vector:
        """Return how far (n,) the free weights are from the gripped plan's, in the widths of their bounds."""
        free = self._bounds.free
        return (shape.plan.weights - self._first.plan.weights)[free] / self._bounds.width[free]

    def _rest(self, shape: PlanShape) -> Residual:
        moved, jacobians = self._moved(shape), shape.jacobians(self._link)
        value = self._changes(shape.path(self._link) - self._first.path(self._link), moved)
        return Residual(value[:, 0], self._changes(jacobians, np.eye(len(moved))))

    def _changes(self, moves: Vector, weights: Vector) -> Vector:
        """Stack what a drag keeps small: the ``moves`` (steps + 1, 3) across the path, their slopes, and the
        change of the ``weights`` (n,). Each may have a further axis, and the result always has one.
        """
        count = len(moves)
        aside = self._across @ moves.reshape(count, 3, -1) / math.sqrt(count)
        along_path = np.vstack([aside, _SMOOTHING * count * np.diff(aside, axis=0)])
        rows = along_path.reshape(-1, aside.shape[-1])
        return np.vstack([rows, _WEIGHTS * self.size * weights.reshape(len(weights), -1)])

    def _pressed(self, shape: PlanShape, to: Vector) -> Pressed:
        """Return the drag's record. Its evidence is the cut of a press on the plan that was gripped."""
        first, bounds, press = self._first, self._bounds, self._grip.press
        reached = rows_at(shape.passing(self._link, to, self._step), shape.path(self._link))
        residual = first.residual(self._link, reached, self._step)
        arrow = -residual.value / np.linalg.norm(residual.value).clip(min=1e-12)
        normal = np.zeros(len(bounds.free))
        normal[bounds.free] = -arrow @ residual.jacobian / bounds.width[bounds.free]
        return replace(
            press,
            direction=self._scenario.controls.push(first.plan.states[self._step], arrow).tolist(),
            arrow=arrow.round(4).tolist(),
            evidence=[*normal.tolist(), float(-normal @ first.plan.weights)],
            to=to.round(4).tolist(),
            weights=shape.plan.weights.tolist(),
        )
