"""From the floor to a hover that can be steered: a flat trim, the firmware's climb, and a nudge.

How motion capture sees the nudge tells the heading and the delay, before any steering depends on them.
"""

from __future__ import annotations

import math

from dircorr_ros.execution.driver import Alarm
from dircorr_ros.execution.flight.safety.preflight import STILL
from dircorr_ros.execution.flight.safety.senses import Senses
from dircorr_ros.execution.flight.signals import Demand, FlyingState, Motion, Order, wrap
from dircorr_ros.execution.vehicles.mambo.control.nudge import ASTRAY, DURATION, Nudge, roomiest_way
from dircorr_ros.execution.vehicles.mambo.control.response import Evidence, Response
from dircorr_ros.execution.vehicles.mambo.dynamics import Dynamics
from dircorr_ros.geometry.world import World
from dircorr_ros.robots.drone import ON_FLOOR

TRIMMING = 0.6  # s to wait for the drone to confirm its trim
LIMIT = 8.0  # s to hover, and as many again for the nudges
LEFT_ON_FLOOR = 0.6  # s for which the pose may stay down after the drone says that it hovers
BEFORE, LONGEST = 0.3, 1.4  # s of poses before and after the start of a nudge
REST = 1.0  # s after any motion, for the firmware to settle
MOST_NUDGES = 3
HEARD = 0.25  # s of silence on the link, after which the drone may have missed our commands
SIZES, MISFIT = (0.4, 2.5), 1.6  # of an answer that can be believed
MOST_TURN = math.radians(25)  # of error in the heading; the tracker allows for less
HARMLESS, HARMFUL = math.radians(8), math.radians(40)  # which the doubt must not reach, to land and to fly
LEAST_DELAY = 0.1  # s; a move that begins sooner after the braking is not its effect
MOST_DELAY = 0.62  # s from a command until we know its effect


class TakeOff:
    """It is done once there is a ``response`` to steer by."""

    def __init__(self, now: float, world: World, dynamics: Dynamics, senses: Senses) -> None:
        self.response: Response | None = None
        self.failure: Alarm | None = None
        self.hovered_at = math.inf  # when the drone first said so
        self._world, self._dynamics, self._senses = world, dynamics, senses
        self._began = now
        self._trimmed_at = now + TRIMMING
        self._floor_seen_at = -math.inf
        self._nudge: Nudge | None = None  # the one under way
        self._way = 0j  # of the latest one
        self._evidence: Evidence | None = None  # of the earlier nudges
        self._nudges, self._rest_until = 0, -math.inf

    @property
    def done(self) -> bool:
        return self.response is not None

    def decide(self, now: float, estimate: Motion) -> Demand:
        telemetry = self._senses.telemetry
        if telemetry.obeyed is Order.PREPARE:
            self._trimmed_at = min(self._trimmed_at, now)
        if now < self._trimmed_at:
            return Demand(now, order=Order.PREPARE)
        if telemetry.state in (FlyingState.HOVERING, FlyingState.FLYING):
            self.hovered_at = min(self.hovered_at, now)
        if now < self.hovered_at:
            if now - self._began > LIMIT:
                self._fail("it never hovered")
            return Demand(now, order=Order.TAKE_OFF)
        if self._nudge is not None:
            self._judge(now, estimate, self._nudge)
        elif self._is_steady(now, estimate):
            # A second nudge goes back, whichever way the first really went.
            self._way = -self._way or roomiest_way(self._world, estimate.position)
            self._nudge = Nudge(estimate.position, self._way, self._dynamics)
            self._nudges += 1
        return Demand(now, self._nudge.steer(now, estimate, telemetry.strength) if self._nudge else None)

    def interrupt(self, now: float) -> None:
        """Give up the nudge under way, and leave the drone to its firmware until the next."""
        self._nudge, self._rest_until = None, now + REST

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

    def _judge(self, now: float, estimate: Motion, nudge: Nudge) -> None:
        began = nudge.pushes[0][0]
        watched = estimate.time - began
        if self._senses.is_blind(now) or math.dist(estimate.position, nudge.origin) > ASTRAY:
            self.interrupt(now)
            return
        if watched <= DURATION:
            return
        poses = [pose for pose in self._senses.poses.samples if pose.time >= began - BEFORE]
        noise = self._senses.poses.noise.worst
        whole = Evidence.of(nudge.pushes, poses, self._dynamics, noise)
        # If the link drops either half of a nudge, the drone coasts. That looks like the beginning of a late
        # nudge, and for the braking half like a reversed one. So nothing is believed until both are seen.
        half = Evidence.of(nudge.braking_half, poses, self._dynamics, noise)
        if half.fits_better_than(whole) and half.response().delays[0] > LEAST_DELAY:
            self._way = -nudge.way  # only the braking arrived, so the drone went backwards
        if not whole.misfit < MISFIT or self._senses.is_silent(now, "link"):
            self.interrupt(now)
        elif whole.fits_better_than(half):
            self._way = nudge.way
            self._weigh(now, whole, watched)
        if watched > LONGEST:
            self.interrupt(now)

    def _weigh(self, now: float, latest: Evidence, watched: float) -> None:
        """Add a nudge, ``watched`` for so many s, to the earlier ones, and conclude if they suffice."""
        evidence = latest + self._evidence if self._evidence else latest
        response = evidence.response()
        if SIZES[0] < response.size < SIZES[1] and watched > DURATION + response.delays[0]:
            self._conclude(now, response)
        if watched > LONGEST:
            self._evidence = evidence

    def _conclude(self, now: float, response: Response) -> None:
        """Accept the response or fail the take-off, unless there is still doubt."""
        turn, known = abs(response.turn), self._senses.pose_delay(now)
        least, most = (delay + known for delay in response.delays)
        heard = self._senses.silence(now, "link") < HEARD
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
