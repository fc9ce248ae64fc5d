"""The web node's logic: what the page is told, and what its keys and clicks do."""

from __future__ import annotations

import math
import os.path
from collections.abc import Callable
from pathlib import Path

import numpy as np

from dircorr_ros.errors import InputError
from dircorr_ros.keys import COMMAND_KEYS, TEACHING_ACTIONS
from dircorr_ros.protocol import (
    RULE,
    Command,
    Draft,
    Drag,
    ExecutionState,
    Goal,
    LessonState,
    Outlet,
    Receipt,
    Trajectory,
)
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.ui.console import AT_REST, LONGEST_LANDING, SILENCE, Audience, Console
from dircorr_ros.ui.page import three
from dircorr_ros.ui.page.access import Door
from dircorr_ros.ui.page.fan_worker import FanWorker
from dircorr_ros.ui.page.inbox import Event, Inbox
from dircorr_ros.ui.page.mesh_worker import MeshWorker
from dircorr_ros.ui.page.picture import Picture
from dircorr_ros.ui.page.server import PageServer
from dircorr_ros.ui.page.views import learner_view, lesson_view, robot_view, rules_view
from dircorr_ros.ui.words import stop_in_words

LIVE = 1.0  # s: a page is live while it has answered a clock reading no older than this
STALE = 2.5  # s: a key from a page that far behind is dropped, unless it stops the robot


