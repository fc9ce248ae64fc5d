"""The interface of a learner. docs/develop/extending.md has a recipe for trying one of your own."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.learning.bounds import Bounds


class Belief(ABC):
    """A belief is what a learner knows about the n weights that are not pinned.

    A learner needs only ``updated``. The other methods add to the page, or make a long lesson resume sooner.
    """

    exhausted = False  # The last evidence could not be used, as the search space is too thin to cut.

    def __init__(self, bounds: Bounds, seed: int) -> None:
        """``bounds`` has ``lower``, ``upper``, ``center`` and ``width``, (n,) each. Seed any randomness."""
        self.bounds, self.seed = bounds, seed
        self.guess: Vector = bounds.center  # (n,): the weights to plan with next

    @abstractmethod
    def updated(self, evidence: Matrix, weights: Vector) -> Belief:
        """Return the belief after one iteration, whose presses were made on the plan for ``weights`` (n,).

        ``evidence`` (presses, n + 1) has a row ``[h | b]`` for each press. It says that ``h · θ + b < 0``
        for the true weights θ, and ``h · weights + b`` is zero.
        """

    def ranges(self) -> Bounds:
        """Return what each weight may still be."""
        return self.bounds

    @property
    def log_volume(self) -> float:
        """This is the natural logarithm of the share of the box that is still in question."""
        return 0.0

    def doubted(self) -> list[int]:
        """Return those of all presses so far, counted from 0, that are more likely wrong than right."""
        return []

    def samples(self, count: int) -> Matrix:
        """Return up to ``count`` rows of weights that it still allows, for the fan of plans on the page."""
        return np.empty((0, len(self.guess)))

    def snapshot(self) -> list[Matrix]:
        """Return the numbers from which ``restored`` makes this belief again, if it can."""
        return []

    def restored(self, numbers: Vector, evidence: Matrix) -> Belief:
        """Return the later belief with this snapshot and all this ``evidence``, or raise ``ValueError``."""
        raise ValueError("this learner learns its presses again instead")


class Certainty(Belief):
    """Every weight is pinned, so there is nothing to know."""

    exhausted = True

    def updated(self, evidence: Matrix, weights: Vector) -> Certainty:
        return self
