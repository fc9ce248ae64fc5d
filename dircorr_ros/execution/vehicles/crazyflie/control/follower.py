"""A Crazyflie is handed the reference a second at a time, as the feedback runs on board."""

from __future__ import annotations

import math

from dircorr_ros.errors import InputError
from dircorr_ros.execution.flight.control.reference import Reference
from dircorr_ros.execution.flight.safety.senses import Senses
from dircorr_ros.execution.flight.safety.tolerance import Tolerance
from dircorr_ros.execution.flight.signals import Motion, Steering
from dircorr_ros.execution.vehicles.crazyflie.control.routes import course_along
from dircorr_ros.execution.vehicles.crazyflie.control.take_off import TakeOff
from dircorr_ros.execution.vehicles.crazyflie.signals import Course, HandsOff
from dircorr_ros.geometry.world import World

# It cannot hold its place without poses, and its routes land it a second after it has lost its link.
TOLERANCE = Tolerance(least_rate=15.0, longest_gap=0.25, most_delay=0.15, pose=(0.5, 1.0), link=(0.5, 1.0))
REACH = 30.0  # m; a route is stored in millimetres, in 16 bits
RECOVERY = 3.0  # 1/s, at which its controller takes back an error
RENEWAL = 0.15  # s after which the next decision makes a new route along the same reference


class CrazyflieFollower:
    delay = 0.15  # s that it takes to tilt

    def __init__(self, world: World, senses: Senses) -> None:
        assert world.fence is not None
        if max(-world.fence.lower.min(), world.fence.upper.max()) > REACH:
            raise InputError(f"the fence must lie within {REACH:g} m of the origin, for a Crazyflie's routes")
        self.world, self._senses = world, senses
        self._course: Course | None = None  # the one that the drone is on
        self._made_at, self._made_in = -math.inf, world  # when that was made, and for which world
        self._moves_until = -math.inf  # by the latest reference that the drone was sent
        self._has_let_go = False

    def take_off(self, now: float) -> TakeOff:
        self._take_off, self._has_let_go = TakeOff(now, self.world, self._senses, self.steer), False
        return self._take_off

    def take_over(self, estimate: Motion) -> None:
        """The take-off holds all that was learnt: the lift."""

    def catch_up(self, now: float) -> None:
        """The drone keeps time by itself."""

    def predict(self, estimate: Motion, time: float) -> Motion:
        ahead = time - estimate.time
        if self._course is None:
            return Motion(
                time, estimate.position + ahead * estimate.velocity, estimate.velocity, estimate.yaw
            )
        position, velocity, _ = self._course.reference.derivatives(estimate.time)
        error, slip = estimate.position - position, estimate.velocity - velocity
        growth, fading = (slip + RECOVERY * error) * ahead, math.exp(-RECOVERY * ahead)
        position, velocity, _ = self._course.reference.derivatives(time)
        return Motion(
            time,
            position + (error + growth) * fading,
            velocity + (slip - RECOVERY * growth) * fading,
            estimate.yaw,
        )

    def steer(self, now: float, estimate: Motion, reference: Reference) -> Steering | None:
        last, senses = self._course, self._senses
        if senses.is_silent(now, "link"):
            # The pilot now brakes from an old pose. A drone that has flown on since would be jerked back.
            self._has_let_go |= self._moves_until > now - senses.silence(now, "link")
            return HandsOff() if self._has_let_go else None
        if self._has_let_go:
            return HandsOff()
        is_same = last is not None and last.reference is reference and self._made_in is self.world
        if last is None or not is_same or (not last.is_hover and now - self._made_at > RENEWAL):
            self._course = course_along(self.world, reference, now, self._take_off.lift, not senses.onboard)
            self._made_at, self._made_in, self._moves_until = now, self.world, reference.end
        return self._course

    def release(self, time: float) -> None:
        self._course = None
