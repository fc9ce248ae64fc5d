"""The plans for weights near those of a plan in hand. They are found quickly, or not at all."""

from __future__ import annotations

import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.errors import SolveError
from dircorr_ros.planning.avoidance.route import FORCE
from dircorr_ros.planning.avoidance.solver import ClearSolver
from dircorr_ros.planning.plan import Plan
from dircorr_ros.planning.planner import as_played
from dircorr_ros.planning.problem import Problem
from dircorr_ros.planning.solvers import ddp_for

_MOST_ITERATIONS = 30  # of DDP, for one plan


class Neighbours:
    """Every plan here is a minimum itself, which no rule has slowed down yet."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._ddp = problem, ddp_for(problem, problem.steps)
        self._clear = ClearSolver(problem) if problem.avoids else None

    def plan(self, weights: Vector, like: Plan) -> Plan:
        """Return the plan for ``weights`` (n_weights,) that is near ``like``, or raise ``SolveError``."""
        problem = self._problem
        guess = problem.solved((like.states, like.inputs))
        if self._clear:
            found = self._clear.solve(weights, guess, _MOST_ITERATIONS)
        else:
            attempt = self._ddp.attempt(problem.given(weights), guess, most=_MOST_ITERATIONS)
            found = attempt.motion if attempt.is_minimum else None
        if found is None:
            raise SolveError("no plan was found nearby")
        return as_played(problem, weights, found)

    def nudged(self, plan: Plan, changes: Matrix) -> Matrix:
        """Return the states (count, steps + 1, n_states) after small ``changes`` (count, n_weights).

        They are exact to first order, and have the problem's own ``dt``.
        """
        problem = self._problem
        givens = np.array([problem.given(plan.weights + change) for change in changes])
        motion = problem.solved((plan.states, plan.inputs))
        if not self._clear:
            return self._ddp.newton_steps(givens, motion)
        cost = self._clear.cost(plan.weights)
        if not problem.on_route:
            return self._ddp.newton_steps(givens, motion, cost)
        forces = self._clear.leash().forces(problem)[:-1]
        widths = [(0, 0), (FORCE.start, cost.idle.shape[1] - FORCE.stop)]
        return self._ddp.newton_steps(
            givens, motion, cost, (np.pad(forces @ each, widths) for each in changes)
        )
