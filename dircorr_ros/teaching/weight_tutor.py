"""What a lesson does while it learns weights. Its methods give records, which the engine then stores."""

from __future__ import annotations

from functools import lru_cache
from time import perf_counter

from dircorr_ros.errors import NoWayError
from dircorr_ros.learning.belief import Belief
from dircorr_ros.learning.bounds import Bounds
from dircorr_ros.learning.learners import LearnerChoice
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.teaching.drag import Grip
from dircorr_ros.teaching.learner import SNAPSHOT_EVERY, Learner, Reader
from dircorr_ros.teaching.storage import records
from dircorr_ros.teaching.storage.history import Guess, History
from dircorr_ros.teaching.weight_drag import WeightDrag

_RETREATS = (0.5, 0.5, 0.5, 1.0)  # shares of the way back to the last guess, when one cannot be solved


class WeightTutor:
    def __init__(
        self, scenario: Scenario, history: History, learner: LearnerChoice, seed: int, is_saved: bool
    ) -> None:
        """Only a lesson that ``is_saved`` has snapshots of its belief in its records."""
        self._scenario, self._history, self._is_saved = scenario, history, is_saved
        self.reader = lru_cache(lambda endpoints: Reader(scenario, learner, endpoints))
        self.reader(history.tasks[history.task - 1])  # now, and not at the first press
        self._learner = Learner(scenario, learner, seed)

    @property
    def belief(self) -> Belief:
        return self._learner.belief(self._history.of_weights)

    def keep(self, belief: Belief) -> None:
        """Take the belief that came with a record, once that record is stored."""
        self._learner.keep(belief, len(self._history.of_weights) - 1)

    @property
    def standing(self) -> list[records.Pressed]:
        """These are the presses behind the cuts that the belief goes by, one for each cut."""
        return [
            press for batch in self._learner.evidence(self._history.of_weights) for press in batch.presses
        ]

    def updated(self, iteration: int, seconds: float) -> tuple[records.Updated, Belief]:
        """Learn from the presses that wait, in an iteration that has had ``seconds`` of work so far."""
        began = perf_counter()
        guess, belief = self._learner.after(self._history.of_weights, self._history.pending)
        return self._record(iteration, guess, belief, seconds + perf_counter() - began), belief

    def drag(self, grip: Grip) -> WeightDrag:
        return WeightDrag(self._scenario, self._history.of_weights, grip)

    def released(
        self, press: records.Pressed, updated: records.Updated
    ) -> tuple[records.Pressed, records.Updated, Belief]:
        """Learn from a drag. Return its records in full, and the belief after it."""
        began = perf_counter()
        guess, belief = self._learner.after_drag(self._history.of_weights, press)
        seconds = updated.seconds + perf_counter() - began
        return guess.presses[0], self._record(updated.iteration, guess, belief, seconds), belief

    def _record(self, iteration: int, guess: Guess, belief: Belief, seconds: float) -> records.Updated:
        weights, stored = guess.weights.tolist(), self.snapshot(belief, guess)
        return records.Updated(iteration, weights, guess.log_volume, round(seconds, 6), stored)

    def widened(self, bounds: Bounds) -> tuple[records.Widened, Belief]:
        """Learn again from every press, within these ``bounds``. A plan that was dragged stays as it is."""
        guesses = self._history.of_weights
        belief = self._learner.relearn([*guesses, Guess(bounds.center, bounds)], bounds)
        weights = guesses[-1].weights if self._history.is_dragged else bounds.with_pinned(belief.guess)
        box, stored = (
            (bounds.lower.tolist(), bounds.upper.tolist()),
            self.snapshot(belief, Guess(weights, bounds)),
        )
        return records.Widened(*box, weights.tolist(), belief.log_volume, stored), belief

    def retreat(self, failure: str, earlier: int) -> records.Replanned | None:
        """Return the record that leads on from weights with no plan, after so many ``earlier`` retreats.

        There is none if no other weights can help.
        """
        guesses = self._history.guesses
        if failure.startswith(NoWayError.OPENING) or len(guesses) == 1 or earlier == len(_RETREATS):
            return None
        weights = guesses[-1].weights
        weights = weights + _RETREATS[earlier] * (guesses[-2].weights - weights)
        return records.Replanned(weights.tolist(), failure)

    def snapshot(self, belief: Belief, *coming: Guess, every: int = SNAPSHOT_EVERY) -> str:
        """Return ``belief`` as a record keeps it, after any ``coming`` guess, if a snapshot is due."""
        if not self._is_saved:
            return ""
        return self._learner.snapshot_if_due(belief, [*self._history.of_weights, *coming], every)
