"""What the learner and the dispatcher share: asking for plans, following runs, and ending."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Any

from dircorr_ros.errors import DircorrError, InputError, SolveError
from dircorr_ros.keys import TEACHING_ACTIONS
from dircorr_ros.planning.plan import Plan
from dircorr_ros.protocol import (
    APPROVE,
    QUIT,
    RULE,
    TASK,
    Command,
    Correction,
    ExecutionState,
    Goal,
    ObjectPose,
    Outlet,
    Trajectory,
)
from dircorr_ros.robots.task import TaskEndpoints
from dircorr_ros.scenarios.sightings import Sightings
from dircorr_ros.teaching.drag import Pull
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.live import messages
from dircorr_ros.teaching.live.goals import target_of
from dircorr_ros.teaching.live.run_log import RunLog
from dircorr_ros.teaching.progress import progress, summary
from dircorr_ros.teaching.storage.replay import same_path

SILENCE = 3.0  # s without an ExecutionState after which there is no robot to wait for
TICK = 0.05  # s
AT_REST = 0.3  # s for which the objects must keep still before they are planned round
NOT_TEACHING = "nothing is taught here. Resume the lesson with --lesson to teach it more"
UNDER_WAY = "the robot is under way. Space stops it"


class LessonHost(ABC):
    """A host keeps a lesson for the other nodes. Call ``tick`` every ``TICK`` s. Its end ends the graph."""

    def __init__(self, outlet: Outlet, lesson: LessonEngine, limit: int) -> None:
        self.outlet, self.lesson, self.log = outlet, lesson, RunLog(lesson)
        self.state = messages.fixed_state(lesson, limit)
        self._exit_status = 0
        self._asked = ""  # the plan_id of the last Weights
        self._answered = ""  # that of the last Trajectory, which comes after a dragged plan is known
        self._notice_plan = ""  # the plan_id that the notice is about
        self._ended_at = -math.inf
        self._progress = progress(lesson)
        self.sightings, self._moved_at = Sightings(lesson.scenario), -math.inf
        self._placed: dict[int, int] = {}  # for each task, how many of the objects' moves it has been given
        self._stale = True  # whether the published LessonState is out of date
        self.changed()

    @abstractmethod
    def take_correction(self, correction: Correction) -> None: ...

    @abstractmethod
    def obey(self, command: Command) -> None:
        """Undo, repeat, widen or accept, and tell what was done. Raises ``InputError`` to refuse."""

    @abstractmethod
    def plan_failed(self, failure: str) -> None:
        """Raises ``SolveError`` to end the lesson."""

    @abstractmethod
    def run_ended(self, finished: bool) -> None:
        """The current plan was run or previewed: to its end, or not."""

    @abstractmethod
    def at_rest(self, now: float) -> None:
        """This is called at every tick at which the robot is not under way."""

    @abstractmethod
    def describe(self, result: dict[str, Any]) -> str:
        """Put the ``result`` in words, for people."""

    @property
    def is_busy(self) -> bool:
        """This is true while it has something to do soon. Otherwise a tick for each robot state will do."""
        lesson, is_ending = self.lesson, bool(self.state.outcome)
        is_partial = bool(lesson.current and lesson.current.first_step)
        will_change = self.plan_will_change() or self._objects_have_moved
        return self._stale or is_ending or is_partial or will_change or bool(lesson.unjudged())

    @property
    def robot_is_busy(self) -> bool:
        robot = self.log.state
        return robot.under_way or bool(robot.run and not robot.ready)

    @property
    def _objects_have_moved(self) -> bool:
        return self._placed.get(self.lesson.task, 0) != self.sightings.count

    # A host overrides these for what it lets a person drag.

    def check_pulling(self) -> None:
        """Raise ``InputError`` unless the plan may be dragged now."""
        raise InputError(NOT_TEACHING)

    def release(self, pull: Pull) -> None:
        """Keep a plan that was dragged, and tell what came of it."""
        raise NotImplementedError

    def check_moving(self) -> None:
        """Raise ``InputError`` unless the target and the objects may be dragged now."""
        raise InputError("this lesson learns weights, which are about its own tasks")

    def task_to(self, goal: Goal) -> TaskEndpoints:
        """Return the present task with another target."""
        present = self.lesson.endpoints
        return replace(present, target=target_of(self.lesson.scenario, present, goal))

    def solve(self, task: TaskEndpoints) -> Plan:
        """Return the plan that the planner would make for a new task."""
        return self.lesson.routes.trial(task)

    def move(self, task: TaskEndpoints) -> None:
        """Go on with a task whose target or object was dragged."""
        raise NotImplementedError

    def check_rerouting(self) -> None:
        """Raise ``InputError`` unless the places of via may be changed now."""
        self.check_moving()

    def reroute(self, task: TaskEndpoints) -> None:
        """Go on with a task whose via was changed."""
        self.move(task)

    def take_object(self, pose: ObjectPose) -> None:
        if self.sightings.take(pose):
            self._moved_at = self.outlet.clock()
            self._stale |= self.state.settled
            if doubt := self.sightings.doubts.get(pose.name):
                self.outlet.warn(doubt)

    def _follow_objects(self, now: float) -> None:
        """Plan the task again once its objects have come to rest."""
        if self._objects_have_moved and now - self._moved_at > AT_REST and not self.plan_will_change():
            lesson = self.lesson
            self._placed[lesson.task], self._stale = self.sightings.count, True
            if (objects := self.sightings.over(lesson.endpoints.objects)) != lesson.endpoints.objects:
                lesson.set_task(lesson.task, replace(lesson.endpoints, objects=objects))
                self.changed()

    def plan_will_change(self) -> bool:
        return False

    def open_plan(self) -> str:
        """Return the plan that the robot is on, if a press on it would count."""
        return ""

    def advice(self) -> str:
        plan = self.lesson.current
        return " ".join(
            [self._progress.advice.text, *(self.lesson.scenario.concessions(plan) if plan else ())]
        ).strip()

    def offered_task(self) -> int:
        """Return the task that ``n`` goes to: the next that fails, or else the next. With one it is 0."""
        lesson, count = self.lesson, len(self.lesson.history.tasks)
        failing = 0 if lesson.unjudged() else lesson.next_failing()
        return failing or (lesson.task % count + 1 if count > 1 else 0)

    def result(self) -> dict[str, Any]:
        return summary(self.lesson, self.state.outcome) | self.log.summary()

    def tell(self, notice: str, confirming: bool = False) -> None:
        """Show a notice until the plan changes, or the robot sets off or stops."""
        self.state.notice, self.state.confirming = notice, confirming
        self._notice_plan, self._stale = self.lesson.plan_id, True

    def refuse(self, verb: str, error: DircorrError) -> None:
        self.state.refusals += 1
        self.tell(f"Cannot {verb}: {error}.")

    def unsettle(self) -> None:
        """Say at once that the plan is about to change, before work that keeps this node from speaking."""
        self.state.settled, self._stale = False, True
        self.outlet.send(self.state)

    def take_trajectory(self, trajectory: Trajectory) -> None:
        lesson = self.lesson
        if trajectory.plan_id != lesson.plan_id or self.state.outcome:
            return
        is_first, self._answered, self._stale = self._answered != lesson.plan_id, lesson.plan_id, True
        # The robot runs the planner's plan, so that is the one to judge if it differs from a dragged one.
        if lesson.current and (not is_first or same_path(lesson.current.path, trajectory.path)):
            return
        try:
            if trajectory.failure:
                self.plan_failed(trajectory.failure)
            else:
                lesson.adopt(
                    messages.to_plan(trajectory, lesson.problem, lesson.problem.steps), trajectory.seconds
                )
        except (InputError, SolveError) as error:
            self.outlet.warn(str(error))
            self._exit_status = error.exit_status
            self.end("unsolvable")
        self.changed()

    def switch(self, task: int) -> None:
        """Change the task, but never under way: the robot's presses would be for a plan that is gone."""
        if self.robot_is_busy:
            raise InputError(UNDER_WAY)
        self.lesson.switch(task or self.state.next_task or self.lesson.task)

    def take_execution(self, state: ExecutionState) -> None:
        lesson, before = self.lesson, self.log.state
        self._stale |= not before.phase
        ran = self.log.see(self.outlet.clock(), state)
        if state.under_way != before.under_way or state.stops != before.stops:
            # The notice of a repeat is about the run that follows, and a question outlasts the run's end.
            still_holds = bool(lesson.history.pending) if state.under_way else self.state.confirming
            if not still_holds:
                self.tell("")
        if ran and state.plan_id == lesson.plan_id and not (lesson.current and lesson.current.first_step):
            if not self.state.outcome:
                self.run_ended(finished=state.ran_to_end)
            self.changed()

    def take_command(self, command: Command) -> None:
        if self.state.outcome or command.action not in (*TEACHING_ACTIONS, APPROVE, RULE, TASK, QUIT):
            return
        try:
            if command.action == QUIT:
                self.quit()
            elif command.plan_id not in ("", self.lesson.plan_id):
                raise InputError("the plan has changed since you asked")
            elif command.action == TASK:
                self.switch(command.task)
                self.tell("")
            else:
                self.obey(command)
        except InputError as error:
            self.refuse(
                {TASK: "change the task", RULE: "change the rule"}.get(command.action, command.action), error
            )
        self.changed()

    def tick(self) -> None:
        now = self.outlet.clock()
        absent = now - self.log.heard_at > SILENCE
        if self.state.outcome:
            if (absent or self.log.state.done) and now - self._ended_at > 0.3:
                self.outlet.finish(self._exit_status)
        elif absent or not self.log.state.under_way:
            self.at_rest(now)
            self._follow_objects(now)
            # This takes one tick at most, as heartbeats must go on.
            while (unjudged := self.lesson.unjudged()) and self.outlet.clock() - now < TICK:
                self.lesson.standings.verdict(unjudged[0], self.lesson.weights)
                self._stale = True
        if self._stale or self.state.open_plan != self.open_plan():
            self._publish_state()

    def changed(self) -> None:
        """Ask for a plan at once if one is due. The slower LessonState waits for the next tick."""
        self._stale = True
        if self._notice_plan != self.lesson.plan_id:
            self.tell("")
        if self._asked != self.lesson.plan_id:
            self._asked = self.lesson.plan_id
            self.outlet.send(messages.weights_message(self.lesson))

    def _publish_state(self) -> None:
        lesson = self.lesson
        disproved = self._progress.advice.state == "deadlock" and lesson.verdict.success
        if self.state.plan_id != lesson.plan_id or disproved:
            self._progress = progress(lesson)
        messages.refresh_state(self.state, lesson, self._progress)
        self.state.next_task = self.offered_task()
        self.state.has_asked_all = bool(lesson.history.guesses[-1].approved) and not self.state.next_task
        hears_robot = bool(self.log.state.phase)  # or a run would go unrecorded
        solved = lesson.current is not None and not lesson.current.first_step and not lesson.unjudged()
        solved &= self._answered == lesson.plan_id
        self.state.settled = (
            solved and hears_robot and not (self.plan_will_change() or self._objects_have_moved)
        )
        self.state.advice, self.state.open_plan = self.advice(), self.open_plan()
        self.outlet.send(self.state)
        self._stale = False

    def quit(self) -> None:
        self.end("quit")

    def end(self, outcome: str, accepted: bool = False) -> None:
        if not self.state.outcome:
            self.state.outcome, self.state.accepted, self._ended_at = outcome, accepted, self.outlet.clock()
            self.tell("")
            self._publish_state()  # first, as the robot must not wait for the other tasks to be judged
            self.lesson.end(outcome)
