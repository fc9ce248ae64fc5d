"""The executor's driver for any drone: when it may take off, and where it lands as a lesson ends."""

import math

import numpy as np

from dircorr_ros.execution.driver import Alarm, Driver
from dircorr_ros.execution.flight.pilot import GOING_DOWN, Phase, Pilot
from dircorr_ros.execution.flight.safety.plan_check import plan_defect, plan_hazard
from dircorr_ros.execution.flight.safety.preflight import drone_checks, graph_checks
from dircorr_ros.execution.flight.safety.senses import ROLES, Senses
from dircorr_ros.execution.flight.signals import Demand
from dircorr_ros.execution.flight.vehicle import Follower
from dircorr_ros.geometry.world import Limits, World
from dircorr_ros.protocol import KILL, LAND, STOP, ExecutionState, Trajectory

CONNECTING = 15.0  # s after the start that it waits for drone and lesson before it calls itself ready
LAST_LANDING = 20.0  # s that a landing may hold up the end
_BY_THE_TEACHER = {
    STOP: Alarm("teacher_stop", "stopped by the teacher"),
    LAND: Alarm("teacher_land", "landed by the teacher"),
    KILL: Alarm("killed", "the teacher cut the motors; restart the bridge to fly again"),
}


class DroneDriver(Driver):
    """Feed its ``senses`` before each of the executor's ticks, and send its ``demand`` afterwards."""

    outlives_lesson = False

    def __init__(self, now: float, world: World, limits: Limits, follower: Follower, senses: Senses) -> None:
        self.senses, self.demand = senses, Demand(now)
        self.pilot = Pilot(world, limits, follower, senses, self._pass_on)
        self._world = world
        self._connecting_until, self._give_up_at = now + CONNECTING, math.inf
        self._is_done = False

    @property
    def is_idle(self) -> bool:
        return self.pilot.phase in (Phase.LANDED, Phase.HOVERING, Phase.KILLED)

    @property
    def is_running(self) -> bool:
        return self.pilot.phase is Phase.TRACKING

    @property
    def at_rest(self) -> bool:
        """This is true if the motors are off, or were never started."""
        state = self.senses.telemetry.state
        killed = self.pilot.phase is Phase.KILLED and (state is None or state.motors_off)
        return (killed and not self.pilot.may_be_flying) or self.pilot.phase is Phase.LANDED

    def see(self, now: float, world: World) -> None:
        self._world = world
        self.pilot.see(world)

    def offer(self, now: float, plan: Trajectory) -> None:
        if plan.first_step and self.is_running:
            if hazard := plan_hazard(plan, self._world, self.pilot.limits):
                self.pilot.stop(now, Alarm("unsafe_plan", hazard))
            else:
                self.pilot.join(now, plan)

    def alarm_for(self, action: str, cause: str = "") -> Alarm:
        return (
            Alarm("shutdown", f"landing, because {cause}")
            if cause and action == LAND
            else _BY_THE_TEACHER[action]
        )

    def no_such_plan(self, plan_id: str) -> Alarm:
        return Alarm("unknown_plan", f"plan {plan_id!r} is not the planner's latest")

    def lockout(self) -> Alarm | None:
        if self.pilot.phase is Phase.KILLED:
            return Alarm("killed", "the motors were cut; look the drone over and restart the bridge")
        return None

    def can_consider(self, now: float) -> bool:
        self.pilot.pauses.notice(now)
        return self.pilot.pauses.awake and self.pilot.phase not in (Phase.TAKING_OFF, Phase.BRAKING)

    def refusal(self, plan: Trajectory, preview: bool) -> Alarm | None:
        fault = plan_defect(plan) if preview else plan_hazard(plan, self._world, self.pilot.limits)
        return Alarm("unsafe_plan", f"not flying: {fault}") if fault else None

    def hindrance(self, now: float) -> Alarm | None:
        if self.pilot.phase is not Phase.LANDED:
            return self.senses.alarm(now)
        checks = drone_checks(now, self.senses, self._world) + graph_checks(now, self.senses)
        problems = [check.text for check in checks if not check.passed]
        return Alarm("preflight", f"not taking off: {'. Also, '.join(problems)}") if problems else None

    def start(self, now: float, plan: Trajectory) -> None:
        self.pilot.fly(now, plan)

    def halt(self, now: float, action: str, alarm: Alarm | None) -> None:
        if action == KILL:
            self.pilot.kill(now, alarm or _BY_THE_TEACHER[KILL])
        elif action == LAND:
            self.pilot.land(now, alarm)
        else:
            self.pilot.stop(now, alarm)

    def end_lesson(self, now: float, accepted_plan: str) -> bool:
        """Land on the target of an accepted plan, or else here."""
        pilot = self.pilot
        if not accepted_plan:
            pilot.land(now)
            return False
        is_on_it = pilot.run is not None and pilot.run.plan.plan_id == accepted_plan
        if pilot.phase in GOING_DOWN or (is_on_it and (pilot.at_target or self.is_running)):
            return False
        pilot.stop(now)
        return pilot.phase not in GOING_DOWN  # Stopping may have called off a take-off.

    def advance(self, now: float, is_ending: bool) -> None:
        if is_ending and self.pilot.phase is Phase.HOVERING:
            self.pilot.land(now)
        if is_ending and self.pilot.phase in GOING_DOWN:
            self._give_up_at = min(self._give_up_at, now + LAST_LANDING)
        self.demand = self.pilot.decide(now)

    def progress(self, now: float) -> tuple[Trajectory, float]:
        assert self.pilot.run is not None
        return self.pilot.run.plan, self.pilot.run.step(now)

    def describe(self, now: float, state: ExecutionState, hears_planner: bool) -> None:
        estimate, battery = self.senses.poses.estimate, self.senses.telemetry.battery
        if now < self._connecting_until and (not state.ready or (hears_planner and self._is_connected(now))):
            self._connecting_until = now
        state.phase, state.battery = self.pilot.phase.value, math.nan if battery is None else battery
        state.position, state.tracking_error = np.full(3, np.nan), 0.0
        if estimate is not None and not self.senses.is_silent(now, "pose"):
            state.position, state.yaw = estimate.position, estimate.yaw
            if self.is_running:
                state.tracking_error = math.dist(estimate.position, self.pilot.reference.at(estimate.time))
        if now < self._connecting_until and self.pilot.phase is Phase.LANDED:
            state.phase, state.ready = "connecting", False

    def is_done(self, now: float) -> bool:
        if not self._is_done and not self.at_rest and now > self._give_up_at:
            self.report(
                Alarm("landing_unconfirmed", "the drone has not confirmed its landing: IT MAY BE FLYING")
            )
        self._is_done = self.at_rest or now > self._give_up_at
        return self._is_done

    def _pass_on(self, alarm: Alarm) -> None:
        self.report(alarm)  # The executor sets ``report`` only after the pilot has been made.

    def _is_connected(self, now: float) -> bool:
        """Say whether it hears the lesson's nodes, and a drone that is fit to fly."""
        hears_lesson = not any(self.senses.is_silent(now, role) for role in ROLES)
        return hears_lesson and all(check.passed for check in drone_checks(now, self.senses, self._world))
