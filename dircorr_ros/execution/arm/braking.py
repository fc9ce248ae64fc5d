"""Where an arm that is under way can be brought to rest.

A controller joins its present state to the first point that it is sent by a cubic spline. A point that lies
ahead by half of what the arm would cover at its present speed makes that spline an even deceleration, and one
that keeps close to a curved path. The present state is known only roughly, so the spline is checked from
either extreme of it.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from dircorr_ros.arrays import Vector
from dircorr_ros.execution.arm.limits import JointLimits
from dircorr_ros.execution.arm.move import Move
from dircorr_ros.execution.arm.readings import RELAY

REPEATING = 0.1  # s for which a command is sent again, as the controller's topic may drop a message
_LATENCY = 0.1  # s by which the arm may be ahead of its reading by the time that a command reaches it
_JITTER = 0.03  # s by which it may be behind
_CORNER = 0.01  # rad by which a long stop may cut a corner of the path
_DURATIONS = np.geomspace(0.3, 5.0, 30)  # s


@dataclass(frozen=True)
class Stop:
    place: float  # the trajectory time of the point on the move's way at which the arm is to rest
    duration: float  # s that the controller gets for that
    corner: float  # rad by which the arm will leave the way meanwhile


def plan_stop(move: Move, limits: JointLimits, now: float, offset: Vector) -> Stop | None:
    """Return the quickest stop within the limits, for an arm that may be ``offset`` (n,) from the way.

    There is none if the move's own end comes as soon.
    """
    slowest, fastest = move.rates
    if now - move.seen_at > RELAY:
        # With no news, the arm may have gone on or have stopped. To allow for both takes a long stop, which
        # may cut a corner. That is not worth it for an arm that was at full speed and had not begun to slow.
        cautious = _quickest_stop(move, limits, now, offset, 0.0, fastest)
        if fastest < 1 or (cautious and cautious.corner <= _CORNER):
            return cautious
    return _quickest_stop(move, limits, now, offset, slowest, fastest)


def _quickest_stop(
    move: Move, limits: JointLimits, now: float, offset: Vector, slowest: float, fastest: float
) -> Stop | None:
    """Find the quickest stop for an arm whose share of full speed is from ``slowest`` to ``fastest``."""
    rear = move.furthest(now - _JITTER, slowest)
    front = min(move.furthest(now + _LATENCY, fastest), move.clock(now))
    states = [  # when the first copy of the command arrives, and the arm's position and velocity by then
        (delay, move.at(place + rate * delay) + aside, rate * move.at(place + rate * delay, 1))
        for place, rate, aside in ((front, fastest, 0.0), (rear, slowest, 0.0), (rear, slowest, offset))
        for delay in (0.0, REPEATING)
    ]
    ahead = np.linspace(front, min(front + _DURATIONS[-1], max(move.times[-1], front)), 500)
    way = move.at(ahead)
    lengths = np.cumsum(np.linalg.norm(np.diff(way, axis=0, prepend=way[:1]), axis=1))
    speed = fastest * float(np.linalg.norm(move.at(front + _JITTER, 1)))
    for duration in _DURATIONS:
        if (index := int(np.searchsorted(lengths, speed * duration / 2))) == len(ahead):
            break
        splines = [
            CubicHermiteSpline([delay, duration], [position, way[index]], [velocity, 0 * velocity])
            for delay, position, velocity in states
        ]
        if all(max(limits.shares_used(spline)) <= 1.001 for spline in splines):
            braking = np.vstack([spline(np.linspace(spline.x[0], duration, 12)) for spline in splines[:4]])
            passed = move.at(np.linspace(rear, ahead[index], 300))
            corner = np.abs(braking[:, None] - passed).max(axis=2).min(axis=1).max()
            return Stop(float(ahead[index]), float(duration), float(corner))
    return None
