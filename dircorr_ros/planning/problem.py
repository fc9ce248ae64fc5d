"""A model with its features and horizon chosen: all that the planner and the learner know."""

from __future__ import annotations

from collections.abc import Mapping
from copy import copy
from dataclasses import fields, replace
from functools import cached_property, lru_cache

import casadi as ca
import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.costs.features import FINAL, Offset, Shape, column, feature, point
from dircorr_ros.errors import InputError, suggest
from dircorr_ros.robots.arm.model import ArmModel
from dircorr_ros.robots.model import Expression, Model
from dircorr_ros.symbolic.kernel import Kernel

_RESPONSE_STEPS = 5  # enough Euler steps for a quadrotor's torque to reach its position
_AIMING_STEPS = 10  # of Newton's method
_FORMULAS = {field.name for field in fields(Model)} - {"start", "goal", "values", "keys"}
_ANY_SYMBOLS = {"allow_free": True}  # a feature that no scenario uses has never been checked


class FeatureError(InputError):
    """The feature at ``index`` does not suit the model."""

    def __init__(self, message: str, index: int) -> None:
        super().__init__(message)
        self.index = index


class Problem:
    """Minimise ``Σ (weights · features + fixed_cost) + weights · final_features + final_cost``.

    The costs and features may depend on the symbols ``parameters``, for which the task gives ``values``.
    """

    def __init__(self, model: Model, dt: float, steps: int, features: Mapping[str, Shape | None]) -> None:
        self.original = self  # what has been compiled for that problem also serves this one
        self.dt = dt  # s
        self.chain = model.chain if isinstance(model, ArmModel) else None
        self.feature_names, self.shapes = tuple(features), features
        self.state, self.inputs = column(model.state), column(model.inputs)
        if not (self.state.is_valid_input() and self.inputs.is_valid_input()):
            raise InputError("a model's state and inputs must be casadi.SX symbols")
        goal = ca.SX.sym("goal", 3)
        self.parameters = ca.vertcat(column(model.parameters), goal)
        if not self.parameters.is_valid_input():
            raise InputError("a model's parameters must be casadi.SX symbols")
        self.n_states, self.n_inputs = self.state.numel(), self.inputs.numel()
        self.n_weights = len(features)
        self.offsets = np.array([isinstance(shape, Offset) for shape in features.values()])  # (n_weights,)

        rest = np.zeros(self.n_inputs) if model.rest is None else model.rest
        self.rest = self._numbers("rest", rest, self.n_inputs)
        self.next_state = self.state + dt * self._checked("dynamics", model.dynamics, self.n_states, True)
        self.fixed_cost = self._checked("fixed_cost", model.fixed_cost, 1, True, is_cost=True)
        self.final_cost = self._checked("final_cost", model.final_cost, 1, is_cost=True)
        self.position = self._checked("position", point(model.position), 3)

        self.features, self.final_features = ca.SX(self.n_weights, 1), ca.SX(self.n_weights, 1)
        for index, (name, shape) in enumerate(features.items()):
            final = name.startswith(FINAL)
            try:
                value = feature(model, name, shape, goal)
                value = self._checked(f"feature {name}", value, 1, not final, is_cost=True)
            except InputError as error:
                raise FeatureError(str(error), index) from None
            (self.final_features if final else self.features)[index] = value
        self.features = ca.cse(self.features)  # stations share most of their terms

        self.keys = {
            key.lower(): self._of_state(self._checked(f"key {key}", direction, self.n_inputs))
            for key, direction in model.keys.items()
        }
        self._position = position = self._of_state(self.position)
        self._paths = lru_cache(16)(lambda count: Kernel(position.map(count)))
        self._skeleton = self._of_state(ca.horzcat(*map(point, model.links), self.position))
        self._response = Kernel(self._of_state(self._response_matrix()))
        self._take_task(model, steps)

    def for_task(self, model: Model, steps: int) -> Problem:
        """With ``model``, which the same factory made for another task.

        If only its start, goal and values differ, nothing is built or compiled again.
        """
        shared = all(getattr(model, name) is getattr(self.model, name) for name in _FORMULAS)
        if not shared and _formulas(model) != self.original._formulas:
            return Problem(model, self.dt, steps, self.shapes)
        twin = copy(self)
        twin._take_task(replace(self.model, start=model.start, goal=model.goal, values=model.values), steps)
        return twin

    def _take_task(self, model: Model, steps: int) -> None:
        self.model, self.steps = model, steps
        self.start = self._numbers("start", model.start, self.n_states)
        self.goal = None if model.goal is None else np.array([*model.goal, 0.0][:3], float)  # (3,), m
        own = self._numbers("values", model.values, self.parameters.numel() - 3)
        self.values = np.append(own, np.zeros(3) if self.goal is None else self.goal)

    @cached_property
    def _formulas(self) -> str:
        return _formulas(self.model)

    @property
    def origin(self) -> Vector:
        """(3,), m: the position at the start."""
        return self.path(self.start[None])[0]

    def first_guess(self) -> tuple[Matrix, Matrix]:
        """States (steps + 1, n_states) and inputs (steps, n_inputs) for a solve to begin with: at rest."""
        if isinstance(self.model, ArmModel):  # at rest on a joint's limit, it would be slow to leave it
            return self.model.straight(self.dt, self.steps)
        return np.tile(self.start, (self.steps + 1, 1)), np.tile(self.rest, (self.steps, 1))

    def aim(self, state: Vector) -> Vector:
        """(3,), m: the goal, or else the position at which the final cost is least, near ``state``."""
        if self.goal is not None:
            return self.goal
        best, least = state, np.inf
        for _ in range(_AIMING_STEPS):
            cost, slope, curvature = self._final(state, self.values)
            if not (cost.item() < least and np.isfinite(curvature).all()):
                break
            best, least = state, cost.item()
            sizes, ways = np.linalg.eigh(curvature)
            state = state - ways @ np.divide(slope[0] @ ways, sizes, out=0 * sizes, where=sizes > 1e-9)
        return self.path(best[None])[0]

    @cached_property
    def _final(self) -> Kernel:
        curvature, slope = ca.hessian(self.final_cost, self.state)
        results = [ca.densify(result) for result in (self.final_cost, slope, curvature)]
        return Kernel(ca.Function("final", [self.state, self.parameters], results))

    def path(self, states: Matrix) -> Matrix:
        """Positions (steps + 1, 3) in m for ``states`` (steps + 1, n_states)."""
        return self._paths(len(states))(states)[0].copy()

    def skeleton(self, state: Vector) -> Matrix:
        """(links + 1, 3) in m: the corners of the robot's rods, from its base to its position."""
        return self._skeleton(state).full().T

    def beyond_limits(self, states: Matrix) -> str:
        """How a plan with ``states`` (steps + 1, n_states) breaks a hard limit. Empty if it does not."""
        return self.chain.beyond_limits(states[:, : self.n_inputs], self.dt) if self.chain else ""

    def direction(self, key: str, state: Vector) -> Vector:
        """(n_inputs,): the correction that a key stands for."""
        if key not in self.keys:
            raise InputError(f"{key!r} is not one of this scenario's keys. {suggest(key, self.keys)}")
        return self.keys[key](state).full().ravel()

    def arrow(self, state: Vector, direction: Vector) -> Vector:
        """(3,) unit vector, world frame: where a correction soon moves the robot. Zero if nowhere."""
        moved = direction @ self._response(state)[0]
        size = np.linalg.norm(moved)
        return moved / size if size > 1e-12 else np.zeros(3)

    def push(self, state: Vector, force: Vector) -> Vector:
        """(n_inputs,): the correction that a world-frame ``force`` (3,) on the robot's position implies.

        An arm from a URDF moves its hand along it. A model with ``joints`` takes the Jacobian's transpose.
        Other robots use how each input soon moves them.
        """
        if isinstance(self.model, ArmModel):
            return self._of_state(self.model.by_force)(state).full() @ force
        if self.model.joints is None:
            return self._response(state)[0] @ force
        jacobian = self._of_state(ca.jacobian(self.position, column(self.model.joints)))
        return jacobian(state).full().T @ force

    def _response_matrix(self) -> ca.SX:
        """(3, n_inputs): the position's derivative, a few steps on, by this step's inputs."""
        if self.chain:  # whose keys go by where the hand is, and not by where it drifts to
            return ca.jacobian(self.position, self.chain.symbols)
        advance = ca.Function("advance", [self.state, self.inputs], [self.next_state])
        later = self.next_state
        for _ in range(_RESPONSE_STEPS - 1):
            later = advance(later, self.rest)
        jacobian = ca.jacobian(self._position(later), self.inputs)
        return ca.substitute(jacobian, self.inputs, ca.SX(self.rest))

    def _of_state(self, expression: ca.SX) -> ca.Function:
        return ca.Function("of_state", [self.state], [ca.densify(expression)])

    def _checked(
        self, name: str, expression: Expression, size: int, with_inputs: bool = False, is_cost: bool = False
    ) -> ca.SX:
        values = column(expression)
        if values.numel() != size:
            raise InputError(f"{name} needs {size} entries, not {values.numel()}")
        allowed = ca.vertcat(self.state, *[self.inputs] * with_inputs, *[self.parameters] * is_cost)
        for symbol in ca.symvar(values):
            if not ca.depends_on(allowed, symbol):
                scope = "the state and the inputs" if with_inputs else "the state"
                raise InputError(f"{name} uses {symbol}, but may depend only on {scope}")
        return values

    @staticmethod
    def _numbers(name: str, values: Expression, size: int) -> Vector:
        array = np.array(values, dtype=float).ravel()
        if array.size != size or not np.isfinite(array).all():
            raise InputError(f"the model's {name} needs {size} finite numbers, not {array.tolist()}")
        return array


def _formulas(model: Model) -> str:
    """The same for two models only if they move, look and cost alike, given the same values."""
    named = {**(model.coordinates or {}), **model.features}
    rest = [] if model.rest is None else list(model.rest)
    results = [model.dynamics, model.position, model.fixed_cost, model.final_cost, rest, *model.links]
    arguments = [column(symbols) for symbols in (model.state, model.inputs, model.parameters)]
    function = ca.Function("model", arguments, [*map(column, [*results, *named.values()])], _ANY_SYMBOLS)
    return f"{list(named)}{function.serialize()}"
