"""From weights to a plan."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.errors import InputError, SolveError
from dircorr_ros.planning.avoidance.solver import ClearSolver
from dircorr_ros.planning.causes import cause
from dircorr_ros.planning.ddp import DdpSolver
from dircorr_ros.planning.pacing import paced
from dircorr_ros.planning.plan import Motion, Plan
from dircorr_ros.planning.problem import Problem
from dircorr_ros.planning.solvers import ddp_for, solver_for

SOLVERS = ("ddp", "fatrop", "ipopt")
_PERTURBATIONS = (0.03, 0.1, 0.3, 0.3, 1.0, 1.0)  # in the inputs' own units
_STALLED = 0.95  # share of the way to the target that a stalled plan still has to go
_CHEAPER = 1e-6  # share by which another minimum must cost less, to be preferred


class Planner:
    """A planner finds the inputs that minimise a problem's cost ``J(u; θ)``, for weights θ.

    The minimum is a local one. Each solve is warm-started from the last plan, and tries DDP, Fatrop and IPOPT
    in turn. If they fail, or leave the robot stalled at its start, it tries again from perturbed inputs.
    Among objects and on a route only DDP is used, and its second resort is the untaught plan.
    """

    def __init__(self, problem: Problem, solvers: Sequence[str] = SOLVERS, like: Plan | None = None) -> None:
        """``like`` is a plan of as many steps, for this task or one nearby, to start from."""
        self._problem = problem
        self._order = solvers
        self._last: Motion = problem.first_guess
        like = like and (like.unpaced or like)
        first = solver_for(problem, "ddp" if problem.avoids else solvers[0], problem.steps)
        if like and np.array_equal(like.states[0], problem.start):
            self._last = problem.solved((like.states, like.inputs))
        elif like and isinstance(first, DdpSolver) and not problem.on_route:
            given = problem.given(like.weights)
            self._last = first.steered(given, problem.solved((like.states, like.inputs)), problem.start)

    def plan(self, weights: Vector, kept: Motion | None = None) -> Plan:
        """Return the best plan for ``weights`` that begins with ``kept``, or raise ``SolveError``."""
        problem, weights = self._problem, np.array(weights, dtype=float)
        if weights.shape != (problem.n_weights,) or not np.isfinite(weights).all():
            raise InputError(f"weights must be {problem.n_weights} finite numbers, not {weights.tolist()}")
        kept_states, kept_inputs = (
            problem.solved(kept) if kept else (problem.start[None], np.empty((0, problem.n_inputs)))
        )
        first = len(kept_inputs)

        def after_kept(motion: Motion) -> Motion:
            return np.vstack([kept_states[-1], motion[0][first + 1 :]]), motion[1][first:]

        found = (self._clear if problem.avoids else self._free)(weights, after_kept)
        solved = np.vstack([kept_states[:-1], found[0]]), np.vstack([kept_inputs, found[1]])
        plan = as_played(problem, weights, solved, kept)
        self._last = solved
        return paced(problem, plan)

    def _free(self, weights: Vector, after_kept: Callable[[Motion], Motion]) -> Motion:
        """Solve a problem that has nothing to avoid."""
        problem, given = self._problem, self._problem.given(weights)
        if self._last is problem.first_guess and problem.is_automatic.any():
            # Pulled at from rest, a robot can wind itself into a poor minimum. So it starts from its own way.
            unpulled = problem.given(weights * ~problem.is_automatic)
            self._last = self._best(unpulled, [problem.first_guess], self._order[:1]) or problem.first_guess
        guesses = [after_kept(self._last)]
        if self._last is not problem.first_guess:
            guesses.append(after_kept(problem.first_guess))
        if not (found := self._best(given, guesses, self._order)):
            raise SolveError(self._failure(weights, given, guesses[0]))
        return found

    def _clear(self, weights: Vector, after_kept: Callable[[Motion], Motion]) -> Motion:
        """Solve a problem with objects or a route, or with an arm that must keep clear of itself."""
        problem, solver = self._problem, ClearSolver(self._problem)
        if self._last is not problem.first_guess and (found := solver.solve(weights, after_kept(self._last))):
            return found
        untaught = solver.untaught(weights)
        guess = after_kept(untaught)
        is_unpulled = np.array_equal(weights, solver.unpulled(weights)) and not problem.on_route
        if is_unpulled and len(guess[1]) == problem.steps:
            return untaught
        if found := solver.solve(weights, guess) or solver.solve_gradually(weights, guess):
            return found
        if not (problem.objects or problem.rules_of_way or problem.robot.avoids_itself):
            for nearby in _perturbed(guess):  # A car that must turn on the spot may stand on a saddle point.
                if found := solver.solve(weights, nearby):
                    return found
            raise SolveError("no plan was found for these weights that follows the route.")
        raise SolveError(
            "no plan was found for these weights that keeps clear of the objects and of the robot itself"
            f"{', and keeps its rules' if problem.rules_of_way else ''}."
        )

    def _best(self, given: Vector, guesses: Sequence[Motion], order: Sequence[str]) -> Motion | None:
        """Return the first minimum that a solver finds, unless perturbing it leads to a cheaper one."""
        steps = len(guesses[0][1])
        tries = (
            (name, solver_for(self._problem, name, steps).solve(given, guess))
            for name in order
            for guess in guesses
        )
        name, found = next(((name, found) for name, found in tries if found), ("", None))
        if "ddp" not in order or (found and name == "ddp" and not self._has_stalled(found)):
            return found
        ddp = ddp_for(self._problem, steps)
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
        ddp = ddp_for(self._problem, len(guess[1]))
        attempts = [ddp.attempt(given, each) for each in (guess, next(_perturbed(guess)))]  # off any saddle
        why = cause(self._problem, weights, min(attempts, key=lambda attempt: attempt.cost))
        return f"no plan was found for {which}. {why}"


def as_played(problem: Problem, weights: Vector, solved: Motion, kept: Motion | None = None) -> Plan:
    """Return a minimum at the pace at which it is played. Raises ``SolveError`` if it breaks a limit."""
    robot = problem.robot
    dt = max(robot.played(*solved, problem.dt), robot.dt_of(*kept, 0.0) if kept else 0.0)
    states, inputs = robot.retimed(*solved, dt)
    if fault := robot.broken_limit(states, dt):
        advice = "" if robot.avoids_itself else " More steps would give it more time."
        raise SolveError(f"the best plan for these weights {fault}.{advice}")
    return problem.plan(weights, (states, inputs), len(kept[1]) if kept else 0, dt)


def _perturbed(motion: Motion) -> Iterator[Motion]:
    """Yield the motion with smooth waves of several sizes added to its inputs, the same ones every time."""
    (states, inputs), rng = motion, np.random.default_rng(0)
    waves = np.cos(np.outer(np.linspace(0, np.pi, len(inputs)), [1, 2, 3]))
    for size in _PERTURBATIONS:
        yield states, inputs + size * waves @ rng.normal(size=(3, inputs.shape[1]))
