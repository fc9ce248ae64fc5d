"""The gradient of the cost along a plan, for all weights at once."""

from __future__ import annotations

import math

import numpy as np

from dircorr_ros.arrays import Matrix
from dircorr_ros.planning.avoidance.solver import ClearSolver
from dircorr_ros.planning.codegen import stages
from dircorr_ros.planning.plan import Plan
from dircorr_ros.planning.problem import Problem
from dircorr_ros.symbolic.kernel import Kernel

_LONGEST_BLOCK = 100  # steps in one call. CasADi needs memory for each, and every task has its own gradient.


class CostGradient:
    """One backward pass gives the cost's gradient ``∂J/∂uₜ = Gₜ θ + gₜ`` at every step t, for any weights θ.

    With c the features followed by the fixed cost, and f the next state, the costates obey
    ``Λₜ = f_xᵀ Λₜ₊₁ + c_xᵀ``, and then ``[Gₜ | gₜ] = f_uᵀ Λₜ₊₁ + c_uᵀ``.
    """

    def __init__(self, problem: Problem) -> None:
        stage = stages(problem)
        self._problem, self._values = problem, problem.values
        self._shape = (problem.steps, problem.n_inputs, problem.n_weights + 1)
        count = math.ceil(problem.steps / _LONGEST_BLOCK)
        length = math.ceil(problem.steps / count)
        # Each row holds a block's steps, from the last to the first. Step 0 is repeated to fill the last row.
        self._blocks = (problem.steps - 1 - np.arange(count * length)).clip(min=0).reshape(count, length)
        self._final = Kernel(stage.final_costate)
        self._sweep = Kernel(stage.costate.mapaccum("costate_sweep", length, 1, {"base": -1}))

    def __call__(self, plan: Plan) -> Matrix:
        """Return ``[Gₜ | gₜ]`` for each step, as (steps, n_inputs, n_weights + 1)."""
        problem, local = self._problem, np.zeros((plan.steps, 1))
        states, inputs = problem.solved((plan.states, plan.inputs))
        if problem.avoids:
            local = ClearSolver(problem).cost().numbers(states, exact=0.0)
        (costates,) = self._final(states[-1], self._values)
        backwards = []
        for steps in self._blocks:
            costates, gradients = self._sweep(
                costates[-1], states[steps], inputs[steps], self._values, local[steps]
            )
            backwards.append(gradients.copy())
        return np.vstack(backwards)[: plan.steps][::-1].reshape(self._shape)
