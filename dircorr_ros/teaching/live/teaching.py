"""The learner node's logic: corrections come in, and weights go out."""

from __future__ import annotations

import math
from collections import deque
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dircorr_ros.errors import InputError, NoWayError, SolveError
from dircorr_ros.files.text import counted
from dircorr_ros.planning.plan import Plan
from dircorr_ros.protocol import (
    ACCEPT,
    APPROVE,
    REPEAT,
    RULE,
    UNDO,
    WIDEN,
    Command,
    Correction,
    Outlet,
    Receipt,
    Trajectory,
)
from dircorr_ros.robots.task import TaskEndpoints
from dircorr_ros.teaching.drag import Pull
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.live.host import UNDER_WAY, LessonHost
from dircorr_ros.teaching.live.messages import receipt_message
from dircorr_ros.teaching.loop import ending
from dircorr_ros.teaching.progress import describe, of_task

PRESSES_WAIT = "your presses have not been learned from yet"
MORE_STATIONS = "Your presses ask for a tight bend, so it has added stations there."
LEAD = 0.3  # s ahead of the robot at which a plan made on the fly takes over
LATE = 4.0  # s after a halted plan was replaced in which a press on it still counts
TIME_TO_LOOK = 1.0  # s that a plan is on screen before Y is sure to mean it, and not the one before


@dataclass
class _Halt:
    """This is a plan on which the robot stopped partway, and which has been replaced since."""

    plan_id: str
    plan: Plan
    updated: bool  # an update replaced it, and not a plan from the start with the same weights
    successor: str  # the lesson's plan_id. Any other change to the plan ends the matter
    until: float  # s, on the steady clock
    reopened: bool = False


