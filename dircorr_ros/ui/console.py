"""What the keyboard, the page, the gamepad and the simulated teacher share: turning keys into messages."""

from __future__ import annotations

import math
import secrets
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Protocol

from dircorr_ros.keys import APPROVE_KEY, SAFETY_ACTIONS, action_of, does, rule_keys, task_keys
from dircorr_ros.protocol import (
    ACCEPT,
    APPROVE,
    FLY,
    LAND,
    PREVIEW,
    REPEAT,
    TASK,
    Command,
    Correction,
    ExecutionState,
    LessonState,
    Outlet,
    Receipt,
    signal_cause,
)
from dircorr_ros.ui.early_stop import EarlyStop

TICK = 0.1  # s
RESEND = 0.5  # s between copies of a press that has no receipt
GIVE_UP = 10.0  # s
PATIENCE = 3.0  # s that Enter waits for the plan and the robot, so that it never starts a flight much later
AT_REST = ("", "connecting", "landed", "killed", "idle")  # phases
SILENCE = 2.0  # s without an ExecutionState after which the robot is shown as missing
LONGEST_LANDING = 25.0  # s
OUTDATING = 10.0  # s that a request for another task or target may go unanswered, and hold back Enter
LONGEST_HOLD = 1.0  # s; magnitude is full at half of this


NOT_TEACHING = "Nothing is taught here. Click a target on the page, and Enter goes there."
# These stops say nothing of a later plan. Any other is a fault, and is shown until the robot sets off.
ABOUT_ONE_PLAN = {
    *("collision_ahead", "fence_ahead", "unsafe_plan", "late_plan", "no_plan", "unknown_plan"),
    *("rule_broken", "no_way_to_start", "stop_requested", "teacher_stop", "teacher_land"),
}


@dataclass
class _Wish:
    """A wish is a command that waits for the lesson to settle."""

    action: str
    deadline: float
    not_plan: str = ""  # the plan that must be replaced first
    task: int = 0


class Audience(Protocol):
    """This knows who would hear a command that a console sent now."""

    def is_complete(self, now: float) -> bool:
        """Say whether the robot and the learner would."""

    def count(self) -> int: ...


