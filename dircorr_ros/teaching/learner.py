"""A lesson's learner: it reads presses, and finds the belief behind any guess."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from itertools import pairwise

import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.learning.belief import Belief
from dircorr_ros.learning.bounds import Bounds
from dircorr_ros.learning.cuts import cut
from dircorr_ros.learning.learners import LearnerChoice, first_belief, next_belief
from dircorr_ros.learning.magnitude import Deformation, magnitude
from dircorr_ros.planning.plan import Plan
from dircorr_ros.planning.press_gradient import PressGradient
from dircorr_ros.robots.task import TaskEndpoints
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.teaching.storage.history import Guess
from dircorr_ros.teaching.storage.packing import pack, unpack
from dircorr_ros.teaching.storage.records import Pressed

_RECENT, _EARLIER = 8, 32  # beliefs that are kept: the latest ones, and at most this many of the others
SNAPSHOT_EVERY = 10  # updates. A belief is large to store, and resuming repeats those since the last


class Reader:
    """A reader turns the presses on one task into evidence."""

    def __init__(self, scenario: Scenario, learner: LearnerChoice, endpoints: TaskEndpoints) -> None:
        self._gains, problem = scenario.spec.magnitude, scenario.problem_for(endpoints)
        self._problem = problem
        self._deformation = Deformation(problem) if learner == "magnitude" else None
        self._gradient = PressGradient(problem, scenario.spec.detour)

    def evidence(
        self, plan: Plan, step: int, direction: Vector, held: float, bounds: Bounds | None
    ) -> Vector:
        """Return all that a belief needs to know of a press, as (n_weights + 1,).

        Give ``bounds`` if the plan was made with these features, to have it checked for being a minimum.
        """
        if self._deformation is not None:
            push = self._gains.scale * magnitude(held) * direction
            inputs = self._problem.solved((plan.states, plan.inputs))[1]
            change = self._deformation.feature_change(inputs, step, push, plan.first_step)
            return np.append(self._gains.rate * change, 0.0)
        gradient = self._gradient(plan, step)
        return direction @ gradient if bounds is None else cut(gradient, direction, plan.weights, bounds)


class Learner:
    """This turns evidence into beliefs. They are large, so most are dropped, and made again after an undo."""

    def __init__(self, scenario: Scenario, choice: LearnerChoice, seed: int) -> None:
        self._choice, self._seed, self._trust = choice, seed, scenario.spec.trust
        self._kept: dict[int, Belief] = {}  # by the index of their guess

    def after(self, belief: Belief, guess: Guess, presses: Sequence[Pressed], bounds: Bounds) -> Belief:
        """Return ``belief`` updated by the presses that were made on the plan for ``guess``."""
        evidence, weights = bounds.without_pinned(_evidence(presses)), guess.weights[bounds.free]
        return next_belief(self._choice, belief, evidence, weights, bounds.unpinned())

    def relearn(self, guesses: Sequence[Guess], bounds: Bounds) -> Belief:
        """Return what all the presses behind ``guesses`` imply within ``bounds``."""
        belief = first_belief(self._choice, bounds.unpinned(), self._seed, self._trust)
        for before, guess in pairwise(guesses):
            if guess.presses:
                belief = self.after(belief, before, guess.presses, bounds)
        return belief

    def belief(self, guesses: Sequence[Guess]) -> Belief:
        """Return the belief behind the last of ``guesses``, and drop any that were kept for later ones."""
        self._kept = {index: belief for index, belief in self._kept.items() if index < len(guesses)}
        first = len(guesses) - 1
        while first not in self._kept:
            if belief := self._without_the_one_before(guesses, first):
                self.keep(belief, first)
            else:
                first -= 1
        for index in range(first + 1, len(guesses)):
            guess = guesses[index]
            self.keep(
                self.after(self._kept[index - 1], guesses[index - 1], guess.presses, guess.bounds), index
            )
        return self._kept[len(guesses) - 1]

    def keep(self, belief: Belief, latest: int) -> None:
        """Take the belief behind the guess with this index, which is the last so far."""
        stride = 2 ** (latest // _EARLIER).bit_length()
        self._kept = {
            index: old for index, old in self._kept.items() if latest - index < _RECENT or not index % stride
        } | {latest: belief}

    def _without_the_one_before(self, guesses: Sequence[Guess], index: int) -> Belief | None:
        """Return the belief behind a guess that has a sound snapshot, or is the first within its bounds."""
        guess, bounds = guesses[index], guesses[index].bounds
        if guess.belief:
            groups = _evidence_behind(guesses[: index + 1])
            if groups and (numbers := unpack(guess.belief, _about(groups, bounds))) is not None:
                evidence = np.vstack([bounds.without_pinned(rows) for rows in groups])
                with suppress(ValueError):
                    return self.relearn([], bounds).restored(numbers, evidence)
        return None if guess.presses else self.relearn(guesses[:index], bounds)


def snapshot_if_due(belief: Belief, guesses: Sequence[Guess], every: int) -> str:
    """``belief``, which is behind the last of ``guesses``, as a record keeps it.

    It is left empty in a short lesson, and if one of the last ``every`` guesses has a snapshot.
    """
    if len(guesses) <= SNAPSHOT_EVERY:
        return ""
    for guess in reversed(guesses[-every:]):
        if guess.belief:
            return ""
        if not guess.presses:  # a widening, after which every update is made again
            break
    numbers = belief.snapshot()
    return pack(*numbers, about=_about(_evidence_behind(guesses), guesses[-1].bounds)) if numbers else ""


def _evidence(presses: Sequence[Pressed]) -> Matrix:
    return np.array([press.evidence for press in presses if press.evidence])


def _evidence_behind(guesses: Sequence[Guess]) -> list[Matrix]:
    """Return the evidence (presses, n_weights + 1) of each update."""
    return [_evidence(guess.presses) for guess in guesses if guess.presses]


def _about(groups: Sequence[Matrix], bounds: Bounds) -> bytes:
    """Return what a snapshot is true of, so that it is not used in a lesson that was edited since."""
    return b"".join(rows.astype("<f8").tobytes() for rows in (bounds.lower, bounds.upper, *groups))
