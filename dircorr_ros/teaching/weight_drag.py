"""A drag finds the weights whose plan passes the pointer. See docs/explanation/method-features.md."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from time import perf_counter

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.errors import SolveError
from dircorr_ros.learning.bending import Pin, best_change
from dircorr_ros.learning.cuts import cut_through
from dircorr_ros.planning.neighbours import Neighbours
from dircorr_ros.planning.pacing import paced, unpaced_step
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.teaching.disturbance import Disturbance
from dircorr_ros.teaching.drag import Grip, Pull
from dircorr_ros.teaching.hindrances import BOUNDS, HELD, NO_PLAN, UNFINISHED, Hindrances
from dircorr_ros.teaching.press_checks import checked_place
from dircorr_ros.teaching.shapes import Place, PlanShape
from dircorr_ros.teaching.storage.history import Guess
from dircorr_ros.teaching.storage.records import Pressed, Updated

_THERE = 0.005  # of the task's size: a plan this near a place passes it
_MOST_THERE = 0.02  # m
_MOST_STEPS = 16  # of one descent
_WORK = 200_000  # for one pull, which so takes about a second at most. A solve's grows with its size
_STRIDE = 0.1  # of the task's size: the most that a pull's first step moves the plan
_MARGIN = 0.01  # of a weight's range, kept from its bounds. On a bound of 0, a cost may have no minimum
_MOST_HELD = 30  # earlier drags
_FORCE = 60.0  # with which the pointer draws the plan, for each metre that it is from where it took hold
_HOLD = 0.07  # of that force, with which an earlier drag holds its place
_SAME_PLACE = 0.12  # of the way. A drag this near an earlier one takes its place
_STILL_HELD = 5.0  # times as far as passing. A plan that is further from an earlier drag's place has left it

_Pins = Sequence[tuple[Pin, Place]]


class WeightDrag:
    """Each pull takes Gauss-Newton steps in the weights, and solves the plan again after each one.

    Its cost is measured from the plan as it was gripped, so where the pointer has been does not count.
    """

    def __init__(self, scenario: Scenario, guesses: Sequence[Guess], grip: Grip) -> None:
        """``guesses`` are those of the lesson's learner of weights, up to that of the gripped plan."""
        self._bounds, self._grip, link = guesses[-1].bounds, grip, grip.press.link
        self._problem = problem = scenario.problem_for(grip.endpoints)
        self._first = self._last = first = PlanShape(problem, self._bounds, grip.plan)
        step = unpaced_step(grip.plan, grip.press.step)
        self._gripped = Place(link, first.path(link)[step], first.progress(link)[step])
        path = grip.plan.path
        self._size = problem.robot.scale(
            np.ptp(path, axis=0).max() if problem.on_route else math.dist(*path[[0, -1]])
        )
        self._there = min(_THERE * self._size, _MOST_THERE)
        drags = [guess.drag for guess in guesses if guess.drag]  # of any task, as its plan may pass there too
        self._held = list(filter(None, map(self._still_held, drags)))[-_MOST_HELD:]
        balls = len(problem.body.radii) if problem.avoids else 0
        work = problem.steps * (int(self._bounds.free.sum()) + 20) * (1 + balls / 50)
        self._most_solves = self._solves = max(round(_WORK / work), 2)  # in a pull, and left in this one
        self._hindrances = Hindrances(scenario, grip.endpoints, first, self._gripped)

    def pull(self, to: Vector) -> Pull:
        began, pointer = perf_counter(), replace(self._gripped, point=checked_place(to))
        aim = self._hindrances.nearest_allowed(pointer)
        shape, refusal, distance = self._first, "", self._first.distance(aim)
        if distance > self._there and not self._hindrances.is_fixed:
            shape, refusal = self._bent(self._pins(aim))
        if distance - shape.distance(aim) < self._there / 2:
            shape = self._first
        self._last, hindrance = shape, ""
        if shape.distance(pointer) > self._there:
            hindrance = self._hindrances.plain_reason(shape, pointer) or self._why_stiff(shape, aim, refusal)
        if shape is self._first:
            return Pull(self._grip.plan, hindrance)
        press, is_unfinished = self._pressed(shape, pointer), bool(hindrance) and refusal == UNFINISHED
        updated = Updated(press.iteration, press.weights, 0.0, round(perf_counter() - began, 6))
        return Pull(paced(self._problem, shape.plan), hindrance, (press, updated), is_unfinished)

    def _still_held(self, press: Pressed) -> Place | None:
        """Return where the plan passes an earlier drag's place, unless it has left it or is gripped there."""
        first, point = self._first, np.array(press.to)
        step = np.linalg.norm(first.path(press.link) - point, axis=1).argmin()
        place = Place(press.link, point, first.progress(press.link)[step])
        is_gripped = abs(place.progress - self._gripped.progress) <= _SAME_PLACE * first.locality
        if is_gripped or first.distance(place) > _STILL_HELD * self._there:
            return None
        return replace(place, point=point + first.miss(place))

    def _pins(self, aim: Place) -> _Pins:
        """Return the pointer's pin, and then those of the earlier drags."""
        force, slack = _FORCE * min(self._first.distance(aim), self._size), self._there
        return [(Pin(force, slack), aim), *((Pin(_HOLD * force, slack), place) for place in self._held)]

    def _disturbance(self, aim: Place) -> Disturbance:
        return Disturbance(self._first, aim.link, self._size, min(self._first.distance(aim), self._size))

    def _bent(self, pins: _Pins) -> tuple[PlanShape, str]:
        """Return the best shape that it finds, and why it could not go on, if that is known."""
        aim, cost, self._solves = pins[0][1], self._cost(pins), self._most_solves
        shape, refusal = self._descent(min(self._last, self._first, key=cost), pins)
        if shape.distance(aim) <= self._there or self._hindrances.plain_reason(shape, aim):
            return shape, refusal
        # A plan that is bent hard may be about to snap into another, and then no small step leads on.
        # So there is a second descent, from the middle of the bounds.
        if self._solves > 1 and (eased := self._tried(self._bounds.center, shape)[0]):
            other, its_refusal = self._descent(eased, pins)
            if other.distance(aim) < shape.distance(aim) / 2 and cost(other) < cost(shape):
                return other, its_refusal
        return shape, refusal

    def _cost(self, pins: _Pins) -> Callable[[PlanShape], float]:
        disturbance = self._disturbance(pins[0][1])

        def cost(shape: PlanShape) -> float:
            rest = disturbance.value(shape)
            return float((rest**2).sum() / 2 + sum(pin.cost(shape.miss(place)) for pin, place in pins))

        return cost

    def _descent(self, shape: PlanShape, pins: _Pins) -> tuple[PlanShape, str]:
        """Take steps from ``shape`` while they lower the cost. Each moves the plan by at most a stride."""
        bounds, aim, cost = self._bounds, pins[0][1], self._cost(pins)
        stride, change, refusal = _STRIDE * self._size, self._best_change(shape, pins), ""
        for _ in range(min(self._solves, _MOST_STEPS)):
            whole = float(np.linalg.norm(shape.jacobians(aim.link) @ change, axis=1).max())  # m
            is_there = shape.distance(aim) < self._there / 4
            if (length := min(whole, stride)) < self._there / (2 if is_there else 4):
                return shape, refusal
            weights = shape.plan.weights.copy()
            weights[bounds.free] += length / whole * change * bounds.width[bounds.free]
            trial, fault = self._tried(weights.clip(bounds.lower, bounds.upper), shape)
            if trial and cost(trial) < cost(shape):
                shape, change, stride = trial, self._best_change(trial, pins), max(stride, 1.5 * length)
            else:
                refusal, stride = fault or refusal, length / 3
        return shape, refusal or UNFINISHED

    def _best_change(self, shape: PlanShape, pins: _Pins, beyond: float = 0.0) -> Vector:
        """Return a Gauss-Newton step (n,), in the widths of the bounds, which it may go so far ``beyond``."""
        shares = shape.shares
        lower, upper = np.minimum(_MARGIN - shares, 0.0), np.maximum(1 - _MARGIN - shares, 0.0)
        pinned = [(pin, shape.residual(place)) for pin, place in pins]
        return best_change(
            self._disturbance(pins[0][1]).residual(shape), pinned, lower - beyond, upper + beyond
        )

    def _tried(self, weights: Vector, like: PlanShape) -> tuple[PlanShape | None, str]:
        """Return the shape for these weights, or else why there is none."""
        self._solves -= 1
        try:
            plan = Neighbours(self._problem).plan(weights, like.plan)
        except SolveError:
            return None, NO_PLAN
        fault = self._hindrances.fault(plan)
        return (None if fault else PlanShape(self._problem, self._bounds, plan)), fault

    def _why_stiff(self, shape: PlanShape, aim: Place, refusal: str) -> str:
        """Say whether wider bounds would bring the plan much nearer, or else letting go of earlier drags."""
        pins, residual = self._pins(aim), shape.residual(aim)

        def distance(pins: _Pins, beyond: float) -> float:
            change = self._best_change(shape, pins, beyond)
            return float(np.linalg.norm(residual.value + residual.jacobian @ change))

        if refusal not in ("", NO_PLAN):
            return refusal
        half = distance(pins, 0.0) / 2
        if half > self._there / 2 and distance(pins, 1.0) < half:
            return BOUNDS
        if half > self._there / 2 and distance(pins[:1], 0.0) < half:
            return HELD
        return self._hindrances.last_reason(shape, aim, refusal)

    def _pressed(self, shape: PlanShape, pointer: Place) -> Pressed:
        """Return the drag's record. Its evidence is the cut of a press on the plan that was gripped."""
        first = self._first
        residual = first.residual(replace(pointer, point=pointer.point + shape.miss(pointer)))
        arrow = -residual.value / np.linalg.norm(residual.value).clip(min=1e-12)
        return replace(
            self._grip.press,
            arrow=arrow.round(4).tolist(),
            evidence=cut_through(first.plan.weights, arrow @ residual.jacobian, self._bounds).tolist(),
            to=pointer.point.round(4).tolist(),
            weights=shape.plan.weights.tolist(),
        )
