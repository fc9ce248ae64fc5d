"""The distance to one side of a line, of which automatic features are made."""

import math
from dataclasses import dataclass
from typing import ClassVar

import casadi as ca
import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.costs.term import Context, CostTerm
from dircorr_ros.files.entries import Entry
from dircorr_ros.model import Model, goal_of

_BLEND = 0.6  # spacings: the standard deviation of a station's share
_BEYOND = 8  # spacings past an end, where the last station has long had all of the share
_MOST_STATIONS = 100


@dataclass(frozen=True)
class Offset(CostTerm):
    """This is ``((position − start) · offset) ^ power``, counted only near one of a line's stations.

    The stations are evenly spaced from ``start`` to ``end``, and their shares of any point add up to one.
    An offset with no line is an anchor: it measures from the goal, wherever a task puts that.
    """

    key = "offset"
    is_automatic = True
    readers: ClassVar = {
        **dict.fromkeys(("offset", "start", "end"), Entry.point),
        "power": lambda power: power.integer(1, 8),
        **dict.fromkeys(("station", "stations"), lambda count: count.integer(1, _MOST_STATIONS)),
    }

    offset: tuple[float, ...]  # (3,), world frame: the direction that is measured
    start: tuple[float, ...] | None = None  # (3,), m, world frame
    end: tuple[float, ...] | None = None
    power: int = 1
    station: int = 1  # counted from 1, at the start
    stations: int = 1

    @classmethod
    def read(cls, entry: Entry) -> CostTerm:
        term = super().read(entry)
        assert isinstance(term, Offset)
        if term.start or term.end:
            entry.fields(required=("start", "end"))
        if term.station > term.stations:
            raise entry.error(f"has no station {term.station}, as stations is {term.stations}")
        if term.stations > 1 and math.dist(term.start or (), term.end or ()) < 1e-6:
            raise entry.error("needs a start and an end that differ, to put its stations between")
        return term

    def numbers(self, model: Model) -> Vector:
        goal = goal_of(model)
        return goal if self.start is None and goal is not None else np.empty(0)

    def arrow(self) -> tuple[Vector, Vector] | None:
        if self.start is None or self.end is None or self.power != 1:
            return None
        return np.linspace(self.start, self.end, self.stations)[self.station - 1], -np.array(self.offset)

    def expression(self, context: Context, goal: ca.SX) -> ca.SX:
        if self.start is None or self.end is None:
            return ca.dot(context.position - goal, ca.DM(self.offset)) ** self.power
        relative, line = context.position - ca.DM(self.start), ca.DM(self.end) - ca.DM(self.start)
        value = ca.dot(relative, ca.DM(self.offset)) ** self.power
        if self.stations == 1:
            return value
        place = ca.dot(relative, line * (self.stations - 1) / ca.sumsqr(line))  # in spacings
        place = ca.fmin(ca.fmax(place, -_BEYOND), self.stations - 1 + _BEYOND)  # or every share underflows
        shares = ca.exp(-((place - ca.DM(range(self.stations))) ** 2) / (2 * _BLEND**2))
        return value * shares[self.station - 1] / ca.sum1(shares)
