"""What the learner and the dispatcher share: asking for plans, following runs, and ending."""

from __future__ import annotations

import json
import math
from abc import ABC, abstractmethod
from time import monotonic
from typing import Any

from dircorr_ros import msg
from dircorr_ros.errors import DircorrError, InputError, SolveError
from dircorr_ros.keys import TEACHING_ACTIONS
from dircorr_ros.nodes.adapters import lesson_messages
from dircorr_ros.nodes.adapters.conversions import ran_to_end, to_plan, under_way
from dircorr_ros.nodes.adapters.run_log import RunLog
from dircorr_ros.nodes.adapters.runtime import GraphNode
from dircorr_ros.teaching.lesson import Lesson
from dircorr_ros.teaching.progress import progress, summary

SILENCE = 3.0  # s without an ExecutionState after which there is no robot to wait for
TICK = 0.05  # s
UNDER_WAY = "the robot is under way. Space stops it"


class LessonNode(GraphNode, ABC):
    """A subclass reads its parameters, and then calls ``begin``. Its exit ends the graph."""

    def begin(self, lesson: Lesson, limit: int, prints_json: bool) -> None:
        self.lesson, self.log = lesson, RunLog(lesson)
        self.state = lesson_messages.fixed_state(lesson, limit)
        self._json = prints_json
        self._asked = ""  # the plan_id of the last Weights
        self._notice_plan = ""  # the plan_id that the notice is about
        self._ended_at = -math.inf
        self._progress = progress(lesson)
        self._stale = True  # whether the published LessonState is out of date

        self._weights, self._states = self.publisher(msg.Weights), self.publisher(msg.LessonState)
        self.receipts = self.publisher(msg.Receipt)
        self.subscribe(msg.Trajectory, self.take_trajectory)
        self.subscribe(msg.ExecutionState, self.take_execution)
        self.subscribe(msg.Correction, self.take_correction)
        self.subscribe(msg.Command, self._take_command)
        self.beat(msg.Heartbeat.LEARNER)
        self.create_timer(TICK, self._tick)
        self.changed()

    @abstractmethod
    def take_correction(self, correction: msg.Correction) -> None: ...

    @abstractmethod
    def obey(self, command: msg.Command) -> None:
        """Undo, repeat, widen or accept, and tell what was done. Raises ``InputError`` to refuse."""

    @abstractmethod
    def plan_failed(self, failure: str) -> None:
        """Raises ``SolveError`` to end the lesson."""

    @abstractmethod
    def run_ended(self, finished: bool) -> None:
        """The current plan was run or previewed: to its end, or not."""

    @abstractmethod
    def at_rest(self, now: float) -> None:
        """Called at every tick at which the robot is not under way."""

    @abstractmethod
    def describe(self, result: dict[str, Any]) -> str:
        """The last words, for people."""

    def plan_will_change(self) -> bool:
        return False

    def open_plan(self) -> str:
        """The plan that the robot is on, if a press on it would count."""
        return ""

    def advice(self) -> str:
        return self._progress.advice.text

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
        self._states.publish(self.state)

    def take_trajectory(self, trajectory: msg.Trajectory) -> None:
        lesson = self.lesson
        if trajectory.plan_id != lesson.plan_id or lesson.current or self.state.outcome:
            return
        try:
            if trajectory.failure:
                self.plan_failed(trajectory.failure)
            else:
                lesson.adopt(to_plan(trajectory, lesson.problem, lesson.problem.steps), trajectory.seconds)
        except (InputError, SolveError) as error:
            self.get_logger().error(str(error))
            self.exit_status = error.exit_status
            self.end("unsolvable")
        self.changed()

    def switch(self, task: int) -> None:
        """Never under a robot that is on its way: its presses would be for a plan that is gone."""
        robot = self.log.state
        if under_way(robot) or (robot.run and not robot.ready):
            raise InputError(UNDER_WAY)
        self.lesson.switch(task or self.state.next_task or self.lesson.task)

    def take_execution(self, state: msg.ExecutionState) -> None:
        lesson, before = self.lesson, self.log.state
        self._stale |= not before.phase
        ran = self.log.see(state)
        if under_way(state) != under_way(before) or state.stops != before.stops:
            # The notice of a repeat is about the run that follows, and a question outlasts the run's end.
            still_holds = bool(lesson.history.pending) if under_way(state) else self.state.confirming
            if not still_holds:
                self.tell("")
        if ran and state.plan_id == lesson.plan_id and not (lesson.current and lesson.current.first_step):
            if not self.state.outcome:
                self.run_ended(finished=ran_to_end(state))
            self.changed()

    def _take_command(self, command: msg.Command) -> None:
        if self.state.outcome or command.action not in (*TEACHING_ACTIONS, command.TASK, command.QUIT):
            return
        try:
            if command.action == command.QUIT:
                self.quit()
            elif command.plan_id not in ("", self.lesson.plan_id):
                raise InputError("the plan has changed since you asked")
            elif command.action == command.TASK:
                self.switch(command.task)
                self.tell("")
            else:
                self.obey(command)
        except InputError as error:
            self.refuse("change the task" if command.action == command.TASK else command.action, error)
        self.changed()

    def _tick(self) -> None:
        now = monotonic()
        absent = now - self.log.heard_at > SILENCE
        if self.state.outcome:
            self.finished = (absent or self.log.state.done) and now - self._ended_at > 0.3
        elif absent or not under_way(self.log.state):
            self.at_rest(now)
            while (unjudged := self.lesson.unjudged()) and monotonic() - now < TICK:  # heartbeats must go on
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
            self._weights.publish(lesson_messages.weights_message(self.lesson))

    def _publish_state(self) -> None:
        lesson = self.lesson
        disproved = self._progress.advice.state == "deadlock" and lesson.verdict.success
        if self.state.plan_id != lesson.plan_id or disproved:
            self._progress = progress(lesson)
        lesson_messages.refresh_state(self.state, lesson, self._progress)
        hears_robot = bool(self.log.state.phase)  # or a run would go unrecorded
        solved = lesson.current is not None and not lesson.current.first_step and not lesson.unjudged()
        self.state.settled = solved and hears_robot and not self.plan_will_change()
        self.state.advice, self.state.open_plan = self.advice(), self.open_plan()
        self._states.publish(self.state)
        self._stale = False

    def quit(self) -> None:
        self.end("quit")

    def end(self, outcome: str, accepted: bool = False) -> None:
        if not self.state.outcome:
            self.state.outcome, self.state.accepted, self._ended_at = outcome, accepted, monotonic()
            self.tell("")
            self._publish_state()  # first, as the robot must not wait for the other tasks to be judged
            self.lesson.end(outcome)

    def interrupted(self, signal_name: str) -> None:
        """Stay until the robot is at rest, so that the lesson gets its last stop."""
        self.end("interrupted")

    def close(self) -> None:
        with self.lesson:
            if self.state.outcome:
                print(json.dumps(self.result()) if self._json else self.describe(self.result()), flush=True)
