"""Where a lesson stands, worked out from its records alone."""

from __future__ import annotations

import json
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from typing import Any

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.errors import InputError
from dircorr_ros.learning.bounds import Bounds
from dircorr_ros.learning.learners import RULES
from dircorr_ros.robots.task import TaskEndpoints, Via
from dircorr_ros.rules.settings import as_text
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.teaching.storage import records
from dircorr_ros.teaching.storage.columns import Columns
from dircorr_ros.teaching.storage.records import Pressed, Record

_WITH_RULES = records.Updated | records.Approved | records.Edited | records.Replanned


@dataclass(frozen=True)
class Judged:
    """This is what a lesson has recorded of one task's plan from the start."""

    success: bool | None
    motion: str  # as in the records


@dataclass(frozen=True)
class Shown:
    """This plan was shown while rules were learned, and their learner may have to look at it again."""

    task: TaskEndpoints
    motion: str  # as in the records
    dt: float  # s


@dataclass(frozen=True, eq=False)
class Guess:
    weights: Vector  # (n_weights,)
    bounds: Bounds
    presses: tuple[
        Pressed, ...
    ] = ()  # those that led to it; none for the first guess, an approval, an edit and a widening
    log_volume: float = 0.0  # ln of the share of the box still in question
    seconds: float = 0.0
    belief: str = ""  # as in the records; most guesses have none
    motions: dict[TaskEndpoints, str] = field(default_factory=dict)  # of each task's last plan so far
    judged: dict[TaskEndpoints, Judged] = field(default_factory=dict)  # with these very weights
    rules: str = ""  # as a task holds them; empty unless the lesson has learned rules
    sureness: tuple[str, ...] = ()  # of each of those
    learns_rules: bool = False  # Otherwise presses go to the weights.
    approved: int = 0  # the plan whose approval led to it
    edit: records.Edited | None = None  # or the edit that did
    former_via: tuple[int, Via] | None = None  # the task whose via it changed, and what that was before

    @property
    def drag(self) -> Pressed | None:
        """This is the drag of the weights that led to it. Keys can follow one, but never come before it."""
        return self.presses[0] if self.presses and self.presses[0].weights else None


