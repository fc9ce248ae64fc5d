"""The learner node's logic for a lesson that begins with rules: approvals, edits, questions and clicks."""

from __future__ import annotations

import json
from dataclasses import dataclass, replace

from dircorr_ros.errors import DircorrError, InputError, SolveError
from dircorr_ros.protocol import APPROVE, RULE, UNDO, WATCHED, WIDEN, Command, Goal, Outlet
from dircorr_ros.robots.task import TaskEndpoints
from dircorr_ros.scenarios.spec import MAX_TASKS
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.live.goals import target_of
from dircorr_ros.teaching.live.host import UNDER_WAY
from dircorr_ros.teaching.live.teaching import PRESSES_WAIT, TeachingHost
from dircorr_ros.teaching.rules.telling import news


@dataclass(frozen=True)
class _Move:
    """A person dragged the target or an object, and so left a task."""

    number: int  # of the task that was left
    task: TaskEndpoints
    moved_to: int  # the number of the task that it led to
    guess: int  # how many guesses the lesson had made by then


class RuleTeachingHost(TeachingHost):
    """Once its lesson has gone on to learn weights, this does what any ``TeachingHost`` does."""

    def __init__(
        self, outlet: Outlet, lesson: LessonEngine, limit: int, grace: float, simulated: bool = False
    ) -> None:
        self._watched = ""  # the plan_id that was last run or previewed to its end
        self._stands_at: tuple[float, ...] | None = None  # the target that it last ran to, if it is there
        self._is_clicked = False  # A person has given the present task's target.
        self._moves: list[_Move] = []  # that an undo takes back, the latest last
        super().__init__(outlet, lesson, limit, online=False, grace=grace)
        self.state.moves_objects = simulated

    def offered_task(self) -> int:
        if not self.lesson.learns_rules:
            return super().offered_task()
        if self.lesson.scenario.robot.flown and not self.log.state.under_way:
            self.lesson.tutor.note_robot(self.log.state.position)
        return self.lesson.suggest() or 0

    def switch(self, task: int) -> None:
        lesson, self._is_clicked = self.lesson, False
        super().switch(task or self.offered_task() or lesson.task % len(lesson.history.tasks) + 1)

    def run_ended(self, finished: bool) -> None:
        if self.log.state.progress >= WATCHED:
            self._watched = self.lesson.plan_id
        if not self.log.state.preview:
            self._stands_at = self.lesson.endpoints.target if finished else None
        if self._ending() or not self.lesson.learns_rules:
            super().run_ended(finished)

    def obey(self, command: Command) -> None:
        lesson = self.lesson
        if command.action == UNDO and self._has_just_moved and not lesson.history.pending:
            return self._take_back_move()
        if command.action not in (APPROVE, RULE) and not (command.action == WIDEN and lesson.learns_rules):
            return super().obey(command)
        if self.log.state.under_way:
            raise InputError(UNDER_WAY)
        if lesson.history.pending:
            raise InputError(PRESSES_WAIT)
        if command.action == APPROVE:
            return self._approve(command.by_hand)
        if command.action == WIDEN:
            lesson.widen()
            return self.tell(
                "It keeps its rules, and from now on presses bend the path. u goes back to rules."
            )
        lesson.edit_rule(command.rule, _settings(command.settings))
        return self.tell(news(lesson.scenario, lesson.history) or "The rule is confirmed.")

    def _approve(self, by_hand: bool) -> None:
        lesson = self.lesson
        if lesson.learns_rules and (lesson.current is None or (by_hand and self._watched != lesson.plan_id)):
            raise InputError("watch the plan to its end first. p previews it")
        lesson.approve()
        self._is_clicked = False
        said = news(lesson.scenario, lesson.history)
        if task := self.offered_task():
            lesson.switch(task)
        self.tell(f"Approved. {said}".strip())

    def learned(self) -> str:
        if not self.lesson.learns_rules:
            return super().learned()
        return news(self.lesson.scenario, self.lesson.history) or "Those presses have changed no rule."

    def plan_failed(self, failure: str) -> None:
        """A person may have asked for a task or a rule that has no plan. That never ends the lesson."""
        lesson = self.lesson
        if not (lesson.learns_rules and lesson.history.plans):
            return super().plan_failed(failure)
        if self._is_clicked and lesson.task != lesson.history.last_planned:
            return self._go_back(failure)
        try:
            notice = self.state.notice
            return self.tell(lesson.retreat(SolveError(failure)) or notice)
        except SolveError:
            if lesson.task != lesson.history.last_planned:
                return self._go_back(failure)
            return self.tell(f"Change a rule, move an object or press u, as {failure}")

    def _go_back(self, failure: str) -> None:
        self._is_clicked = False
        self.lesson.switch(self.lesson.history.last_planned)
        self.refuse("go there", SolveError(failure.rstrip(".")))

    def take_goal(self, goal: Goal) -> None:
        """A click makes a task from where the robot has arrived, or else from the present start."""
        lesson = self.lesson
        if self.state.outcome:
            return
        self.unsettle()
        try:
            if self.log.state.under_way:
                raise InputError(UNDER_WAY)
            self._check_room_for_a_task()
            tutor, task = lesson.tutor, lesson.endpoints
            if self._stands_at and len(self._stands_at) == len(task.start):
                task = replace(task, start=self._stands_at, target=self._stands_at)
            lesson.record(tutor.going_to(replace(task, target=target_of(lesson.scenario, task, goal))))
            self._is_clicked = True
            self.tell("")
        except DircorrError as error:
            self.refuse("go there", error)
        self.changed()

    def _check_room_for_a_task(self) -> None:
        if len(self.lesson.history.tasks) >= MAX_TASKS:
            raise InputError(f"a lesson has at most {MAX_TASKS} tasks. Use it with --taught for more")

    def check_moving(self) -> None:
        if not self.lesson.learns_rules:
            super().check_moving()
        if self.lesson.history.pending:
            raise InputError(PRESSES_WAIT)
        if not self._has_just_moved:
            self._check_room_for_a_task()

    def move(self, task: TaskEndpoints) -> None:
        """The scenario's own tasks stay as they are. Moves that follow each other share one new task."""
        lesson = self.lesson
        left = lesson.task, lesson.endpoints
        number = lesson.task if self._has_just_moved else len(lesson.history.tasks) + 1
        lesson.record(lesson.tutor.going_to(task, number))
        self._moves.append(_Move(*left, number, len(lesson.history.guesses)))
        self._is_clicked = True

    @property
    def _has_just_moved(self) -> bool:
        now = self.lesson.task, len(self.lesson.history.guesses)
        return bool(self._moves) and (self._moves[-1].moved_to, self._moves[-1].guess) == now

    def _take_back_move(self) -> None:
        if self.robot_is_busy:
            raise InputError(UNDER_WAY)
        move = self._moves.pop()
        self.lesson.set_task(move.number, move.task)
        self.tell("Took back the last move.")


def _settings(text: str) -> dict[str, object] | None:
    try:
        settings = json.loads(text or "null")
    except (ValueError, RecursionError):
        settings = text
    if not isinstance(settings, dict | None):
        raise InputError(f"its settings must be a JSON object, or empty to strike it out, not {text[:40]!r}")
    return settings
