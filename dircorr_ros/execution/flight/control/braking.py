"""Coming to rest."""

from __future__ import annotations

import math
from itertools import product

import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.execution.flight.control.reference import Reference
from dircorr_ros.execution.flight.signals import PERIOD, Motion
from dircorr_ros.geometry.world import World

GENTLY, HARD = 2.0, 2.7  # m/s², on course and off it
ON_COURSE, ON_PACE = 0.18, 0.45  # m and m/s from the reference
ELBOW_ROOM = 0.12  # m from a gate, an obstacle or the fence, below which the drone edges away as it stops
EDGING, EDGING_TIME = 0.1, 0.8  # m and s
_WAYS = np.array([np.array(way) / math.hypot(*way) for way in product((-1, 0, 1), repeat=3) if any(way)])


def brake(world: World, committed: Motion, course: Reference | None, strength: float = 1.0) -> Reference:
    """Stop from a motion that the drone can no longer help reaching.

    A drone on its ``course`` brakes along it, because the tangent to a path through a gate may hit the frame.
    """
    start, duration = committed.time, committed.speed / (strength * HARD)
    line = np.array([-1.0, 10.0])
    path = Reference(start + line, committed.position + line[:, None] * committed.velocity)
    if course is not None:
        position, velocity, _ = course.derivatives(start)
        if (
            math.dist(position, committed.position) < ON_COURSE
            and math.dist(velocity, committed.velocity) < ON_PACE
        ):
            path, duration = course, math.hypot(*velocity) / (strength * GENTLY)

    duration = min(max(duration, PERIOD), 5.0)
    since = np.concatenate([np.linspace(-0.8, 0.0, 8, endpoint=False), np.linspace(0.0, duration, 20)])
    stopping = Reference(start + since, path.at(start + since - since.clip(min=0.0) ** 2 / (2 * duration)))
    if room(world, stopping.points[-1]) >= ELBOW_ROOM:
        return stopping
    since = np.union1d(since, np.linspace(0.0, EDGING_TIME, 17))
    share = (1 - np.cos(np.pi * (since / EDGING_TIME).clip(0.0, 1.0)))[:, None] / 2
    return Reference(start + since, stopping.at(start + since) + share * _away(world, stopping.points[-1]))


def _away(world: World, point: Vector) -> Vector:
    return EDGING * _WAYS[room(world, point + EDGING * _WAYS).argmax()]


def room(world: World, points: Matrix) -> Vector:
    """Return the gap in m from each of ``points`` (..., 3) to the nearest gate, obstacle or fence."""
    gaps = world.clearance(points)
    return gaps if world.fence is None else np.minimum(gaps, -world.fence.distance(points))
