"""From the floor to a hover, on a route that the drone flies by itself while we watch."""

from __future__ import annotations

import math

import numpy as np

from dircorr_ros.execution.driver import Alarm
from dircorr_ros.execution.flight.safety.senses import Senses
from dircorr_ros.execution.flight.signals import Demand, Motion, Order
from dircorr_ros.execution.vehicles.crazyflie.control.routes import HOVER_HEIGHT, WAITING, take_off_route
from dircorr_ros.geometry.world import World

LIMIT = 8.0  # s to load the route, arm and start
# A drone that is told that it is still on the floor climbs ever faster, so its pose must rise soon.
RISEN, LIFT_OFF = 0.03, 0.5  # m, within so many s of its saying that it flies
FELT = 0.055  # m; or as soon as it has risen this far by its own estimate
ASTRAY, RUNAWAY = 0.2, 0.6  # m and m/s, sideways
STILL, RESTING = 0.25, 0.25  # m/s up or down at the top, for so many s
LEAST_LIFT, MOST_LIFT = 0.03, 0.2  # m; its controller learns a smaller error by itself
MOST_SWAY, SWAYING = 0.025, 1.8  # m over so many s; a wrong heading or a hidden delay keeps it swinging
LAST_CHANCE = 0.5  # s before its route would land it


class TakeOff:
    def __init__(self, now: float, world: World, senses: Senses) -> None:
        stand = senses.poses.estimate
        assert stand is not None
        self.done = False
        self.failure: Alarm | None = None
        self.hovered_at = math.inf
        self.lift = 0.0  # m by which it hovered below its setpoint
        self.route = take_off_route(world, stand.position, stand.yaw)
        self._senses, self._began = senses, now
        self._order = Order.PREPARE
        self._highest = 0.0  # m above where it stood
        self._climbed_at = now  # when it last was not at rest at the top

    def decide(self, now: float, estimate: Motion) -> Demand:
        obeyed = self._senses.telemetry.obeyed
        if obeyed is Order.PREPARE:
            self._order = Order.TAKE_OFF
        elif obeyed is Order.TAKE_OFF:
            self.hovered_at = min(self.hovered_at, now)
        if self.hovered_at <= now:
            self._watch(now, estimate)
        elif now - self._began > LIMIT:
            self._fail("it never started its motors; did it refuse to be armed?")
        return Demand(now, self.route, self._order)

    def interrupt(self, now: float) -> None:
        """The route needs nothing from us."""

    def _watch(self, now: float, estimate: Motion) -> None:
        x, y, rise = estimate.position - self.route.knots[0].position
        flown, self._highest = now - self.hovered_at, max(self._highest, rise)
        if abs(estimate.velocity[2]) > STILL or flown < self.route.leaves_at - WAITING:
            self._climbed_at = now
        if math.hypot(x, y) > ASTRAY or math.hypot(*estimate.velocity[:2]) > RUNAWAY:
            self._fail_steering("swerved as it rose")
        elif self._senses.is_blind(now) or self._senses.is_silent(now, "link"):
            return
        elif self._highest < RISEN and self._should_have_risen(estimate.time):
            self._fail(
                "its pose stays on the floor; is the right body tracked, and on time? Can it lift its load?"
            )
        elif flown < self.route.leaves_at - LAST_CHANCE:
            if now - self._climbed_at > RESTING and self._sway(estimate) < MOST_SWAY:
                self._weigh(estimate)
        else:
            self._fail_steering("swayed, and did not come to rest")

    def _should_have_risen(self, time: float) -> bool:
        heights = [pose.position[2] for arrival, pose in self._senses.telemetry.poses if arrival <= time]
        felt = max(heights, default=0.0) - self.route.knots[0].position[2]
        return time - self.hovered_at > LIFT_OFF or felt > FELT

    def _weigh(self, estimate: Motion) -> None:
        """Its controller is set for a stock drone, so a heavier one flies low, and a stronger one high."""
        poses = [pose for pose in self._senses.poses.samples if pose.time > estimate.time - RESTING]
        height = float(np.mean([pose.position[2] for pose in poses]))
        if abs(HOVER_HEIGHT - height) > MOST_LIFT:
            self._fail(f"it hovers at {height:.2f} m, not {HOVER_HEIGHT} m; set its ctrlMel.massThrust")
        else:
            self.done = True
            self.lift = HOVER_HEIGHT - height if abs(HOVER_HEIGHT - height) > LEAST_LIFT else 0.0

    def _sway(self, estimate: Motion) -> float:
        """Return the sideways sway in m RMS, beyond a steady drift and the poses' noise."""
        poses = [pose for pose in self._senses.poses.samples if pose.time > estimate.time - SWAYING]
        if len(poses) < 5:
            return math.inf
        times, places = [pose.time - estimate.time for pose in poses], [pose.position[:2] for pose in poses]
        squares = np.polyfit(times, places, 1, full=True)[1].sum() / len(poses)
        return math.sqrt(max(squares - 2 * self._senses.poses.noise.recent**2, 0.0))

    def _fail_steering(self, what: str) -> None:
        advice = "its heading at the start" if self._senses.onboard else "pose_yaw, and then pose_delay"
        self.failure = Alarm("wrong_heading", f"the drone {what}; check {advice}")

    def _fail(self, cause: str) -> None:
        self.failure = Alarm("take_off_failed", f"the drone was told to take off, but {cause}")