class PageConsole(Console):
    """Call ``read`` when the ``inbox`` has events, and ``keep_time`` five times a second."""

    def __init__(
        self, outlet: Outlet, audience: Audience, scenario: Scenario, fan: FanWorker, blind: bool
    ) -> None:
        """A ``blind`` page hides all that would tell a study's participant which learner it is."""
        super().__init__(outlet, audience)
        self._fan, self._blind, self._meshes = fan, blind, MeshWorker(scenario.robot.link_visuals())
        self.times_every_press = blind  # or the moment at which an arrow appears would name the learner
        self.picture = Picture(scenario, lambda **values: self._server.show(**values))
        self._released = ""  # the id of the last drag that was let go
        self._event = Event("alive")  # the one being handled
        self._answered, self._leaving_since = -math.inf, math.inf
        self._has_left = False
        self._commands_offered = {
            action: key
            for key, action in COMMAND_KEYS.items()
            if not (self._blind and action in TEACHING_ACTIONS)
        }

    def serve(self, door: Door, banner: str, wake: Callable[[], object]) -> None:
        """Start the server, whose thread calls ``wake`` when there is something to ``read``."""
        self._inbox = Inbox(wake)
        self._server = PageServer(door, self._inbox, self._meshes)
        page = {"commands": self._commands_offered, "blind": self._blind, "banner": banner}
        self.picture.refresh()
        self._server.show(scene=self.picture.figure.describe() | page | {"has_three": three.is_installed()})

    @property
    def is_live(self) -> bool:
        return self.outlet.clock() - self._answered < LIVE

    def take_lesson(self, lesson: LessonState) -> None:
        before = self.lesson
        super().take_lesson(lesson)
        if lesson.path == before.path or lesson.taught:
            self.picture.story.take_back(before.presses - lesson.presses)
        elif os.path.isfile(lesson.path):  # noqa: PTH113 (Path.is_file raises in a folder that we may not read)
            try:
                self.picture.story.recall(Path(lesson.path), lesson.plan_id)
            except InputError as error:
                self.outlet.warn(f"not showing earlier plans: {error}")
        self._server.show(
            lesson=lesson_view(lesson, self._blind) | rules_view(lesson, self.picture.rules_in(lesson.rules))
        )
        if not self._blind:
            self._server.show(learner=learner_view(lesson))
        self._show_robot()
        self.picture.take_lesson(lesson)

    def take_receipt(self, receipt: Receipt) -> None:
        super().take_receipt(receipt)
        self.picture.take_receipt(receipt)

    def take_execution(self, execution: ExecutionState) -> None:
        super().take_execution(execution)
        self.picture.take_execution(execution)
        self._show_robot()

    def _show_robot(self) -> None:
        if self.execution_at > -math.inf:
            robot, is_past = self.execution, self.stop_is_past
            stop = stop_in_words(robot.reason, robot.detail, is_past)
            more = {"stop": stop, "stop_is_past": is_past, "plan_to_correct": self.plan_to_correct()}
            self._server.show(robot=robot_view(robot) | more, trail=self.picture.story.trail, hint=self.hint)

    def take_trajectory(self, trajectory: Trajectory) -> None:
        try:
            self.picture.take_trajectory(trajectory)
        except InputError as error:
            self.hint = f"Cannot show the plan: {error}"

    def take_draft(self, draft: Draft) -> None:
        if draft.id == self._released and not draft.kept:
            self.expect_no_new_plan()
        if not self._blind:
            self.picture.take_draft(draft)

    def read(self) -> None:
        for event in self._inbox.take():
            self._event, age = event, self.outlet.clock() - event.clock
            if event.type == "alive":
                self._answered = max(self._answered, event.clock if age >= 0 else -math.inf)
            elif event.type == "up":
                self.key_up(event.key, event.held)
            elif event.urgent:
                self.key_down(event.key)
            elif not 0 <= age < STALE:
                self.hint = "The page had fallen behind, so that key was ignored. Press again."
            elif event.action and event.action not in self._commands_offered:
                self.hint = f"{event.key!r} is not a key here."
            elif self._leaving_since == math.inf:
                self._obey(event)
        self._server.show(hint=self.hint)

    def _obey(self, event: Event) -> None:
        self.hint = ""
        if event.type == "task":
            self.choose(event.task)
        elif event.type == "rule":
            self.outlet.send(
                Command(RULE, event.plan, by_hand=True, rule=event.rule, settings=event.settings)
            )
        elif event.type == "goal":
            self.outlet.send(Goal(np.array([event.x, event.y, event.z])))
            self.expect_new_plan()
        elif event.type == "drag":
            self._drag(event)
        else:
            self.key_down(event.key)

    def _drag(self, event: Event) -> None:
        if self._blind:
            self.hint = "Nothing can be dragged here."
            return
        to = np.array([event.x, event.y, event.z])
        self.outlet.send(Drag(event.id, event.plan, event.what, event.step, event.name, to, event.released))
        if event.released:
            self._released = event.id
            self.expect_new_plan()

    def moment_of_press(self) -> tuple[str, int]:
        """A press belongs to what the page showed as the key or finger went down, which was a while ago."""
        return self._event.plan, self._event.step

    def plan_on_screen(self) -> str:
        return self._event.shown

    def keep_time(self) -> None:
        now = self.outlet.clock()
        missing = now - self.execution_at > SILENCE
        self._server.show(clock=math.floor(now * 1000) / 1000, hint=self.hint, missing=missing)
        self.picture.refresh()
        if self._server.watched and not self._blind:
            lesson, task = self.lesson, self.lesson.task or 1
            changes = {"via": lesson.tasks[task - 1].via.tolist()} if task <= len(lesson.tasks) else {}
            self._fan.want(
                lesson.samples,
                task,
                lesson.features,
                objects=self.picture.changes,
                rules=lesson.rules,
                **changes,
            )
            self._server.show(fan=self._fan.paths)
        waited = now - self._leaving_since
        if waited > LONGEST_LANDING or (waited > 0 and self._at_rest()):
            self._leave()

    def _at_rest(self) -> bool:
        robot = self.execution
        return robot.done or robot.phase in AT_REST or self.outlet.clock() - self.execution_at > SILENCE

    def interrupted(self, signal_name: str) -> None:
        """Land, and stay until it is done: the teacher may yet need the kill button."""
        if self._at_rest():
            self._leave()
        elif self._leaving_since == math.inf:
            self._leaving_since = self.outlet.clock()
            self.land_for_signal(signal_name)

    def _leave(self) -> None:
        self._has_left = True
        self.outlet.finish(0)

    def close(self) -> None:
        """The page raises an alarm when it loses this node, unless it is told that the robot is at rest."""
        self._server.show(closed=self._has_left and (self.execution.done or self.execution.phase in AT_REST))
        self._server.close()
        self._fan.close()
