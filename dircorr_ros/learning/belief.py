"""What every learner offers."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.learning.bounds import Bounds


class Belief(ABC):
    """What a learner knows about the free weights. It never changes, so undoing is keeping the old one."""

    guess: Vector  # (n_weights,)
    exhausted = False  # the last evidence could not be used, as the search space is too thin to cut

    @abstractmethod
    def updated(self, evidence: Matrix, weights: Vector) -> Belief:
        """After one iteration. ``evidence`` (presses, n_weights + 1) came from the plan for ``weights``."""

    @abstractmethod
    def ranges(self) -> Bounds:
        """What each weight may still be."""

    @property
    @abstractmethod
    def log_volume(self) -> float:
        """ln of the share of the box that is still in question."""

    @abstractmethod
    def snapshot(self) -> list[Matrix]:
        """The numbers from which ``restored`` makes this belief again."""

    @abstractmethod
    def restored(self, numbers: Vector, evidence: Matrix) -> Belief:
        """The later belief whose snapshot has these ``numbers``. Raises ``ValueError`` if they do not fit.

        ``evidence`` (presses, n_weights + 1) is all that it had been given.
        """

    def doubted(self) -> list[int]:
        """Which of all presses so far, counted from 0, are more likely wrong than right."""
        return []

    def samples(self, count: int) -> Matrix:
        """(up to count, n_weights): weights that it still allows. None, if it only ever has a guess."""
        return np.empty((0, len(self.guess)))


class Certainty(Belief):
    """Every weight is pinned, so there is nothing to know."""

    guess = np.empty(0)
    exhausted = True
    log_volume = 0.0

    def updated(self, evidence: Matrix, weights: Vector) -> Certainty:
        return self

    def ranges(self) -> Bounds:
        return Bounds(self.guess, self.guess)

    def snapshot(self) -> list[Matrix]:
        return []

    def restored(self, numbers: Vector, evidence: Matrix) -> Certainty:
        return self
