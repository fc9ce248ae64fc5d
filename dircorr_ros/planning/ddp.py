"""The planner's first resort: differential dynamic programming, whose cost is linear in the horizon."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import repeat
from typing import Protocol

import casadi as ca
import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.planning.codegen import stages
from dircorr_ros.planning.plan import Motion
from dircorr_ros.planning.problem import Problem
from dircorr_ros.symbolic.kernel import Kernel

MOST_ITERATIONS = 200
_STEP_SIZES = (1.0, 0.5, 0.25, 0.1, 0.03, 0.01, 0.001)
_LAST_STEP = 1e-7  # Newton's method squares the error, so a full step of this size leaves only rounding.
_BOLDEST = 100.0  # the most damping that is tried at a leap
_ROUNDING = 1e-11  # of the cost: a smaller decrease cannot be told from noise


@dataclass(frozen=True, eq=False)
class Attempt:
    """An attempt says where the iterations have led, whether or not that is a minimum."""

    motion: Motion
    cost: float
    is_minimum: bool = False


class FurtherCost(Protocol):
    """This cost has no formula. It is worked out for each motion, whose states are (steps + 1, n)."""

    idle: Matrix  # the ``local`` numbers (steps, count) that codegen.py describes, with no derivatives

    def value(self, states: Matrix) -> float: ...

    def numbers(self, states: Matrix, exact: float) -> Matrix:
        """Return the ``local`` numbers. If ``exact`` is 0, the Hessians are positive semidefinite."""

    def is_small(self, before: Matrix, after: Matrix) -> bool:
        """Say whether one iteration may change the states so much."""


class DdpSolver:
    """This is DDP (Mayne, 1966) over ``steps`` steps, with Levenberg-Marquardt damping μ and a line search.

    The backward pass expands ``Q = cost(x, u) + V(next_state(x, u))`` about the present motion, where V is
    the value function. That gives each step the gains ``[k | K] = −(Q_uu + μI)⁻¹ [Q_u | Q_ux]``. The forward
    pass applies ``u = ū + α k + K (x − x̄)``, with the largest step size α that lowers the cost enough.

    In every method, ``given`` is as ``Problem.given`` returns it.
    """

    def __init__(self, problem: Problem, steps: int) -> None:
        stage = stages(problem)
        n, m = problem.n_states, problem.n_inputs
        is_linear = ca.is_linear(problem.next_state, ca.vertcat(problem.state, problem.inputs))
        self._is_linear, self._has_curvature = is_linear, problem.avoids or not is_linear
        local = ca.MX.sym("local", stage.forward.size1_in(6), steps)
        given, end = ca.MX.sym("given", stage.final.size1_in(1)), ca.MX.sym("end", n)
        states, inputs = ca.MX.sym("states", n, steps), ca.MX.sym("inputs", m, steps)
        gains = ca.MX.sym("gains", m * (n + 1), steps)
        step_size, damping, exact = ca.MX.sym("step_size"), ca.MX.sym("damping"), ca.MX.sym("exact")

        sweep = stage.forward.mapaccum("forward_sweep", steps, 2, {"base": -1})
        later, costs, new_inputs = sweep(states[:, 0], 0, states, inputs, gains, given, local, step_size)
        cost = costs[-1] + stage.final(later[:, -1], given)[0]
        results = [ca.horzcat(states[:, 0], later), new_inputs, cost]
        self._forward = Kernel(
            ca.Function("forward", [states, inputs, gains, given, local, step_size], results)
        )

        sweep = stage.backward.mapaccum("backward_sweep", steps, 2, {"base": -1})
        _, gradient, hessian = stage.final(end, given)
        _, _, new_gains, decreases, pivots = sweep(
            gradient, hessian, states, inputs, given, local, damping, exact
        )
        results = [new_gains, ca.sum2(decreases), ca.mmin(pivots)]
        self._backward = Kernel(
            ca.Function("backward", [end, states, inputs, given, local, damping, exact], results)
        )

    def solve(self, given: Vector, guess: Motion) -> Motion | None:
        """Return the minimum near ``guess`` that starts at its first state, or ``None`` if none is found."""
        attempt = self.attempt(given, guess)
        return attempt.motion if attempt.is_minimum else None

    def attempt(
        self,
        given: Vector,
        guess: Motion,
        further: FurtherCost | None = None,
        rough: float = 0.0,
        most: int = MOST_ITERATIONS,
    ) -> Attempt:
        """Solve, and tell where the iterations ended even if they failed.

        They end early once a step promises less than the share ``rough`` of the cost, or after the ``most``.
        """
        idle = further.idle if further else np.zeros(1)
        states, inputs, cost = self._forward_pass(guess, np.zeros(1), given, idle, 0.0)
        cost += further.value(states) if further and np.isfinite(cost) else 0.0
        damping = 0.0
        for _ in range(most):
            if not np.isfinite(cost) or damping > 1e10:
                break
            for exact in (0.0,) if rough else (1.0, 0.0) if self._has_curvature else (1.0,):
                local = further.numbers(states, exact) if further else idle
                gains, decrease, least_pivot = self._backward_pass(
                    (states, inputs), given, local, damping, exact
                )
                if least_pivot > 0 and np.isfinite(decrease):
                    break
            else:
                # With linear dynamics, the pivot tells roughly how much damping the cost lacks.
                lacking = np.fmin(-least_pivot / 4, _BOLDEST) if self._is_linear else 0.0
                damping = max(10 * damping, 1e-4, lacking)
                continue

            if decrease < rough * abs(cost) and rough:
                break
            noise = _ROUNDING * (1 + abs(cost))
            for step_size in _STEP_SIZES:
                *trial, trial_cost = self._forward_pass((states, inputs), gains, given, idle, step_size)
                if further:
                    is_allowed = trial_cost <= cost + noise and further.is_small(states, trial[0])
                    trial_cost += further.value(trial[0]) if is_allowed else np.inf
                if cost - trial_cost >= 0.1 * step_size * decrease - noise:
                    break
            else:
                damping = max(10 * damping, 1e-4)
                continue

            (states, inputs), cost = trial, trial_cost
            feedforward = gains[:, : inputs.shape[1]]
            if not damping and np.abs(feedforward).max() < _LAST_STEP * (1 + np.abs(inputs).max()):
                return Attempt((states, inputs), cost, is_minimum=bool(exact))  # Otherwise it is a saddle.
            damping = damping / 10 if damping > 1e-4 else 0.0
        return Attempt((states, inputs), cost)

    def steered(self, given: Vector, motion: Motion, start: Vector) -> Motion:
        """Follow ``motion`` with its feedback gains from another ``start`` (n_states,)."""
        gains = self._backward_pass(motion, given, np.zeros(1), 0.0, 0.0)[0]
        return self._forward_pass(
            (np.vstack([start, motion[0][1:]]), motion[1]), gains, given, np.zeros(1), 0.0
        )[:2]

    def newton_steps(
        self,
        givens: Matrix,
        minimum: Motion,
        further: FurtherCost | None = None,
        changes: Iterable[Matrix] | None = None,
    ) -> Matrix:
        """Return the states (count, steps + 1, n) after one full step from a ``minimum``, for each given.

        Each may come with one of the ``changes`` to the ``local`` numbers.
        """
        idle = further.idle if further else np.zeros(1)
        for exact in (1.0, 0.0):
            local = further.numbers(minimum[0], exact) if further else idle
            if self._backward_pass(minimum, givens[0], local, 0.0, exact)[2] > 0:
                break
        locals_ = repeat(local) if changes is None else (local + change for change in changes)
        steps = (
            (self._backward_pass(minimum, given, own, 0.0, exact)[0], given)
            for given, own in zip(givens, locals_, strict=False)
        )
        return np.array([self._forward_pass(minimum, gains, given, idle, 1.0)[0] for gains, given in steps])

    def _backward_pass(
        self, motion: Motion, given: Vector, local: Matrix, damping: float, exact: float
    ) -> tuple[Matrix, float, float]:
        """Return the gains, the decrease in cost that they promise, and the least pivot of any Q_uu."""
        states, inputs = motion
        gains, decrease, pivot = self._backward(
            states[-1], states[-2::-1], inputs[::-1], given, local[::-1], damping, exact
        )
        return gains[::-1], decrease.item(), pivot.item()

    def _forward_pass(
        self, motion: Motion, gains: Matrix, given: Vector, local: Matrix, step_size: float
    ) -> tuple[Matrix, Matrix, float]:
        states, inputs, cost = self._forward(motion[0][:-1], motion[1], gains, given, local, step_size)
        return states.copy(), inputs.copy(), cost.item()
