"""Routes for the on-board commander. Each waits a moment and then lands, unless the bridge steps in.

A drone that was left to hover would fly on blind, as motion capture reaches it by the same link.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.execution.flight.control.routes import landing_spot
from dircorr_ros.execution.vehicles.crazyflie.signals import Route
from dircorr_ros.geometry.world import World

HOLD = 1.0  # s for which a hover outlasts the last word from the bridge
TRIAL_HEIGHT, HOVER_HEIGHT = 0.18, 0.7  # m; from the first it can be dropped unharmed
WAITING = 2.0  # s at the top of a take-off
SIDESTEP = 0.08  # m
# A route cannot stop the motors, except by a setpoint far below the estimate. A blind estimate may sink after
# it, and the drone would rise again, so it ends below the -100 m at which the firmware resets its estimator.
BELOW_FLOOR, SINKING = -200.0, 20.0  # m and s; it begins gently

Leg = tuple[Vector, float]  # where it ends, and how many seconds it takes


def hover_route(world: World, rest: Vector, heading: float, lift: float) -> Route:
    """Stay at ``rest`` (3,), move clear of anything below, and land. Every height gets ``lift`` m more."""
    spot = landing_spot(world, rest)
    aside = [(spot, 0.6 + math.dist(rest, spot))] if (spot != rest).any() else []
    route = _route(rest, [(rest, HOLD)], aside, heading)
    return replace(route, corners=route.corners + np.array([0.0, 0.0, lift]))


def take_off_route(world: World, stand: Vector, heading: float) -> Route:
    """Return a low step towards the room's middle, which shows up a wrong heading, and then the climb."""
    assert world.fence is not None
    x, y, _ = (world.fence.lower + world.fence.upper) / 2 - stand
    way = math.atan2(y, x)
    low, top = _at_height(stand, TRIAL_HEIGHT), _at_height(stand, HOVER_HEIGHT)
    aside = low + SIDESTEP * np.array([math.cos(way), math.sin(way), 0.0])
    return _route(
        stand, [(low, 0.7), (aside, 0.6), (low, 0.6), (low, 0.4), (top, 1.3), (top, WAITING)], [], heading
    )


def descent_time(height: float) -> float:
    """Return the time in s that it takes to descend from ``height`` in m."""
    return 0.6 + 1.6 * max(height, 0.0)


def _route(start: Vector, staying: list[Leg], leaving: list[Leg], heading: float) -> Route:
    last = (staying + leaving)[-1][0]
    down = [(_at_height(last, 0.0), descent_time(last[2])), (_at_height(last, BELOW_FLOOR), SINKING)]
    ends, durations = zip(*staying, *leaving, *down, strict=True)
    return Route(np.array([start, *ends]), durations, heading, sum(durations[: len(staying)]))


def _at_height(point: Vector, height: float) -> Vector:
    return np.array([point[0], point[1], height])
