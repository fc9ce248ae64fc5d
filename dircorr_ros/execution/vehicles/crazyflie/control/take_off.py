"""From the floor to a hover, with a trial step that shows whether the drone can be steered."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.execution.driver import Alarm
from dircorr_ros.execution.flight.control.reference import Reference
from dircorr_ros.execution.flight.safety.senses import Senses
from dircorr_ros.execution.flight.signals import Demand, Motion, Order, Steering
from dircorr_ros.execution.vehicles.crazyflie.control.routes import HOLD, lift_off_route
from dircorr_ros.geometry.world import World

LIMIT = 8.0  # s to load the route, arm and start
TRIAL_HEIGHT, HOVER_HEIGHT = 0.18, 0.7  # m; from the first it can be dropped unharmed
SIDESTEP = 0.08  # m
HANDOVER = 0.15  # s before the lift-off ends at which the next route is made
# A drone that is told that it is still on the floor climbs ever faster, so its pose must rise soon.
RISEN, LIFT_OFF = 0.03, 0.5  # m, within so many s of its saying that it flies
FELT = 0.055  # m; or as soon as it has risen this far by its own estimate
ASTRAY, RUNAWAY = 0.2, 0.6  # m and m/s, sideways
BOUNCE = 0.12  # m that it sinks again; a hidden delay sets it swinging up and down
STILL, RESTING = 0.25, 0.25  # m/s up or down at the top, for so many s
LEAST_LIFT, MOST_LIFT = 0.03, 0.2  # m; its controller learns a smaller error by itself
MOST_SWAY, SWAYING = 0.025, 1.8  # m over so many s; a wrong heading or a hidden delay keeps it swinging
WAITING = 1.5  # s at the top for it to come to rest


def trial_and_climb(world: World, stand: Vector, start: float) -> Reference:
    """Return a low step towards the room's middle, which shows up a wrong heading, and then the climb."""
    assert world.fence is not None
    x, y, _ = (world.fence.lower + world.fence.upper) / 2 - stand
    way = math.atan2(y, x)
    low, top = (np.array([*stand[:2], height]) for height in (TRIAL_HEIGHT, HOVER_HEIGHT))
    aside = low + SIDESTEP * np.array([math.cos(way), math.sin(way), 0.0])
    shares = np.linspace(0.0, 1.0, 21)
    smoothly = (shares**3 * (10 - 15 * shares + 6 * shares**2))[:, None]  # from 0 to 1, with the least jerk
    reference = Reference(np.array([start]), low[None])
    for end, duration in ((aside, 0.6), (low, 0.6), (low, 0.4), (top, 1.3)):
        here = reference.points[-1]
        reference = reference.then(
            Reference(reference.end + duration * shares, here + smoothly * (end - here))
        )
    return reference


class TakeOff:
    """After the lift-off it has the follower ``steer`` the drone, like any other move."""

    def __init__(
        self,
        now: float,
        world: World,
        senses: Senses,
        steer: Callable[[float, Motion, Reference], Steering | None],
    ) -> None:
        stand = senses.poses.estimate
        assert stand is not None
        self.done = False
        self.failure: Alarm | None = None
        self.hovered_at = math.inf
        self.lift = 0.0  # m by which it hovered below its setpoint
        self._lift_off = lift_off_route(stand.position, stand.yaw, TRIAL_HEIGHT)
        self._climb: Reference | None = None  # once it flies
        self._world, self._senses, self._steer = world, senses, steer
        self._stand, self._began = stand.position, now
        self._order = Order.PREPARE
        self._highest = 0.0  # m above where it stood
        self._climbed_at = now  # when it last was not at rest at the top

    def decide(self, now: float, estimate: Motion) -> Demand:
        obeyed = self._senses.telemetry.obeyed
        if obeyed is Order.PREPARE:
            self._order = Order.TAKE_OFF
        elif obeyed is Order.TAKE_OFF and self._climb is None:
            self.hovered_at = now
            self._climb = trial_and_climb(self._world, self._stand, now + self._lift_off.leaves_at - HOLD)
        if self._climb is not None:
            self._watch(now, estimate, self._climb.end)
            if now >= self._climb.times[0] - HANDOVER:
                return Demand(now, self._steer(now, estimate, self._climb))
        elif now - self._began > LIMIT:
            self._fail("it never started its motors; did it refuse to be armed?")
        return Demand(now, self._lift_off, self._order)

    def interrupt(self, now: float) -> None:
        """Its route goes on meanwhile, or lands it."""

    def _watch(self, now: float, estimate: Motion, at_top: float) -> None:
        x, y, rise = estimate.position - self._stand
        self._highest = max(self._highest, rise)
        if abs(estimate.velocity[2]) > STILL or now < at_top:
            self._climbed_at = now
        if math.hypot(x, y) > ASTRAY or math.hypot(*estimate.velocity[:2]) > RUNAWAY:
            self._fail_steering("swerved as it rose")
        elif self._highest - rise > BOUNCE:
            self._fail_steering("bounced as it rose")
        elif self._senses.is_blind(now) or self._senses.is_silent(now, "link"):
            return
        elif self._highest < RISEN and self._should_have_risen(estimate.time):
            self._fail(
                "its pose stays on the floor; is the right body tracked, and on time? Can it lift its load?"
            )
        elif now < at_top + WAITING:
            if now - self._climbed_at > RESTING and self._sway(estimate) < MOST_SWAY:
                self._weigh(estimate)
        else:
            self._fail_steering("swayed, and did not come to rest")

    def _should_have_risen(self, time: float) -> bool:
        heights = [pose.position[2] for arrival, pose in self._senses.telemetry.poses if arrival <= time]
        felt = max(heights, default=0.0) - self._stand[2]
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
