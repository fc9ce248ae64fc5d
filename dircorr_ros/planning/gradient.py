"""The gradient of the cost along a plan, for all weights at once."""

from __future__ import annotations

import math

import numpy as np

from dircorr_ros.arrays import Matrix
from dircorr_ros.planning.codegen import stages
from dircorr_ros.planning.plan import Plan
from dircorr_ros.planning.problem import Problem
from dircorr_ros.symbolic.kernel import Kernel

_LONGEST_BLOCK = 100  # steps in one call. CasADi needs memory for each, and every task has its own gradient.


class CostGradient:
    """One backward pass gives ∂J/∂u_t = G_t θ + g_t at every step t."""

    def __init__(self, problem: Problem) -> None:
        stage = stages(problem)
        self._values = problem.values
        self._shape = (problem.steps, problem.n_inputs, problem.n_weights + 1)
        count = math.ceil(problem.steps / _LONGEST_BLOCK)
        length = math.ceil(problem.steps / count)
        # Each row holds a block's steps, from the last to the first. Step 0 is repeated to fill the last row.
        self._blocks = (problem.steps - 1 - np.arange(count * length)).clip(min=0).reshape(count, length)
        self._final = Kernel(stage.final_costate)
        self._sweep = Kernel(stage.costate.mapaccum("costate_sweep", length, 1, {"base": -1}))

    def __call__(self, plan: Plan) -> Matrix:
        """(steps, n_inputs, n_weights + 1): ``[G_t | g_t]`` for each step."""
        (costates,) = self._final(plan.states[-1], self._values)
        backwards = []
        for steps in self._blocks:
            costates, gradients = self._sweep(
                costates[-1], plan.states[steps], plan.inputs[steps], self._values
            )
            backwards.append(gradients.copy())
        return np.vstack(backwards)[: plan.steps][::-1].reshape(self._shape)
