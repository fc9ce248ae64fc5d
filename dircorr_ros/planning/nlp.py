"""The same problem for CasADi's general solvers, which cope with guesses that DDP does not."""

from __future__ import annotations

from typing import Any

import casadi as ca
import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.planning.plan import Motion
from dircorr_ros.planning.problem import Problem
from dircorr_ros.planning.time_limit import within

_OPTIONS: dict[str, dict[str, Any]] = {
    "fatrop": {"structure_detection": "auto", "fatrop": {"print_level": 0, "max_iter": 300, "tol": 1e-8}},
    "ipopt": {"ipopt": {"print_level": 0, "sb": "yes", "max_iter": 300, "tol": 1e-9}},
}
_SECONDS_PER_VARIABLE = 0.002  # some fifty times what a solve usually takes


class NlpSolver:
    """This solves by multiple shooting over ``steps`` steps, with ``fatrop`` or ``ipopt``."""

    def __init__(self, problem: Problem, steps: int, plugin: str) -> None:
        self._n_states, self._steps = problem.n_states, steps
        n, m = problem.n_states, problem.n_inputs
        weights = ca.SX.sym("weights", len(problem.formula_terms))
        running = ca.dot(weights, problem.features) + problem.fixed_cost
        final = ca.dot(weights, problem.final_features) + problem.final_cost
        symbols = ca.vertcat(weights, problem.parameters)
        stage = ca.Function("stage", [problem.state, problem.inputs, symbols], [problem.next_state, running])
        ending = ca.Function("ending", [problem.state, symbols], [final])

        # One step's formulas are called for every step. Written out for each, they would take gigabytes.
        given, start = ca.MX.sym("given", symbols.numel()), ca.MX.sym("start", n)
        variables = ca.MX.sym("variables", steps * (n + m) + n)  # each step's state and inputs, then the end
        columns, end = ca.reshape(variables[:-n], n + m, steps), variables[-n:]
        reached, costs = stage.map(steps)(columns[:n, :], columns[n:, :], given)
        defects = ca.vec(ca.horzcat(columns[:n, 1:], end) - reached)
        program: dict[str, Any] = {
            "x": variables,
            "f": ca.sum2(costs) + ending(end, given),
            # Fatrop reads the structure from this order: a step's dynamics, then its other constraints.
            "g": ca.vertcat(defects[:n], variables[:n] - start, defects[n:, :]),
            "p": ca.vertcat(given, start),
        }
        quiet = {"print_time": False, "show_eval_warnings": False, "calc_lam_p": False}
        equalities = {"equality": [True] * program["g"].numel()}
        self._solver = ca.nlpsol("planner", plugin, program, _OPTIONS[plugin] | quiet | equalities)

    def solve(self, given: Vector, guess: Motion) -> Motion | None:
        """Return a minimum near ``guess``, or ``None``, as ``DdpSolver.solve`` does."""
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
