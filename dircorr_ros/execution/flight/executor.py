"""The drone's part in a lesson: it takes commands and plans, and says how the flight goes."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from dircorr_ros.arrays import Vector, interpolate
from dircorr_ros.execution.flight.pilot import GOING_DOWN, Phase, Pilot
from dircorr_ros.execution.flight.safety.alarm import Alarm
from dircorr_ros.execution.flight.safety.plan_check import plan_defect, plan_hazard
from dircorr_ros.execution.flight.safety.preflight import drone_checks, graph_checks
from dircorr_ros.execution.flight.safety.senses import ROLES, Senses
from dircorr_ros.execution.flight.signals import Demand, FlightPlan
from dircorr_ros.execution.flight.vehicle import Follower
from dircorr_ros.geometry.world import Limits, World

PATIENCE = 1.0  # s that a request waits for its plan and for the pre-flight list to pass
CONNECTING = 15.0  # s after the start that it waits for drone and lesson before it calls itself ready
LAST_LANDING = 20.0  # s that a landing may hold up the end


@dataclass
class Status:
    """The fields of ``ExecutionState``."""

    phase: str = "connecting"
    ready: bool = False
    done: bool = False
    plan_id: str = ""
    run: int = 0
    running: bool = False
    preview: bool = False
    step: int = 0
    progress: float = 0.0
    position: Vector = field(default_factory=lambda: np.full(3, np.nan))  # (3,), m
    yaw: float = 0.0
    tracking_error: float = 0.0
    battery: float = math.nan
    stops: int = 0
    reason: str = ""
    detail: str = ""


@dataclass(frozen=True)
class _Request:
    plan_id: str
    preview: bool
    time: float


class Executor:
    """Feed ``senses``, call ``decide`` every period and after every command, then publish ``status``."""

    def __init__(self, now: float, world: World, limits: Limits, follower: Follower, senses: Senses) -> None:
        self.senses = senses
        self.status = Status()
        self.pilot = Pilot(world, limits, follower, self.senses, self._report)
        self._world = world
        self._connecting_until = now + CONNECTING
        self._plan: FlightPlan | None = None
        self._request: _Request | None = None
        self._preview: tuple[FlightPlan, float] | None = None  # and when it began
        self._ending = False
        self._give_up_at = math.inf

    def receive_plan(self, now: float, plan: FlightPlan) -> None:
        self._plan = plan
        if plan.first_step == 0:
            return
        if self._preview is not None and not plan_defect(plan):
            self._preview = (plan, self._preview[1])
        elif self.pilot.phase is Phase.TRACKING:
            if hazard := plan_hazard(plan, self._world, self.pilot.limits):
                self.pilot.stop(now, Alarm("unsafe_plan", hazard))
            else:
                self.pilot.join(now, plan)

    def start(self, now: float, plan_id: str, preview: bool = False) -> None:
        """Fly or preview a plan, as soon as it is here and it is safe. While busy, this does nothing."""
        if self.pilot.phase is Phase.KILLED and not preview:
            self._report(Alarm("killed", "the motors were cut; look the drone over and restart the bridge"))
        elif self._idle and not self._ending:
            self._request = _Request(plan_id, preview, now)

    def stop(self, now: float) -> None:
        alarm = Alarm("teacher_stop", "stopped by the teacher")
        self._drop_requests(alarm)
        self.pilot.stop(now, alarm)

    def land(self, now: float, alarm: Alarm | None = None) -> None:
        alarm = alarm or Alarm("teacher_land", "landed by the teacher")
        self._drop_requests(alarm)
        self.pilot.land(now, alarm)

    def kill(self, now: float) -> None:
        self._request = self._preview = None
        self.pilot.kill(now, Alarm("killed", "the teacher cut the motors; restart the bridge to fly again"))

    def end_lesson(self, now: float, accepted_plan: str = "") -> None:
        """Land: on the target of an accepted plan, or else here."""
        if self._ending:
            return
        self._ending = True
        self._request = self._preview = None
        pilot = self.pilot
        on_it = pilot.run is not None and pilot.run.plan.id == accepted_plan
        if not accepted_plan:
            pilot.land(now)
        elif pilot.phase not in GOING_DOWN and not (
            on_it and (pilot.at_target or pilot.phase is Phase.TRACKING)
        ):
            pilot.stop(now)
            if pilot.phase not in GOING_DOWN:  # stopping may have called off a take-off
                self._request = _Request(accepted_plan, False, now)

    def shut_down(self, now: float, alarm: Alarm) -> None:
        """Land here, after which ``status.done`` says that the process may end."""
        self._ending = True
        self.land(now, alarm)

    def decide(self, now: float) -> Demand:
        self.pilot.pauses.notice(now)
        if self.pilot.pauses.awake:
            self._serve_request(now)
        if self._ending and self._request is None:
            if self.pilot.phase is Phase.HOVERING:
                self.pilot.land(now)
            if self.pilot.phase in GOING_DOWN:
                self._give_up_at = min(self._give_up_at, now + LAST_LANDING)
        demand = self.pilot.decide(now)
        self._update_run(now)
        self._update_drone(now)
        return demand

    @property
    def at_rest(self) -> bool:
        """The motors are off, or were never started."""
        state = self.senses.telemetry.state
        killed = self.pilot.phase is Phase.KILLED and (state is None or state.motors_off)
        return (killed and not self.pilot.may_be_flying) or self.pilot.phase is Phase.LANDED

    @property
    def _idle(self) -> bool:
        resting = self.pilot.phase in (Phase.LANDED, Phase.HOVERING, Phase.KILLED)
        return resting and self._request is None and self._preview is None

    def _serve_request(self, now: float) -> None:
        request, plan = self._request, self._plan
        if request is None or self.pilot.phase in (Phase.TAKING_OFF, Phase.BRAKING):
            return
        if plan is None or plan.id != request.plan_id:
            obstacle = Alarm("unknown_plan", f"plan {request.plan_id!r} is not the planner's latest")
        elif (
            fault := plan_defect(plan)
            if request.preview
            else plan_hazard(plan, self._world, self.pilot.limits)
        ):
            self._report(Alarm("unsafe_plan", f"not flying: {fault}"))
            return
        elif request.preview:
            self._request, self._preview = None, (plan, now)
            return
        elif unfit := self._unfit(now):
            obstacle = unfit
        else:
            self._request = None
            self.status.reason = self.status.detail = ""
            self.pilot.fly(now, plan)
            return
        if now - request.time >= PATIENCE:
            self._report(obstacle)

    def _unfit(self, now: float) -> Alarm | None:
        if self.pilot.phase is not Phase.LANDED:
            return self.senses.alarm(now)
        checks = drone_checks(now, self.senses, self._world) + graph_checks(now, self.senses)
        problems = [check.text for check in checks if not check.passed]
        return Alarm("preflight", f"not taking off: {'. Also, '.join(problems)}") if problems else None

    def _connected(self, now: float) -> bool:
        """To the drone and to the lesson. Discovery can bring a plan here seconds after a console."""
        lesson = self._plan is not None and not any(self.senses.is_silent(now, role) for role in ROLES)
        return lesson and all(check.passed for check in drone_checks(now, self.senses, self._world))

    def _drop_requests(self, alarm: Alarm) -> None:
        if self._request is not None or self._preview is not None:
            self._request = self._preview = None
            if self.pilot.phase in (Phase.LANDED, Phase.HOVERING, Phase.KILLED):
                self._report(alarm)

    def _report(self, alarm: Alarm) -> None:
        """Tell the teacher. A preview ends, and whatever was waiting to fly must be asked for again."""
        self.status.stops += 1
        self.status.reason, self.status.detail = alarm.reason, alarm.detail
        self._request = self._preview = None

    def _update_run(self, now: float) -> None:
        status, run = self.status, self.pilot.run
        if self._preview is not None:
            plan, began = self._preview
            step, running = (now - began) / plan.dt, now - began < plan.dt * plan.steps
            self._preview = self._preview if running else None
        elif run is not None and (
            self.pilot.phase is Phase.TRACKING or (status.running and not status.preview)
        ):
            plan, step, running = run.plan, run.step(now), self.pilot.phase is Phase.TRACKING
        else:
            status.running = False
            return
        if not status.running:
            status.run, status.preview = status.run + 1, self._preview is not None
            status.reason = status.detail = ""
        status.plan_id, status.running = plan.id, running
        status.step, status.progress = min(int(step + 1e-6), plan.steps - 1), min(step / plan.steps, 1.0)
        if status.preview:
            status.position = interpolate(step, np.arange(plan.steps + 1.0), plan.path)

    def _update_drone(self, now: float) -> None:
        status, estimate, battery = self.status, self.senses.poses.estimate, self.senses.telemetry.battery
        if now < self._connecting_until and (not self._idle or self._connected(now)):
            self._connecting_until = now
        status.phase = self.pilot.phase.value
        status.battery = math.nan if battery is None else battery
        status.tracking_error = 0.0
        if self._preview is not None:
            status.phase = "preview"
        elif estimate is None or self.senses.is_silent(now, "pose"):
            status.position = np.full(3, np.nan)
        else:
            status.position, status.yaw = estimate.position, estimate.yaw
            if status.running:
                status.tracking_error = math.dist(estimate.position, self.pilot.reference.at(estimate.time))
        connecting = now < self._connecting_until and self.pilot.phase is Phase.LANDED
        status.phase = "connecting" if connecting else status.phase
        status.ready = self._idle and not (connecting or self._ending)
        if self._ending and not status.done and not self.at_rest and now > self._give_up_at:
            self._report(
                Alarm("landing_unconfirmed", "the drone has not confirmed its landing: IT MAY BE FLYING")
            )
        status.done = self._ending and (self.at_rest or now > self._give_up_at)
