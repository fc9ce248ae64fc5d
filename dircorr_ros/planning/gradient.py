"""The gradient of the cost along a plan, for all weights at once."""

from __future__ import annotations

import math
from functools import lru_cache

import casadi as ca
import numpy as np

from dircorr_ros.arrays import Matrix
from dircorr_ros.planning.avoidance.solver import ClearSolver
from dircorr_ros.planning.codegen import stages
from dircorr_ros.planning.plan import Plan
from dircorr_ros.planning.problem import Problem
from dircorr_ros.symbolic.kernel import Kernel, MappedKernel

_LONGEST_BLOCK = 100  # steps in one call. CasADi needs memory for each, and every task has its own gradient.


class CostGradient:
    """One backward pass gives the cost's gradient ``∂J/∂uₜ = Gₜ θ + gₜ`` at every step t, for any weights θ.

    With c the features followed by the fixed cost, and f the next state, the costates obey
    ``Λₜ = f_xᵀ Λₜ₊₁ + c_xᵀ``, and then ``[Gₜ | gₜ] = f_uᵀ Λₜ₊₁ + c_uᵀ``.
    """

    def __init__(self, problem: Problem) -> None:
        stage = stages(problem)
        self._problem, self._values = problem, problem.values
        self._shape = (problem.steps, problem.n_inputs, len(problem.formula_terms) + 1)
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
            local = ClearSolver(problem).cost(np.zeros(problem.n_weights)).numbers(states, exact=0.0)
        (costates,) = self._final(states[-1], self._values)
        backwards = []
        for steps in self._blocks:
            costates, gradients = self._sweep(
                costates[-1], states[steps], inputs[steps], self._values, local[steps]
            )
            backwards.append(gradients.copy())
        gradient = np.zeros((*self._shape[:2], problem.n_weights + 1))
        if problem.on_route:
            gradient[..., :-1] = self._of_pulls(states, inputs)
        of_formulas = np.vstack(backwards)[: plan.steps][::-1].reshape(self._shape)
        gradient[..., np.append(problem.in_formulas, True)] = of_formulas
        return gradient

    def _of_pulls(self, states: Matrix, inputs: Matrix) -> Matrix:
        """Make the same pass for the features that have no formula. Return (steps, n_inputs, n_weights)."""
        problem = self._problem
        rows = np.hstack([states[:-1], inputs])
        (transposed,) = _linearisation(problem.original)(rows)
        transposed = transposed.reshape(len(rows), rows.shape[1], -1)
        by_both, of_position = transposed[..., :-3], transposed[:, : problem.n_states, -3:]
        own = of_position @ ClearSolver(problem).leash().forces(problem)[:-1]
        costate, gradients = 0 * own[0], []
        for step in reversed(range(len(rows))):
            both = by_both[step] @ costate
            costate = both[: problem.n_states] + own[step]
            gradients.append(both[problem.n_states :])
        return np.array(gradients[::-1])


@lru_cache(4)
def _linearisation(problem: Problem) -> MappedKernel:
    """This gives the Jacobian of the next state and the position, by the state and the inputs."""
    both = ca.vertcat(problem.state, problem.inputs)
    jacobian = ca.jacobian(ca.vertcat(problem.next_state, problem.position), both)
    return MappedKernel(ca.Function("linearisation", [both], [ca.densify(jacobian)]))
