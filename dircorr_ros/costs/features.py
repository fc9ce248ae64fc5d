"""The feature library: polynomials, radial bumps, offsets from a line, speed and effort, for any model."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass

import casadi as ca

from dircorr_ros.errors import InputError, suggest
from dircorr_ros.robots.model import Expression, Model

FINAL = "final "  # a feature whose name starts with this is weighed at the last state only
_FACTOR = re.compile(r"(.+?)(?:\^([1-8]))?")
_BLEND = 0.6  # spacings: the standard deviation of a station's share. Stored lessons depend on it
_BEYOND = 8  # spacings past an end, where the last station has long had all of the share


@dataclass(frozen=True)
class Bump:
    """A Gaussian of height 1 around a point. A negative weight attracts and a positive one repels."""

    bump: Sequence[float]  # (3,), m, world frame
    radius: float  # m, the standard deviation

    def of(self, position: ca.SX, goal: ca.SX) -> ca.SX:
        return ca.exp(-ca.sumsqr(position - ca.DM(self.bump)) / (2 * self.radius**2))


@dataclass(frozen=True)
class Offset:
    """How far the position lies to one side of a line, counted only near one of the line's stations.

    The stations are evenly spaced from end to end, and their shares of any point add up to one.
    With no line it is an anchor: it measures from the goal, wherever a task puts that.
    """

    offset: Sequence[float]  # (3,), world frame: the direction that is measured
    start: Sequence[float] | None = None  # (3,), m, world frame
    end: Sequence[float] | None = None
    power: int = 1
    station: int = 1  # counted from 1, at the start
    stations: int = 1

    def of(self, position: ca.SX, goal: ca.SX) -> ca.SX:
        if self.start is None or self.end is None:
            return ca.dot(position - goal, ca.DM(self.offset)) ** self.power
        relative, line = position - ca.DM(self.start), ca.DM(self.end) - ca.DM(self.start)
        value = ca.dot(relative, ca.DM(self.offset)) ** self.power
        if self.stations == 1:
            return value
        place = ca.dot(relative, line * (self.stations - 1) / ca.sumsqr(line))  # in spacings
        place = ca.fmin(ca.fmax(place, -_BEYOND), self.stations - 1 + _BEYOND)  # or every share underflows
        shares = ca.exp(-((place - ca.DM(range(self.stations))) ** 2) / (2 * _BLEND**2))
        return value * shares[self.station - 1] / ca.sum1(shares)


Shape = Bump | Offset


def shape_of(setting: object) -> Shape | None:
    """The shape that a scenario gives a feature, if it gives more than bounds."""
    if not isinstance(setting, dict):
        return None
    fields = {name: value for name, value in setting.items() if name != "bounds"}
    return Bump(**fields) if "bump" in fields else Offset(**fields)


def setting_of(shape: Shape | None, bounds: object) -> object:
    """The reverse of ``shape_of``."""
    if shape is None:
        return bounds
    return {name: value for name, value in asdict(shape).items() if value is not None} | {"bounds": bounds}


def column(expression: Expression) -> ca.SX:
    """An expression, a number or a list of either as a column."""
    try:
        return ca.vec(ca.SX(ca.vertcat(*expression) if isinstance(expression, list | tuple) else expression))
    except (NotImplementedError, RuntimeError):
        raise InputError(
            f"a model is made of casadi.SX expressions and numbers, not {expression!r:.60}"
        ) from None


def point(expression: Expression) -> ca.SX:
    """A point in the plane or in space as a (3,) column."""
    values = column(expression)
    if values.numel() not in (2, 3):
        raise InputError(f"a position needs 2 or 3 coordinates, not {values.numel()}")
    return ca.vertcat(values, ca.SX.zeros(3 - values.numel()))


def excess(values: Expression) -> Expression:
    """Zero up to 0, then cubic. As a smooth part of the cost, it keeps cuts exact where a limit binds."""
    return ca.sum1(ca.fmax(values, 0) ** 3)


def feature(model: Model, name: str, shape: Shape | None = None, goal: Expression = 0.0) -> ca.SX:
    """The scalar that ``name`` stands for: a product such as ``x^2*y`` of coordinates and named features."""
    position = point(model.position)
    if shape is not None:
        return shape.of(position, goal)
    known = {
        "effort": ca.sumsqr(column(model.inputs) - column(0.0 if model.rest is None else list(model.rest))),
        "speed": ca.sumsqr(ca.jtimes(position, column(model.state), column(model.dynamics))),
        **(model.coordinates or {axis: position[index] for index, axis in enumerate("xyz")}),
        **{key.lower(): value for key, value in model.features.items()},
    }
    name = name.removeprefix(FINAL)
    product = ca.SX(1.0)
    for factor in [name] if name in known else name.split("*"):
        match = _FACTOR.fullmatch(factor)
        if factor in known:
            product = product * known[factor]
        elif match and match[1] in known:
            product = product * known[match[1]] ** int(match[2])
        else:
            raise InputError(f"{factor!r} is not a feature of this model. {suggest(factor, known)}")
    if product.numel() != 1:
        raise InputError(f"feature {name} must be one number, not {product.numel()}")
    return product
