"""Routes for the on-board commander. Each goes on for a moment and then lands, unless another replaces it."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.execution.flight.control.reference import Reference
from dircorr_ros.execution.vehicles.crazyflie.control.way_down import TOUCHDOWN, descent_time, way_down
from dircorr_ros.execution.vehicles.crazyflie.signals import Course, Knot, Route
from dircorr_ros.geometry.world import World

# These are seconds after a decision. The route follows the reference through each, and then brakes.
KNOT_TIMES = (0.5, 0.8, 1.1)
HOLD = 1.0  # s for which a hover outlasts the last word from the bridge
TRIAL_HEIGHT, HOVER_HEIGHT = 0.18, 0.7  # m; from the first it can be dropped unharmed
WAITING = 2.0  # s at the top of a take-off
SIDESTEP = 0.08  # m
CLIMBING, TURNING = 1.3, 1.2  # s at the least, and rad/s on average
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
        staying = [Knot(0.0, rest, AT_REST), Knot(HOLD, rest, AT_REST)]
    else:
        staying = [Knot(now + ahead, *reference.derivatives(now + ahead)[:2]) for ahead in KNOT_TIMES]
    leaving, clearance = way_down(world, staying[-1], None if is_hover else reference, is_blind)
    route = _route(staying, leaving)
    lifted = tuple(knot._replace(position=knot.position + lift * UP) for knot in route.knots)
    return Course(reference, replace(route, knots=lifted), lift, is_hover, clearance)


def take_off_route(world: World, stand: Vector, heading: float) -> Route:
    """Return a low step towards the room's middle, which shows up a wrong heading, and then the climb.

    As it climbs, the drone turns its nose to +x. Later routes are compressed, and firmware before 2026.08
    misreads any other heading in those.
    """
    assert world.fence is not None
    x, y, _ = (world.fence.lower + world.fence.upper) / 2 - stand
    way, floor = math.atan2(y, x), stand * [1.0, 1.0, 0.0]
    low, top = floor + TRIAL_HEIGHT * UP, floor + HOVER_HEIGHT * UP
    aside = low + SIDESTEP * np.array([math.cos(way), math.sin(way), 0.0])
    staying = [Knot(0.0, stand, AT_REST, heading)]
    for end, duration in ((low, 0.7), (aside, 0.6), (low, 0.6), (low, 0.4)):
        staying.append(Knot(staying[-1].time + duration, end, AT_REST, heading))
    for duration in (max(CLIMBING, abs(heading) / TURNING), WAITING):
        staying.append(Knot(staying[-1].time + duration, top, AT_REST))
    down = Knot(staying[-1].time + descent_time(HOVER_HEIGHT, is_blind=True), floor, -TOUCHDOWN * UP)
    return _route(staying, [down])


def _route(staying: list[Knot], leaving: list[Knot]) -> Route:
    down = leaving[-1]
    sunk = Knot(down.time + SINKING, down.position - DEPTH * UP, -SINKING_SPEED * UP)
    return Route((*staying, *leaving, sunk), staying[-1].time)
