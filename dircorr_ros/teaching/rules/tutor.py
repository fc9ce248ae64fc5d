"""What a lesson does while it learns rules. Its methods give records, which the engine then stores."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.errors import InputError
from dircorr_ros.robots.task import TaskEndpoints
from dircorr_ros.rules.rule import Rule
from dircorr_ros.rules.settings import as_text
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.scenarios.spec import MAX_TASKS
from dircorr_ros.teaching.drag import Drag, Grip
from dircorr_ros.teaching.rules.drag import RuleDrag
from dircorr_ros.teaching.rules.learner import Conclusion, RuleLearner
from dircorr_ros.teaching.rules.questions import Questions
from dircorr_ros.teaching.storage import records
from dircorr_ros.teaching.storage.history import Guess, History

_APPROVALS = 5  # in a row, after which it asks no more
_AT_REST = 0.05  # m by which a hovering drone may drift


class RuleTutor:
    def __init__(self, scenario: Scenario, history: History, seed: int, is_simulated: bool) -> None:
        self._scenario, self._history = scenario, history
        self._learner = RuleLearner(scenario, history)
        self._questions = Questions(scenario, self._learner.scene, seed, is_simulated)
        self._latest: tuple[list[Any], Conclusion] | None = None
        self._asked: tuple[Any, TaskEndpoints | None] | None = None
        self._unsolvable: set[tuple[tuple[float, ...], ...]] = set()  # the ends of tasks that had no plan

    def conclusion(self, *coming: Guess) -> Conclusion:
        """Return what the lesson believes, after a ``coming`` guess if one is given."""
        guesses = [*self._history.guesses, *coming]
        causes = [(guess.presses, guess.approved, guess.edit) for guess in guesses]
        if self._latest is None or self._latest[0] != causes:
            self._latest = causes, self._learner.conclusion(guesses)
        return self._latest[1]

    def learned(self, **cause: Any) -> dict[str, Any]:
        """Return a record's ``rules`` and ``sureness``, after the given presses or approval."""
        last = self._history.guesses[-1]
        return self.conclusion(Guess(last.weights, last.bounds, rules=last.rules, **cause)).fields()

    def drag(self, grip: Grip) -> Drag:
        return RuleDrag(self._scenario, self._history, self._learner, grip)

    def closing(self) -> records.Replanned | None:
        """Once there is nothing more to ask, a number that is still in doubt is made safer."""
        believed = self.conclusion().believed
        if self.question() or all(each.final == each.rule for each in believed):
            return None
        return self._with_rules(
            [each.final for each in believed], [each.sureness for each in believed], "nothing more to ask"
        )

    def _with_rules(self, rules: Sequence[Rule], sureness: Sequence[str], reason: str) -> records.Replanned:
        weights = self._history.guesses[-1].weights.tolist()
        return records.Replanned(weights, reason, [rule.settings() for rule in rules], list(sureness))

    def edited(self, number: int, settings: Mapping[str, Any] | None) -> records.Edited:
        """Give the rule with this ``number``, from 1, other ``settings``. With none it is struck out."""
        reader = self._scenario.rule_reader
        rules = reader.read_text(self._history.guesses[-1].rules)
        if not 1 <= number <= len(rules):
            raise InputError(f"there is no rule {number}, as the lesson has {len(rules)}")
        old, new = rules[number - 1], reader.read_settings([] if settings is None else [dict(settings)])
        if any(rule.subject != old.subject for rule in new):
            raise InputError("only the numbers of a rule can be changed")
        # The other rules stay as the person sees them.
        sureness = dict(zip(rules, self._history.guesses[-1].sureness, strict=True)) | dict.fromkeys(
            new, "confirmed"
        )
        kept = reader.read_settings(
            [rule.settings() for rule in (*rules[: number - 1], *new, *rules[number:])]
        )
        return records.Edited(
            old.settings(),
            new[0].settings() if new else None,
            [rule.settings() for rule in kept],
            [sureness[rule] for rule in kept],
        )

    def note_robot(self, position: Vector) -> None:
        """Take the place (3,) in m at which a drone rests, so that no question puts an object there."""
        known = self._questions.robot_at
        if np.isfinite(position).all() and not (known and math.dist(known, position) < _AT_REST):
            self._questions.robot_at, self._asked = tuple(position.tolist()), None

    def question(self) -> TaskEndpoints | None:
        """Return the task that would tell most, or ``None`` if there is nothing more to ask."""
        history = self._history
        present, guesses = history.tasks[history.task - 1], history.guesses
        state = self.conclusion(), replace(present, rules=""), len(history.tasks), len(self._unsolvable)
        if self._asked and self._asked[0] == state:
            return self._asked[1] and replace(self._asked[1], rules=present.rules)
        approved = [history.shown[guess.approved].task for guess in guesses if guess.approved]
        latest = next((at for at, guess in enumerate(reversed(guesses)) if not guess.approved), 0)
        spent = [
            *(task for task in approved if task.rules == present.rules),
            *approved[len(approved) - latest :],
        ]
        numbered = enumerate(history.tasks, start=1)
        listed = [replace(task, rules="") for number, task in numbered if number not in history.made_up]
        # The present task is being watched already, or has just been approved.
        closed = {replace(task, rules="") for task in (*spent, present)}

        def is_closed(task: TaskEndpoints) -> bool:
            return task in closed or (task.start, task.target) in self._unsolvable

        belief, has_room = self.conclusion().belief, len(history.tasks) < MAX_TASKS
        task = (
            None
            if latest >= _APPROVALS
            else self._questions.best(belief, listed, present, has_room, is_closed)
        )
        self._asked = state, task
        return task and replace(task, rules=present.rules)

    def number_of(self, task: TaskEndpoints) -> int:
        """Return a task's number, which for a new one follows the lesson's last."""
        tasks = self._history.tasks
        return tasks.index(task) + 1 if task in tasks else len(tasks) + 1

    def going_to(self, task: TaskEndpoints, number: int = 0) -> records.Switched:
        number = number or self.number_of(task)
        is_made_up = number > len(self._history.tasks) or number in self._history.made_up
        return records.Switched(number, **task.ends, objects=task.objects, made_up=is_made_up)

    def retreat(self, failure: str) -> tuple[list[records.Record], str]:
        """Return the records that lead on from a task that has no plan, and a sentence for the person.

        There are none if the person has asked for this very task, or for these very rules.
        """
        history, guess = self._history, self._history.guesses[-1]
        present = history.tasks[history.task - 1]
        is_fresh = bool(guess.presses) and guess.presses[-1].task == history.task
        is_unseen = history.task in history.made_up and all(
            plan.task != history.task for plan in history.plans.values()
        )
        if not (is_fresh or is_unseen):
            return [], ""
        believed = self.conclusion().believed
        rules, bold = [each.rule for each in believed], [each.bold for each in believed]
        sureness = [each.sureness for each in believed]
        if is_fresh and guess.rules == as_text(rules) != as_text(bold):
            sentence = "This task has too little room for its best guess, so it tries a looser one."
            return [self._with_rules(bold, sureness, failure)], sentence
        self._unsolvable.add((present.start, present.target))
        other = self.question()
        if is_unseen:
            replacing = history.task if other and other not in history.tasks else 0
            return [self.going_to(other or history.tasks[history.last_planned - 1], replacing)], ""
        if other:
            return [
                self._with_rules(rules, sureness, failure),
                self.going_to(other),
            ], "No plan for that task keeps the rules. Here is another."
        before = history.guesses[-2]
        if guess.rules == before.rules:
            return [], ""
        earlier = self._scenario.rule_reader.read_text(before.rules)
        return [
            self._with_rules(earlier, before.sureness, failure)
        ], f"It keeps its earlier rules, as {failure}"
