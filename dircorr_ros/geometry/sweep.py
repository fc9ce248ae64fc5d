"""The room that a robot takes up as it moves: one ball for a drone, and rows of them for an arm."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from dircorr_ros.arrays import Matrix, Vector, rows_at
from dircorr_ros.geometry.shapes import Gate, Shape
from dircorr_ros.geometry.world import World

SAMPLES_PER_STEP = 8  # so that a fast path cannot jump over a thin bar
_GROUP = 12  # balls in a row, which are first measured together
_HALVINGS = 6  # of the hops between samples, while it is in doubt whether they clear an object
_BLOCK = 50_000  # balls whose distances are worked out at once, as each takes several temporary arrays


@dataclass(frozen=True)
class SelfContact:
    """This says where a robot touches itself."""

    first: int  # the sample at which any contact begins
    worst: int  # the sample at which it is deepest
    depth: float  # m
    parts: tuple[str, str]  # the one that moves, and the one that it touches
    away: tuple[float, ...]  # (3,): the direction that would free the first of them


@dataclass(frozen=True, eq=False)
class Sweep:
    """A sweep holds a robot in balls, at each of a row of moments."""

    centres: Matrix  # (samples, balls, 3), m, world frame
    radii: Vector  # (balls,), m
    parts: Sequence[str] = ("",)  # the link that each ball holds
    gate_share: float = 1.0  # of the world's spare margin, which it must keep from a gate's frame
    # For a robot that stands on something: how far (balls,) each centre must be for a ball to need no margin.
    exempt_beyond: Callable[[Shape], Vector] | None = None
    self_contact: Callable[[], SelfContact | None] = lambda: None  # for a robot that has several parts

    def distances(self, solid: Gate | Shape) -> Matrix:
        """Return the distances (samples, balls) in m from the centres to a solid. Negative is inside."""
        distances, rows = np.empty(self.centres.shape[:2]), max(_BLOCK // max(len(self.radii), 1), 1)
        for first in range(0, len(distances), rows):
            distances[first : first + rows] = solid.distance(self.centres[first : first + rows])
        return distances

    def gaps(self, solid: Gate | Shape) -> Matrix:
        """Return the gaps (samples, balls) in m between the balls and a solid. Negative is contact.

        A part that no joint can bring into it, and that is not in contact, is infinitely far away.
        """
        return self._as_gaps(self.distances(solid), solid, slice(None))

    def clears(self, shape: Shape, spare: float) -> bool:
        """Say whether every ball keeps ``spare`` m from a shape, between the samples too."""
        samples, balls = self._near(shape, spare)
        if not len(balls):
            return True
        least = self.radii + spare
        if self.exempt_beyond is not None:
            least = np.minimum(least, self.exempt_beyond(shape))
        tracks, least = self.centres[samples, balls], least[balls]
        hops = np.linalg.norm(np.diff(tracks, axis=1), axis=2).max(axis=1, keepdims=True)
        for _ in range(_HALVINGS):
            distances = shape.distance(tracks)
            if (distances < least).any():
                return False
            # On a straight hop between two points, a centre comes no nearer than this.
            in_doubt = (np.sqrt((distances**2 - hops**2 / 4).clip(min=0.0)) < least).any(axis=1)
            if not in_doubt.any():
                return True
            tracks, hops, least = tracks[in_doubt], hops[in_doubt] / 2, least[in_doubt]
            tracks = np.insert(
                tracks, range(1, tracks.shape[1]), (tracks[:, 1:] + tracks[:, :-1]) / 2, axis=1
            )
        return False

    def clearance(self, world: World, within: float = np.inf) -> Matrix:
        """Return the least of the ``gaps`` (samples, balls) to the world's solids.

        A gap of more than ``within`` m may be given as infinite, which is far quicker.
        """
        least = np.full(self.centres.shape[:2], np.inf)
        for solid in world.solids:
            if np.isinf(within) or not least.size:
                least = np.minimum(least, self.gaps(solid))
                continue
            samples, balls = self._near(solid, within)
            if len(balls):
                gaps = self._as_gaps(solid.distance(self.centres[samples, balls]), solid, balls)
                least[samples, balls] = np.minimum(least[samples, balls], gaps)
        return least

    def _as_gaps(self, distances: Matrix, solid: Gate | Shape, balls: Any) -> Matrix:
        if self.exempt_beyond is None or isinstance(solid, Gate):
            return distances - self.radii[balls]
        return np.where(distances >= self.exempt_beyond(solid)[balls], np.inf, distances - self.radii[balls])

    def _near(self, solid: Gate | Shape, within: float) -> tuple[Any, Any]:
        """Find the steps in which a ball may come ``within`` m. Return samples (n, 9) and balls (n, 1)."""
        middles, reaches, spreads = self._stretches
        steps, groups = np.nonzero(solid.distance(middles[:, ::_GROUP]) - spreads < within)
        balls = (_GROUP * groups[:, None] + np.arange(_GROUP)).ravel()
        steps, balls = steps.repeat(_GROUP)[balls < len(self.radii)], balls[balls < len(self.radii)]
        if len(balls):
            is_near = solid.distance(middles[steps, balls]) - reaches[steps, balls] < within
            steps, balls = steps[is_near], balls[is_near]
        samples = SAMPLES_PER_STEP * steps[:, None] + np.arange(SAMPLES_PER_STEP + 1)
        return samples.clip(max=len(self.centres) - 1), balls[:, None]

    @cached_property
    def _stretches(self) -> tuple[Matrix, Matrix, Matrix]:
        """For each step these are the balls' middle places, how far their surfaces get from there, and how
        far those of each group of balls get from its first one's.
        """
        firsts = np.arange(0, max(len(self.centres) - 1, 1), SAMPLES_PER_STEP)
        moves = np.diff(self.centres, axis=0, append=self.centres[-1:])
        hops = np.sqrt(np.maximum.reduceat(np.einsum("sbi,sbi->sb", moves, moves), firsts))
        middles = self.centres[(firsts + SAMPLES_PER_STEP // 2).clip(max=len(self.centres) - 1)]
        reaches, balls = self.radii + hops * SAMPLES_PER_STEP / 2, np.arange(len(self.radii))
        apart = np.linalg.norm(middles - middles[:, balls // _GROUP * _GROUP], axis=2)
        return middles, reaches, np.maximum.reduceat(apart + reaches, balls[::_GROUP], axis=1)


def resample(rows: Matrix) -> Matrix:
    """Interpolate ``rows`` (steps + 1, n) to as many samples as a sweep needs."""
    return rows_at(np.arange((len(rows) - 1) * SAMPLES_PER_STEP + 1) / SAMPLES_PER_STEP, rows)
