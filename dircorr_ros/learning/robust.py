"""A learner that forgives wrong presses, by weighing each one instead of believing it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.learning.belief import Belief
from dircorr_ros.learning.bounds import Bounds
from dircorr_ros.learning.cuts import average
from dircorr_ros.learning.median import spatial_median

PARTICLES = 1000
MOVES = 20  # Metropolis steps per update
_THINNEST = 1e-8  # of the box
_BLOCK = 64  # presses that are checked at once. So few stay in the processor's cache, and sum within a byte


@dataclass(frozen=True)
class Trust:
    """The teacher's error rate is unknown. Its prior is a Beta: as if these presses had been seen."""

    right: float = 9.0
    wrong: float = 1.0

    def log_likelihoods(self, presses: int) -> Vector:
        """Return for each k the Beta-Bernoulli log-likelihood, up to a constant, of k wrong presses."""
        wrong = np.arange(presses)
        return np.append(0.0, np.cumsum(np.log((self.wrong + wrong) / (self.right + presses - wrong - 1))))


class Particles(Belief):
    """This is a particle filter over the weights, for a teacher who errs at an unknown rate.

    Weights that contradict k of n presses have the likelihood ``B(wrong + k, right + n − k)``, where B is the
    Beta function. Each update resamples the particles and moves them by Metropolis steps. The next guess is
    their spatial median.
    """

    def __init__(
        self,
        bounds: Bounds,
        seed: int,
        trust: Trust,
        points: Matrix | None = None,
        cuts: Matrix | None = None,
    ) -> None:
        size = len(bounds.lower)
        super().__init__(bounds, seed)
        self._trust = trust
        self._cuts = np.empty((0, size + 1)) if cuts is None else cuts  # a row per press
        self.guess = bounds.center if points is None else spatial_median(points)
        if points is None:
            points = np.random.default_rng([seed]).uniform(bounds.lower, bounds.upper, (PARTICLES, size))
        self._points = points

    def updated(self, evidence: Matrix, weights: Vector) -> Particles:
        cuts = np.vstack([self._cuts, evidence])
        rng = np.random.default_rng([self.seed, len(cuts)])
        log_likelihoods = self._trust.log_likelihoods(len(cuts))

        broken = _count_broken(self._points, self._cuts)
        before = self._trust.log_likelihoods(len(self._cuts))[broken]
        after = log_likelihoods[broken + _count_broken(self._points, evidence)]
        odds = np.cumsum(np.exp(after - before - (after - before).max()))
        chosen = np.searchsorted(odds, (np.arange(PARTICLES) + rng.random()) / PARTICLES * odds[-1])
        points, scores = self._points[chosen], after[chosen]

        # Differences between particles have the cloud's own shape, however thin. Their length varies
        # widely, so that a particle can also leave a crowd that wrong presses have gathered.
        for _ in range(MOVES):
            first, second = rng.integers(PARTICLES, size=(2, PARTICLES))
            stretch = rng.lognormal(0.0, 1.0, (PARTICLES, 1)) * 0.7 / np.sqrt(points.shape[1])
            trials = points + stretch * (points.take(first, axis=0) - points.take(second, axis=0))
            outside = (trials <= self.bounds.lower) | (trials >= self.bounds.upper)
            allowed = np.flatnonzero(~outside.any(axis=1))
            trial_scores = np.full(PARTICLES, -np.inf)
            trial_scores[allowed] = log_likelihoods[_count_broken(trials.take(allowed, axis=0), cuts)]
            moved = np.flatnonzero(trial_scores - scores > -rng.exponential(size=PARTICLES))
            points[moved], scores[moved] = trials[moved], trial_scores[moved]

        belief = Particles(self.bounds, self.seed, self._trust, points, cuts)
        if average(evidence, self.bounds) is None:
            belief.guess = weights
        belief.exhausted = bool((belief.ranges().width < _THINNEST * self.bounds.width).all())
        return belief

    def snapshot(self) -> list[Matrix]:
        return [np.array([self.exhausted]), self.guess, self._points]

    def restored(self, numbers: Vector, evidence: Matrix) -> Particles:
        rows = numbers[1:].reshape(1 + PARTICLES, len(self.guess))
        belief = Particles(self.bounds, self.seed, self._trust, rows[1:], evidence)
        belief.exhausted, belief.guess = bool(numbers[0]), rows[0]
        return belief

    def ranges(self) -> Bounds:
        """Return the ranges that hold 95 % of the particles."""
        return Bounds(*np.quantile(self._points, [0.025, 0.975], axis=0)) if len(self._cuts) else self.bounds

    @cached_property
    def log_volume(self) -> float:
        if not len(self._cuts):
            return 0.0
        spread = np.atleast_2d(np.cov((self._points / self.bounds.width).T)) * 12  # the identity for the box
        return float(np.log(np.maximum(np.linalg.eigvalsh(spread), _THINNEST**2)).sum() / 2)

    def doubted(self) -> list[int]:
        shares = (share for block in _broken(self._points, self._cuts) for share in block.mean(axis=1))
        return [press for press, share in enumerate(shares) if share > 0.5]

    def samples(self, count: int) -> Matrix:
        """Return those that contradict the fewest presses. The others are kept in case one was wrong."""
        order = np.random.default_rng(self.seed).permutation(PARTICLES)  # neighbours share an ancestor
        points = self._points[order]
        return points[np.argsort(_count_broken(points, self._cuts), kind="stable")[:count]]


def _broken(points: Matrix, cuts: Matrix) -> Iterator[np.ndarray]:
    """Yield blocks (presses, particles) that say whether the press is wrong if the particle is the truth."""
    columns = np.ones((cuts.shape[1], len(points)))
    columns[:-1] = points.T
    for first in range(0, len(cuts), _BLOCK):
        yield cuts[first : first + _BLOCK] @ columns > 0


def _count_broken(points: Matrix, cuts: Matrix) -> np.ndarray:
    """Count for each particle the presses that would be wrong if it were the truth."""
    counts = np.zeros(len(points), dtype=np.intp)
    for block in _broken(points, cuts):
        counts += block.view(np.uint8).sum(axis=0, dtype=np.uint8)
    return counts
