"""The gradient of the cost along a plan, for all weights at once."""

from __future__ import annotations

import casadi as ca

from dircorr_ros.arrays import Matrix
from dircorr_ros.models.kernel import Kernel
from dircorr_ros.models.problem import Problem
from dircorr_ros.planning.kernels import stages
from dircorr_ros.planning.plan import Plan


class CostGradient:
    """One backward pass gives ∂J/∂u_t = G_t θ + g_t at every step t."""

    def __init__(self, problem: Problem) -> None:
        self._shape = (problem.steps, problem.n_inputs, problem.n_weights + 1)
        stage = stages(problem)
        last = ca.MX.sym("last", problem.n_states)
        states = ca.MX.sym("states", problem.n_states, problem.steps)
        inputs = ca.MX.sym("inputs", problem.n_inputs, problem.steps)
        values, sweep = ca.DM(problem.values), stage.costate.mapaccum(problem.steps)
        _, gradients = sweep(stage.final_costate(last, values), states, inputs, values)
        self._sweep = Kernel(ca.Function("gradient", [last, states, inputs], [gradients]))

    def __call__(self, plan: Plan) -> Matrix:
        """(steps, n_inputs, n_weights + 1): ``[G_t | g_t]`` for each step."""
        (backwards,) = self._sweep(plan.states[-1], plan.states[-2::-1], plan.inputs[::-1])
        return backwards[::-1].reshape(self._shape).copy()
