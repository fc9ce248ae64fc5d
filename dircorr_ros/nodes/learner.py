"""The learner node: Corrections in, Weights out. It keeps the lesson, and its exit ends the graph."""

from __future__ import annotations

import json
import math
import sys
from collections import deque
from time import monotonic

import numpy as np

from dircorr_ros import msg
from dircorr_ros.errors import InputError, SolveError
from dircorr_ros.files.folders import user_path
from dircorr_ros.nodes.adapters import lesson_messages
from dircorr_ros.nodes.adapters.conversions import to_plan
from dircorr_ros.nodes.adapters.run_log import RunLog
from dircorr_ros.nodes.adapters.runtime import GraphNode, run
from dircorr_ros.teaching.lesson import Lesson
from dircorr_ros.teaching.lesson_file import new_lesson_path
from dircorr_ros.teaching.loop import ending
from dircorr_ros.teaching.progress import describe, progress, summary
from dircorr_ros.teaching.settings import LessonSettings

LEAD = 0.3  # s ahead of the robot at which a plan made on the fly takes over
SILENCE = 3.0  # s without an ExecutionState after which there is no robot to wait for


class LearnerNode(GraphNode):
    def __init__(self) -> None:
        super().__init__("learner")
        self._settings = settings = LessonSettings(
            scenario=self.setting("scenario", "mambo_gate"),
            learner=self.setting("learner", ""),
            iterations=self.setting("iterations", 0),
            seed=self.setting("seed", 0),
            online=self.setting("online", False),
            lesson=self.setting("lesson", ""),
        )
        teacher = LessonSettings(teacher=self.setting("teacher", "keyboard")).teacher_label
        self._json = self.setting("json", False)
        self._grace = self.setting("grace", 1.0)  # s that an iteration stays open for presses after its run
        self.refuse_unknown_parameters()  # before a lesson file is made
        scenario = settings.check()
        path = user_path(settings.lesson or new_lesson_path(scenario.name)).absolute()
        self._lesson = Lesson(scenario, settings.learner, settings.seed, path, teacher=teacher)
        self._log = RunLog(self._lesson)
        self._state = lesson_messages.fixed_state(self._lesson, settings.limit(scenario))
        self._asked = ""  # the plan_id of the last Weights
        self._early: deque[msg.Correction] = deque(maxlen=100)  # ahead of their plan, as after a restart
        self._pressed_at = self._ended_at = -math.inf
        self._progress = progress(self._lesson)
        self._stale = True  # whether the published LessonState is out of date

        self._weights, self._states = self.publisher(msg.Weights), self.publisher(msg.LessonState)
        self._receipts = self.publisher(msg.Receipt)
        self.subscribe(msg.Trajectory, self._take_trajectory)
        self.subscribe(msg.ExecutionState, self._take_execution)
        self.subscribe(msg.Correction, self._take_correction)
        self.subscribe(msg.Command, self._take_command)
        self.beat(msg.Heartbeat.LEARNER)
        self.create_timer(0.05, self._tick)
        resumed = (
            f"resuming at iteration {self._lesson.iteration}" if self._lesson.history.presses else "saving"
        )
        print(f"{resumed}: {path}", file=sys.stderr, flush=True)
        self._changed()

    def _take_trajectory(self, trajectory: msg.Trajectory) -> None:
        lesson = self._lesson
        if trajectory.plan_id != lesson.plan_id or lesson.current or self._state.outcome:
            return
        try:
            if trajectory.failure:
                lesson.retreat(trajectory.failure)
                self._state.notice = (
                    "No plan was found for the new weights, so they were moved toward the last ones."
                )
            else:
                lesson.adopt(to_plan(trajectory, lesson.scenario.problem), trajectory.seconds)
        except (InputError, SolveError) as error:
            self.get_logger().error(str(error))
            self.exit_status = error.exit_status
            self._end("unsolvable")
        self._changed()
        for _ in range(len(self._early)):
            self._take_correction(self._early.popleft())

    def _take_execution(self, state: msg.ExecutionState) -> None:
        self._stale |= not self._log.state.phase
        lesson, ran = self._lesson, self._log.see(state)
        if ran and state.plan_id == lesson.plan_id and not (lesson.current and lesson.current.first_step):
            self._stale = True
            if outcome := ending(lesson, self._state.limit, teacher_done=False):  # that was the final plan
                self._end(outcome, accepted=bool(lesson.verdict.success))

    def _take_correction(self, correction: msg.Correction) -> None:
        lesson, receipt = (
            self._lesson,
            msg.Receipt(id=correction.id, key=correction.key, step=correction.step),
        )
        if correction.id and correction.id in lesson.history.press_ids:
            return self._receipts.publish(receipt)
        if lesson.in_run(correction.plan_id) and lesson.current is None and not self._state.outcome:
            return self._early.append(correction)
        try:
            receipt = self._press(correction)
        except (InputError, SolveError) as error:
            self.get_logger().warning(f"ignored a correction: {error}")
            receipt.refusal = str(error)
        self._changed()
        return self._receipts.publish(receipt)

    def _press(self, correction: msg.Correction) -> msg.Receipt:
        lesson, plan, robot = self._lesson, self._lesson.current, self._log.state
        if self._state.outcome or ending(lesson, self._state.limit, teacher_done=False):
            raise InputError(
                "the lesson has ended" if self._state.outcome else "the lesson takes no more updates"
            )
        if plan is None or not lesson.in_run(correction.plan_id):
            raise InputError(
                f"it is for plan {correction.plan_id[:40]!r}, but the current plan is {lesson.plan_id}"
            )
        direction = np.array(correction.direction) if correction.direction else None
        press = lesson.press(correction.step, correction.key[:40], direction, correction.held, correction.id)
        self._pressed_at, self._state.notice = monotonic(), ""
        if self._settings.online and robot.running:
            lesson.update(replan_from=max(correction.step, robot.step) + math.ceil(LEAD / plan.dt - 1e-9))
        return lesson_messages.receipt_message(press)

    def _take_command(self, command: msg.Command) -> None:
        lesson = self._lesson
        changes = {command.UNDO: lesson.undo, command.REPEAT: lesson.repeat, command.WIDEN: lesson.widen}
        if self._state.outcome or command.action not in (*changes, command.ACCEPT, command.QUIT):
            return None
        if command.action == command.QUIT:
            return self._end(ending(lesson, self._state.limit, teacher_done=False) or "quit")
        try:
            if command.plan_id not in ("", lesson.plan_id):
                raise InputError("the plan has changed since you asked")
            if command.action == command.ACCEPT:
                return self._accept()
            dropped = len(lesson.history.pending)
            changes[command.action]()
            self._pressed_at = -math.inf
            self._state.notice = {
                command.UNDO: f"Dropped this iteration's {dropped} press(es)."
                if dropped
                else "Took back the last update.",
                command.REPEAT: "Repeating: further presses join the earlier ones.",
                command.WIDEN: "Widened the box, keeping every cut.",
            }[command.action]
        except InputError as error:
            self._state.notice = f"Cannot {command.action}: {error}."
        return self._changed()

    def _accept(self) -> None:
        if self._lesson.current is None:
            raise InputError("the plan has not been solved")
        self._end("accepted", accepted=True)

    def _closes_at(self) -> float:
        """When the waiting presses become an update. Those kept by a repeat or resume wait for a run."""
        lesson, robot = self._lesson, self._log.state
        if not lesson.history.pending or (robot.plan_id != lesson.plan_id and self._pressed_at == -math.inf):
            return math.inf
        return max(self._log.running_at, self._pressed_at, self._log.first_heard_at) + self._grace

    def _tick(self) -> None:
        lesson, now = self._lesson, monotonic()
        absent = now - self._log.heard_at > SILENCE
        idle = absent or not self._log.state.running
        if self._state.outcome:
            self.finished = (absent or self._log.state.done) and now - self._ended_at > 0.3
        elif idle and now >= self._closes_at():
            before = lesson.weights
            if np.array_equal(lesson.update(), before):
                self._state.notice = "Those presses cancel or say nothing new, so the plan is unchanged."
            self._pressed_at = -math.inf
            self._changed()
        elif idle and lesson.current and lesson.current.first_step:
            lesson.restart()
            self._changed()
        if self._stale:
            self._publish_state()

    def _changed(self) -> None:
        """Ask for a plan at once if one is due. The slower LessonState waits for the next tick."""
        self._stale = True
        if self._asked != self._lesson.plan_id:
            self._asked = self._lesson.plan_id
            self._weights.publish(lesson_messages.weights_message(self._lesson))

    def _publish_state(self) -> None:
        disproved = self._progress.advice.state == "deadlock" and self._lesson.verdict.success
        if self._state.plan_id != self._lesson.plan_id or disproved:
            self._progress = progress(self._lesson)
        lesson_messages.refresh_state(self._state, self._lesson, self._progress)
        plan, hears_robot = self._lesson.current, bool(self._log.state.phase)  # or a run would go unrecorded
        solved = plan is not None and not plan.first_step
        self._state.settled = solved and hears_robot and self._closes_at() == math.inf
        self._states.publish(self._state)
        self._stale = False

    def _end(self, outcome: str, accepted: bool = False) -> None:
        if not self._state.outcome:
            self._state.outcome, self._state.accepted, self._ended_at = outcome, accepted, monotonic()
            self._lesson.end(outcome)
            self._publish_state()

    def interrupted(self, signal_name: str) -> None:
        """Stay until the robot is at rest, so that the lesson gets its last stop."""
        self._end("interrupted")

    def close(self) -> None:
        with self._lesson as lesson:
            if self._state.outcome:
                result = summary(lesson, self._state.outcome) | self._log.summary()
                print(json.dumps(result) if self._json else describe(result, lesson.scenario), flush=True)


def main() -> None:
    run(LearnerNode)


if __name__ == "__main__":
    main()
