"""From weights to a plan."""

from __future__ import annotations

from collections.abc import Sequence
from weakref import WeakKeyDictionary

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.errors import InputError, SolveError
from dircorr_ros.models.problem import Problem
from dircorr_ros.planning.newton import Motion, NewtonSolver
from dircorr_ros.planning.nlp import NlpSolver
from dircorr_ros.planning.plan import Plan

SOLVERS = ("newton", "fatrop", "ipopt")
_KEPT_SOLVERS = 16  # each length needs one: that of a task, and on the fly that of what remains
# By name and steps. They keep nothing from one solve to the next, so all of a problem's tasks share them.
_BUILT: WeakKeyDictionary[Problem, dict[tuple[str, int], NewtonSolver | NlpSolver]] = WeakKeyDictionary()


class Planner:
    """Warm-starts from its last plan, and falls back from one solver to the next."""

    def __init__(self, problem: Problem, solvers: Sequence[str] = SOLVERS, like: Plan | None = None) -> None:
        """``like`` is a plan of as many steps, for a task nearby, to start from."""
        self._problem = problem
        self._order = solvers
        self._solvers = _BUILT.setdefault(problem.original, {})
        self._at_rest = (
            np.tile(problem.start, (problem.steps + 1, 1)),
            np.tile(problem.rest, (problem.steps, 1)),
        )
        self._last: Motion = self._at_rest
        first = self._solver(solvers[0], problem.steps)
        if like and isinstance(first, NewtonSolver):
            given = np.append(like.weights, problem.values)
            self._last = first.steered(given, (like.states, like.inputs), problem.start)

    def plan(self, weights: Vector, kept: Motion | None = None) -> Plan:
        """The best motion for ``weights`` that begins with the steps in ``kept``. Raises ``SolveError``."""
        problem, weights = self._problem, np.array(weights, dtype=float)
        if weights.shape != (problem.n_weights,) or not np.isfinite(weights).all():
            raise InputError(f"weights must be {problem.n_weights} finite numbers, not {weights.tolist()}")
        kept_states, kept_inputs = kept or (problem.start[None], np.empty((0, problem.n_inputs)))
        first, given = len(kept_inputs), np.append(weights, problem.values)
        if self._last is self._at_rest and problem.offsets.any():
            # Pulled at from rest, a robot can wind itself into a poor minimum. So it starts from its own way.
            unpulled = np.append(weights * ~problem.offsets, problem.values)
            own = self._solver(self._order[0], problem.steps).solve(unpulled, self._at_rest)
            self._last = own or self._at_rest

        for name in self._order:
            for states, inputs in (self._last, self._at_rest)[self._last is self._at_rest :]:
                guess = np.vstack([kept_states[-1], states[first + 1 :]]), inputs[first:]
                if found := self._solver(name, problem.steps - first).solve(given, guess):
                    states, inputs = (
                        np.vstack([kept_states[:-1], found[0]]),
                        np.vstack([kept_inputs, found[1]]),
                    )
                    self._last = states, inputs
                    return Plan(weights, problem.dt, states, inputs, problem.path(states), first)
        named = ", ".join(
            f"{name} {value:.3g}" for name, value in zip(problem.feature_names, weights, strict=True)
        )
        raise SolveError(f"no plan was found for the weights {named}. Their cost may have no minimum.")

    def _solver(self, name: str, steps: int) -> NewtonSolver | NlpSolver:
        solver = self._solvers.pop((name, steps), None)
        if solver is None:
            solver = (
                NewtonSolver(self._problem, steps)
                if name == "newton"
                else NlpSolver(self._problem, steps, name)
            )
        self._solvers[name, steps] = solver  # now the most recently used
        if len(self._solvers) > _KEPT_SOLVERS:
            del self._solvers[next(iter(self._solvers))]
        return solver
