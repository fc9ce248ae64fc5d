"""The same problem for CasADi's general solvers, which cope with guesses that Newton steps do not."""

from __future__ import annotations

from typing import Any

import casadi as ca
import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.models.problem import Problem
from dircorr_ros.planning.newton import Motion
from dircorr_ros.planning.time_limit import within

_OPTIONS: dict[str, dict[str, Any]] = {
    "fatrop": {"structure_detection": "auto", "fatrop": {"print_level": 0, "max_iter": 300, "tol": 1e-8}},
    "ipopt": {"ipopt": {"print_level": 0, "sb": "yes", "max_iter": 300, "tol": 1e-9}},
}
_SECONDS_PER_VARIABLE = 0.001  # some hundred times what a solve usually takes


class NlpSolver:
    """Multiple shooting over ``steps`` steps with ``fatrop`` or ``ipopt``, built once."""

    def __init__(self, problem: Problem, steps: int, plugin: str) -> None:
        self._n_states, self._steps = problem.n_states, steps
        weights, start = ca.SX.sym("weights", problem.n_weights), ca.SX.sym("start", problem.n_states)
        running = ca.dot(weights, problem.features) + problem.fixed_cost
        final = ca.dot(weights, problem.final_features) + problem.final_cost
        given = ca.vertcat(weights, problem.parameters)
        stage = ca.Function("stage", [problem.state, problem.inputs, given], [problem.next_state, running])

        state = ca.SX.sym("state", problem.n_states)
        variables, defects, cost = [state], [], ca.SX(0)
        for step in range(steps):
            inputs, following = ca.SX.sym("inputs", problem.n_inputs), ca.SX.sym("state", problem.n_states)
            reached, step_cost = stage(state, inputs, given)
            # Fatrop reads the structure from this order: a step's dynamics, then its other constraints.
            defects += [following - reached] if step else [following - reached, state - start]
            variables += [inputs, following]
            state, cost = following, cost + step_cost
        cost += ca.substitute(final, problem.state, state)

        program: dict[str, Any] = {
            "x": ca.vertcat(*variables),
            "f": cost,
            "g": ca.vertcat(*defects),
            "p": ca.vertcat(given, start),
        }
        quiet = {"print_time": False, "show_eval_warnings": False, "calc_lam_p": False}
        equalities = {"equality": [True] * program["g"].numel()}
        self._solver = ca.nlpsol("planner", plugin, program, _OPTIONS[plugin] | quiet | equalities)

    def solve(self, given: Vector, guess: Motion) -> Motion | None:
        """As ``NewtonSolver.solve``."""
        states, inputs = guess
        packed = np.append(np.hstack([states[:-1], inputs]), states[-1])

        def solution() -> Vector:
            found = self._solver(x0=packed, p=np.append(given, states[0]), lbg=0, ubg=0)["x"].full().ravel()
            return found if self._solver.stats()["success"] else np.empty(0)

        # Fatrop can loop for ever on a cost that has no minimum.
        found = within(max(1.0, _SECONDS_PER_VARIABLE * packed.size), solution)
        if not (found.size and np.isfinite(found).all()):
            return None
        n = self._n_states
        rows = found[:-n].reshape(self._steps, -1)
        return np.vstack([rows[:, :n], found[-n:]]), rows[:, n:]
