"""What a key or a push means for a model: a direction of its inputs, and the way that it moves the robot."""

import math

import casadi as ca
import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.errors import InputError, suggest
from dircorr_ros.keys import in_words
from dircorr_ros.model import Model, checked, rest_of
from dircorr_ros.symbolic.expressions import column, point
from dircorr_ros.symbolic.kernel import Kernel

# On a route, these keys go by the robot's heading. Each has its angle from that, in rad.
TURNING = {"left": math.pi / 2, "right": -math.pi / 2}
_OWN_WAYS = ("onward", "its left", "back", "its right")
_RESPONSE_STEPS = 5  # enough Euler steps for a quadrotor's torque to reach its position


class Controls:
    """A ``state`` is (n_states,), a direction (n_inputs,), and a force or arrow (3,) in the world frame."""

    def __init__(self, model: Model, dt: float) -> None:
        self.turning = TURNING if model.joints is None else {}  # A key that drives a joint goes on doing so.
        self.model, self.state = model, column(model.state)
        self._start, size = np.array(model.start, dtype=float).ravel(), column(model.inputs).numel()
        self.keys = {
            key.lower(): self.of_state(checked(f"key {key}", direction, size, self.state))
            for key, direction in model.keys.items()
        }
        self._response = Kernel(self.of_state(self.response(dt)))

    def direction(self, key: str, state: Vector, heading: float | None = None) -> Vector:
        """Return the correction that a key stands for. On a route, give the robot's ``heading`` in rad."""
        if key not in self.keys:
            raise InputError(f"{key!r} is not one of this scenario's keys. {suggest(key, self.keys)}")
        own = self.keys[key](state).full().ravel()
        if heading is None or key not in self.turning:
            return own
        way = np.array([math.cos(heading + self.turning[key]), math.sin(heading + self.turning[key]), 0.0])
        turned = way @ np.linalg.pinv(self._response(state)[0], rcond=1e-3)
        if self.arrow(state, turned) @ way < 0.5:  # A car that stands still has only its steering.
            return own
        return turned * np.linalg.norm(own) / np.linalg.norm(turned)

    def arrow(self, state: Vector, direction: Vector) -> Vector:
        """Return the unit vector along which a correction soon moves the robot, or zero if it does not."""
        moved = direction @ self._response(state)[0]
        size = np.linalg.norm(moved)
        return moved / size if size > 1e-12 else np.zeros(3)

    def mobility(self, state: Vector, way: Vector) -> float:
        """Say how readily the robot moves along the unit vector ``way``, as a share of its easiest way."""
        response = self._response(state)[0]
        return float(np.linalg.norm(response @ way) / max(float(np.linalg.norm(response, 2)), 1e-300))

    def push(self, state: Vector, force: Vector) -> Vector:
        """Return the correction ``Jᵀ force``, where J is the position's Jacobian by the model's ``joints``.

        For a model without them, J is the ``response``.
        """
        if self.model.joints is None:
            return self._response(state)[0] @ force
        jacobian = self.of_state(ca.jacobian(point(self.model.position), column(self.model.joints)))
        return jacobian(state).full().T @ force

    def response(self, dt: float) -> ca.SX:
        """Return the derivative (3, n_inputs) of the position, a few steps on, by this step's inputs."""
        model, inputs, rest = self.model, column(self.model.inputs), rest_of(self.model)
        later = self.state + dt * column(model.dynamics)
        advance = ca.Function("advance", [self.state, inputs], [later])
        for _ in range(_RESPONSE_STEPS - 1):
            later = advance(later, rest)
        jacobian = ca.jacobian(self.of_state(point(model.position))(later), inputs)
        return ca.substitute(jacobian, inputs, ca.SX(rest))

    def facing(self) -> float:
        """Return the heading, in rad from x, of a teacher to whom the left arrow means left."""
        if (
            self.model.joints is not None
            or "left" not in self.keys
            or point(self.model.position)[2].is_zero()
        ):
            return 0.0
        x, y, z = self.arrow(self._start, self.direction("left", self._start))
        return round(math.atan2(-x, y), 3) + 0.0 if math.hypot(x, y) > abs(z) else 0.0

    def hints(self, on_route: bool = False) -> dict[str, str]:
        """Say in a few words what each direction key does at the start, or anywhere on a route."""
        hints, heading = {}, self.facing()
        for key in self.keys:
            direction = self.direction(key, self._start)
            if on_route and key in self.turning:
                hints[key] = _OWN_WAYS[round(self.turning[key] / (math.pi / 2)) % 4]
            elif self.model.joints is None:
                arrow = self.arrow(self._start, direction)
                hints[key] = in_words(arrow, heading) if arrow.any() else key
            else:
                joint = int(abs(direction).argmax())
                hints[key] = f"joint {joint + 1} {'clockwise' if direction[joint] < 0 else 'anticlockwise'}"
        return hints

    def of_state(self, expression: ca.SX) -> ca.Function:
        return ca.Function("of_state", [self.state], [ca.densify(expression)])
