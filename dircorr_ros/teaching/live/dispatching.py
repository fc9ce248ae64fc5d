"""The dispatcher node's logic: in the learner's place, it sends the robot to targets with what was taught.

To the rest of the graph this is a lesson with every weight pinned, no file, and a task for each target.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.errors import DircorrError, InputError, SolveError
from dircorr_ros.files.text import counted
from dircorr_ros.geometry.objects import as_settings
from dircorr_ros.geometry.polyline import corners_passed
from dircorr_ros.planning.plan import Plan
from dircorr_ros.protocol import (
    Command,
    Correction,
    ExecutionState,
    Goal,
    Outlet,
    Receipt,
    Trajectory,
)
from dircorr_ros.robots.task import TaskEndpoints, Via
from dircorr_ros.scenarios.pinned import pinned
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.live.goals import target_of
from dircorr_ros.teaching.live.host import NOT_TEACHING, LessonHost
from dircorr_ros.teaching.live.whereabouts import Whereabouts
from dircorr_ros.teaching.progress import describe_tasks
from dircorr_ros.teaching.standings import Standings
from dircorr_ros.teaching.taught import Taught

MOVED = 0.15  # m that a drone may be from a plan's start before it gets a plan from where it is
TURNED = 0.01  # rad or m: the same for each joint of an arm, or each state of any other robot


class DispatchingHost(LessonHost):
    def __init__(
        self, outlet: Outlet, taught: Taught, path: str, once: bool, simulated: bool = False
    ) -> None:
        """``path`` is that of the lesson behind ``taught``. With ``once`` it ends after one run."""
        self._taught, self._once = taught, once
        lesson = LessonEngine(pinned(self._taught.scenario, self._taught.weights), "mve")
        lesson.standings = Standings(lesson.scenario, self._taught.solve)  # as the planner node solves them
        tasks, own = lesson.history.tasks, lesson.scenario.task()
        lesson.set_task(tasks.index(own) + 1 if own in tasks else len(tasks) + 1, own)
        self._kept = len(tasks)  # those after these were never run, and give way to the next
        self._target: tuple[float, ...] | None = None  # one that was given, until it is reached
        self._is_planned = False  # the current task leads to that target
        self._via: Via | None = None  # as it was dragged. Otherwise a target gets that of the nearest task
        self._via_ahead: Via | None = None  # what is left of it, after a stop on the way to the target
        self._whereabouts = Whereabouts(lesson.problem.n_states)
        self._planned_from: Vector | None = None  # the robot's state when that task was set
        super().__init__(outlet, lesson, 0)
        self.state.taught, self.state.path, self.state.moves_objects = True, path, simulated

    def take_trajectory(self, trajectory: Trajectory) -> None:
        super().take_trajectory(trajectory)
        if self.lesson.current and trajectory.plan_id == self.lesson.plan_id:
            self._whereabouts.add_plan(trajectory.plan_id, self.lesson.current.states)

    def take_execution(self, state: ExecutionState) -> None:
        self._whereabouts.see(state)
        super().take_execution(state)

    def take_goal(self, goal: Goal) -> None:
        if self.state.outcome:
            return
        self.unsettle()  # an arm's inverse kinematics can take seconds
        try:
            present = replace(self.lesson.endpoints, objects=self._objects())
            self._target = target_of(self.lesson.scenario, present, goal)
            self._is_planned, self._via_ahead = False, None
            self.tell("The new target is planned once the robot is at rest. Space stops it.")
            self.at_rest(0.0)
        except DircorrError as error:
            self._refuse(error)
        self.changed()

    def check_moving(self) -> None:
        """The target and the objects may always be dragged."""

    def task_to(self, goal: Goal) -> TaskEndpoints:
        return self._from_here(super().task_to(goal).target)

    def solve(self, task: TaskEndpoints) -> Plan:
        return self._taught.solve(task)

    def move(self, task: TaskEndpoints) -> None:
        if task.target != self.lesson.endpoints.target:
            self._target, self._is_planned, self._planned_from = task.target, True, self._whereabouts.state
        self.lesson.set_task(self._kept + 1, task)

    def reroute(self, task: TaskEndpoints) -> None:
        self._via, self._via_ahead = task.via, None
        self.move(task)

    def _from_here(self, target: tuple[float, ...]) -> TaskEndpoints:
        via = self._via_ahead if self._via_ahead is not None and target == self._target else self._via
        return self.lesson.scenario.task(self._start(), target, as_settings(self._objects()), via)

    def at_rest(self, now: float) -> None:
        """Keep the plan to a given target beginning where the robot is, after a stop or a landing too."""
        if self._target is None or not self.log.state.ready:
            return
        try:
            if self._is_planned and not self._has_moved():
                return
            self.lesson.set_task(self._kept + 1, self._from_here(self._target))
            self._is_planned, self._planned_from = True, self._whereabouts.state
        except DircorrError as error:
            self._target = None
            self._refuse(error)
        self.changed()

    def _objects(self) -> str:
        return self.sightings.over(self.lesson.endpoints.objects)

    def _start(self) -> tuple[float, ...]:
        """Return the start of a plan from where the robot is."""
        scenario, position = self.lesson.scenario, self.log.state.position
        like = scenario.own if scenario.robot.tasks_are_positions else self.lesson.endpoints
        return scenario.robot.start_at(position, self._whereabouts.state, like, scenario.builder.model_for)

    def _has_moved(self) -> bool:
        if self.lesson.scenario.robot.tasks_are_positions:
            return math.dist(self._start(), self.lesson.endpoints.start) >= MOVED
        state, before = self._whereabouts.state, self._planned_from
        if state is None or before is None:
            return state is not None
        return bool(np.abs(state - before).max() > TURNED)

    def _refuse(self, error: DircorrError) -> None:
        self.refuse("go there", error)
        self.outlet.warn(f"ignored a target: {error}")

    def run_ended(self, finished: bool) -> None:
        lesson, robot = self.lesson, self.log.state
        self._kept = max(self._kept, lesson.task)
        if robot.preview or lesson.current is None:
            return
        if finished and self._is_planned:
            self._target = None
        elif self._is_planned:
            path, via = lesson.current.path, lesson.endpoints.via
            self._via_ahead = via[corners_passed(np.array([path[0], *via, path[-1]]), path, robot.step) :]
        self._is_planned = False
        if self._once:
            good = finished and lesson.verdict.success is not False
            self.end("accepted" if good else "quit", accepted=good)

    def switch(self, task: int) -> None:
        super().switch(task)
        self._target = self._via = None

    def plan_will_change(self) -> bool:
        return self._target is not None and not self._is_planned

    def plan_failed(self, failure: str) -> None:
        if self._once:
            raise SolveError(failure)
        self.tell(f"Give another target, as {failure}")

    def take_correction(self, correction: Correction) -> None:
        self.outlet.send(Receipt(id=correction.id, key=correction.key, refusal=NOT_TEACHING))

    def obey(self, command: Command) -> None:
        raise InputError(NOT_TEACHING)

    def advice(self) -> str:
        plan = self.lesson.current
        return " ".join(self._taught.warnings(self.lesson.endpoints, plan)) if plan else ""

    def result(self) -> dict[str, Any]:
        return super().result() | {"lesson": self.state.path, "advice": self.advice()}

    def describe(self, result: dict[str, Any]) -> str:
        runs = sum(not run["preview"] for run in result["runs"])
        only = f"The plan {self.lesson.verdict.text}." if self.lesson.verdict.text else ""
        lines = [f"Ended after {counted(runs, 'run')}.", *(describe_tasks(result) or [only])]
        return "\n".join(filter(None, [*lines, f"Not changed: {self.state.path}"]))
