"""The web node's logic: what the page is shown, and what its keys and clicks do."""

from __future__ import annotations

import math
import os.path
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np

from dircorr_ros.arrays import Vector, rows
from dircorr_ros.errors import InputError
from dircorr_ros.keys import COMMAND_KEYS, TEACHING_ACTIONS
from dircorr_ros.protocol import (
    RULE,
    Command,
    ExecutionState,
    Goal,
    LessonState,
    ObjectPose,
    Outlet,
    Receipt,
    Trajectory,
)
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.scenarios.sightings import Sightings
from dircorr_ros.teaching.live.whereabouts import Whereabouts
from dircorr_ros.ui.console import AT_REST, LONGEST_LANDING, SILENCE, Audience, Console
from dircorr_ros.ui.figure import Figure
from dircorr_ros.ui.page.access import Door
from dircorr_ros.ui.page.fan_worker import FanWorker
from dircorr_ros.ui.page.inbox import Event, Inbox
from dircorr_ros.ui.page.server import PageServer
from dircorr_ros.ui.page.story import ShownPlan, ShownPress, Story
from dircorr_ros.ui.page.views import learner_view, lesson_view, plans_view, robot_view, rules_view
from dircorr_ros.ui.scene import describe_shape, rounded

LIVE = 1.0  # s: a page is live while it has answered a clock reading no older than this
STALE = 2.5  # s: a key from a page that far behind is dropped, unless it stops the robot


