"""From weights to a plan."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import cast
from weakref import WeakKeyDictionary

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.errors import InputError, SolveError
from dircorr_ros.planning.causes import cause
from dircorr_ros.planning.ddp import DdpSolver
from dircorr_ros.planning.nlp import NlpSolver
from dircorr_ros.planning.plan import Motion, Plan
from dircorr_ros.planning.problem import Problem

SOLVERS = ("ddp", "fatrop", "ipopt")
_PERTURBATIONS = (0.03, 0.1, 0.3, 0.3, 1.0, 1.0)  # in the inputs' own units
_STALLED = 0.95  # share of the way to the target that a stalled plan still has to go
_CHEAPER = 1e-6  # share by which another minimum must cost less, to be preferred
_KEPT_SOLVERS = 16  # each length needs one: that of a task, and on the fly that of what remains
# By name and steps. They keep nothing from one solve to the next, so all of a problem's tasks share them.
_BUILT: WeakKeyDictionary[Problem, dict[tuple[str, int], DdpSolver | NlpSolver]] = WeakKeyDictionary()


class Planner:
    """A planner finds the inputs that minimise a problem's cost ``J(u; θ)``, for weights θ.

    The minimum is a local one. Each solve is warm-started from the last plan, and tries DDP, Fatrop and IPOPT
    in turn. If they fail, or leave the robot stalled at its start, it tries again from perturbed inputs.
    """

    def __init__(self, problem: Problem, solvers: Sequence[str] = SOLVERS, like: Plan | None = None) -> None:
        """``like`` is a plan of as many steps, for this task or one nearby, to start from."""
        self._problem = problem
        self._order = solvers
        self._solvers = _BUILT.setdefault(problem.original, {})
        self._last: Motion = problem.first_guess
        first = self._solver(solvers[0], problem.steps)
        if like and np.array_equal(like.states[0], problem.start):
            self._last = like.states, like.inputs
        elif like and isinstance(first, DdpSolver):
            given = np.append(like.weights, problem.values)
            self._last = first.steered(given, (like.states, like.inputs), problem.start)

    def plan(self, weights: Vector, kept: Motion | None = None) -> Plan:
        """Return the best plan for ``weights`` that begins with ``kept``, or raise ``SolveError``."""
        problem, weights = self._problem, np.array(weights, dtype=float)
        if weights.shape != (problem.n_weights,) or not np.isfinite(weights).all():
            raise InputError(f"weights must be {problem.n_weights} finite numbers, not {weights.tolist()}")
        kept_states, kept_inputs = kept or (problem.start[None], np.empty((0, problem.n_inputs)))
        first, given = len(kept_inputs), np.append(weights, problem.values)
        if self._last is problem.first_guess and problem.is_automatic.any():
            # Pulled at from rest, a robot can wind itself into a poor minimum. So it starts from its own way.
            unpulled = np.append(weights * ~problem.is_automatic, problem.values)
            self._last = self._best(unpulled, [problem.first_guess], self._order[:1]) or problem.first_guess

        earlier = [self._last]
        if self._last is not problem.first_guess:
            earlier.append(problem.first_guess)
        guesses = [
            (np.vstack([kept_states[-1], old[first + 1 :]]), inputs[first:]) for old, inputs in earlier
        ]
        if not (found := self._best(given, guesses, self._order)):
            raise SolveError(self._failure(weights, given, guesses[0]))
        states, inputs = np.vstack([kept_states[:-1], found[0]]), np.vstack([kept_inputs, found[1]])
        if fault := problem.robot.broken_limit(states, problem.dt):
            raise SolveError(f"the best plan for these weights {fault}. More steps would give it more time.")
        self._last = states, inputs
        return Plan(weights, problem.dt, states, inputs, problem.path(states), first)

    def _best(self, given: Vector, guesses: Sequence[Motion], order: Sequence[str]) -> Motion | None:
        """Return the first minimum that a solver finds, unless perturbing it leads to a cheaper one."""
        steps = len(guesses[0][1])
        tries = ((name, self._solver(name, steps).solve(given, guess)) for name in order for guess in guesses)
        name, found = next(((name, found) for name, found in tries if found), ("", None))
        if "ddp" not in order or (found and name == "ddp" and not self._has_stalled(found)):
            return found
        ddp = self._ddp(steps)
        settled = ddp.attempt(given, found or guesses[0])
        if found and settled.is_minimum and not self._has_stalled(found):
            return found
        least = settled.cost - _CHEAPER * (1 + abs(settled.cost)) if found else math.inf
        for guess in _perturbed(found or guesses[-1]):
            attempt = ddp.attempt(given, guess)
            if attempt.is_minimum and attempt.cost < least:
                found, least = attempt.motion, attempt.cost - _CHEAPER * (1 + abs(attempt.cost))
        return found

    def _has_stalled(self, motion: Motion) -> bool:
        """Say whether the robot stays put, as a car does whose target lies straight to its side."""
        problem, states = self._problem, motion[0]
        aim, origin = problem.aim(states[-1]), problem.origin
        (end,) = problem.path(states[-1:])
        return math.dist(end, aim) > _STALLED * math.dist(origin, aim) > 1e-3

    def _failure(self, weights: Vector, given: Vector, guess: Motion) -> str:
        pairs = zip(self._problem.feature_names, weights, strict=True)
        named = ", ".join(f"{name} {value:.3g}" for name, value in pairs)
        which = "these weights" if self._problem.is_automatic.any() else f"the weights {named}"
        ddp = self._ddp(len(guess[1]))
        attempts = [ddp.attempt(given, each) for each in (guess, next(_perturbed(guess)))]  # off any saddle
        why = cause(self._problem, weights, min(attempts, key=lambda attempt: attempt.cost))
        return f"no plan was found for {which}. {why}"

    def _ddp(self, steps: int) -> DdpSolver:
        return cast(DdpSolver, self._solver("ddp", steps))

    def _solver(self, name: str, steps: int) -> DdpSolver | NlpSolver:
        solver = self._solvers.pop((name, steps), None)
        if solver is None:
            solver = (
                DdpSolver(self._problem, steps) if name == "ddp" else NlpSolver(self._problem, steps, name)
            )
        self._solvers[name, steps] = solver  # now the most recently used
        if len(self._solvers) > _KEPT_SOLVERS:
            del self._solvers[next(iter(self._solvers))]
        return solver


def _perturbed(motion: Motion) -> Iterator[Motion]:
    """Yield the motion with smooth waves of several sizes added to its inputs, the same ones every time."""
    (states, inputs), rng = motion, np.random.default_rng(0)
    waves = np.cos(np.outer(np.linspace(0, np.pi, len(inputs)), [1, 2, 3]))
    for size in _PERTURBATIONS:
        yield states, inputs + size * waves @ rng.normal(size=(3, inputs.shape[1]))
