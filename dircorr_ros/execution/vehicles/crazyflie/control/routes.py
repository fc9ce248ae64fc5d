"""Routes for the on-board commander. Each goes on for a moment and then lands, unless another replaces it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.execution.flight.control.reference import Reference
from dircorr_ros.execution.vehicles.crazyflie.control.way_down import (
    SHORTEST_PIECE,
    TOUCHDOWN,
    descent_time,
    way_down,
)
from dircorr_ros.execution.vehicles.crazyflie.signals import Course, Knot, Route
from dircorr_ros.geometry.world import World

# These are seconds after a decision. The route follows the reference through each, and then brakes.
KNOT_TIMES = (0.65, 1.1)
HOLD = 1.0  # s for which a hover outlasts the last word from the bridge
RISING, TURNING = 0.7, 1.5  # s that a lift-off takes, and rad/s on average as it then turns
# A route can stop the motors only by a setpoint well below the estimate, and a blind estimate may sink after
# it. So the setpoint sinks faster, until the firmware has seen the landing and has ended the route.
SINKING, DEPTH, SINKING_SPEED = 6.0, 8.0, 1.5  # s, m and m/s
UP, AT_REST = np.array([0.0, 0.0, 1.0]), np.zeros(3)


def course_along(world: World, reference: Reference, now: float, lift: float, is_blind: bool) -> Course:
    """Follow ``reference`` for about a second from ``now``, or hover at its end, and then land.

    Every height gets ``lift`` m more. A drone ``is_blind`` if it has no pose without its link.
    """
    is_hover = reference.end <= now
    if is_hover:
        rest = reference.points[-1]
        path = Reference(np.zeros(1), rest[None])
        staying = [Knot(0.0, rest, AT_REST), Knot(HOLD, rest, AT_REST)]
    else:
        path = reference
        staying = [Knot(now + ahead, *reference.derivatives(now + ahead)[:2]) for ahead in KNOT_TIMES]
    leaving, clearance = way_down(world, staying[-1], path, is_blind)
    route = _route(staying, leaving)
    lifted = tuple(knot._replace(position=knot.position + lift * UP) for knot in route.knots)
    return Course(reference, replace(route, knots=lifted), lift, is_hover, clearance)


def lift_off_route(stand: Vector, heading: float, height: float) -> Route:
    """Rise from ``stand`` (3,) to ``height`` in m, and turn the nose from ``heading`` to +x there.

    Later routes are compressed, and firmware before 2026.08 misreads any other heading in those.
    """
    floor = stand * [1.0, 1.0, 0.0]
    risen = Knot(RISING, floor + height * UP, AT_REST, heading)
    turned = risen._replace(time=RISING + max(abs(heading) / TURNING, SHORTEST_PIECE), heading=0.0)
    staying = [Knot(0.0, stand, AT_REST, heading), risen, turned, turned._replace(time=turned.time + HOLD)]
    down = Knot(staying[-1].time + descent_time(height, is_blind=True), floor, -TOUCHDOWN * UP)
    return _route(staying, [down])


def _route(staying: list[Knot], leaving: list[Knot]) -> Route:
    down = leaving[-1]
    sunk = Knot(down.time + SINKING, down.position - DEPTH * UP, -SINKING_SPEED * UP)
    return Route((*staying, *leaving, sunk), staying[-1].time)