class History:
    """Replaying the records of a file and living through them give the same state."""

    def __init__(self, scenario: Scenario, learner: str = "") -> None:
        """``scenario`` and ``learner`` are as the lesson began."""
        self.guesses = [Guess(scenario.bounds.center, scenario.bounds)]  # less those undone
        if learner == RULES:
            self.guesses[0] = Guess(
                scenario.plain_weights,
                scenario.bounds,
                rules=as_text(scenario.rules),
                sureness=("as written",) * len(scenario.rules),
                learns_rules=True,
            )
        self._scenario = scenario  # with the latest features
        self.features: dict[str, Any] = {}  # as the latest record of stations has them, if there is one
        self._tasks, self._reader = list(scenario.tasks), scenario.rule_reader
        self.made_up: set[int] = set()  # the numbers of the tasks that are not the scenario's
        self.shown: dict[int, Shown] = {}  # by number
        self.last_planned = 1  # the task of the latest plan
        self.task = 1  # the one that is being planned
        self.plans: dict[int, records.Planned] = {}  # by number, without their paths and weights
        self.without_motion: list[records.Planned] = []  # whole, as they have to be solved again
        self.pending: list[Pressed] = []  # presses that wait for the next update
        self.plan = 1  # the current plan's number. It never repeats, not even after an undo
        self.press_ids: set[str] = set()

    @classmethod
    def replay(cls, scenario: Scenario, learner: str, found: Iterable[Record], source: object) -> History:
        history = cls(scenario, learner)
        for number, record in enumerate(found, start=2):
            if not history.allows(record):
                raise InputError(
                    f"{source}: record {number} does not fit those before it. The file was left as it is."
                )
            history.apply(record)
        return history

    @property
    def tasks(self) -> list[TaskEndpoints]:
        """Each task has the rules of the latest guess."""
        rules = self.guesses[-1].rules
        return [replace(task, rules=rules) for task in self._tasks] if rules else self._tasks

    @property
    def of_weights(self) -> list[Guess]:
        """These are the guesses that the learner of weights has made."""
        return [guess for guess in self.guesses if not guess.learns_rules]

    @property
    def since_rerouting(self) -> list[Guess]:
        """These are the guesses from the last one that changed a route, or else all of them."""
        first = max((at for at, guess in enumerate(self.guesses) if guess.former_via), default=0)
        return self.guesses[first:]

    @property
    def updates(self) -> int:
        return sum(1 for guess in self.guesses if guess.presses)

    @property
    def presses(self) -> list[Pressed]:
        """These are all the presses that count, in order."""
        return [press for guess in self.guesses for press in guess.presses] + self.pending

    @property
    def corrections(self) -> list[Pressed]:
        """These are those that the learner goes by: of a burst, only the first tap."""
        return [press for guess in self.guesses for press in guess.presses if press.evidence]

    @property
    def is_dragged(self) -> bool:
        """This is true if the latest correction that was learned from is a drag of the weights."""
        latest = next((guess.presses[-1] for guess in reversed(self.guesses) if guess.presses), None)
        return bool(latest and latest.weights)

    def allows(self, record: Record) -> bool:
        size = len(self.guesses[0].weights)
        sized = () if isinstance(record, Pressed) else ("weights", "lower", "upper")
        if any(len(getattr(record, name, range(size))) != size for name in sized):
            return False
        if not 1 <= getattr(record, "task", 1) <= len(self.tasks) + isinstance(record, records.Switched):
            return False
        learns_rules = self.guesses[-1].learns_rules
        if not self._allows_rules(record):
            return False
        match record:
            case Pressed():
                taps_on = not record.evidence and bool(self.pending or self.guesses[-1].presses)
                fits = (
                    record.plan in self.shown if learns_rules else taps_on or len(record.evidence) == size + 1
                )
                return fits and len(record.position) == len(record.arrow) == 3 and self._allows_drag(record)
            case records.Reread():
                return self._allows_reread(record)
            case records.Planned() | records.Ran():
                return all(len(point) == 3 for point in record.path)
            case records.Updated():
                return bool(self.pending)
            case records.Approved():
                return learns_rules and record.plan in self.shown
            case records.Edited():
                return learns_rules
            case records.Undone():
                return bool(self.pending) or len(self.guesses) > 1
            case records.Repeated():
                return bool(self.guesses[-1].presses) and not self.pending
            case records.Switched():
                return all(len(place) == 3 for place in record.via)
            case records.Rerouted():
                return not (learns_rules or self.pending) and all(len(place) == 3 for place in record.via)
            case records.Relaid():
                return self._allows_stations(record)
            case records.Widened():
                return self.guesses[-1].bounds.within(Bounds(np.array(record.lower), np.array(record.upper)))
        return True

    def _allows_stations(self, record: records.Relaid) -> bool:
        try:
            self._scenario.with_features(record.features)
        except InputError:
            return False
        return True

    def _allows_drag(self, press: Pressed) -> bool:
        size = len(self.guesses[0].weights)
        if not press.to or self.guesses[-1].learns_rules:
            return len(press.to) in (0, 3) and not (press.weights or press.cuts)
        rows_fit = all(len(row) == size + 1 for row in (press.evidence, *press.cuts))
        return rows_fit and len(press.to) == 3 and len(press.weights) == size and not self.pending

    def _allows_rules(self, record: Record) -> bool:
        if (rules := getattr(record, "rules", None)) is None:
            return True
        try:
            self._reader.read_settings(rules)
        except InputError:
            return False
        return len(rules) == len(getattr(record, "sureness", ()))

    def apply(self, record: Record) -> None:
        last = self.guesses[-1]
        match record:
            case Pressed():
                if record.evidence or self.pending or last.learns_rules:
                    self.pending.append(record)
                else:  # on the fly, the first tap of its burst has already been learned from
                    self.guesses[-1] = replace(last, presses=(*last.presses, record))
                self.press_ids.add(record.id)
                return
            case records.Undone() if self.pending:
                self.pending = []
                return
            case records.Updated():
                presses, self.pending = tuple(self.pending), []
                self._add_guess(record, last.bounds, presses, record.seconds)
            case records.Approved():
                self.guesses.append(Guess(last.weights, last.bounds, learns_rules=True, approved=record.plan))
            case records.Edited():
                self.guesses.append(Guess(last.weights, last.bounds, learns_rules=True, edit=record))
            case records.Widened():
                bounds = Bounds(np.array(record.lower, dtype=float), np.array(record.upper, dtype=float))
                self._add_guess(record, bounds, (), 0.0)
            case records.Undone() | records.Repeated():
                presses = self.guesses.pop().presses
                self.task = presses[0].task if presses else self.task  # back to the plan that they corrected
                self.task = self.plans[last.approved].task if last.approved else self.task
                self.pending = list(presses) if isinstance(record, records.Repeated) else []
                if last.former_via:
                    self.task, via = last.former_via
                    self._tasks[self.task - 1] = replace(self._tasks[self.task - 1], via=via)
            case records.Rerouted():
                self._reroute(record)
            case records.Relaid():
                self._relay(record)
            case records.Switched():
                self.task = record.task
                self.made_up |= {record.task} if record.made_up else set()
                self._tasks[self.task - 1 : self.task] = [record.endpoints]
            case records.Planned():
                self._note_plan(record)
                return
            case records.Ended():
                self._note_ending(record)
                return
            case records.Reread():
                self._reread(record)
            case records.Replanned():
                if not np.array_equal(record.weights, last.weights):
                    self.guesses[-1] = replace(last, weights=np.array(record.weights), judged={})
            case _:
                return
        if isinstance(record, _WITH_RULES) and record.rules is not None:
            rules, sureness = json.dumps(record.rules), tuple(record.sureness)
            self.guesses[-1] = replace(self.guesses[-1], rules=rules, sureness=sureness)
        self.plan += 1

    def _add_guess(
        self,
        record: records.Updated | records.Widened,
        bounds: Bounds,
        presses: tuple[Pressed, ...],
        seconds: float,
    ) -> None:
        last = self.guesses[-1]
        guess = Guess(np.array(record.weights), bounds, presses, record.log_volume, seconds, record.belief)
        learns_rules = last.learns_rules and isinstance(record, records.Updated)
        motions = {} if last.learns_rules else dict(last.motions)
        self.guesses.append(
            replace(
                guess, motions=motions, rules=last.rules, sureness=last.sureness, learns_rules=learns_rules
            )
        )

    def _reroute(self, record: records.Rerouted) -> None:
        last, task = self.guesses[-1], self._tasks[self.task - 1]
        self._tasks[self.task - 1] = replace(task, via=tuple(map(tuple, record.via)))
        guess = replace(last, former_via=(self.task, task.via), motions=dict(last.motions), judged={})
        if record.by_itself:
            self.guesses[-1] = guess
        else:
            self.guesses.append(replace(guess, presses=(), seconds=0.0))

    def _relay(self, record: records.Relaid) -> None:
        old, self.features = self._scenario, record.features
        self._scenario = new = old.with_features(record.features)
        columns, before = Columns(old.feature_names, new.feature_names), self.guesses
        self.pending = [columns.press(press, before[-1].weights) for press in self.pending]
        self.guesses = [
            replace(
                guess,
                weights=columns.weights(guess.weights),
                bounds=columns.bounds(guess.bounds, new.bounds),
                presses=tuple(columns.press(press, pressed.weights) for press in guess.presses),
                belief="",
                judged={},
            )
            for pressed, guess in zip([before[0], *before], before, strict=False)
        ]

    def _note_ending(self, record: records.Ended) -> None:
        guess, motions = self.guesses[-1], record.motions or [""] * len(record.successes)
        for endpoints, success, motion in zip(self.tasks, record.successes, motions, strict=False):
            if success is not None:
                guess.judged[endpoints] = Judged(success, motion)
        self.guesses[-1] = replace(guess, belief=record.belief or guess.belief)

    def _note_plan(self, record: records.Planned) -> None:
        guess, endpoints = self.guesses[-1], self.tasks[record.task - 1]
        self.plans[record.plan] = replace(record, weights=[], path=[], motion="", unpaced="")
        guess.motions[endpoints], self.last_planned = record.unpaced or record.motion, record.task
        if guess.learns_rules:
            self.shown[record.plan] = Shown(endpoints, record.motion, record.dt)
        if not record.first_step:
            guess.judged[endpoints] = Judged(record.success, record.unpaced or record.motion)
        if not record.motion:
            self.without_motion.append(record)

    def _allows_reread(self, record: records.Reread) -> bool:
        size, rows = len(record.features), iter(record.evidence)
        groups = [guess.presses for guess in self.guesses if guess.presses]
        drags = [row for press, row in zip(self.presses, record.evidence, strict=False) if press.weights]
        return (
            len(record.box) == 2
            and len(record.dragged) == len(record.cuts) == len(drags)
            and all(len(row) == size + 1 for row in chain(drags, *record.cuts))
            and len(record.evidence) == len(self.presses)
            and len(record.guesses) == len(record.log_volumes) == len(groups)
            and all(len(row) == size for row in record.box + record.guesses + record.dragged)
            and all(len(row) in (0, size + 1) for row in record.evidence)
            and all(any(list(islice(rows, len(group)))) for group in (*groups, self.pending) if group)
        )

    def _reread(self, record: records.Reread) -> None:
        """Widenings were of the old bounds, and so are left out."""
        bounds, rows = Bounds(*np.array(record.box, dtype=float)), iter(record.evidence)
        drags = zip(record.dragged, record.cuts, strict=True)

        def read_again(press: Pressed) -> Pressed:
            weights, cuts = next(drags) if press.weights else ([], [])
            return replace(press, evidence=next(rows), weights=weights, cuts=cuts)

        taught = [guess for guess in self.guesses if guess.presses]
        self._scenario = self._scenario.changed(dict.fromkeys(self._scenario.to_settings()) | record.scenario)
        self.guesses, self.without_motion = [Guess(bounds.center, bounds)], []
        for guess, weights, log_volume in zip(taught, record.guesses, record.log_volumes, strict=True):
            presses = tuple(map(read_again, guess.presses))
            self.guesses.append(Guess(np.array(weights), bounds, presses, log_volume, guess.seconds))
        self.pending = list(map(read_again, self.pending))
