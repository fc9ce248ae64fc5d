"""The safety state machine, from take-off to landing. Its three actions are stop, land and kill."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from enum import Enum

import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.execution.driver import Alarm
from dircorr_ros.execution.flight.control.blind import BlindStops
from dircorr_ros.execution.flight.control.braking import ON_COURSE, brake
from dircorr_ros.execution.flight.control.reference import Reference
from dircorr_ros.execution.flight.control.routes import (
    column_clearance,
    landing_spot,
    transit,
    waiting_spot,
    way_to,
)
from dircorr_ros.execution.flight.control.run import Run
from dircorr_ros.execution.flight.safety.guard import danger, in_the_way, straying
from dircorr_ros.execution.flight.safety.pauses import Pauses
from dircorr_ros.execution.flight.safety.plan_check import drone_limits
from dircorr_ros.execution.flight.safety.preflight import TAKE_OFF_ROOM
from dircorr_ros.execution.flight.safety.senses import Senses
from dircorr_ros.execution.flight.signals import EXPIRY, PERIOD, Demand, FlyingState, Motion, Order, Steering
from dircorr_ros.execution.flight.vehicle import Follower, TakeOff
from dircorr_ros.geometry.world import Limits, World
from dircorr_ros.protocol import Trajectory

SETTLED_ERROR, SETTLED_SPEED = 0.06, 0.12  # m and m/s
SETTLING_LIMIT = 1.5  # s to wait for that
MOST_APPROACHES = 3
RUNAWAY = 0.9  # m/s; a drone that strays this fast has a wrong heading, and steering it does harm


class Phase(Enum):
    LANDED = "landed"
    TAKING_OFF = "taking_off"
    RETURNING = "returning"  # to the plan's start
    TRACKING = "tracking"
    BRAKING = "braking"
    HOVERING = "hovering"
    APPROACHING = "approaching"  # a place with nothing below it
    LANDING = "landing"
    KILLED = "killed"


ORDERS = {Phase.LANDING: Order.LAND, Phase.KILLED: Order.KILL}
STEERED = (Phase.RETURNING, Phase.TRACKING, Phase.BRAKING, Phase.HOVERING, Phase.APPROACHING)
GOING_DOWN = (Phase.APPROACHING, Phase.LANDING, Phase.LANDED, Phase.KILLED)


class Pilot:
    """Call ``pauses.notice`` and ``decide`` every ``PERIOD``, and at once after an action.

    ``report`` hears every alarm.
    """

    def __init__(
        self,
        world: World,
        limits: Limits,
        follower: Follower,
        senses: Senses,
        report: Callable[[Alarm], None],
    ) -> None:
        self.phase = Phase.LANDED
        self.run: Run | None = None  # the one being tracked, or the last
        self.reference = Reference(np.zeros(1), np.zeros((1, 3)))  # means something while STEERED
        self.at_target = False  # the last run was flown to its end, and the drone hovers there
        self.may_be_flying = False  # since it last left LANDED, no landing or kill has been confirmed
        self.pauses = Pauses(senses)
        self._world, self._limits, self._senses, self._report = world, limits, senses, report
        self._follower = follower
        self._take_off: TakeOff | None = None  # the present one, or the last
        self._next_plan: Trajectory | None = None
        self._trail: Matrix | None = None  # the part of a plan flown last
        self._catching_up = False
        self._upset = False  # the guard has stopped the drone since the teacher last asked it to fly
        self._approaches = 0

    @property
    def limits(self) -> Limits:
        return drone_limits(self._limits, self._senses.telemetry)

    def see(self, world: World) -> None:
        """Go by another world. The guard then brakes for an object that has moved into any way of ours."""
        self._world = self._follower.world = world

    def fly(self, now: float, plan: Trajectory) -> None:
        """Set off from ``LANDED`` or ``HOVERING``. The caller has checked the plan and the drone."""
        self._next_plan, self._upset = plan, False
        if self.phase is Phase.LANDED:
            self._take_off = self._follower.take_off(now)
            self._enter(now, Phase.TAKING_OFF)
        else:
            self._return(now, plan)

    def join(self, now: float, plan: Trajectory) -> None:
        """Carry on along a checked plan that replaces the one being tracked."""
        assert self.run is not None
        if joined := self.run.joined(plan, self._world, now + self._follower.delay):
            self.run, self.reference = joined, joined.reference
        else:
            self.stop(now, Alarm("late_plan", "the new plan came too late to be joined smoothly"))

    def stop(self, now: float, alarm: Alarm | None = None) -> None:
        """Brake and hover. A take-off is finished first, and a landing goes on."""
        if self.phase in (Phase.RETURNING, Phase.TRACKING):
            self._brake(now)
        elif self.phase is Phase.TAKING_OFF and self._next_plan is not None:
            self._next_plan = None
            if self._senses.telemetry.state is FlyingState.LANDED:
                self._enter(now, Phase.LANDING)
        else:
            return
        if alarm is not None:
            self._report(alarm)

    def land(self, now: float, alarm: Alarm | None = None) -> None:
        """Brake, move clear of anything below, and descend."""
        if self.phase in GOING_DOWN:
            return
        if alarm is not None:
            self._report(alarm)
        if self.phase is Phase.TAKING_OFF:
            self._enter(now, Phase.LANDING)
        else:
            self._approaches = 0
            self._approach(now)

    def descend(self, now: float, alarm: Alarm) -> None:
        """Leave the landing to the firmware, here and now, because steering cannot be trusted."""
        if self.phase not in (Phase.LANDING, Phase.KILLED):
            self._report(alarm)
            self._enter(now, Phase.LANDING)

    def kill(self, now: float, alarm: Alarm) -> None:
        """Cut the motors, until the bridge is restarted."""
        if self.phase is not Phase.KILLED:
            self._report(alarm)
            self._enter(now, Phase.KILLED)

    def decide(self, now: float) -> Demand:
        self._follow_firmware(now)
        if not self.pauses.awake:
            self._catching_up = True
            self._follower.release(self.pauses.began + EXPIRY)
            if self._take_off is not None:
                self._take_off.interrupt(now)
        elif demand := self._control(now):
            return demand
        if self.phase is Phase.LANDED and self._take_off is not None:
            return Demand(now, order=Order.LAND)  # in case a take-off is still on its way to the drone
        return Demand(now, order=ORDERS.get(self.phase))

    def _control(self, now: float) -> Demand | None:
        """Return the demand for this step, or ``None`` to leave the drone to its firmware."""
        self._follower.catch_up(now)
        if self._catching_up:
            self._resume(now)
        if self.phase is not Phase.LANDED and (alarm := self._senses.alarm(now)):
            (self.land if alarm.lands else self.stop)(now, alarm)
        if self.phase is Phase.TAKING_OFF and (demand := self._rise(now)):
            return demand
        if self.phase in STEERED:
            motion = self._follower.predict(self._estimate, now)
            self._guard(now, motion)
            self._advance(now, motion)
        if self.phase in STEERED and (steering := self._steer(now)):
            return Demand(now, steering)
        self._follower.release(now)
        return None

    def _steer(self, now: float) -> Steering | None:
        steering = self._follower.steer(now, self._estimate, self.reference)
        if steering and steering.hazard and self.phase in (Phase.RETURNING, Phase.TRACKING):
            self.stop(now, steering.hazard)
            return self._follower.steer(now, self._estimate, self.reference)
        return steering

    def _follow_firmware(self, now: float) -> None:
        telemetry = self._senses.telemetry
        state = telemetry.state
        if telemetry.obeyed is Order.KILL:
            self.may_be_flying = False
        if state is None or self.phase is Phase.KILLED:
            return
        rose = telemetry.obeyed is Order.TAKE_OFF or (self._take_off and self._take_off.hovered_at <= now)
        if self.phase is Phase.LANDED:
            if not state.motors_off:
                self.descend(now, Alarm("found_flying", "the drone was in the air without being asked"))
        elif self.phase is Phase.LANDING:
            if state.motors_off and telemetry.obeyed is Order.LAND:
                self._enter(now, Phase.LANDED)
        elif state is FlyingState.EMERGENCY:
            cause = telemetry.cause or "did it hit something?"
            self.descend(now, Alarm("drone_emergency", f"the drone cut its own motors; {cause}"))
        elif (state.motors_off or state is FlyingState.LANDING) and (rose or self.phase in STEERED):
            cause = telemetry.cause or "check its battery"
            self.descend(now, Alarm("drone_landed", f"the drone is landing by itself; {cause}"))

    def _rise(self, now: float) -> Demand | None:
        """Return the take-off's demand, or ``None`` once the take-off is over."""
        assert self._take_off is not None
        demand = self._take_off.decide(now, self._estimate)
        if failure := self._take_off.failure:
            self.descend(now, failure)
        elif self._take_off.done:
            self._follower.take_over(self._estimate)
            self._brake(now)
            if self._next_plan is not None:
                self._return(now, self._next_plan)
        return demand if self.phase is Phase.TAKING_OFF else None

    def _resume(self, now: float) -> None:
        """A drone that fell behind during a pause is not to blame for it."""
        self._catching_up = False
        if self.phase not in STEERED:
            return
        motion = self._follower.predict(self._estimate, now)
        if math.dist(motion.position, self.reference.at(now)) < ON_COURSE and not self._danger(motion):
            return
        if self.phase is Phase.APPROACHING:
            self._approach(now)
        elif self.phase in (Phase.RETURNING, Phase.TRACKING):
            self.stop(now, self.pauses.alarm)
        else:
            self._brake(now)

    def _guard(self, now: float, motion: Motion) -> None:
        if self._senses.is_silent(now, "link"):
            if self.phase in (Phase.BRAKING, Phase.HOVERING):  # it may not hear us: hover wherever it is
                self._brake(now)
        elif self.phase in (Phase.BRAKING, Phase.APPROACHING):
            alarm = straying(motion, self.reference)
            if alarm and not self._left_behind(motion):
                self.descend(now, alarm)
            elif alarm and self.phase is Phase.BRAKING:
                self.land(now, alarm)
            elif alarm:
                self._approach(now)
        elif self._senses.is_blind(now) and self._is_last_chance(now):
            self.stop(now, self._senses.loss(now, "pose"))
        elif alarm := self._danger(motion):
            if self._upset:
                self.land(now, alarm)
            else:
                self._upset = True
                self._report(alarm)
                self._brake(now)

    def _is_last_chance(self, now: float) -> bool:
        """Say whether to stop now, as waiting out the usual patience would leave no safe stop."""
        patience = self._senses.tolerance.pose[0] - self._senses.silence(now, "pose")
        return self.phase is not Phase.HOVERING and not self._blind_stops(now).can_wait(patience)

    def _danger(self, motion: Motion) -> Alarm | None:
        delay, strength = self._follower.delay, self._senses.telemetry.strength
        return danger(self._world, motion, self.reference, delay, strength)

    def _advance(self, now: float, motion: Motion) -> None:
        """Go on to the next phase once the reference has run out."""
        overdue = now - self.reference.end
        if overdue < 0:
            return
        if self.phase is Phase.TRACKING:
            assert self.run is not None
            self._enter(now, Phase.HOVERING)
            self.at_target = not self.run.blocked
            if self.run.blocked:
                self._report(
                    Alarm(
                        "collision_ahead",
                        f"this plan runs into {in_the_way(self._world, self.run.plan.path)}",
                    )
                )
                self._move_on(now, waiting_spot)
            return
        error = math.dist(motion.position, self.reference.points[-1])
        if (error > SETTLED_ERROR or motion.speed > SETTLED_SPEED) and overdue < SETTLING_LIMIT:
            return
        if self.phase is Phase.RETURNING:
            assert self._next_plan is not None
            self.run = Run.begin(self._next_plan, self._world, now + self._follower.delay + PERIOD)
            self.reference = self.run.reference
            self._enter(now, Phase.TRACKING)
        elif self.phase is Phase.BRAKING:
            self._enter(now, Phase.HOVERING)
            if self._upset:
                self._move_on(now, waiting_spot)
        elif self._left_behind(motion):
            self._approach(now)
        elif self.phase is Phase.APPROACHING:
            self._enter(now, Phase.LANDING)

    def _return(self, now: float, plan: Trajectory) -> None:
        way = way_to(self._world, self.reference.points[-1], plan.path[0], self._trail)
        if way is None:
            self._report(
                Alarm("no_way_to_start", "obstacles block the way; land, and put the drone at the start")
            )
            return
        self._follow(now, way, gently=True)
        self._enter(now, Phase.RETURNING)

    def _move_on(self, now: float, spot: Callable[[World, Vector], Vector]) -> None:
        rest = self.reference.points[-1]
        self._follow(now, np.array([rest, spot(self._world, rest)]))

    def _follow(self, now: float, corners: Matrix, gently: bool = False) -> None:
        """Fly by way of ``corners`` (n, 3), once the present reference has come to rest."""
        start = max(self.reference.end, now + self._follower.delay)
        self.reference = self.reference.then(transit(corners, self._world, self.limits, start, gently))

    def _approach(self, now: float) -> None:
        self._approaches += not self._senses.is_silent(now, "link")
        self._brake(now)
        self._move_on(now, landing_spot)
        self._enter(now, Phase.APPROACHING)

    def _left_behind(self, motion: Motion) -> bool:
        """Say whether it would descend onto something, having missed its place, and can try again."""
        above = motion.speed < RUNAWAY and column_clearance(self._world, motion.position) < TAKE_OFF_ROOM
        may_repeat = self.phase is Phase.APPROACHING and self._approaches < MOST_APPROACHES
        return bool(above) and (may_repeat or self.phase is Phase.BRAKING)

    def _brake(self, now: float) -> None:
        strength = self._senses.telemetry.strength
        if self._senses.is_silent(now, "link"):  # our commands then say nothing about its motion
            self.reference = brake(self._world, replace(self._estimate, time=now), None, strength)
        elif self.phase in STEERED and self._senses.is_blind(now):
            self.reference = self._blind_stops(now).safest()
        else:
            course = self.reference if self.phase in STEERED else None
            self.reference = brake(self._world, self._committed(now), course, strength)
        self._enter(now, Phase.BRAKING)

    def _blind_stops(self, now: float) -> BlindStops:
        strength = self._senses.telemetry.strength
        return BlindStops(self._world, self._committed(now), self.reference, strength, self._estimate.time)

    def _committed(self, now: float) -> Motion:
        return self._follower.predict(self._estimate, now + self._follower.delay)

    def _enter(self, now: float, phase: Phase) -> None:
        if self.phase is Phase.TRACKING and self.run is not None:
            self._trail = self.run.plan.path[: int(self.run.step(now)) + 1]
        if phase is not Phase.KILLED:
            self.may_be_flying = phase is not Phase.LANDED
        self.phase, self.at_target = phase, False

    @property
    def _estimate(self) -> Motion:
        assert self._senses.poses.estimate is not None, "there is no take-off without a pose"
        return self._senses.poses.estimate