class Console:
    """Call ``tick`` every ``TICK`` s. Whatever has keys calls ``key_down`` and ``key_up``."""

    def __init__(self, outlet: Outlet, audience: Audience) -> None:
        self.outlet = outlet
        self.lesson = LessonState()  # plan_id is empty until the learner has spoken
        self.execution = ExecutionState()  # phase is empty until the robot has
        self.execution_at = -math.inf
        self.receipts: deque[Receipt] = deque(maxlen=20)  # of every console's presses
        self.hint = ""  # why the last key did nothing, until the robot sets off or stops
        self.times_every_press = False  # or when a press shows would give the magnitude learner away
        self._wish: _Wish | None = None
        self._outdated = "", -math.inf  # a plan whose replacement was asked for, and when
        self._audience, self._is_heard = audience, False
        self._early = EarlyStop()
        self._stopped_at = ""  # the plan that the latest stop was about
        self._cause = ""  # why this console is leaving, unless a person asked it to
        self._down: dict[str, tuple[Correction, float]] = {}  # for the magnitude learner
        self._unanswered: dict[str, tuple[Correction, float, float]] = {}  # with when first and last sent

    @property
    def stop_is_past(self) -> bool:
        """This is true if the robot's latest stop was about a plan that has been replaced since."""
        return self.execution.reason in ABOUT_ONE_PLAN and self._stopped_at not in ("", self.lesson.plan_id)

    def plan_on_screen(self) -> str:
        """Return the id of the plan that is being run, or else of the lesson's."""
        return self.execution.plan_id if self.execution.running else self.lesson.plan_id

    def plan_to_correct(self) -> str:
        """Return the id of the plan that a press is about, if one runs or has stopped partway."""
        robot, lesson = self.execution, self.lesson
        waits = robot.stopped_partway and robot.plan_id in (lesson.plan_id, lesson.open_plan)
        return robot.plan_id if robot.running or waits else ""

    def interrupted(self, signal_name: str) -> None:
        self.outlet.finish(0)

    def close(self) -> None:
        """Release whatever the console holds."""

    def take_lesson(self, lesson: LessonState) -> None:
        if lesson.refusals != self.lesson.refusals:  # a waiting Enter was for a plan that will not come
            self.expect_no_new_plan()
        counted = [receipt for receipt in self.receipts if not receipt.refusal]
        for receipt in counted[::-1][: max(0, self.lesson.presses - lesson.presses)]:  # they were undone
            self.receipts.remove(receipt)
        self.lesson = (
            replace(lesson, flown=True, verb="fly") if self.lesson.flown and not lesson.verb else lesson
        )
        self._grant_wish()

    def take_execution(self, execution: ExecutionState) -> None:
        before = self.execution
        if execution.is_of_a_drone and not self.lesson.flown:  # It can be landed, with or without a learner.
            self.lesson = replace(self.lesson, flown=True, verb="fly")
        if execution.stops != before.stops:
            self._wish = None  # a stop that the teacher has not seen yet outranks an earlier Enter
            was_on_a_plan = before.running or before.phase in ("", "braking")
            self._stopped_at = execution.plan_id if was_on_a_plan else self.lesson.plan_id
        if (execution.run, execution.under_way) != (before.run, before.under_way):
            self.hint = ""
        self._is_heard = self._audience.is_complete(self.outlet.clock())
        execution.ready &= self._is_heard
        self.execution, self.execution_at = execution, self.outlet.clock()
        self._grant_wish()

    def take_receipt(self, receipt: Receipt) -> None:
        self._unanswered.pop(receipt.id, None)
        if receipt.refusal or receipt.iteration:  # otherwise it answers a copy
            self.receipts.append(receipt)
        if receipt.refusal:
            self.hint = f"{receipt.key} did not count: {receipt.refusal}."

    def take_command(self, command: Command) -> None:
        """Hear a command from any console, this one included."""
        if command.action in SAFETY_ACTIONS:
            self._wish = None
        elif command.action in (FLY, PREVIEW):
            self._early.forget()

    def key_down(self, key: str) -> None:
        """A key went down: one character, ``enter``, or a name such as ``left``. Leave out auto-repeat."""
        self.hint, key = "", rule_keys(self.lesson.keys).get(key.lower(), key)
        if action := action_of(key):
            self.act(action, by_hand=True)
        elif key == "k" and self.lesson.flown:
            self.hint = "Cutting the motors takes a capital K, typed with Shift."
        elif key.lower() in (
            keys := task_keys(len(self.lesson.tasks), self.lesson.keys, self.lesson.next_task)
        ):
            self.choose(keys[key.lower()])
        elif self.lesson.taught:
            self.hint = NOT_TEACHING
        elif self.lesson.learns_rules and key.lower() in {APPROVE, APPROVE_KEY} - set(self.lesson.keys):
            self.act(APPROVE, by_hand=True)
        elif key.lower() not in self.lesson.keys:
            self.hint = f"{key[:12]!r} is not a key here."
            if not key.isascii():
                self.hint += " Switch to a Latin layout."
        elif correction := self.correction(key.lower()):
            if self.times_every_press or self.lesson.learner == "magnitude":
                self.key_up(key)
                self._down[key.lower()] = correction, self.outlet.clock()
            else:
                self.send(correction)

    def key_up(self, key: str, held: float | None = None) -> None:
        """``held`` is in s, if the caller knows better than this node's clock."""
        if down := self._down.pop(rule_keys(self.lesson.keys).get(key.lower(), key.lower()), None):
            down[0].held = float(self.outlet.clock() - down[1] if held is None else held)
            self.send(down[0])

    def correction(self, key: str, direction: Sequence[float] = ()) -> Correction | None:
        """Make a press on what the teacher is watching, if there is anything to correct."""
        plan_id, step = self.moment_of_press()
        if not plan_id:
            self.hint = (
                f"Press while the robot moves: Enter {does(self.lesson.verb)} the plan, and p previews it."
            )
            if self.execution.under_way:
                self.hint = "The plan has not begun yet. Press once it runs."
            return None
        name = secrets.token_hex(6)
        return Correction(id=name, plan_id=plan_id, step=step, key=key, direction=direction)

    def moment_of_press(self) -> tuple[str, int]:
        """Return the plan and the step that a press is about."""
        return self.plan_to_correct(), self.execution.step

    def send(self, correction: Correction) -> None:
        """Publish a press, and again until the learner has it on disk."""
        self._unanswered[correction.id] = correction, self.outlet.clock(), self.outlet.clock()
        self.outlet.send(correction)

    def act(self, action: str, task: int = 0, by_hand: bool = False) -> None:
        """Carry out one of the Command message's actions. ``by_hand`` is for a person's key."""
        self._wish = None
        if action in SAFETY_ACTIONS and not self._is_heard:
            self._early.keep(action, self._audience.count(), self.outlet.clock())
        if self.lesson.taught and action in (REPEAT, ACCEPT):
            self.hint = NOT_TEACHING
        elif action in (ACCEPT, APPROVE):
            self._pass_judgement(action, by_hand)
        elif action not in (FLY, PREVIEW, REPEAT, TASK):
            self._command(action, by_hand=by_hand)
        elif self.execution.running:
            self.hint = "A plan is running. Space stops it."
        else:
            outdated, since = self._outdated
            not_plan = outdated if self.outlet.clock() - since < OUTDATING else ""
            self._wish = _Wish(action, self.outlet.clock() + PATIENCE, not_plan, task)
            self._grant_wish()

    def _pass_judgement(self, action: str, by_hand: bool) -> None:
        """Unlike Enter this never waits, as the plan that it waited for would be one that nobody has seen."""
        if plan_id := self.plan_on_screen():
            self.outlet.send(Command(action=action, plan_id=plan_id, by_hand=by_hand))
        else:
            self.hint = f"There is no plan to {action} yet."

    def land_for_signal(self, signal_name: str) -> None:
        """Land, and have it recorded that a signal was the cause, and not the teacher."""
        self._cause = signal_cause(signal_name, "a console")
        self.act(LAND)

    def choose(self, task: int) -> None:
        """Go on with that task, counted from 1, or with 0 the one that the lesson offers."""
        if task != self.lesson.task:
            self.act(TASK, task)

    def expect_new_plan(self) -> None:
        """Keep a quick Enter from starting the plan that is about to go."""
        self._wish, self._outdated = None, (self.lesson.plan_id, self.outlet.clock())

    def expect_no_new_plan(self) -> None:
        self._wish, self._outdated = None, ("", -math.inf)

    def _command(self, action: str, task: int = 0, by_hand: bool = False) -> None:
        cause = self._cause if action == LAND and not by_hand else ""
        self.outlet.send(
            Command(action=action, plan_id=self.lesson.plan_id, task=task, by_hand=by_hand, cause=cause)
        )
        if action == TASK and task != self.lesson.task:
            self.expect_new_plan()

    def _grant_wish(self) -> None:
        wish, lesson, robot = self._wish, self.lesson, self.execution
        if (
            not wish
            or not lesson.settled
            or self._unanswered
            or self._down
            or lesson.plan_id == wish.not_plan
        ):
            return
        if self.outlet.clock() > wish.deadline:
            return
        if wish.action == REPEAT:
            corrected = robot.plan_id not in ("", lesson.plan_id)
            if corrected:
                self._command(REPEAT)
            self._wish = _Wish(
                FLY, self.outlet.clock() + PATIENCE, not_plan=lesson.plan_id if corrected else ""
            )
        elif robot.ready:
            self._command(wish.action, wish.task)
            self._wish = None

    def tick(self) -> None:
        now = self.outlet.clock()
        if action := self._early.due(self._audience.count(), now):
            self._command(action)
        for key, (_, since) in list(self._down.items()):
            if now - since > LONGEST_HOLD or not self.execution.running:
                self.key_up(key)
        for name, (correction, first, last) in list(self._unanswered.items()):
            if now - first > GIVE_UP:
                del self._unanswered[name]
                self.hint = f"The learner never answered {correction.key}. Is it running?"
            elif now - last > RESEND:
                self._unanswered[name] = correction, first, now
                self.outlet.send(correction)
        if self._wish and now > self._wish.deadline:
            phase = self.execution.phase.replace("_", " ")
            robot = f"the robot is {phase if self._is_heard else 'not connected yet'}"
            cause = "the plan was not ready" if self.execution.ready else robot
            action = self._wish.action
            verb = {TASK: "change the task", FLY: self.lesson.verb or "run"}.get(action, action)
            self.hint, self._wish = f"Could not {verb}: {cause}. Press again.", None
