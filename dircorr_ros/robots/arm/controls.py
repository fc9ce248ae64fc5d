"""Keys and pushes move an arm's hand along a direction in the room."""

import math

import casadi as ca
import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.model import Model
from dircorr_ros.robots.arm.chain import Chain
from dircorr_ros.robots.controls import TURNING, Controls

# Each key's axis and sign. These are the world's directions, as seen from behind the base.
_KEYS = {"up": (2, 1), "down": (2, -1), "left": (1, 1), "right": (1, -1), "w": (0, 1), "s": (0, -1)}
_DAMPING = 0.01  # of the reach: it keeps the joints' motion finite where the arm is stretched out
_NUDGE = 1e-6  # rad or m, for the finite differences of the hand's position


class HandControls(Controls):
    def __init__(self, model: Model, dt: float, chain: Chain) -> None:
        self._chain = chain
        super().__init__(model, dt)
        self.turning = TURNING | {"w": 0.0, "s": math.pi}

    def push(self, state: Vector, force: Vector) -> Vector:
        """Return ``J⁺ force``, which moves the hand along the force."""
        return self.of_state(_pseudoinverse(self._chain))(state).full() @ force

    def response(self, dt: float) -> ca.SX:
        """Keys go by where the hand is, and not by where it drifts to."""
        return ca.jacobian(self._chain.corners[-1], self._chain.symbols)

    def facing(self) -> float:
        return 0.0


def hand_keys(chain: Chain) -> dict[str, ca.SX]:
    """Return the least joint accelerations (n,) that move the hand the way of each key."""
    by_axis = _pseudoinverse(chain)
    return {key: sign * by_axis[:, axis] for key, (axis, sign) in _KEYS.items() if chain.moves[axis]}


def hand_detour(chain: Chain, positions: Matrix, inputs: Matrix) -> Matrix:
    """Adjust a detour, as in ``Robot.detour``, so that the hand is moved one way from beginning to end.

    The joints that lift the hand at the press also move it a little sideways a moment later. An arm's
    sideways weights can be fifty times its upward ones, so that little would be most of what "up" teaches.
    """
    count, joints = positions.shape
    nudged = positions[:, None] + _NUDGE * np.vstack([np.zeros(joints), np.eye(joints)])
    hands = chain.hand(nudged.reshape(-1, joints)).reshape(count, joints + 1, 3)
    transposed = (hands[:, 1:] - hands[:, :1]) / _NUDGE
    jacobians = transposed.transpose(0, 2, 1)  # (count, 3, n)
    damped = jacobians @ transposed + (_DAMPING * chain.reach) ** 2 * np.eye(3)
    # This turns a joint motion at the press into the nearest one at each step that moves the hand alike.
    same_way = np.eye(joints) + transposed @ np.linalg.solve(damped, jacobians[0] - jacobians)
    # The joints are alike and independent, so all of them stray from the plan by the same profile.
    profile = np.concatenate([[0.0, 0.0], inputs[:, 0, 0].cumsum().cumsum()])
    return np.diff(profile[:, None, None] * same_way, 2, axis=0)


def _pseudoinverse(chain: Chain) -> ca.SX:
    """Return the damped pseudoinverse (n, 3) of the hand's Jacobian."""
    jacobian = ca.jacobian(chain.corners[-1], chain.symbols)
    return jacobian.T @ ca.inv(jacobian @ jacobian.T + (_DAMPING * chain.reach) ** 2 * ca.SX.eye(3))
