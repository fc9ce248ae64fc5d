"""The room that a robot takes up as it moves: one ball for a drone, and rows of them for an arm."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dircorr_ros.arrays import Matrix, Vector, rows_at
from dircorr_ros.geometry.shapes import Gate, Shape
from dircorr_ros.geometry.world import World

SAMPLES_PER_STEP = 8  # so that a fast path cannot jump over a thin bar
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
        distances = self.distances(solid)
        if self.exempt_beyond is None or isinstance(solid, Gate):
            return distances - self.radii
        return np.where(distances >= self.exempt_beyond(solid), np.inf, distances - self.radii)

    def clears(self, shape: Shape, spare: float) -> bool:
        """Say whether every ball keeps ``spare`` m from a shape, between the samples too.

        Only the stretches that could be near it are measured at every sample, so this is quick.
        """
        least = self.radii + spare
        if self.exempt_beyond is not None:
            least = np.minimum(least, self.exempt_beyond(shape))
        middles, reaches, hops = self._stretches
        stretches, balls = np.nonzero(shape.distance(middles) - reaches < least)
        samples = (SAMPLES_PER_STEP * stretches[:, None] + np.arange(SAMPLES_PER_STEP + 1)).clip(
            max=len(self.centres) - 1
        )
        tracks, hops, least = (
            self.centres[samples, balls[:, None]],
            hops[stretches, balls, None],
            least[balls, None],
        )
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

    @cached_property
    def _stretches(self) -> tuple[Matrix, Matrix, Matrix]:
        """For each step and ball, these are its middle, how far it goes from there, and its longest hop."""
        firsts = np.arange(0, max(len(self.centres) - 1, 1), SAMPLES_PER_STEP)
        moves = np.diff(self.centres, axis=0, append=self.centres[-1:])
        hops = np.maximum.reduceat(np.sqrt(np.einsum("sbi,sbi->sb", moves, moves)), firsts)
        middles = self.centres[(firsts + SAMPLES_PER_STEP // 2).clip(max=len(self.centres) - 1)]
        return middles, hops * (SAMPLES_PER_STEP / 2 + 1), hops

    def clearance(self, world: World) -> Matrix:
        """Return the least of the ``gaps`` (samples, balls) to the world's solids."""
        least = np.full(self.centres.shape[:2], np.inf)
        for solid in world.solids:
            least = np.minimum(least, self.gaps(solid))
        return least


def resample(rows: Matrix) -> Matrix:
    """Interpolate ``rows`` (steps + 1, n) to as many samples as a sweep needs."""
    return rows_at(np.arange((len(rows) - 1) * SAMPLES_PER_STEP + 1) / SAMPLES_PER_STEP, rows)
