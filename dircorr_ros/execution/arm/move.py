"""A stretch of a plan, timed for a controller, and how far an arm has got along it.

A place on the stretch is named by its *trajectory time*: the s after which a controller at full speed is
there.
"""

from __future__ import annotations

import math
from collections import deque

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from dircorr_ros.arrays import Matrix, Vector, rows_at, velocities_of
from dircorr_ros.execution.arm.limits import JointLimits, errors
from dircorr_ros.execution.arm.readings import RELAY
from dircorr_ros.robots.arm.chain import Chain

CRUISING = 0.7  # share of the acceleration limits that a move may use, so that some is left for braking
_ALIKE = 0.001  # rad: places on the way that joint states cannot tell apart
_RATE_DOUBT = 0.1  # share of full speed by which a measured rate may be wrong
_FEWEST = 6  # intervals in which to speed up and slow down


def _spline(times: Vector, positions: Matrix) -> CubicHermiteSpline:
    return CubicHermiteSpline(times, positions, velocities_of(times, positions))


class Move:
    """A move goes along a ``plan`` (steps + 1, n) of joint positions between two steps, either way."""

    def __init__(self, plan: Matrix, first: float, last: float, interval: float, limits: JointLimits) -> None:
        """``interval`` is in s per step, and is stretched as far as the ``limits`` need.

        Anything short of the whole plan eases in and out.
        """
        self.plan = plan
        if (first, last) == (0, len(plan) - 1):
            self._steps = np.arange(len(plan), dtype=float)
            self.positions = plan  # (waypoints, n)
        else:  # at its quickest, halfway, this has the plan's own pace
            shares = np.linspace(0, 1, max(math.ceil(1.5 * abs(last - first)), _FEWEST) + 1)
            self._steps = first + (last - first) * shares**2 * (3 - 2 * shares)
            self.positions = rows_at(self._steps, plan)
        times: Vector = interval * np.arange(len(self.positions), dtype=np.float64)
        speed, acceleration = limits.shares_used(_spline(times, self.positions))
        self.slowing = max(1.0, speed, math.sqrt(acceleration / CRUISING))
        self.times = self.slowing * times  # (waypoints,), s
        self._spline = _spline(self.times, self.positions)

    def begin(self, due: float, now: float) -> None:
        """The arm is to leave the first waypoint at the time ``due``, when trajectory time is zero."""
        self._due = due
        self.reached = now - due  # the trajectory time at which the arm was last seen
        self.seen_at = now
        self.advanced_at = due  # when the arm last got any further
        self._sightings = deque([(now, self.reached)])

    def at(self, times: Vector | float, derivative: int = 0) -> Matrix:
        """Return the positions at those trajectory times, or the velocities at full speed, as (..., n)."""
        return self._spline(np.clip(times, 0, self.times[-1]), derivative)

    def clock(self, now: float) -> float:
        """Return the trajectory time of a controller at full speed. One may lag that, but not lead it."""
        return now - self._due

    def furthest(self, now: float, rate: float = 1.0) -> float:
        """Return the arm's trajectory time, if it has gone on at ``rate`` since it was last seen."""
        return min(self.reached + rate * (now - self.seen_at), self.clock(now))

    @property
    def step(self) -> float:
        """This is the plan's step, with its fraction, at which the arm was last seen."""
        return float(np.interp(self.reached, self.times, self._steps))

    @property
    def has_begun(self) -> bool:
        """This says whether the arm has been seen to leave the first waypoint."""
        return self._is_past_start(self.reached)

    def _is_past_start(self, time: float) -> bool:
        return bool(np.abs(self.at(time) - self.positions[0]).max() > 5 * _ALIKE)

    @property
    def rates(self) -> tuple[float, float]:
        """These are the least and the most share of full speed that the arm had when last seen."""
        (earlier, before), (later, after) = self._sightings[0], self._sightings[-1]
        if later == earlier or not self._is_past_start(before):
            return 0.0, 1.0
        rate = min((after - before) / (later - earlier), 1.0)
        return max(rate - _RATE_DOUBT, 0.0), min(rate + _RATE_DOUBT, 1.0)

    def follow(self, now: float, chain: Chain, measured: Vector, measured_at: float, within: float) -> Vector:
        """Return the nearest place (n,) on the way. The arm has reached it if it is ``within`` rad."""
        latest = max(min(self.furthest(now) + RELAY, self.clock(now)), self.reached)
        times = np.linspace(self.reached - RELAY, latest, 128)
        offs = errors(chain, measured, self.at(times))
        distances = np.linalg.norm(offs, axis=1)
        nearest = int(np.flatnonzero(distances <= distances.min() + _ALIKE)[-1])
        if offs[nearest].max() <= within:
            if times[nearest] > self.reached and self.reached < self.times[-1]:
                self.reached, self.advanced_at = float(times[nearest]), max(now, self.advanced_at)
            if measured_at > self.seen_at:
                self._sight(measured_at)
        return self.at(times[nearest])

    def _sight(self, when: float) -> None:
        self.seen_at = when
        self._sightings.append((when, self.reached))
        while when - self._sightings[1][0] >= RELAY:
            self._sightings.popleft()

    def is_due_to_end(self, now: float) -> bool:
        """Say whether time is up, with the arm on the last stretch and not on an earlier one nearby."""
        return self.clock(now) >= self.times[-1] and self.reached >= 0.8 * self.times[-1]
