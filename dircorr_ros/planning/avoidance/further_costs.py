"""Costs that DDP takes as numbers for each step: that of contacts and rules, and one that follows a way."""

from __future__ import annotations

import numpy as np

from dircorr_ros.arrays import Matrix, Vector, interpolate
from dircorr_ros.geometry.polyline import distances_along
from dircorr_ros.planning.avoidance.contacts import Touches, by_steps, penalty
from dircorr_ros.planning.avoidance.task import Avoidance
from dircorr_ros.planning.problem import Problem

_USUAL_DURATION = 5.0  # s. Accelerations cost more in a shorter plan, and so must contacts.
_TRACKING = 1e5  # the cost per step of being a metre or a radian off a way
_STRIDE = 0.3  # of the body's stride, by which one iteration may move any configuration


class _Expansion:
    """These are the numbers for each step that ``codegen.py`` describes. A subclass adds a cost to them."""

    def __init__(self, problem: Problem, reference: Matrix) -> None:
        """``reference`` has a row for each step."""
        self.problem, self.reference = problem, reference
        self.idle = self.packed()

    def packed(self, gradients: Matrix | None = None, hessians: Matrix | None = None) -> Matrix:
        size, steps = 2 * self.problem.configuration.numel(), len(self.reference)
        gradients = np.zeros((steps, size)) if gradients is None else gradients
        hessians = np.zeros((steps, size**2)) if hessians is None else hessians
        return np.hstack([self.reference, gradients, hessians.reshape(steps, -1)])

    def is_small(self, before: Matrix, after: Matrix) -> bool:
        return True


class ContactCost(_Expansion):
    """This is the cost of contacts and of rules, as DDP takes it."""

    def __init__(self, problem: Problem, reference: Matrix, has_wall: bool = True) -> None:
        super().__init__(problem, reference)
        self._contacts, self._rules = Avoidance.of(problem).contacts, Avoidance.of(problem).rules
        self._stiffness = max((_USUAL_DURATION / (problem.dt * problem.steps)) ** 3, 1.0), has_wall
        self._count = self._contacts.samples_per_step(problem.steps)
        self._last: tuple[Matrix, Touches, list[Vector]] | None = None
        self._expanded: tuple[Touches, Matrix, Matrix, Matrix] | None = None

    def value(self, states: Matrix) -> float:
        (touches, depths), (scale, has_wall) = self._measured(states), self._stiffness
        return touches.cost + scale / self._count * sum(penalty(each, has_wall)[0].sum() for each in depths)

    def deepest(self, states: Matrix) -> float:
        """Return the largest share of its buffer that any contact or rule has used up."""
        touches, depths = self._measured(states)
        return max(each.max(initial=0.0) for each in (touches.depths, *depths))

    def obstruction(self, states: Matrix, first: int, last: int) -> str:
        """Say what the motion is pressed against most, from step ``first`` to ``last``, if anything."""
        touches, depths = self._measured(states)
        begin, end, samples = first * self._count, last * self._count, touches.found[:, 0]
        near = (begin <= samples) & (samples < end)
        found = [self._contacts.obstruction(touches.found[near, 2], touches.depths[near])]
        for each, own in zip(self._rules, depths, strict=True):
            found.append((own[begin:end].max(initial=0.0), f'the plan keeps the rule "{each.rule}"'))
        depth, words = max(found)
        return words if depth > 0 else ""

    def numbers(self, states: Matrix, exact: float) -> Matrix:
        (touches, depths), (scale, has_wall) = self._measured(states), self._stiffness
        if self._expanded is None or self._expanded[0] is not touches:
            gradients, hessians = self._contacts.derivatives(touches, len(states) - 1, scale, has_wall)
            for rule, own in zip(self._rules, depths, strict=True):
                if len(active := np.flatnonzero(own > 0)):
                    slopes, *bends = rule.derivatives(touches.configurations[active], own[active], has_wall)
                    gradients[active] += scale / self._count * slopes
                    hessians[:, active] += scale / self._count * np.array(bends)
            self._expanded = touches, *by_steps(gradients, hessians, len(states) - 1)
        _, gradients, gauss_newton, rest = self._expanded
        return self.packed(gradients, gauss_newton + exact * rest)

    def is_small(self, before: Matrix, after: Matrix) -> bool:
        """A longer step could jump over a thin object, and leave the plan threaded through it."""
        if not (self.problem.objects or self._rules or self.problem.robot.avoids_itself):
            return True
        move = self.problem.configurations(after) - self.problem.configurations(before)
        return bool(np.abs(move).max() <= _STRIDE * self.problem.body.stride)

    def _measured(self, states: Matrix) -> tuple[Touches, list[Vector]]:
        """Return the contacts, and each rule's depths at their samples but the last, which is the target."""
        if self._last is None or self._last[0] is not states:
            touches = self._contacts.along(self.problem.configurations(states), self._count, *self._stiffness)
            self._last = (
                states,
                touches,
                [rule.depths_at(touches.configurations[:-1]) for rule in self._rules],
            )
        return self._last[1:]


class TrackingCost(_Expansion):
    """This is the squared distance from the configurations (steps, k) that are wanted after each step."""

    def __init__(self, problem: Problem, wanted: Matrix) -> None:
        super().__init__(problem, np.zeros((problem.steps, problem.reference.numel())))
        self._wanted = wanted

    @classmethod
    def along(cls, problem: Problem, way: Matrix) -> TrackingCost:
        """Follow the straight legs of ``way`` (corners, k) smoothly from rest to rest."""
        along, shares = distances_along(way), np.linspace(0, 1, problem.steps)
        return cls(problem, interpolate(along[-1] * shares**2 * (3 - 2 * shares), along, way))

    def value(self, states: Matrix) -> float:
        return _TRACKING * float(((self.problem.configurations(states)[1:] - self._wanted) ** 2).sum())

    def numbers(self, states: Matrix, exact: float) -> Matrix:
        errors = self.problem.configurations(states)[1:] - self._wanted
        hessian = np.diag(np.repeat([0.0, 2 * _TRACKING], errors.shape[1]))
        return self.packed(
            np.hstack([0 * errors, 2 * _TRACKING * errors]), np.tile(hessian, (len(errors), 1, 1))
        )
