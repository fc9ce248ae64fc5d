"""A robot's part in a lesson: it takes plans and commands, and says how its runs go. Times are in s."""

from contextlib import suppress
from dataclasses import dataclass

from dircorr_ros.arrays import rows_at
from dircorr_ros.errors import InputError
from dircorr_ros.execution.driver import Alarm, Driver
from dircorr_ros.protocol import (
    FLY,
    KILL,
    LAND,
    PREVIEW,
    STOP,
    Command,
    ExecutionState,
    LessonState,
    ObjectPose,
    Trajectory,
)
from dircorr_ros.scenarios.sightings import Sightings

PATIENCE = 1.0  # s that a request waits for its plan, and for the robot to be fit to run it
_UNASKED_ENDINGS = {"interrupted": "the lesson was interrupted", "unsolvable": "no plan could be found"}


@dataclass(frozen=True)
class _Request:
    plan_id: str
    preview: bool
    time: float


class Executor:
    """One executor serves every robot. It keeps requests, previews, the count of runs and the ending.

    Call ``tick`` every period and after every command, and then publish ``status``.
    """

    def __init__(
        self, driver: Driver, preview_speed: float = 1.0, sightings: Sightings | None = None
    ) -> None:
        """With ``sightings`` it runs no plan that an object is in the way of, or that breaks a rule."""
        self.driver, self.status, self.sightings = driver, ExecutionState(), sightings
        self._under_way: Trajectory | None = (
            None  # the plan that the driver was given last, until it is halted
        )
        self._has_news = False
        driver.report = self._report
        self._preview_speed = preview_speed  # times real time
        self._plan: Trajectory | None = None  # the planner's latest
        self._request: _Request | None = None
        self._preview: tuple[Trajectory, float] | None = None  # with the time at which it began
        self._outcome = self._rules = ""  # of the lesson
        self._rules_under_way = ""  # as they were when the last run began
        self._is_ending = self._is_shut_down = False

    def receive_plan(self, now: float, plan: Trajectory) -> None:
        self._plan = plan
        if self._preview and plan.first_step and plan.is_sound:
            self._preview = plan, self._preview[1]
        if plan.first_step and self.driver.is_running:
            self._has_news = True
        elif self.driver.is_idle:
            self._show_world(now, plan)
        self.driver.offer(now, plan)

    def move_object(self, now: float, pose: ObjectPose) -> None:
        """The next tick halts a run that it is now in the way of."""
        self._has_news |= self.sightings is not None and self.sightings.take(pose)

    def obey(self, now: float, command: Command) -> None:
        if command.action in (FLY, PREVIEW):
            self.start(now, command.plan_id, preview=command.action == PREVIEW)
        elif command.action in (STOP, LAND, KILL):
            self.halt(now, command.action, self.driver.alarm_for(command.action, command.cause))

    def follow_lesson(self, now: float, lesson: LessonState) -> None:
        before, self._outcome, self._rules = self._outcome, lesson.outcome, lesson.rules
        if lesson.outcome == before:
            return
        if lesson.outcome in _UNASKED_ENDINGS:
            self._is_ending = True
            self.halt(now, LAND, self.driver.alarm_for(LAND, _UNASKED_ENDINGS[lesson.outcome]))
        elif lesson.outcome:
            self.end_lesson(now, lesson.plan_id if lesson.accepted else "")
        elif self.driver.outlives_lesson:
            self._is_ending = self._is_shut_down

    def start(self, now: float, plan_id: str, preview: bool = False) -> None:
        """Run or preview a plan, as soon as it is here and that is safe. While busy, this does nothing."""
        if not preview and (lockout := self.driver.lockout()):
            self._report(lockout)
        elif self._is_idle and not self._is_ending:
            self._request = _Request(plan_id, preview, now)

    def halt(self, now: float, action: str, alarm: Alarm | None = None) -> None:
        """Stop, land or kill. That also ends a preview, and drops a request that is waiting."""
        alarm, stops = alarm or self.driver.alarm_for(action), self.status.stops
        was_waiting = self.driver.is_idle and not self._is_idle
        self._request = self._preview = None
        self.driver.halt(now, action, alarm)
        if was_waiting and self.status.stops == stops:
            self._report(alarm)

    def end_lesson(self, now: float, accepted_plan: str = "") -> None:
        if not self._is_ending:
            self._is_ending, self._request, self._preview = True, None, None
            if self.driver.end_lesson(now, accepted_plan):
                self._request = _Request(accepted_plan, False, now)

    def shut_down(self, now: float, alarm: Alarm) -> None:
        """Come to rest here, after which ``status.done`` says that the process may end."""
        self._is_ending = self._is_shut_down = True
        self.halt(now, LAND, alarm)

    def tick(self, now: float) -> None:
        driver, status = self.driver, self.status
        can_consider = driver.can_consider(now)
        if self._has_news:
            self._look_again(now)
        if can_consider and self._request:
            self._consider(now, self._request)
        driver.advance(now, self._is_ending and self._request is None)
        self._follow_run(now)
        status.ready = self._is_idle
        driver.describe(now, status, hears_planner=self._plan is not None)
        if self._preview:
            path = self._preview[0].path
            status.phase, status.position = "preview", rows_at(status.progress * (len(path) - 1), path)
        status.ready &= not self._is_ending
        status.done = self._is_ending and driver.is_done(now)

    @property
    def _is_idle(self) -> bool:
        return self.driver.is_idle and self._request is None and self._preview is None

    def _consider(self, now: float, request: _Request) -> None:
        plan, driver, hindrance = self._plan, self.driver, None
        if plan is None or plan.plan_id != request.plan_id:
            hindrance = driver.no_such_plan(request.plan_id)
        elif refusal := driver.refusal(plan, request.preview):
            self._report(refusal)
        elif request.preview:
            self._request, self._preview = None, (plan, now)
        elif self.sightings and (obstruction := self.sightings.obstruction(plan)):
            self._report(Alarm("object_in_the_way", f"Not starting: {obstruction}."))
        elif self.sightings and (breach := self.sightings.breach(plan, self._rules)):
            self._report(Alarm("rule_broken", f"Not starting: {breach}."))
        elif not (hindrance := driver.hindrance(now)):
            self._request, self._under_way, self._rules_under_way = None, plan, self._rules
            self._show_world(now, plan)
            self.status.reason = self.status.detail = ""
            driver.start(now, plan)
        if hindrance and now - request.time >= PATIENCE:
            self._report(hindrance)

    def _look_again(self, now: float) -> None:
        driver, self._has_news = self.driver, False
        plan, step = (
            driver.progress(now) if driver.is_running else (None if driver.is_idle else self._under_way, 0.0)
        )
        self._show_world(now, plan or self._plan or Trajectory())
        if plan and self.sightings and (obstruction := self.sightings.obstruction(plan, int(step))):
            self._under_way = None
            self.halt(now, STOP, Alarm("object_in_the_way", f"Halted, as {obstruction}."))
        elif (
            plan
            and self.sightings
            and (breach := self.sightings.breach(plan, self._rules_under_way, int(step)))
        ):
            self._under_way = None
            self.halt(now, STOP, Alarm("rule_broken", f"Halted, as {breach}."))

    def _show_world(self, now: float, plan: Trajectory) -> None:
        if self.sightings:
            with suppress(InputError):  # Such a plan is refused, with the cause, when it is to be run.
                self.driver.see(now, self.sightings.world(plan.objects))

    def _report(self, alarm: Alarm) -> None:
        """Tell the teacher. A preview ends, and a run that was waiting must be asked for again."""
        self.status.stops += 1
        self.status.reason, self.status.detail = alarm.reason, alarm.detail
        self._request = self._preview = None

    def _follow_run(self, now: float) -> None:
        status, is_preview = self.status, self._preview is not None
        if self._preview:
            plan, began = self._preview
            step = (now - began) * self._preview_speed / plan.dt
            running = step < plan.steps
            self._preview = self._preview if running else None
        elif (running := self.driver.is_running) or (status.running and not status.preview):
            plan, step = self.driver.progress(now)
        else:
            status.running = False
            return
        if not status.running:
            status.run, status.preview, status.reason, status.detail = status.run + 1, is_preview, "", ""
        status.plan_id, status.running = plan.plan_id, running
        show_step(status, plan, step)


def show_step(status: ExecutionState, plan: Trajectory, step: float) -> None:
    """Set the status's step and progress from a ``step`` with its fraction."""
    status.step, status.progress = min(int(step + 1e-6), plan.steps - 1), min(step / plan.steps, 1.0)
