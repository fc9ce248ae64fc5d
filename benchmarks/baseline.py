"""The method as it is usually written: the yardstick for benchmarks/speed.py.

IPOPT is rebuilt for each plan, the cut comes from the paper's stacked matrices, and CVXPY gets a
constraint per row. The model's derivatives are built once, outside the timing.
"""

import casadi as ca
import cvxpy as cp
import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.scenarios.scenario import Scenario


class Baseline:
    def __init__(self, scenario: Scenario) -> None:
        self._problem = problem = scenario.problem
        state, inputs = problem.state, problem.inputs
        running = ca.vertcat(problem.features, problem.fixed_cost)
        final = ca.vertcat(problem.final_features, problem.final_cost)
        running, final = ca.substitute([running, final], [problem.parameters], [ca.SX(problem.values)])
        jacobians = [ca.jacobian(f, by) for f in (problem.next_state, running) for by in (state, inputs)]
        self._stage = ca.Function("stage", [state, inputs], [problem.next_state, running])
        self._final = ca.Function("final", [state], [final, ca.jacobian(final, state)])
        self._jacobians = ca.Function("jacobians", [state, inputs], jacobians)
        identity, bounds = np.eye(problem.n_weights), scenario.bounds
        self._rows = [
            *np.column_stack([identity, -bounds.upper]),
            *np.column_stack([-identity, bounds.lower]),
        ]

    def plan(self, weights: Vector) -> tuple[Matrix, Matrix]:
        """States (steps + 1, n_states) and inputs (steps, n_inputs)."""
        problem, costs = self._problem, ca.DM([*weights, 1.0])
        states = ca.SX.sym("states", problem.n_states, problem.steps + 1)
        inputs = ca.SX.sym("inputs", problem.n_inputs, problem.steps)
        cost, defects = ca.dot(costs, self._final(states[:, -1])[0]), [states[:, 0] - problem.start]
        for step in range(problem.steps):
            reached, running = self._stage(states[:, step], inputs[:, step])
            cost += ca.dot(costs, running)
            defects.append(states[:, step + 1] - reached)
        program = {"x": ca.veccat(states, inputs), "f": cost, "g": ca.vertcat(*defects)}
        solver = ca.nlpsol(
            "plain", "ipopt", program, {"print_time": False, "ipopt": {"print_level": 0, "sb": "yes"}}
        )
        guess = np.append(np.tile(problem.start, problem.steps + 1), np.tile(problem.rest, problem.steps))
        found = solver(x0=guess, lbg=0, ubg=0)["x"].full().ravel()
        split = states.numel()
        return found[:split].reshape(-1, problem.n_states), found[split:].reshape(-1, problem.n_inputs)

    def gradient(self, states: Matrix, inputs: Matrix) -> Matrix:
        """``[H₁ | H₂]`` as (steps, n_inputs, n_weights + 1), from ``F_u F_x⁻¹ Φ_x + Φ_u``."""
        steps, n, m = len(inputs), states.shape[1], inputs.shape[1]
        f_x, f_u = np.eye(steps * n), np.zeros((steps * m, steps * n))
        phi_x, phi_u = [], []
        for step in range(steps):
            a, b, running_x, running_u = (part.full() for part in self._jacobians(states[step], inputs[step]))
            f_u[step * m : (step + 1) * m, step * n : (step + 1) * n] = b.T
            phi_u.append(running_u.T)
            if step:
                f_x[(step - 1) * n : step * n, step * n : (step + 1) * n] = -a.T
                phi_x.append(running_x.T)
        phi_x.append(self._final(states[-1])[1].full().T)
        return (f_u @ np.linalg.inv(f_x) @ np.vstack(phi_x) + np.vstack(phi_u)).reshape(steps, m, -1)

    def centre(self, cut: Vector) -> Vector:
        """Of the largest ellipsoid, after adding ``cut``: ``[normal | offset]``."""
        self._rows.append(cut / np.linalg.norm(cut[:-1]))
        size = len(cut) - 1
        axes, center = cp.Variable((size, size), PSD=True), cp.Variable(size)
        inside = [cp.norm(axes @ row[:-1]) + row[:-1] @ center + row[-1] <= 0 for row in self._rows]
        program = cp.Problem(cp.Maximize(cp.log_det(axes)), inside)
        try:
            program.solve(solver=cp.CLARABEL)
        except cp.SolverError:  # now and then, on a thin polytope
            program.solve(solver=cp.SCS)
        return center.value
