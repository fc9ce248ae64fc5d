"""Looking ahead of a flying drone, as far as it needs to stop."""

from __future__ import annotations

import math

import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.execution.driver import Alarm
from dircorr_ros.execution.flight.control.reference import Reference
from dircorr_ros.execution.flight.signals import PERIOD, Motion
from dircorr_ros.geometry.world import World

MOST_ERROR = 0.3  # m from the reference
LEAST_GAP = 0.02  # m between the swept path and a gate or obstacle
WEAK_BRAKING = 1.5  # m/s², which the weakest drone still manages
DELAY_FACTOR = 1.5  # the drone may be this much slower to answer than the follower assumes
CLOSING = 0.01  # m; a drone that is already too close may still hold its place or move away


def swept_path(motion: Motion, reference: Reference, delay: float, strength: float) -> Matrix:
    """Return the points (n, 3) that the drone passes if it is told to brake only at the next decision.

    They follow the reference, displaced by the present error and by that error's own stopping distance.
    """
    position, velocity, _ = reference.derivatives(motion.time)
    drift, braking = motion.velocity - velocity, strength * WEAK_BRAKING
    ahead = np.linspace(0.0, PERIOD + DELAY_FACTOR * delay + motion.speed / (2 * braking), 24)
    drifting = np.minimum(ahead, delay + math.hypot(*drift) / (2 * braking))
    return reference.at(motion.time + ahead) + (motion.position - position) + drifting[:, None] * drift


def danger(world: World, motion: Motion, reference: Reference, delay: float, strength: float) -> Alarm | None:
    path = swept_path(motion, reference, delay, strength)
    if _closes_in(world.clearance(path), LEAST_GAP):
        return Alarm("collision_ahead", f"the drone was heading for {in_the_way(world, path)}")
    if world.fence is not None and _closes_in(-world.fence.distance(path), 0.0):
        return Alarm("fence_ahead", "the drone was heading out of the fence")
    return straying(motion, reference)


def in_the_way(world: World, path: Matrix) -> str:
    """Name the solid that ``path`` (n, 3) comes nearest to."""
    name = world.nearest_name(path[world.clearance(path).argmin()])
    return name if name in world.objects else "a gate or obstacle"


def straying(motion: Motion, reference: Reference) -> Alarm | None:
    error = math.dist(motion.position, reference.at(motion.time))
    if error <= MOST_ERROR:
        return None
    return Alarm("tracking_error", f"the drone was {error:.2f} m off course")


def _closes_in(gaps: Vector, least: float) -> bool:
    return bool(gaps.min() < (least if gaps[0] >= least else gaps[0] - CLOSING))
