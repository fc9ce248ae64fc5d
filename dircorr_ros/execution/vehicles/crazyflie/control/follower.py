"""A Crazyflie is handed the reference itself, as the feedback runs on board."""

from __future__ import annotations

import math

from dircorr_ros.errors import InputError
from dircorr_ros.execution.flight.control.reference import Reference
from dircorr_ros.execution.flight.safety.senses import Senses
from dircorr_ros.execution.flight.safety.tolerance import Tolerance
from dircorr_ros.execution.flight.signals import Motion
from dircorr_ros.execution.vehicles.crazyflie.control.routes import hover_route
from dircorr_ros.execution.vehicles.crazyflie.control.take_off import TakeOff
from dircorr_ros.execution.vehicles.crazyflie.signals import Course
from dircorr_ros.geometry.world import World

# It cannot hold its place without poses, nor stay up for long without its link.
TOLERANCE = Tolerance(least_rate=15.0, longest_gap=0.25, most_delay=0.15, pose=(0.5, 1.0), link=(0.5, 1.0))
REACH = 30.0  # m; a setpoint is sent in millimetres, in 16 bits
RECOVERY = 3.0  # 1/s, at which its controller takes back an error


class CrazyflieFollower:
    delay = 0.15  # s that it takes to tilt

    def __init__(self, world: World, senses: Senses) -> None:
        assert world.fence is not None
        if max(-world.fence.lower.min(), world.fence.upper.max()) > REACH:
            raise InputError(
                f"the fence must lie within {REACH:g} m of the origin, for a Crazyflie's setpoints"
            )
        self.world, self._senses = world, senses
        self._course: Course | None = None  # the one that the drone is on

    def take_off(self, now: float) -> TakeOff:
        self._take_off = TakeOff(now, self.world, self._senses)
        return self._take_off

    def take_over(self, estimate: Motion) -> None:
        """The take-off holds all that was learnt: the heading to keep, and the lift."""

    def catch_up(self, now: float) -> None:
        """Setpoints are worked out as they are sent, so none is late."""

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

    def steer(self, now: float, estimate: Motion, reference: Reference) -> Course | None:
        if self._senses.is_silent(now, "link"):  # it may be anywhere by the time that it hears
            return None
        last, rest, lift = self._course, reference.points[-1], self._take_off.lift
        if last is not None and (last.reference.points[-1] == rest).all():
            hover = last.hover
        else:
            hover = hover_route(self.world, rest, self._take_off.route.heading, lift)
        self._course = Course(reference, hover, lift)
        return self._course

    def release(self, time: float) -> None:
        self._course = None