class PageConsole(Console):
    """Call ``read`` when the ``inbox`` has events, and ``keep_time`` five times a second."""

    def __init__(
        self, outlet: Outlet, audience: Audience, scenario: Scenario, fan: FanWorker, blind: bool
    ) -> None:
        """A ``blind`` page hides all that would tell a study's participant which learner it is."""
        super().__init__(outlet, audience)
        self._fan, self._blind, self._rule_reader = fan, blind, scenario.rule_reader
        self.times_every_press = blind  # or the moment at which an arrow appears would name the learner
        self._problem, self.figure = scenario.problem, Figure(scenario)
        self.story = Story(spacing=self.figure.size / 250)
        self._whereabouts = Whereabouts(self._problem.n_states)
        self._posed: list[float] = []  # the state that the robot was drawn in
        self.sightings = Sightings(scenario)
        self.objects, self._changes = self.sightings.world("").objects, ""  # those of the newest plan's task
        self._objects_have_moved = False
        self.links: list[list[float]] = []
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
        self._server = PageServer(door, self._inbox)
        self._server.show(
            scene=self.figure.describe() | {"commands": self._commands_offered, "banner": banner}
        )
        self._show_pose()
        self._show_objects()

    def take_object(self, pose: ObjectPose) -> None:
        self._objects_have_moved |= self.sightings.take(pose)

    def _show_objects(self) -> None:
        self._objects_have_moved = False
        with suppress(InputError):  # The executor says what is wrong with such a plan.
            self.objects = self.sightings.world(self._changes).objects
        self._server.show(
            objects=[describe_shape(shape) | {"name": name} for name, shape in self.objects.items()]
        )

    @property
    def is_live(self) -> bool:
        return self.outlet.clock() - self._answered < LIVE

    def take_lesson(self, lesson: LessonState) -> None:
        before = self.lesson
        super().take_lesson(lesson)
        if lesson.path == before.path or lesson.taught:
            self.story.take_back(before.presses - lesson.presses)
        elif os.path.isfile(lesson.path):  # noqa: PTH113 (Path.is_file raises in a folder that we may not read)
            try:
                self.story.recall(Path(lesson.path), lesson.plan_id)
            except InputError as error:
                self.outlet.warn(f"not showing earlier plans: {error}")
        self._server.show(lesson=lesson_view(lesson, self._blind) | rules_view(lesson, self._rule_reader))
        if not self._blind:
            self._server.show(learner=learner_view(lesson))
        self._show_robot()
        self._show_story()

    def take_receipt(self, receipt: Receipt) -> None:
        super().take_receipt(receipt)
        place, arrow = receipt.position.tolist(), receipt.arrow.tolist()
        if not receipt.refusal and receipt.iteration and np.isfinite([place, arrow]).all():
            self.story.add_press(
                ShownPress(
                    receipt.id, receipt.iteration, receipt.step, receipt.key, place, arrow, receipt.task or 1
                )
            )
            self._show_story()

    def take_execution(self, execution: ExecutionState) -> None:
        before = self.execution
        super().take_execution(execution)
        position = robot_view(execution)["position"]
        self._whereabouts.see(execution)
        self._show_pose()
        if execution.run != before.run:
            self.story.begin_run()
        if position and not execution.preview and (execution.running or execution.phase == "braking"):
            self.story.visit(self.links[-1] if self.links else position)
        if (execution.running, execution.plan_id) != (before.running, before.plan_id):
            self._show_story()
        self._show_robot()

    def _show_robot(self) -> None:
        if self.execution_at > -math.inf:
            more = {"stop_is_past": self.stop_is_past, "plan_to_correct": self.plan_to_correct()}
            self._server.show(robot=robot_view(self.execution) | more, trail=self.story.trail, hint=self.hint)

    def take_trajectory(self, trajectory: Trajectory) -> None:
        if trajectory.objects != self._changes:
            self._changes = trajectory.objects
            self._show_objects()
        if trajectory.failure:
            return
        count, path = max(len(trajectory.path), 2), trajectory.path
        try:
            states = rows(trajectory.states, count, self._problem.n_states, "a trajectory's states")
            path = rows(path, count, 3, "a trajectory's path")
        except InputError as error:
            self.hint = f"Cannot show the plan: {error}"
            return
        self.story.add_plan(
            ShownPlan(
                trajectory.plan_id,
                rounded(path),
                trajectory.first_step,
                states,
                self.figure.curve(states),
                trajectory.task or 1,
                self.figure.gauges(states, path, trajectory.dt),
            )
        )
        self._whereabouts.add_plan(trajectory.plan_id, states)
        self._show_story()

    def _show_story(self) -> None:
        story = self.story
        if plan := self.shown_plan():
            self._server.show(plans=plans_view(story, plan), presses=[vars(press) for press in story.presses])

    def shown_plan(self) -> ShownPlan | None:
        """Return the plan that is being run, or else the newest."""
        story, robot = self.story, self.execution
        if not story.plans:
            return None
        return (story.plan(robot.plan_id) if robot.running else None) or story.plans[-1]

    def ends_of(self, plan: ShownPlan) -> tuple[Vector, Vector | None]:
        """Return the positions (3,) of its task's start and target, in m."""
        for task in self.lesson.tasks[plan.task - 1 : plan.task]:
            return task.start, task.goal if math.isfinite(task.goal[0]) else None
        return self.figure.start, self.figure.target

    def _state_to_draw(self) -> Vector:
        """Return the state of a preview while it plays, else the robot's own, else the plan's start."""
        robot, plan = self.execution, self.shown_plan()
        previewing = robot.running and robot.preview
        if not previewing and self._whereabouts.state is not None:
            return self._whereabouts.state
        return self.figure.state_at(plan.states if plan else None, robot.progress if previewing else 0.0)

    def _show_pose(self) -> None:
        state = self._state_to_draw()
        if (posed := state.round(3).tolist()) != self._posed:  # rounded, as a real arm's readings tremble
            self._posed = posed
            self.links = self.figure.links(state)
            capsules, pushes = self.figure.capsules(state), self.figure.pushes(state)
            self._server.show(pose={"links": self.links, "capsules": capsules, "pushes": pushes})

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
        else:
            self.key_down(event.key)

    def moment_of_press(self) -> tuple[str, int]:
        """A press belongs to what the page showed as the key or finger went down, which was a while ago."""
        return self._event.plan, self._event.step

    def plan_on_screen(self) -> str:
        return self._event.shown

    def keep_time(self) -> None:
        now = self.outlet.clock()
        missing = now - self.execution_at > SILENCE
        self._server.show(clock=math.floor(now * 1000) / 1000, hint=self.hint, missing=missing)
        if self._objects_have_moved:
            self._show_objects()
        if self._server.watched and not self._blind:
            self._fan.want(self.lesson.samples, self.lesson.task or 1, self._changes, self.lesson.rules)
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
