"""Which of an arm's links can touch each other, and whether they do. Lengths are in m."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.geometry.shapes import Shape
from dircorr_ros.geometry.sweep import SAMPLES_PER_STEP, SelfContact
from dircorr_ros.robots.arm.balls import Balls
from dircorr_ros.robots.body import Fixture

_NEARLY = 0.003  # m, within which two links count as touching when their pair is worked out
_ALWAYS = 0.75  # of the postures. Links that touch in more of them are made to, or have coarse shapes.
_NEVER = 0.04  # m that links with two joints or fewer between them keep in every posture, if they never touch


class _Touch(NamedTuple):
    """Two clusters of balls overlap. The deepest touch sorts first."""

    gap: float  # which is negative
    first: int  # the sample where it begins
    deepest: int  # the sample where it is worst
    ball: int
    other: int  # a ball, or a fixture
    parts: tuple[str, str]


class SelfCollision:
    """Links may touch if an SRDF says so, if they are neighbours, or if they do in most postures."""

    def __init__(
        self,
        balls: Balls,
        fixtures: Sequence[tuple[str, Shape]],
        chain_links: Collection[str],
        may_touch: Collection[Sequence[str]],
        postures: Matrix,
    ) -> None:
        """``fixtures`` are parts of the base with exact shapes. ``postures`` (count, n) span the limits."""
        self._balls = balls
        is_shape = np.array([solid.is_shape for solid in balls.solids], bool)
        self._parts = parts = np.array([*balls.parts, *(part for part, _ in fixtures)])  # (others,)
        counted = np.append(is_shape, np.ones(len(fixtures), bool))
        joints = np.array([*(solid.joints[1] for solid in balls.solids), *[0] * len(fixtures)])
        overhangs = np.array([*(solid.overhang for solid in balls.solids), *[0.0] * len(fixtures)])
        depths = dict(zip(parts[counted].tolist(), joints[counted].tolist(), strict=True))
        self._shapes, centres = [shape for _, shape in fixtures], balls.centres(postures)
        self._some_centres, self._is_shape = centres[:2].copy(), is_shape  # Shapes are rigid.
        excused = {frozenset(pair) for pair in may_touch} | _neighbours(depths, chain_links)

        # Each is (balls, others), where the others are the balls and then the fixtures.
        self._checked = np.zeros((len(is_shape), len(parts)), bool)
        can_touch = self._checked.copy()
        self.always: list[tuple[str, str]] = []  # pairs that were excused for touching in most postures
        for one, other in combinations(sorted(depths, key=lambda part: -depths[part]), 2):
            if depths[one] == depths[other] or frozenset((one, other)) in excused:
                continue
            rows, columns = (np.flatnonzero(counted & (parts == part)) for part in (one, other))
            is_close, is_near = depths[one] - depths[other] <= 2, self._may_be_near(centres, rows, columns)
            if is_near.mean() < _ALWAYS and not is_close:
                self._checked[np.ix_(rows, columns)] = can_touch[np.ix_(rows, columns)] = True
                continue
            gaps = np.concatenate(
                [self._gaps(block, rows, columns).astype(np.float32) for block in np.array_split(centres, 8)]
            )
            least, slack = gaps.min(axis=0), overhangs[rows, None] + overhangs[columns]
            checked = np.ones(least.shape, bool)
            if is_close and (gaps < slack).any(axis=(1, 2)).mean() >= _ALWAYS:
                # Such links glide past each other, like a shoulder over its base, and so their spheres brush.
                checked = (slack == 0) | (least < -slack)
            if (gaps[:, checked] < _NEARLY).any(axis=1).mean() >= _ALWAYS:
                self.always.append((other, one))
                continue
            self._checked[np.ix_(rows, columns)] = checked
            can_touch[np.ix_(rows, columns)] = checked & (not is_close or least.min() < _NEVER)
        # The planner leaves out what never touches. ``contact`` does not, in case that was misjudged.
        among_balls = can_touch[:, : len(is_shape)]
        self.pairs = np.triu(among_balls | among_balls.T)
        self.fixtures = [Fixture(*each, can_touch[:, len(is_shape) + at]) for at, each in enumerate(fixtures)]

    def contact(self, centres: Matrix, trusts_start: bool = False) -> SelfContact | None:
        """Find where links touch, given the balls' ``centres`` (samples, balls, 3).

        With ``trusts_start``, links that touch in the first sample are taken to have coarse shapes.
        """
        if not self._checked.any():
            return None
        touches = list[_Touch]()
        for rows, columns, samples in self._near_clusters(centres):
            gaps = np.where(
                self._checked[np.ix_(rows, columns)], self._gaps(centres[samples], rows, columns), 1
            )
            if gaps.min() < 0:
                first = samples[(gaps < 0).any(axis=(1, 2)).argmax()]
                worst, row, column = np.unravel_index(gaps.argmin(), gaps.shape)
                parts = str(self._parts[rows[row]]), str(self._parts[columns[column]])
                touches.append(_Touch(gaps.min(), first, samples[worst], rows[row], columns[column], parts))
        trusted = {touch.parts for touch in touches if trusts_start and touch.first == 0}
        found = [touch for touch in touches if touch.parts not in trusted]
        if not found:
            return None
        gap, _, deepest, ball, other, parts = min(found)
        fixture = other - centres.shape[1]
        away = centres[deepest, ball] - (
            centres[deepest, other] if fixture < 0 else self._shapes[fixture].center
        )
        first = min(touch.first for touch in found)
        return SelfContact(int(first), int(deepest), -float(gap), parts, tuple(away))

    def _may_be_near(self, centres: Matrix, rows: Any, columns: Any) -> Any:
        """Say for each sample whether the balls round two links overlap. Any fixture may be near."""
        if columns.max() >= centres.shape[1]:
            return np.ones(len(centres), bool)
        middles, reach = [], _NEARLY
        for own in (rows, columns):
            middles.append(centres[:, own].mean(axis=1))
            reach += (
                np.linalg.norm(centres[:, own] - middles[-1][:, None], axis=2) + self._balls.radii[own]
            ).max()
        return np.linalg.norm(middles[0] - middles[1], axis=1) < reach

    def _near_clusters(self, centres: Matrix) -> Iterator[tuple[Any, Any, Any]]:
        """Yield two runs of others whose enclosing balls overlap, and the samples at which they do."""
        runs, middles, spreads, checked = self._clusters
        tracks, is_ball = centres[:, middles], np.arange(len(runs)) < len(middles)

        def distances(one: int, other: int) -> Vector:
            if is_ball[other]:
                return np.linalg.norm(tracks[:, one] - tracks[:, other], axis=-1)
            return self._shapes[other - len(middles)].distance(tracks[:, one])

        # A first look takes one sample of each step, and allows for how far the clusters move from there.
        coarse = np.arange(len(centres)) // SAMPLES_PER_STEP * SAMPLES_PER_STEP
        drift = np.linalg.norm(tracks - tracks[coarse], axis=2)
        reach = spreads[is_ball] + np.maximum.reduceat(drift, np.unique(coarse))
        points = tracks[::SAMPLES_PER_STEP]
        to_fixtures = [shape.distance(points)[:, :, None] for shape in self._shapes]
        gaps = np.concatenate([_distances(points, points) - reach[:, None], *to_fixtures], axis=2)
        for one, other in np.argwhere(checked & (gaps < reach[:, :, None]).any(axis=0)):
            if len(samples := np.flatnonzero(distances(one, other) < spreads[one] + spreads[other])):
                yield runs[one], runs[other], samples

    @cached_property
    def _clusters(self) -> tuple[list[Any], Any, Vector, Any]:
        """These are the runs of others, the middle ball of each cluster, each run's radius about that, and
        which pairs (clusters, runs) are checked. A fixture is a run of its own.
        """
        balls, count = self._balls, len(self._balls.radii)
        firsts = [*balls.clusters, *range(count, len(self._parts))]
        runs, middles, spreads = np.split(np.arange(len(self._parts)), firsts[1:]), [], np.zeros(len(firsts))
        for at, run in enumerate(runs[: len(balls.clusters)]):
            own = self._some_centres[:, run]
            reaches = ((_distances(own, own).max(axis=0) + balls.radii[run]) * self._is_shape[run]).max(
                axis=1
            )
            middle = np.lexsort([reaches, ~self._is_shape[run]])[
                0
            ]  # A sliding rod's balls do not keep their places.
            middles.append(run[middle])
            spreads[at] = reaches[middle] + 1e-6
        by_cluster = np.logical_or.reduceat(self._checked, balls.clusters, axis=0)
        return runs, np.array(middles), spreads, np.logical_or.reduceat(by_cluster, firsts, axis=1)

    def _gaps(self, centres: Matrix, rows: Any, columns: Any) -> Matrix:
        """Return the gaps (samples, rows, columns) between some balls and some others."""
        radii, count = self._balls.radii, centres.shape[1]
        own, others = centres[:, rows], columns[columns < count]
        to_fixtures = [self._shapes[at - count].distance(own)[:, :, None] for at in columns[columns >= count]]
        to_balls = _distances(own, centres[:, others]) - radii[others]
        return np.concatenate([to_balls, *to_fixtures], axis=2) - radii[rows, None]


def _distances(some: Matrix, others: Matrix) -> Matrix:
    """Return the distances (samples, a, b) between points (samples, a, 3) and (samples, b, 3)."""
    squares = (
        np.einsum("sai,sai->sa", some, some)[:, :, None] + np.einsum("sbi,sbi->sb", others, others)[:, None]
    )
    return np.sqrt(np.abs(squares - 2 * some @ others.swapaxes(1, 2)))


def _neighbours(depths: Mapping[str, int], chain_links: Collection[str]) -> set[frozenset[str]]:
    """Pair the chain's links that have no other link's shape between them.

    ``depths`` is the number of moving joints before each link that has a shape.
    """
    levels, links = sorted(set(depths.values())), [part for part in depths if part in chain_links]
    return {
        frozenset((one, other))
        for one, other in combinations(links, 2)
        if abs(levels.index(depths[one]) - levels.index(depths[other])) == 1
    }
