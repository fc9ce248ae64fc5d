"""The learner node: Corrections in, Weights out. It keeps the lesson, and its exit ends the graph."""

from __future__ import annotations

import math
import sys
from collections import deque
from time import monotonic
from typing import Any

import numpy as np

from dircorr_ros import msg
from dircorr_ros.errors import InputError, SolveError
from dircorr_ros.files.folders import user_path
from dircorr_ros.nodes.adapters.lesson_messages import receipt_message
from dircorr_ros.nodes.adapters.lesson_node import LessonNode
from dircorr_ros.nodes.adapters.runtime import run
from dircorr_ros.teaching.lesson import Lesson
from dircorr_ros.teaching.lesson_file import new_lesson_path
from dircorr_ros.teaching.loop import ending
from dircorr_ros.teaching.progress import describe, of_task
from dircorr_ros.teaching.settings import LessonSettings

LEAD = 0.3  # s ahead of the robot at which a plan made on the fly takes over


class LearnerNode(LessonNode):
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
        prints_json = self.setting("json", False)
        self._grace = self.setting("grace", 1.0)  # s that an iteration stays open for presses after its run
        self.refuse_unknown_parameters()  # before a lesson file is made
        scenario = settings.check()
        path = user_path(settings.lesson or new_lesson_path(scenario.name)).absolute()
        lesson = Lesson(scenario, settings.learner, settings.seed, path, teacher=teacher)
        self._early: deque[msg.Correction] = deque(maxlen=100)  # ahead of their plan, as after a restart
        self._pressed_at = -math.inf
        resumed = f"resuming at iteration {lesson.iteration}{of_task(lesson, lesson.task)}"
        print(f"{resumed if lesson.history.presses else 'saving'}: {path}", file=sys.stderr, flush=True)
        self.begin(lesson, settings.limit(scenario), prints_json)

    def take_trajectory(self, trajectory: msg.Trajectory) -> None:
        super().take_trajectory(trajectory)
        for _ in range(len(self._early)):
            self.take_correction(self._early.popleft())

    def plan_failed(self, failure: str) -> None:
        self.lesson.retreat(failure)
        self.state.notice = "No plan was found for the new weights, so they were moved toward the last ones."

    def run_ended(self, finished: bool) -> None:
        lesson, done = self.lesson, self.lesson.task
        if outcome := self._ending():  # that was the final plan
            self.end(outcome, accepted=bool(lesson.verdict.success))
        elif finished and lesson.verdict.success and not (lesson.history.pending or lesson.unjudged()):
            lesson.switch(lesson.next_failing() or done)
            if lesson.task != done:
                self.state.notice = f"Task {done} passes, and task {lesson.task} does not yet."

    def take_correction(self, correction: msg.Correction) -> None:
        lesson = self.lesson
        receipt = msg.Receipt(id=correction.id, key=correction.key, step=correction.step)
        if correction.id and correction.id in lesson.history.press_ids:
            return self.receipts.publish(receipt)
        if lesson.in_run(correction.plan_id) and lesson.current is None and not self.state.outcome:
            return self._early.append(correction)
        try:
            receipt = self._press(correction)
        except (InputError, SolveError) as error:
            self.get_logger().warning(f"ignored a correction: {error}")
            receipt.refusal = str(error)
        self.changed()
        return self.receipts.publish(receipt)

    def _press(self, correction: msg.Correction) -> msg.Receipt:
        lesson, plan, robot = self.lesson, self.lesson.current, self.log.state
        if self.state.outcome or self._ending():
            raise InputError(
                "the lesson has ended" if self.state.outcome else "the lesson takes no more updates"
            )
        if plan is None or not lesson.in_run(correction.plan_id):
            raise InputError(
                f"it is for plan {correction.plan_id[:40]!r}, but the current plan is {lesson.plan_id}"
            )
        direction = np.array(correction.direction) if correction.direction else None
        press = lesson.press(correction.step, correction.key[:40], direction, correction.held, correction.id)
        self._pressed_at, self.state.notice = monotonic(), ""
        if self._settings.online and robot.running:
            lesson.update(replan_from=max(correction.step, robot.step) + math.ceil(LEAD / plan.dt - 1e-9))
        return receipt_message(press)

    def obey(self, action: str) -> str:
        lesson, command, dropped = self.lesson, msg.Command, len(self.lesson.history.pending)
        if action == command.ACCEPT:
            if lesson.current is None:
                raise InputError("the plan has not been solved")
            self.end("accepted", accepted=True)
            return self.state.notice
        {command.UNDO: lesson.undo, command.REPEAT: lesson.repeat, command.WIDEN: lesson.widen}[action]()
        self._pressed_at = -math.inf
        return {
            command.UNDO: f"Dropped this iteration's {dropped} press(es)."
            if dropped
            else f"Took back the last update{of_task(lesson, lesson.task)}.",
            command.REPEAT: "Repeating: further presses join the earlier ones.",
            command.WIDEN: "Widened the box, keeping every cut.",
        }[action]

    def quit(self) -> None:
        self.end(self._ending() or "quit")

    def _ending(self) -> str:
        return ending(self.lesson, self.state.limit, teacher_done=False)

    def _closes_at(self) -> float:
        """When the waiting presses become an update. Those kept by a repeat or resume wait for a run."""
        lesson, robot = self.lesson, self.log.state
        if not lesson.history.pending or (robot.plan_id != lesson.plan_id and self._pressed_at == -math.inf):
            return math.inf
        return max(self.log.running_at, self._pressed_at, self.log.first_heard_at) + self._grace

    def plan_will_change(self) -> bool:
        return self._closes_at() < math.inf

    def at_rest(self, now: float) -> None:
        lesson = self.lesson
        if now >= self._closes_at():
            before = lesson.weights
            if np.array_equal(lesson.update(), before):
                self.state.notice = "Those presses cancel or say nothing new, so the plan is unchanged."
            self._pressed_at = -math.inf
            self.changed()
        elif lesson.current and lesson.current.first_step:
            lesson.restart()
            self.changed()

    def describe(self, result: dict[str, Any]) -> str:
        return describe(result, self.lesson.scenario)


def main() -> None:
    run(LearnerNode)


if __name__ == "__main__":
    main()
