"""Looking after the drone's Kalman filter, by which it steers: feeding it, resetting it and judging it."""

from __future__ import annotations

import math
from collections import deque
from typing import TYPE_CHECKING

from dircorr_ros.arrays import Vector
from dircorr_ros.execution.flight.control.pose_filter import NOT_TRACKED
from dircorr_ros.execution.flight.safety.senses import Senses
from dircorr_ros.execution.flight.signals import Check, Motion, wrap
from dircorr_ros.execution.vehicles.crazyflie.link.reports import Reports

if TYPE_CHECKING:
    from dircorr_ros.execution.vehicles.crazyflie.link.client import Client

KALMAN = 2  # of the parameter stabilizer.estimator
FRESH = 0.5  # s, the age up to which a pose of motion capture is used
STILL = 0.15  # m/s
APART, TURNED = 0.1, 0.25  # m and rad between the drone's estimate and motion capture
WAKING, SETTLING = 0.3, 1.2  # s after a reset until its poses are used, and for which it must then be steady
STEADY = 0.001  # m²/s², by which its doubt may vary meanwhile; the figure is Bitcraze's
RESET_PERIOD = 3.0  # s, at the least
MOST_DOUBT, DOUBT_PER_HEIGHT = 0.003, 0.004  # m²/s², and more per m² of height, where a flow deck sees less


class Estimator:
    """It outlasts a connection, as each reset tells a drone with a flow deck that it is at the start."""

    def __init__(self, senses: Senses, start: Vector) -> None:
        self._senses, self._start = senses, start
        self._uptime = 0.0
        self._reset_at = -math.inf
        self._steps: deque[tuple[str, float]] = deque()  # parameters still to set, in order
        self._doubts: deque[tuple[float, float]] = deque()  # since the reset, and when each arrived
        self._passed_on: Motion | None = None
        self._has_lighthouse = False

    def serve(self, now: float, client: Client, reports: Reports, may_reset: bool) -> None:
        seen = self._seen(now)
        if seen is not None and seen is not self._passed_on:
            # Only the position: firmware before late 2025 mistakes a heading far from zero, and crashes.
            client.extpos.send_extpos(*(seen.position + (now - seen.time) * seen.velocity))
            self._passed_on = seen
        if reports.uptime < self._uptime:  # it was restarted
            self._reset_at, self._has_lighthouse = -math.inf, False
        self._uptime = reports.uptime
        self._has_lighthouse |= reports.sees_lighthouse
        if not may_reset:
            self._steps.clear()
        elif self._steps or client.is_setting:
            self._go_on_resetting(now, client)
        elif origin := self._reset_due(now, reports):
            names = [f"kalman.initial{name}" for name in ("X", "Y", "Z", "Yaw")]
            initial = zip(names, map(float, origin), strict=True)
            self._steps.extend([("stabilizer.estimator", KALMAN), *initial, ("kalman.resetEstimation", 1)])
            self._go_on_resetting(now, client)
        if now - self._reset_at > WAKING and (not self._doubts or reports.time > self._doubts[-1][0]):
            self._doubts.append((reports.time, reports.doubt))
            while reports.time - self._doubts[min(1, len(self._doubts) - 1)][0] > SETTLING:
                self._doubts.popleft()

    def loss(self, now: float, reports: Reports) -> str:
        """Say why the drone's own estimate is not to be believed; empty if it is. It never says so itself."""
        if now - self._reset_at < WAKING:
            return "the drone's estimator is being reset"
        if self._has_lighthouse and not reports.sees_lighthouse:
            return f"{NOT_TRACKED}: the Lighthouse deck sees no base station"
        if not reports.doubt < MOST_DOUBT + DOUBT_PER_HEIGHT * min(reports.pose.position[2], 3.0) ** 2:
            return f"{NOT_TRACKED}: its estimate drifts; is a Lighthouse or flow deck fitted, and working?"
        return ""

    @property
    def finds_its_place(self) -> bool:
        """A flow deck only counts from where it began, so after a tumble it is lost."""
        return self._has_lighthouse or not self._senses.onboard

    def is_blind(self, now: float) -> bool:
        return self._senses.is_blind(now)

    def height(self, now: float, reports: Reports) -> float:
        """Return the height in m: the greater of the two that may be known."""
        seen = self._seen(now)
        return max(reports.pose.position[2], -math.inf if seen is None else seen.position[2])

    def check(self, now: float, reports: Reports) -> Check:
        doubts = [doubt for _, doubt in self._doubts]
        watched = self._doubts[-1][0] - self._doubts[0][0] if doubts else 0.0
        if not self._senses.onboard and self._seen(now) is None:
            problem = "has no motion capture; with a Lighthouse or flow deck, set pose_source to onboard"
        elif math.isinf(self._reset_at) or watched < SETTLING or not max(doubts) - min(doubts) < STEADY:
            problem = "has not settled; let the drone stand still"
        elif self._disagrees(now, reports):
            problem = "disagrees with motion capture; let the drone stand still"
        else:
            source = "its own deck" if self._senses.onboard else "motion capture"
            return Check("estimator", True, f"settled on {source}")
        return Check("estimator", False, f"the drone's estimator {problem}")

    def _seen(self, now: float) -> Motion | None:
        """Return the motion by motion capture, from the samples that the pose filter has accepted."""
        estimate = None if self._senses.onboard else self._senses.poses.estimate
        return estimate if estimate is not None and now - estimate.time < FRESH else None

    def _disagrees(self, now: float, reports: Reports) -> bool:
        seen, own = self._seen(now), reports.pose
        return seen is not None and (
            math.dist(seen.position, own.position) > APART or abs(wrap(seen.yaw - own.yaw)) > TURNED
        )

    def _reset_due(self, now: float, reports: Reports) -> tuple[float, ...] | None:
        """Return the x, y, z and yaw to reset to, if that is due. A Lighthouse deck soon corrects them."""
        if self._senses.onboard:
            return (*self._start[:2], 0.0, 0.0) if math.isinf(self._reset_at) else None
        seen = self._seen(now)
        if seen is None or seen.speed > STILL or now - self._reset_at < RESET_PERIOD:
            return None
        due = math.isinf(self._reset_at) or self._disagrees(now, reports)
        return (*seen.position, seen.yaw) if due else None

    def _go_on_resetting(self, now: float, client: Client) -> None:
        self._reset_at = now
        self._doubts.clear()
        if not client.is_setting:
            client.set_parameter(*self._steps.popleft())
