"""How the cost changes with a press."""

from __future__ import annotations

from functools import cached_property

import casadi as ca
import numpy as np

from dircorr_ros.arrays import Matrix
from dircorr_ros.planning.gradient import CostGradient
from dircorr_ros.planning.pacing import unpaced_step
from dircorr_ros.planning.plan import Plan
from dircorr_ros.planning.problem import Problem
from dircorr_ros.symbolic.kernel import Kernel


class PressGradient:
    """This gives the cost's derivative ``G θ + g`` by the inputs of a press, for all weights θ at once.

    In the paper a press changes one step's inputs, and its effect grows to the end of the plan.
    That mostly speaks of the end, which misleads where a path must bend one way and then the other. With a
    ``detour``, the least inputs that rejoin the plan within so many seconds follow the press.
    """

    def __init__(self, problem: Problem, detour: float = 0.0) -> None:
        self._problem = problem
        self._window = max(round(detour / problem.dt), 4) if detour else 0  # steps
        self._gradient = CostGradient(problem)
        self._last: tuple[Plan, Matrix] | None = None

    def __call__(self, plan: Plan, step: int) -> Matrix:
        """Return ``[G | g]`` (n_inputs, n_weights + 1) for a press at ``step``."""
        plan, step = plan.unpaced or plan, unpaced_step(plan, step)
        if self._last is None or self._last[0] is not plan:
            self._last = plan, self._gradient(plan)
        gradient = self._last[1]
        window = min(self._window, plan.steps - step)
        if 2 * window <= self._window or not window:  # no detour, or no time left for one
            return gradient[step]
        size = self._problem.n_inputs
        inputs = np.vstack([np.eye(size), self._way_back(plan, step, window)]).reshape(window, size, size)
        states = plan.states[np.minimum(step + np.arange(window + 2), plan.steps)]
        detour = self._problem.robot.detour(states, inputs)
        return np.einsum("tij,tik->jk", detour, gradient[step : step + window])

    def _way_back(self, plan: Plan, step: int, window: int) -> Matrix:
        """Return the later inputs ((window − 1) n_inputs, n_inputs) that cancel a change at ``step``."""
        onward, effects = np.eye(self._problem.n_states), []  # on the state at the window's end
        for index in reversed(range(step, step + window)):
            by_state, by_inputs = self._linearise(plan.states[index], plan.inputs[index])
            effects.append(onward @ by_inputs)
            onward = onward @ by_state
        # What the inputs can hardly reach, such as a quaternion's length, is left alone.
        return -np.linalg.lstsq(np.hstack(effects[-2::-1]), effects[-1], rcond=1e-4)[0].astype(float)

    @cached_property
    def _linearise(self) -> Kernel:
        problem = self._problem
        arguments = [problem.state, problem.inputs]
        jacobians = [ca.densify(ca.jacobian(problem.next_state, argument).T) for argument in arguments]
        return Kernel(ca.Function("linearise", arguments, jacobians))