class TeachingHost(LessonHost):
    def __init__(self, outlet: Outlet, lesson: LessonEngine, limit: int, online: bool, grace: float) -> None:
        """An iteration stays open for ``grace`` s after its run. ``online`` learns at each press."""
        self._online, self._grace = online, grace
        self._early: deque[Correction] = deque(maxlen=100)  # ahead of their plan, as after a restart
        self._pressed_at = -math.inf
        self._halt: _Halt | None = None
        self._unseen_until = -math.inf  # until then, Y may be meant for the plan before
        super().__init__(outlet, lesson, limit)

    def take_trajectory(self, trajectory: Trajectory) -> None:
        super().take_trajectory(trajectory)
        if self.lesson.current:
            self._unseen_until = min(self._unseen_until, self.outlet.clock() + TIME_TO_LOOK)
            with suppress(SolveError):  # A press is then refused, with the cause.
                self.lesson.prepare_for_presses()
        for _ in range(len(self._early)):
            self.take_correction(self._early.popleft())

    def plan_failed(self, failure: str) -> None:
        if failure.startswith(NoWayError.OPENING):  # Other weights would not help, but moving an object may.
            if not self.sightings.count:
                raise SolveError(failure)
            self.tell(f"Move the object, as {failure}")
            return
        self.tell(self.lesson.retreat(SolveError(failure)))

    def run_ended(self, finished: bool) -> None:
        lesson, done = self.lesson, self.lesson.task
        if outcome := self._ending():  # that was the final plan
            self.end(outcome, accepted=bool(lesson.verdict.success))
        elif finished and lesson.verdict.success and not (lesson.history.pending or lesson.unjudged()):
            lesson.switch(lesson.next_failing() or done)
            if lesson.task != done:
                self.tell(f"Task {done} passes, and task {lesson.task} does not yet.")

    def take_correction(self, correction: Correction) -> None:
        lesson = self.lesson
        receipt = Receipt(id=correction.id, key=correction.key, step=correction.step)
        if correction.id and correction.id in lesson.history.press_ids:
            return self.outlet.send(receipt)
        if lesson.in_run(correction.plan_id) and lesson.current is None and not self.state.outcome:
            return self._early.append(correction)
        try:
            receipt = self._press(correction)
        except (InputError, SolveError) as error:
            self.outlet.warn(f"ignored a correction: {error}")
            receipt.refusal = str(error)
        self.changed()
        return self.outlet.send(receipt)

    def _press(self, correction: Correction) -> Receipt:
        is_open = bool(correction.plan_id) and correction.plan_id == self.open_plan()
        if is_open and not self.lesson.in_run(correction.plan_id):
            self._reopen()
        lesson, plan, robot = self.lesson, self.lesson.current, self.log.state
        if self.state.outcome or self._ending():
            raise InputError(
                "the lesson has ended" if self.state.outcome else "the lesson takes no more updates"
            )
        if plan is None or not (is_open or lesson.in_run(correction.plan_id)):
            raise InputError("it is for another plan, but the current plan is the only one to correct")
        direction = np.array(correction.direction) if correction.direction else None
        press = lesson.press(correction.step, correction.key[:40], direction, correction.held, correction.id)
        self._pressed_at = self.outlet.clock()
        self.tell("")
        if self._online and robot.running:
            lesson.update(replan_from=max(correction.step, robot.step) + math.ceil(LEAD / plan.dt - 1e-9))
        return receipt_message(press)

    def check_pulling(self) -> None:
        if self._ending():
            raise InputError("the lesson takes no more updates")
        if self.lesson.current is None or self.lesson.history.pending:
            raise InputError(PRESSES_WAIT)

    def release(self, pull: Pull) -> None:
        self.lesson.release(pull)
        outcome = "It came only this near" if pull.records else "The plan stays as it was"
        hindrance = f"{outcome}, as {pull.hindrance}." if pull.hindrance else ""
        news = self.learned() if pull.records and self.lesson.learns_rules else ""
        self.tell(f"{news} {hindrance}".strip())
        if pull.records:
            self._unseen_until = -math.inf  # It was on screen while it was dragged.
            self.outlet.send(receipt_message(pull.records[0]))

    def check_rerouting(self) -> None:
        if self.lesson.learns_rules:
            super().check_rerouting()
        else:
            self.check_pulling()
            self.lesson.check_rerouting()

    def reroute(self, task: TaskEndpoints) -> None:
        if self.lesson.learns_rules:
            super().reroute(task)
        else:
            was_straight = not self.lesson.problem.on_route
            self.lesson.reroute(task.via)
            if was_straight and any(press.task == self.lesson.task for press in self.lesson.history.presses):
                self.tell("What you taught on the straight way does not hold on a route. u goes back to it.")

    def open_plan(self) -> str:
        lesson, robot, halt = self.lesson, self.log.state, self._halt
        if self.state.outcome:
            return ""
        if lesson.in_run(robot.plan_id):
            return robot.plan_id
        if halt and (halt.plan_id, halt.successor) == (robot.plan_id, lesson.plan_id):
            in_time = halt.reopened or self.outlet.clock() < halt.until
            return halt.plan_id if in_time and robot.stopped_partway else ""
        return ""

    def _reopen(self) -> None:
        """Return to the plan on which the robot halted, so that a late press joins that run's presses."""
        lesson, halt = self.lesson, self._halt
        if halt is None or halt.reopened:
            return
        if halt.updated:
            lesson.repeat()
        else:
            lesson.restart()
        lesson.adopt(replace(halt.plan, weights=lesson.weights), 0.0)  # It may have gained stations since.
        halt.successor, halt.reopened, self._pressed_at = lesson.plan_id, True, self.outlet.clock()

    def obey(self, command: Command) -> None:
        lesson, dropped = self.lesson, len(self.lesson.history.pending)
        if command.action == ACCEPT:
            self._accept(command.by_hand)
            return
        if command.action in (APPROVE, RULE):
            raise InputError("this lesson learns weights. Only the rules learner does that")
        keeps_plan = command.action == UNDO and dropped
        if command.by_hand and self.log.state.under_way and not keeps_plan:
            raise InputError(UNDER_WAY)  # or the rest of the run would be on a plan that takes no presses
        if command.action == REPEAT:
            lesson.repeat()
            self.tell("Repeating: further presses join the earlier ones.")
        elif command.action == WIDEN:
            lesson.widen()
            self.tell("Widened the bounds of the weights. All that you taught is kept.")
        else:
            last = lesson.history.guesses[-1]
            update = "drag" if any(press.to for press in last.presses) else "update"
            if last.former_via and not last.presses:
                update = "change of the route"
            step = "approval" if last.approved else "edit" if last.edit else update
            lesson.undo()
            took_back = f"Took back the last {step}{of_task(lesson, lesson.task)}."
            self.tell(f"Dropped {counted(dropped, 'press', 'presses')}." if dropped else took_back)
        self._pressed_at = self._unseen_until = -math.inf

    def _accept(self, by_hand: bool) -> None:
        """End the lesson with the current plan. Presses that still wait are kept, but not learned from."""
        lesson = self.lesson
        if lesson.current is None:
            raise InputError("the plan has not been solved")
        if by_hand and lesson.current.first_step:
            raise InputError("this plan was changed in mid-run. The whole plan is shown after the run")
        if by_hand and lesson.unjudged():
            raise InputError("the other tasks are still being judged")
        if by_hand and not self.state.confirming and (doubt := self._doubt()):
            self.tell(f"{doubt} Press Y again to accept it anyway.", confirming=True)
        else:
            self.end("accepted", accepted=True)

    def _doubt(self) -> str:
        """Say why a person may not want the current plan, if there is a reason."""
        lesson = self.lesson
        if lesson.verdict.success is False:
            return "This plan fails."
        if task := lesson.next_failing():
            return f"This plan passes, but task {task} fails."
        return "This plan is new." if self.outlet.clock() < self._unseen_until else ""

    def quit(self) -> None:
        self.end(self._ending() or "quit")

    def _ending(self) -> str:
        return ending(self.lesson, self.state.limit, teacher_done=False)

    def _closes_at(self) -> float:
        """Say when the waiting presses become an update. Those kept by a repeat or resume wait for a run."""
        lesson, robot = self.lesson, self.log.state
        if not lesson.history.pending or (robot.plan_id != lesson.plan_id and self._pressed_at == -math.inf):
            return math.inf
        return max(self.log.running_at, self._pressed_at, self.log.first_heard_at) + self._grace

    def plan_will_change(self) -> bool:
        return self._closes_at() < math.inf

    def at_rest(self, now: float) -> None:
        plan = self.lesson.current
        if now >= self._closes_at():
            self._replace_plan(now, update=True)
        elif plan and plan.first_step and not self.plan_will_change():
            self._replace_plan(now, update=False)

    def _replace_plan(self, now: float, update: bool) -> None:
        """Learn from the presses, or else plan from the start. A late press or Y may yet be on its way."""
        lesson, plan = self.lesson, self.lesson.current
        halted = self.open_plan() if self.log.state.stopped_partway else ""
        if lesson.verdict.success is not False or self.state.confirming:
            self._unseen_until = math.inf
        if update:
            free = lesson.bounds.free.sum()
            lesson.update()
            self.tell(MORE_STATIONS if lesson.bounds.free.sum() > free else self.learned())
        else:
            lesson.restart()
        self._halt = _Halt(halted, plan, update, lesson.plan_id, now + LATE) if halted and plan else None
        self._pressed_at = -math.inf
        self.changed()

    def learned(self) -> str:
        """Say what there is to say of the update that has just been made."""
        is_same = np.array_equal(self.lesson.history.guesses[-2].weights, self.lesson.weights)
        return "Those presses cancel or say nothing new, so the plan is unchanged." if is_same else ""

    def describe(self, result: dict[str, Any]) -> str:
        return describe(result, self.lesson.scenario)
