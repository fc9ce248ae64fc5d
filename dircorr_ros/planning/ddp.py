"""The planner's first resort: Newton steps along the horizon, at a cost linear in its length."""

from __future__ import annotations

from dataclasses import dataclass

import casadi as ca
import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.planning.codegen import stages
from dircorr_ros.planning.problem import Problem
from dircorr_ros.symbolic.kernel import Kernel

_MOST_ITERATIONS = 200
_STRIDES = (1.0, 0.5, 0.25, 0.1, 0.03, 0.01, 0.001)
# Newton's method squares the error, so a full step of this size leaves only rounding behind.
_LAST_STEP = 1e-7
_BOLDEST = 100.0  # the most damping that is tried at a leap
_ROUNDING = 1e-11  # of the cost: smaller gains cannot be told from noise

Motion = tuple[Matrix, Matrix]  # states (steps + 1, n_states) and inputs (steps, n_inputs)


@dataclass(frozen=True, eq=False)
class Attempt:
    """Where Newton steps have led."""

    motion: Motion
    cost: float
    is_minimum: bool = False


class DdpSolver:
    """Differential dynamic programming over ``steps`` steps."""

    def __init__(self, problem: Problem, steps: int) -> None:
        stage = stages(problem)
        n, m = problem.n_states, problem.n_inputs
        self._is_linear = ca.is_linear(problem.next_state, ca.vertcat(problem.state, problem.inputs))
        given, end = ca.MX.sym("given", problem.n_weights + problem.parameters.numel()), ca.MX.sym("end", n)
        states, inputs = ca.MX.sym("states", n, steps), ca.MX.sym("inputs", m, steps)
        laws = ca.MX.sym("laws", m * (n + 1), steps)
        stride, damping, exact = ca.MX.sym("stride"), ca.MX.sym("damping"), ca.MX.sym("exact")

        sweep = stage.forward.mapaccum("forward_sweep", steps, 2, {"base": -1})
        later, costs, new_inputs = sweep(states[:, 0], 0, states, inputs, laws, given, stride)
        cost = costs[-1] + stage.final(later[:, -1], given)[0]
        results = [ca.horzcat(states[:, 0], later), new_inputs, cost]
        self._forward = Kernel(ca.Function("forward", [states, inputs, laws, given, stride], results))

        sweep = stage.backward.mapaccum("backward_sweep", steps, 2, {"base": -1})
        _, slope, curvature = stage.final(end, given)
        _, _, new_laws, gains, pivots = sweep(slope, curvature, states, inputs, given, damping, exact)
        results = [new_laws, ca.sum2(gains), ca.mmin(pivots)]
        self._backward = Kernel(
            ca.Function("backward", [end, states, inputs, given, damping, exact], results)
        )

    def solve(self, given: Vector, guess: Motion) -> Motion | None:
        """The minimum near ``guess`` that starts at its first state, or ``None``.

        ``given`` is the weights, followed by the task's values.
        """
        attempt = self.attempt(given, guess)
        return attempt.motion if attempt.is_minimum else None

    def attempt(self, given: Vector, guess: Motion) -> Attempt:
        """As ``solve``, but it also tells where a failed solve ended."""
        states, inputs, cost = self._roll(guess, np.zeros(1), given, 0.0)
        damping = 0.0
        for _ in range(_MOST_ITERATIONS):
            if not np.isfinite(cost) or damping > 1e10:
                break
            for exact in (1.0,) if self._is_linear else (1.0, 0.0):  # linear dynamics have no curvature
                sweep = self._backward(states[-1], states[-2::-1], inputs[::-1], given, damping, exact)
                laws, gain = sweep[0][::-1], sweep[1].item()
                if sweep[2].item() > 0 and np.isfinite(gain):
                    break
            else:
                # With linear dynamics, the pivot tells roughly how much damping the cost lacks.
                lacking = np.fmin(-sweep[2].item() / 4, _BOLDEST) if self._is_linear else 0.0
                damping = max(10 * damping, 1e-4, lacking)
                continue

            noise = _ROUNDING * (1 + abs(cost))
            for stride in _STRIDES:
                trial = self._roll((states, inputs), laws, given, stride)
                if cost - trial[2] >= 0.1 * stride * gain - noise:
                    break
            else:
                damping = max(10 * damping, 1e-4)
                continue

            states, inputs, cost = trial
            if (
                np.abs(laws[:, : inputs.shape[1]]).max() < _LAST_STEP * (1 + np.abs(inputs).max())
                and not damping
            ):
                return Attempt((states, inputs), cost, is_minimum=bool(exact))  # otherwise a saddle
            damping = damping / 10 if damping > 1e-4 else 0.0
        return Attempt((states, inputs), cost)

    def steered(self, given: Vector, motion: Motion, start: Vector) -> Motion:
        """What comes of following ``motion`` with feedback from another ``start`` (n_states,)."""
        states, inputs = motion
        laws = self._backward(states[-1], states[-2::-1], inputs[::-1], given, 0.0, 0.0)[0][::-1]
        return self._roll((np.vstack([start, states[1:]]), inputs), laws, given, 0.0)[:2]

    def _roll(
        self, motion: Motion, laws: Matrix, given: Vector, stride: float
    ) -> tuple[Matrix, Matrix, float]:
        states, inputs, cost = self._forward(motion[0][:-1], motion[1], laws, given, stride)
        return states.copy(), inputs.copy(), cost.item()
