"""The interface of a cost term, and the choice among its versions. docs/develop/extending.md has a recipe."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import MISSING, dataclass, field, fields
from typing import Any, ClassVar

import casadi as ca
import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.files.entries import Entry, Reader, plain
from dircorr_ros.model import Model, rest_of
from dircorr_ros.plugins import import_all
from dircorr_ros.symbolic.expressions import Expression, column, point

_TERMS: dict[str, dict[int, type[CostTerm]]] = {}  # by key, and then by version


@dataclass(frozen=True, eq=False)
class Context:
    """A context holds the expressions of one step that a cost term may use, in the world frame."""

    model: Model
    position: ca.SX  # (3,), m: the robot's position, or an arm's hand
    velocity: ca.SX  # (3,), m/s, of that position
    named: Mapping[str, Expression]  # the scalars that a feature may name, such as x and effort
    frames: Mapping[str, ca.SX] = field(default_factory=dict)  # (4, 4) for each link of an arm
    squared_tilt: Expression = 0.0  # rad², of a drone, for small angles

    @classmethod
    def of(cls, model: Model) -> Context:
        position = point(model.position)
        velocity = ca.jtimes(position, column(model.state), column(model.dynamics))
        named = {
            "effort": ca.sumsqr(column(model.inputs) - rest_of(model)),
            "speed": ca.sumsqr(velocity),
            **(model.coordinates or {axis: position[index] for index, axis in enumerate("xyz")}),
            **{name.lower(): value for name, value in model.features.items()},
        }
        return cls(model, position, velocity, named)


@dataclass(frozen=True)
class CostTerm(ABC):
    """A cost term is one scalar of a plan's cost: a feature that is weighted, or a robot's fixed cost.

    A subclass is a frozen dataclass, whose fields are its settings. Defining it registers it. Stored lessons
    depend on a term's formula, so never change one: add a subclass with the next ``version``.
    """

    key: ClassVar[str]  # its name in files
    version: ClassVar[int] = 1
    readers: ClassVar[Mapping[str, Reader]] = {}  # for each field, if a scenario may list it as a feature
    is_automatic: ClassVar[bool] = False  # whether it bends the path, by weights that people cannot read

    def __init_subclass__(cls) -> None:
        if cls.version in _TERMS.setdefault(cls.key, {}):
            raise TypeError(f"there is already a version {cls.version} of the cost term {cls.key}")
        _TERMS[cls.key][cls.version] = cls

    @abstractmethod
    def expression(self, context: Context, numbers: ca.SX) -> Expression:
        """Return the scalar for one step. ``numbers`` are symbols for what ``numbers()`` returns."""

    def numbers(self, model: Model) -> Vector:
        """Return what the term needs to know of the task that ``model`` was made for.

        The expression takes them as symbols, so another task needs nothing to be compiled again.
        """
        return np.empty(0)

    def arrow(self) -> tuple[Vector, Vector] | None:
        """If it pulls at one place, return that place (3,) in m and the way (3,) that a weight pulls."""
        return None

    @classmethod
    def read(cls, entry: Entry) -> CostTerm:
        """Make the term from a feature's settings, less its bounds. Raises ``InputError``."""
        defaults = {each.name: each.default for each in fields(cls) if each.default is not MISSING}
        return cls(**entry.group(cls.readers, **defaults))

    def settings(self) -> dict[str, Any]:
        """Return the settings from which ``read`` makes this term again."""
        return plain({name: getattr(self, name) for name in self.readers})


def known_terms() -> Mapping[str, Mapping[int, type[CostTerm]]]:
    """Return every term in this package, and those of the robots that have been imported."""
    import_all("dircorr_ros.costs")
    return _TERMS


@dataclass(frozen=True)
class CostVersions:
    """This says which version of each cost term a scenario uses."""

    named: tuple[tuple[str, int], ...] = ()  # the setting cost_versions
    is_taught: bool = False  # Weights that were learned before versions were stored belong to the first.

    def version(self, key: str) -> int:
        return dict(self.named).get(key, 1 if self.is_taught else max(known_terms()[key]))

    def __getitem__(self, key: str) -> Any:
        """Return the class of the term with this key."""
        return known_terms()[key][self.version(key)]
