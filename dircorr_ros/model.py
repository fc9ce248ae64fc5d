"""What a robot's author writes: its motion, costs and keys as CasADi expressions."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import casadi as ca
import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.errors import InputError
from dircorr_ros.geometry.shapes import Box
from dircorr_ros.geometry.world import Limits
from dircorr_ros.symbolic.expressions import Expression, column


@dataclass(frozen=True, eq=False)
class Task:
    """A task is what a scenario tells the function that makes a model. It has no gates or obstacles."""

    start: Vector  # in whatever coordinates the model documents
    target: Vector
    fence: Box | None = None
    limits: Limits = field(default_factory=Limits)

    def require(self, count: int, meaning: str) -> None:
        """Refuse a start or target that does not have ``count`` numbers."""
        for name, value in (("start", self.start), ("target", self.target)):
            if np.size(value) != count:
                raise InputError(f"{name} needs {count} numbers ({meaning}), not {np.size(value)}")


@dataclass(frozen=True, eq=False, kw_only=True)
class Model:
    """A model gives a robot's dynamics, costs and keys as expressions of two ``casadi.SX`` symbols.

    With ``state`` x and ``inputs`` u, a plan obeys ``x[t+1] = x[t] + dt · dynamics(x[t], u[t])``. It pays
    ``fixed_cost`` and the weighted features at every step, and ``final_cost`` at the end.
    """

    state: Expression  # (n_states,) symbols
    inputs: Expression  # (n_inputs,) symbols
    dynamics: Expression  # (n_states,): the state's time derivative
    start: Sequence[float] | Vector  # (n_states,)
    position: Expression  # (2,) or (3,), m, world frame: the point that passes gates and avoids obstacles
    keys: Mapping[str, Expression]  # key name -> (n_inputs,) direction, which may depend on the state

    # Features by name, beside those of the library.
    features: Mapping[str, Expression] = field(default_factory=dict)
    final_cost: Expression = 0.0  # of the last state
    fixed_cost: Expression = 0.0  # per step, not weighted: smooth limits belong here

    rest: Sequence[float] | Vector | None = None  # (n_inputs,) that hold the robot still; default zeros
    # What the library's polynomials are made of; by default x, y and z of ``position``.
    coordinates: Mapping[str, Expression] | None = None
    joints: Expression = None  # (n_inputs,) state symbols that the inputs drive one to one, for pushes
    links: Sequence[Expression] = ()  # points from the base on, drawn as rods that end at ``position``
    goal: Sequence[float] | Vector | None = None  # (2,) or (3,), m: the position at the target

    # Symbols that the costs and features use in place of the task's numbers, and those numbers.
    # Another target then needs nothing to be compiled again.
    parameters: Expression = ()
    values: Sequence[float] | Vector = ()


def checked(name: str, expression: Expression, size: int, state: ca.SX, *others: ca.SX) -> ca.SX:
    """Return a model's expression as a column of ``size``, or refuse it if it uses any other symbols.

    ``others`` may hold the inputs first, and then the parameters of a cost.
    """
    values = column(expression)
    if values.numel() != size:
        raise InputError(f"{name} needs {size} entries, not {values.numel()}")
    allowed = ca.vertcat(state, *others)
    for symbol in ca.symvar(values):
        if not ca.depends_on(allowed, symbol):
            scope = "the state and the inputs" if others and others[0].numel() else "the state"
            raise InputError(f"{name} uses {symbol}, but may depend only on {scope}")
    return values


def rest_of(model: Model) -> Vector:
    """Return the inputs (n_inputs,) that hold the robot still."""
    size = column(model.inputs).numel()
    return finite_numbers("rest", np.zeros(size) if model.rest is None else model.rest, size)


def goal_of(model: Model) -> Vector | None:
    """Return the position (3,) at the target, in m, if the model gives it."""
    return None if model.goal is None else np.array([*model.goal, 0.0][:3], float)


def finite_numbers(name: str, values: Expression, size: int) -> Vector:
    array = np.array(values, dtype=float).ravel()
    if array.size != size or not np.isfinite(array).all():
        raise InputError(f"the model's {name} needs {size} finite numbers, not {array.tolist()}")
    return array
