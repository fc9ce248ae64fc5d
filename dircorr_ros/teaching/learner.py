"""A lesson's learner: it reads presses, and finds the belief behind any guess."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.learning.belief import Belief
from dircorr_ros.learning.bounds import Bounds
from dircorr_ros.learning.cuts import cut, cut_toward
from dircorr_ros.learning.learners import RULES, LearnerChoice, first_belief, next_belief
from dircorr_ros.learning.magnitude import Deformation, magnitude
from dircorr_ros.planning.avoidance.solver import ClearSolver
from dircorr_ros.planning.plan import Plan
from dircorr_ros.planning.press_gradient import PressGradient
from dircorr_ros.robots.task import TaskEndpoints
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.teaching.batches import Batch, batches, merged, overrules, standing
from dircorr_ros.teaching.storage.history import Guess
from dircorr_ros.teaching.storage.packing import pack, unpack
from dircorr_ros.teaching.storage.records import Pressed

_RECENT, _EARLIER = 8, 32  # beliefs that are kept: the latest ones, and at most this many of the others
_MOST_CUTS = 24  # that follow the first of a drag
_MOST_BATCHES = 24  # in which the robust learner takes the earlier cuts again, when a drag overrules some
SNAPSHOT_EVERY = 10  # updates. A belief is large to store, and resuming repeats those since the last


class Reader:
    """A reader turns the presses on one task into evidence."""

    def __init__(self, scenario: Scenario, learner: LearnerChoice, endpoints: TaskEndpoints) -> None:
        self._gains, problem = scenario.spec.magnitude, scenario.problem_for(endpoints)
        self._problem = problem
        self._deformation: Deformation | None = None
        if learner == "magnitude":
            forces = ClearSolver(problem).leash().forces(problem) if problem.on_route else None
            self._deformation = Deformation(problem, forces)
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
        self._makes_cuts = choice != "magnitude"
        self._kept: dict[int, Belief] = {}  # by the index of their guess

    def after(self, guesses: Sequence[Guess], presses: Sequence[Pressed]) -> tuple[Guess, Belief]:
        """Return the guess and the belief after ``presses`` on the plan for the last of ``guesses``."""
        last = guesses[-1]
        coming = Guess(last.weights, last.bounds, tuple(presses))
        if self._overrules([*guesses, coming]):
            belief = self.relearn([*guesses, coming], last.bounds)
        else:
            belief = self._next(self.belief(guesses), last, coming)
        is_dragged = coming.drag and len(presses) == 1
        weights = np.array(presses[0].weights) if is_dragged else last.bounds.with_pinned(belief.guess)
        return replace(coming, weights=weights, log_volume=belief.log_volume), belief

    def after_drag(self, guesses: Sequence[Guess], drag: Pressed) -> tuple[Guess, Belief]:
        """Do the same for a drag, and give it further cuts until the belief's own guess is near its weights.

        The next key then goes on from the plan that was let go, and not from another.
        """
        guess, belief = self.after(guesses, [drag])
        bounds = guess.bounds
        cuts: list[list[float]] = []
        while self._makes_cuts and len(cuts) < _MOST_CUTS and not belief.exhausted:
            if (row := cut_toward(guess.weights, bounds.with_pinned(belief.guess), bounds)) is None:
                break
            belief = self._taken(belief, Batch(row[None], (drag,), None), bounds)
            cuts.append(row.tolist())
        return replace(guess, presses=(replace(drag, cuts=cuts),), log_volume=belief.log_volume), belief

    def relearn(self, guesses: Sequence[Guess], bounds: Bounds) -> Belief:
        """Return what all the presses behind ``guesses`` imply within ``bounds``."""
        belief = first_belief(self._choice, bounds.unpinned(), self._seed, self._trust)
        found = self.evidence(guesses)
        if guesses and (drag := guesses[-1].drag) and self._choice in ("robust", RULES):
            # It weighs each row by itself however they come, and someone is waiting with the plan in hand.
            own = next(at for at, batch in enumerate(found) if batch.presses[0] is drag)
            found[:own] = merged(found[:own], _MOST_BATCHES)
        for batch in found:
            belief = self._taken(belief, batch, bounds)
        return belief

    def evidence(self, guesses: Sequence[Guess]) -> list[Batch]:
        """Return all that the belief behind the last of ``guesses`` goes by."""
        return standing(guesses, self._makes_cuts)

    def _next(self, belief: Belief, before: Guess, guess: Guess) -> Belief:
        for batch in batches(before.weights, guess.presses, self._makes_cuts):
            belief = self._taken(belief, batch, guess.bounds)
        return belief

    def _taken(self, belief: Belief, batch: Batch, bounds: Bounds) -> Belief:
        weights = belief.guess.copy() if batch.weights is None else batch.weights[bounds.free]
        return next_belief(
            self._choice, belief, bounds.without_pinned(batch.rows), weights, bounds.unpinned()
        )

    def _overrules(self, guesses: Sequence[Guess]) -> bool:
        """Say whether the last of ``guesses`` is a drag's, and takes earlier cuts away from the belief."""
        drag = guesses[-1].drag
        return drag is not None and self._makes_cuts and overrules(drag, self.evidence(guesses[:-1]))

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
            self.keep(self._next(self._kept[index - 1], guesses[index - 1], guesses[index]), index)
        return self._kept[len(guesses) - 1]

    def keep(self, belief: Belief, latest: int) -> None:
        """Take the belief behind the guess with this index, which is the last so far."""
        stride = 2 ** (latest // _EARLIER).bit_length()
        self._kept = {
            index: old for index, old in self._kept.items() if latest - index < _RECENT or not index % stride
        } | {latest: belief}

    def _without_the_one_before(self, guesses: Sequence[Guess], index: int) -> Belief | None:
        """Return the belief behind a guess that has a sound snapshot, or for which all was learned again."""
        guess, bounds, so_far = guesses[index], guesses[index].bounds, guesses[: index + 1]
        if guess.belief:
            groups = [batch.rows for batch in self.evidence(so_far)]
            if groups and (numbers := unpack(guess.belief, _about(groups, bounds))) is not None:
                evidence = np.vstack([bounds.without_pinned(rows) for rows in groups])
                with suppress(ValueError):
                    return self.relearn([], bounds).restored(numbers, evidence)
        return None if guess.presses and not self._overrules(so_far) else self.relearn(so_far, bounds)

    def snapshot_if_due(self, belief: Belief, guesses: Sequence[Guess], every: int) -> str:
        """Return ``belief``, which is behind the last of ``guesses``, as a record keeps it.

        It is left empty in a short lesson, and if one of the last ``every`` guesses has a snapshot.
        """
        if len(guesses) <= SNAPSHOT_EVERY:
            return ""
        for guess in reversed(guesses[-every:]):
            if guess.belief:
                return ""
            if not guess.presses:  # a widening, after which every update is made again
                break
        numbers, groups = belief.snapshot(), [batch.rows for batch in self.evidence(guesses)]
        return pack(*numbers, about=_about(groups, guesses[-1].bounds)) if numbers else ""


def _about(groups: Sequence[Matrix], bounds: Bounds) -> bytes:
    """Return what a snapshot is true of, so that it is not used in a lesson that was edited since."""
    return b"".join(rows.astype("<f8").tobytes() for rows in (bounds.lower, bounds.upper, *groups))
