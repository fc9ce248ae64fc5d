"""From the floor to a hover that can be steered: a flat trim, the firmware's climb, and a nudge.

The nudge is flown blind and moves the drone by about 0.1 m whatever is wrong. How motion capture sees it
tells the heading and the delay before any steering depends on them.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from dircorr_ros.flight.control.braking import room
from dircorr_ros.flight.control.response import Evidence, Response
from dircorr_ros.flight.control.tracker import MOST_TRIM, tilted
from dircorr_ros.flight.dynamics import Dynamics
from dircorr_ros.flight.safety.alarm import Alarm
from dircorr_ros.flight.safety.preflight import ON_FLOOR, STILL
from dircorr_ros.flight.safety.senses import Senses
from dircorr_ros.flight.signals import Demand, FlyingState, Motion, Order, wrap
from dircorr_ros.models.world import World

TRIMMING = 0.6  # s to wait for the drone to confirm its trim
LIMIT = 8.0  # s to hover, and as many again for the nudges
LEFT_ON_FLOOR = 0.6  # s for which the pose may stay down after the drone says that it hovers
NUDGE, PACE, OUT = 1.8, 0.42, 0.035  # m/s² towards this many m/s, until this many m are flown; then it brakes
EASING = 0.17  # s over which a change of speed is made, so that a late decision overshoots little
HOLDING = 100.0  # % of vertical per m, against the drone's trim
DURATION = 0.6  # s that a nudge takes
BEFORE, LONGEST = 0.3, 1.4  # s of poses before and after the start of a nudge
ASTRAY = 0.35  # m from where it began, at which a nudge is given up
REST = 1.0  # s after any motion, for the firmware to settle
MOST_NUDGES = 3
HEARD = 0.25  # s
SIZES, MISFIT = (0.4, 2.5), 1.6  # of an answer that can be believed
MOST_TURN = math.radians(25)  # of error in the heading; the tracker allows for less
HARMLESS, HARMFUL = math.radians(8), math.radians(40)  # which the doubt must not reach, to land and to fly
MOST_DELAY = 0.62  # s from a command until we know its effect
WAYS = np.exp(2j * np.pi * np.arange(8) / 8)


class TakeOff:
    """Call ``decide`` until there is a ``response`` to steer by, or a ``failure`` to land for."""

    def __init__(self, now: float, world: World, dynamics: Dynamics, senses: Senses) -> None:
        self.response: Response | None = None
        self.failure: Alarm | None = None
        self.hovered_at = math.inf  # when the drone first said so
        self._world, self._dynamics, self._senses = world, dynamics, senses
        self._began = now
        self._trimmed_at = now + TRIMMING
        self._floor_seen_at = -math.inf
        self._pushes: list[tuple[float, complex]] = []  # of the nudge under way: s, and m/s² as x + iy
        self._origin, self._way = np.zeros(3), 0j
        self._evidence: Evidence | None = None  # of the earlier nudges
        self._nudges, self._rest_until = 0, -math.inf

    def decide(self, now: float, estimate: Motion) -> Demand:
        telemetry = self._senses.telemetry
        if telemetry.obeyed is Order.TRIM:
            self._trimmed_at = min(self._trimmed_at, now)
        if now < self._trimmed_at:
            return Demand(now, order=Order.TRIM)
        if telemetry.state in (FlyingState.HOVERING, FlyingState.FLYING):
            self.hovered_at = min(self.hovered_at, now)
        if now < self.hovered_at:
            if now - self._began > LIMIT:
                self._fail("it never hovered")
            return Demand(now, order=Order.TAKE_OFF)
        if self._pushes:
            self._judge(now, estimate)
        elif self._is_steady(now, estimate):
            self._origin = estimate.position
            self._way = -self._way or self._roomiest(estimate)  # back, whichever way it really went
            self._nudges += 1
            return self._push(now, estimate)
        return self._push(now, estimate) if self._pushes else Demand(now)

    def interrupt(self, now: float) -> None:
        """Give up the nudge under way, and leave the drone to its firmware until the next."""
        self._pushes, self._rest_until = [], now + REST

    def _is_steady(self, now: float, estimate: Motion) -> bool:
        if estimate.position[2] <= ON_FLOOR:
            self._floor_seen_at = estimate.time
            if now - self._began > LIMIT:
                self._fail(
                    "its pose stays on the floor; is the right body tracked, and without a long delay?"
                )
        elif (late := self._floor_seen_at - self.hovered_at) > LEFT_ON_FLOOR:
            self._fail_late(f"they showed the drone on the floor {late:.1f} s after it had taken off")
        elif self._nudges >= MOST_NUDGES or now - self.hovered_at > LIMIT:
            self._fail("it is not seen to follow its sticks; check the link, pose_unit and the poses' delay")
        elif math.hypot(*estimate.velocity[:2]) > STILL:
            self._rest_until = now + REST
        else:
            cut_off = self._senses.is_blind(now) or self._senses.is_silent(now, "link")
            return not cut_off and now >= self._rest_until and estimate.speed < STILL
        return False

    def _roomiest(self, estimate: Motion) -> complex:
        ends = estimate.position + ASTRAY * np.stack([WAYS.real, WAYS.imag, np.zeros(len(WAYS))], axis=1)
        if self._world.fence is not None:  # its floor and roof are the same distance away in every direction
            ends[:, 2] = ends[:, 2].clip(self._world.fence.lower[2] + 1.0, self._world.fence.upper[2] - 1.0)
        return complex(WAYS[room(self._world, ends).argmax()])

    def _push(self, now: float, estimate: Motion) -> Demand:
        times = np.array([*(time for time, _ in self._pushes), now])
        gains = np.diff(times) * [(push / self._way).real for _, push in self._pushes]
        flown = gains @ (now - (times[1:] + times[:-1]) / 2)
        amount = np.clip(((PACE if flown < OUT else 0.0) - gains.sum()) / EASING, -NUDGE, NUDGE)
        amount /= max(1.0, abs(amount) / (self._dynamics.gain * self._senses.telemetry.strength))
        self._pushes.append((now, float(amount) * self._way))
        sticks = tilted(self._pushes[-1][1], estimate.yaw, self._dynamics)
        vertical = np.clip(HOLDING * (self._origin[2] - estimate.position[2]), -MOST_TRIM, MOST_TRIM)
        return Demand(now, replace(sticks, vertical=float(vertical)))

    def _judge(self, now: float, estimate: Motion) -> None:
        began = self._pushes[0][0]
        watched = estimate.time - began
        poses = [pose for pose in self._senses.poses.samples if pose.time >= began - BEFORE]
        if self._senses.is_blind(now) or math.dist(estimate.position, self._origin) > ASTRAY:
            self.interrupt(now)
        elif watched > DURATION:
            evidence = Evidence.of(self._pushes, poses, self._dynamics, self._senses.poses.noise.worst)
            if not evidence.misfit < MISFIT or self._senses.is_silent(now, "link"):
                self.interrupt(now)
                return
            evidence = evidence + self._evidence if self._evidence else evidence
            response = evidence.response()
            if SIZES[0] < response.size < SIZES[1] and watched > DURATION + response.delays[0]:
                self._conclude(now, response)
            if watched > LONGEST:
                self._evidence = evidence
                self.interrupt(now)

    def _conclude(self, now: float, response: Response) -> None:
        """Unless there is still doubt."""
        turn, known = abs(response.turn), self._senses.pose_delay(now)
        least, most = (delay + known for delay in response.delays)
        heard = self._senses.silence(now, "link") < HEARD  # or else it may not have had our commands
        if least > MOST_DELAY and heard:
            self._fail_late(f"a command's effect shows after {least:.2f} s, and the limit is {MOST_DELAY} s")
        elif turn > max(MOST_TURN, HARMLESS + response.doubt) and heard:
            side, yaw = "left" if response.turn > 0 else "right", wrap(self._senses.pose_yaw + response.turn)
            self.failure = Alarm(
                "wrong_heading",
                f"the drone moved {math.degrees(turn):.0f}° to the {side} of where it was sent; "
                f"try pose_yaw {yaw:.2f}",
            )
        elif turn < min(MOST_TURN, HARMFUL - response.doubt) and most < MOST_DELAY + 0.1:
            self.response = response

    def _fail(self, cause: str) -> None:
        self.failure = Alarm("take_off_failed", f"the drone was told to take off, but {cause}")

    def _fail_late(self, evidence: str) -> None:
        self.failure = Alarm("pose_late", f"the poses have a delay that their stamps do not show: {evidence}")
