"""What a robot's author writes: its motion, costs and keys as CasADi expressions."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.errors import InputError
from dircorr_ros.geometry.shapes import Box
from dircorr_ros.geometry.world import Limits

Expression: TypeAlias = Any  # a ``casadi.SX``, a number, or a list of either


@dataclass(frozen=True, eq=False)
class Task:
    """What a scenario tells a model factory. It never includes gates or obstacles."""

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
    """A robot. Every expression is built from the ``casadi.SX`` symbols ``state`` and ``inputs``."""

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
