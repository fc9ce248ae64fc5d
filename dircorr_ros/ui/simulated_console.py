"""The sim_teacher node's logic: a simulated teacher, or a file of presses, at the console."""

from __future__ import annotations

from dataclasses import replace
from itertools import count

from dircorr_ros.errors import DircorrError
from dircorr_ros.geometry.objects import changed
from dircorr_ros.protocol import (
    ACCEPT,
    APPROVE,
    FLY,
    KILL,
    LAND,
    MISSES,
    PREVIEW,
    QUIT,
    STOP,
    SUCCEEDS,
    WATCHED,
    Command,
    Correction,
    Outlet,
    Trajectory,
)
from dircorr_ros.teaching.live.messages import to_plan
from dircorr_ros.teaching.settings import LessonSettings
from dircorr_ros.teaching.storage.loading import load_for_lesson
from dircorr_ros.teaching.teachers.simulated import Press, Teacher
from dircorr_ros.ui.console import Audience, Console

RETRY = 1.0  # s between requests to start
MOST_REFUSALS = 20
MOST_FINAL_RUNS = 3  # tries to get a successful plan flown to its end


class SimulatedConsole(Console):
    def __init__(
        self, outlet: Outlet, audience: Audience, settings: LessonSettings, drives: bool, presses: bool
    ) -> None:
        """Unless it ``drives``, a person starts each run. Unless it ``presses``, it only starts one run."""
        super().__init__(outlet, audience)
        self._drives, self._presses = drives, presses
        self._settings = settings
        self._scenario = load_for_lesson(settings.scenario, settings.lesson)
        settings.check_options()
        if self._presses:
            settings.make_teacher(self._scenario)  # so that a bad one is refused at once
        self._teacher: Teacher | None = None  # made once the learner is known
        self._trajectory = Trajectory()
        self._plan_id = ""  # the plan that the next fields are about
        self._unsent: list[Correction] = []  # by step
        self._done = self._pressed = False  # the teacher is done; it has corrected this plan
        self._runs_before = self._stops_before = 0
        self._asked_at, self._asked_for, self._paused = 0.0, ("", 0), False

    def take_trajectory(self, trajectory: Trajectory) -> None:
        self._trajectory = trajectory

    def take_command(self, command: Command) -> None:
        """A person's stop holds the lesson until they start it again."""
        super().take_command(command)
        if command.action in (STOP, LAND, KILL, FLY, PREVIEW):
            self._paused = command.action not in (FLY, PREVIEW)

    def teach(self) -> None:
        lesson, robot = self.lesson, self.execution
        if (
            lesson.outcome
            or not lesson.plan_id
            or self._trajectory.plan_id != lesson.plan_id
            or self._trajectory.failure
        ):
            return
        if not self._presses:
            self._start_once()
            return
        if self._plan_id != lesson.plan_id:
            self._consider_plan()
        seen = robot.plan_id == self._plan_id
        # On time, or as soon as a stop means that its step will not come.
        while seen and self._unsent and not (robot.running and robot.step < self._unsent[0].step):
            self.send(self._unsent.pop(0))
            self._pressed = True
        if self._pressed or not (lesson.settled and robot.ready):
            return
        if (
            lesson.learns_rules
            and self._done
            and not lesson.has_asked_all
            and seen
            and robot.progress >= WATCHED
        ):
            if self._is_due():
                self.act(APPROVE)
        elif (task := self._wanted_task()) != lesson.task:
            if self._is_due():
                self.choose(task)
        elif self._drives and not self._paused and self._is_due():
            self._drive(finished=seen and robot.ran_to_end)

    def _start_once(self) -> None:
        """A refusal ends it, as asking again would change nothing."""
        robot = self.execution
        if self.lesson.settled and robot.ready and not (robot.run or self._paused) and self._is_due():
            hopeless = robot.reason in ("unsafe_plan", "no_way_to_start") or robot.stops > MOST_REFUSALS
            self.act(QUIT if hopeless else FLY)

    def _wanted_task(self) -> int:
        """Return the teacher's own choice, or else one that still fails."""
        lesson = self.lesson
        if len(lesson.tasks) < 2 or self._teacher is None or lesson.learns_rules:
            return lesson.task
        passes = self._done and lesson.success == SUCCEEDS
        fails = lesson.tasks[lesson.next_task - 1].success == MISSES
        return self._teacher.task(lesson.iteration - 1) or (
            lesson.next_task if passes and fails else lesson.task
        )

    def _is_due(self) -> bool:
        """Say whether to ask for something, or to give the last request more time."""
        now, about = self.outlet.clock(), (self._plan_id, self.execution.run)
        if now - self._asked_at < RETRY and self._asked_for == about:
            return False
        self._asked_at, self._asked_for = now, about
        return True

    def _consider_plan(self) -> None:
        lesson, plan = self.lesson, to_plan(self._trajectory, self._scenario.builder.bare)
        objects = changed(self._scenario.world.objects, self._trajectory.objects)
        rules = self._scenario.rule_reader.read_text(lesson.rules or "[]")
        plan = replace(plan, objects=objects, rules=rules, on_route=lesson.on_route)
        self._teacher = self._teacher or replace(self._settings, learner=lesson.learner).make_teacher(
            self._scenario
        )
        elsewhere = len(lesson.tasks) > 1 and self._teacher.task(lesson.iteration - 1) not in (0, lesson.task)
        presses = [] if elsewhere else self._teacher.presses(plan, lesson.iteration - 1)
        self._plan_id, self._done, self._pressed = lesson.plan_id, presses is None, False
        self._runs_before, self._stops_before = self.execution.run, self.execution.stops
        tapping_on = self._unsent if plan.first_step else []  # on the fly, a burst outlasts its plan
        wanted = map(
            self._correction, count(), presses if presses and lesson.iteration <= lesson.limit else []
        )
        self._unsent = sorted([*tapping_on, *wanted], key=lambda correction: correction.step)

    def _correction(self, index: int, press: Press) -> Correction:
        return Correction(
            id=f"{self._plan_id}/{index}",  # the same after a restart, so that it counts once
            plan_id=self._plan_id,
            step=press.step,
            key=press.key,
            direction=[] if press.direction is None else press.direction.tolist(),
            held=press.held,
        )

    def _drive(self, finished: bool) -> None:
        robot = self.execution
        runs, stops = robot.run - self._runs_before, robot.stops - self._stops_before
        if stops > MOST_REFUSALS:
            raise DircorrError(f"the robot will not start. {robot.detail}")
        if self._done and (self.lesson.success != SUCCEEDS or runs >= MOST_FINAL_RUNS):
            self.act(QUIT)
        elif self._done and finished and (self.lesson.has_asked_all or not self.lesson.learns_rules):
            self.act(ACCEPT if not robot.preview else QUIT)
        else:
            self.act(PREVIEW if stops and robot.reason == "unsafe_plan" else FLY)
