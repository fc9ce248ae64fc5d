"""The balls that fill an arm's capsules. Every check of its shape goes by them. Lengths are in m."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import casadi as ca
import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.symbolic.compiler import compiled
from dircorr_ros.symbolic.kernel import MappedKernel

_FINEST = 0.01  # m between the balls that stand for a thin capsule
_MOST_BALLS = 500  # for one capsule. If it is too long for that, they get thicker
_WORTH_COMPILING = 200  # balls
_CLUSTER = 10  # balls at most


@dataclass(frozen=True, eq=False)
class Solid:
    """This is a capsule or a rod, with its ends as expressions of the joints' positions."""

    part: str  # the link that it holds
    links: tuple[str, str]  # of the chain: the one that each end is fixed to
    ends: ca.SX  # (3, 2), world frame
    radius: float
    joints: tuple[int, int]  # how many of the chain's moving joints come before each end
    is_shape: bool  # whether the arm itself must keep out of its balls
    overhang: float = 0.0  # by which it may stick out of its link, if that is known


class Balls:
    """The first ``moving`` balls can move. The others are those of the base."""

    def __init__(self, solids: Sequence[Solid], symbols: ca.SX, ends: Matrix) -> None:
        """``ends`` (postures, solids, 2, 3) include the postures in which sliding rods are longest."""
        every_end = ca.densify(ca.horzcat(*(solid.ends for solid in solids)))
        lengths = np.linalg.norm(ends[:, :, 1] - ends[:, :, 0], axis=2).max(axis=0)
        moves = [bool(ca.depends_on(ca.vec(solid.ends), symbols)) for solid in solids]
        by_part: dict[tuple[bool, str], list[tuple[int, float, float]]] = {}
        for at, (solid, length) in enumerate(zip(solids, lengths, strict=True)):
            if moves[at] or solid.is_shape:
                balls = ((at, *ball) for ball in _filling(solid.radius, length))
                by_part.setdefault((not moves[at], solid.part), []).extend(balls)
        clusters = []
        for key in sorted(by_part, key=lambda key: key[0]):
            rows = np.array(by_part[key])
            start, end = ends[0, rows[:, 0].astype(int)].swapaxes(0, 1)
            clusters += _clusters(rows, start + rows[:, 1:2] * (end - start))
        numbers, self.shares, self.radii = np.vstack([np.empty((0, 3)), *clusters]).T.copy()

        self.solid_numbers = numbers.astype(int)  # (balls,)
        self.solids = [solids[at] for at in self.solid_numbers]
        self.parts = [solid.part for solid in self.solids]
        self.moving = sum(moves[at] for at in self.solid_numbers)
        self.clusters = np.cumsum([0, *map(len, clusters)])[:-1]  # the first ball of each
        starts, stops = (every_end[:, (2 * self.solid_numbers + end).tolist()] for end in (0, 1))
        centres = ca.densify(starts + (stops - starts) * ca.repmat(ca.DM(self.shares).T, 3, 1))
        self._function = ca.Function("centres", [symbols], [centres], {"cse": True})
        self._interpreted = MappedKernel(self._function)

    def centres(self, positions: Matrix) -> Matrix:
        """Return the centres (count, balls, 3) for the joints' ``positions`` (count, n)."""
        kernel = self.compiled if len(self.radii) > _WORTH_COMPILING else self._interpreted
        return kernel(positions)[0].reshape(len(positions), -1, 3)

    @cached_property
    def compiled(self) -> MappedKernel:
        return MappedKernel(*compiled([self._function]))


def _filling(radius: float, length: float) -> Iterator[tuple[float, float]]:
    """Yield the share of a capsule's length at which each of its balls lies, and that ball's radius."""
    gaps = min(math.ceil(length / max(radius / 2, _FINEST) - 1e-9), _MOST_BALLS)
    for share in np.linspace(0, 1, gaps + 1):
        yield share, math.hypot(radius, length / max(gaps, 1) / 2)


def _clusters(rows: Matrix, places: Matrix) -> list[Any]:
    """Halve the ``rows`` along the longest side of their ``places`` (count, 3), until the parts are small."""
    if len(rows) <= _CLUSTER:
        return [rows]
    along: Vector = places[:, np.ptp(places, axis=0).round(6).argmax()]
    halves = np.array_split(np.argsort(along.round(6), kind="stable"), 2)
    return [cluster for half in halves for cluster in _clusters(rows[half], places[half])]
