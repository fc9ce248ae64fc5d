"""How the cost changes with a press on an arm from a URDF."""

from __future__ import annotations

import numpy as np

from dircorr_ros.arrays import Matrix
from dircorr_ros.planning.plan import Plan
from dircorr_ros.planning.press_gradient import PressGradient
from dircorr_ros.planning.problem import Problem
from dircorr_ros.robots.arm.chain import Chain

_NUDGE = 1e-6  # rad or m, for the finite differences of the hand's position
_DAMPING = 0.01  # of the reach: it keeps the joints' motion finite where the arm is stretched out


class ArmPressGradient(PressGradient):
    """A detour in which the hand is moved along one direction in the room, from beginning to end.

    The joints that lift the hand at the press also move it a little sideways a moment later. An arm's
    sideways weights can be fifty times its upward ones, so that little would be most of what "up" teaches.
    """

    def __init__(self, problem: Problem, chain: Chain, detour: float) -> None:
        super().__init__(problem, detour)
        self._chain = chain

    def _with_detour(self, plan: Plan, gradient: Matrix, step: int, window: int) -> Matrix:
        joints = len(self._chain.names)
        # The joints are alike and independent, so all of them stray from the plan by the same profile.
        accelerations = np.append(1.0, self._way_back(plan, step, window)[::joints, 0])
        profile = np.concatenate([[0.0, 0.0], accelerations.cumsum().cumsum()])  # (window + 2,)
        steps = np.minimum(step + np.arange(window + 2), plan.steps)
        strays = profile[:, None, None] * self._same_way(plan.states[steps, :joints])
        inputs = np.diff(strays, 2, axis=0)  # (window, n_inputs, n_inputs): by each input of the press
        return np.einsum("tij,tik->jk", inputs, gradient[step : step + window])

    def _same_way(self, positions: Matrix) -> Matrix:
        """(count, n, n): turns a joint motion at the first of ``positions`` (count, n) into one at each.

        That is the nearest motion that moves the hand the same way.
        """
        count, joints = positions.shape
        nudged = positions[:, None] + _NUDGE * np.vstack([np.zeros(joints), np.eye(joints)])
        hands = self._chain.hand(nudged.reshape(-1, joints)).reshape(count, joints + 1, 3)
        transposed = (hands[:, 1:] - hands[:, :1]) / _NUDGE
        jacobians = transposed.transpose(0, 2, 1)  # (count, 3, n)
        damped = jacobians @ transposed + (_DAMPING * self._chain.reach) ** 2 * np.eye(3)
        return np.eye(joints) + transposed @ np.linalg.solve(damped, jacobians[0] - jacobians)


def press_gradient(problem: Problem, detour: float) -> PressGradient:
    """The kind that suits the robot, for a ``detour`` of so many seconds."""
    return (
        ArmPressGradient(problem, problem.chain, detour) if problem.chain else PressGradient(problem, detour)
    )
