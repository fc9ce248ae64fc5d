"""A pull to one side of a route, near one of its stations. A route's automatic features are made of these."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import ClassVar

import casadi as ca
import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.costs.term import Context, CostTerm
from dircorr_ros.files.entries import Entry
from dircorr_ros.geometry.polyline import distances_along, frames_along, nearest_step

AXES = ("left", "up")
ON_ROUTE = 0.08  # spacings from a station, within which a route is the one that the station was laid on
_NEAR = 0.5  # spacings from a station, within which it still pulls at another route
_APART = 0.6  # spacings along a route, within which only the nearer of two stations pulls
_ALONG = 0.5  # the cosine of the angle to its heading, within which a route passes a station
_BLEND = 0.6  # spacings: the standard deviation of a station's share, as on a straight line
_FADE = 0.4  # spacings from an end of the route, within which the pulls fade


@dataclass(frozen=True)
class Station:
    """A station is a place on a route. One that the route passes twice in the same direction has two."""

    at: tuple[float, ...]  # (3,), m, world frame
    heading: tuple[float, ...]  # (3,), the unit vector along which the route passes it
    spacing: float  # m from one station to the next
    visit: int = 1  # which of the route's passes it is about
    spare: bool = False  # It lies between two others, for when presses need more.


@dataclass(frozen=True)
class Pull(CostTerm):
    """This is the offset from the untaught plan along one of that plan's own axes, counted near a station.

    It is scaled so that a weight is about the distance in m by which it moves the plan. As it goes by the
    step and not by the position, it has no formula: ``forces`` gives it as numbers.
    """

    key = "pull"
    is_automatic = True
    readers: ClassVar = {
        "pull": lambda axis: axis.one_of(AXES),
        **dict.fromkeys(("at", "heading"), Entry.point),
        "spacing": Entry.positive,
        "visit": lambda visit: visit.integer(1, 100),
        "spare": Entry.flag,
    }

    pull: str  # the axis
    at: tuple[float, ...]  # This and the rest are those of a Station.
    heading: tuple[float, ...]
    spacing: float
    visit: int = 1
    spare: bool = False

    @property
    def station(self) -> Station:
        return Station(self.at, self.heading, self.spacing, self.visit, self.spare)

    def arrow(self) -> tuple[Vector, Vector]:
        frame = frames_along(np.array([self.at, np.add(self.at, self.heading)]))[0]
        return np.array(self.at), frame[1 + AXES.index(self.pull)]

    def expression(self, context: Context, numbers: ca.SX) -> float:
        return 0.0


class Way:
    """This is the path (steps + 1, 3) of an untaught plan in m, which passes stations or does not."""

    def __init__(self, path: Matrix) -> None:
        self.path, self.along, self.frames = path, distances_along(path), frames_along(path)

    def passes(self, station: Station) -> list[tuple[float, float]]:
        """Return for each time that it passes a station how far it has come, and how far off it is, in m."""
        distances = np.linalg.norm(self.path - station.at, axis=1)
        reach = max(_NEAR * station.spacing, np.diff(self.along).max())
        is_near = (distances < reach) & (self.frames[:, 0] @ station.heading > _ALONG)
        edges = np.flatnonzero(np.diff(is_near, prepend=False, append=False)).reshape(-1, 2)
        steps = [nearest_step(self.path, np.array(station.at), first - 1, last) for first, last in edges]
        every = np.arange(len(self.path))
        places = [[np.interp(step, every, axis) for axis in self.path.T] for step in steps]
        return [
            (float(np.interp(step, every, self.along)), float(np.linalg.norm(np.subtract(place, station.at))))
            for step, place in zip(steps, places, strict=True)
        ]

    def pulled_by(self, stations: Iterable[Station], within: float = _NEAR) -> dict[Station, float]:
        """Return the stations that pull at it, each with the distance in m along it at which it does.

        Those of several routes may lie side by side. Then the nearest one pulls, or else the first.
        """
        passed = []
        for station in dict.fromkeys(stations):
            for along, off in self.passes(station)[station.visit - 1 : station.visit]:
                if off <= within * station.spacing:
                    passed.append((max(off / station.spacing, ON_ROUTE), station, along))
        chosen: dict[Station, float] = {}
        for _, station, along in sorted(passed, key=lambda each: each[0]):
            rivals = (place for other, place in chosen.items() if other.spare == station.spare)
            if all(abs(along - place) > _APART * station.spacing for place in rivals):
                chosen[station] = along
        return chosen

    def forces(self, pulls: list[Pull], spring: float) -> Matrix:
        """Return each pull's gradient (steps + 1, 3, pulls) by the position, against a route's ``spring``."""
        forces = np.zeros((len(self.path), 3, len(pulls)))
        places = self.pulled_by(pull.station for pull in pulls)
        for index, pull in enumerate(pulls):
            if pull.station in places:
                shares = self._shares(pull.station, places[pull.station])
                forces[..., index] = -2 * spring * shares[:, None] * self.frames[:, 1 + AXES.index(pull.pull)]
        return forces

    def _shares(self, station: Station, place: float) -> Vector:
        """The shares (steps + 1,) of a row of stations add up to one, but for its spare ones."""
        width = _BLEND * station.spacing / (2 if station.spare else 1)
        from_end = np.minimum(self.along, self.along[-1] - self.along) / (_FADE * station.spacing)
        bell = np.exp(-(((self.along - place) / width) ** 2) / 2) / (_BLEND * np.sqrt(2 * np.pi))
        return bell * (1 - np.exp(-(from_end**2)))
