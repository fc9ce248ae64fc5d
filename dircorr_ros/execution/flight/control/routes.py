"""Ways that the bridge finds by itself: to a plan's start, and to places where it can wait or land."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from dircorr_ros.arrays import Matrix, Vector, interpolate
from dircorr_ros.execution.flight.control.detours import ROOMY, SAMPLES, detour, is_clear
from dircorr_ros.execution.flight.control.reference import Reference
from dircorr_ros.geometry.polyline import distances_along
from dircorr_ros.geometry.world import Limits, World

WAITING_ROOM = 0.35  # m of clearance for hovering as long as the teacher likes
NEAR_TRAIL = 0.5  # m within which the drone can pick up the path it came by
SAME_PLACE = 0.25  # m between two passes of that path, which leaves room for nothing
TAKE_OFF_HEIGHT = 1.2  # m that must be free above the floor, as a Mambo picks its own height
CRUISE, CAREFUL = 1.0, 0.6  # m/s, in the open and close to something
BRISK, GENTLE = 0.7, 0.3  # m/s²
SPACING = 0.02  # m between the points of a transit


def way_to(world: World, here: Vector, goal: Vector, trail: Matrix | None) -> Matrix | None:
    """Return the corners (n, 3) from ``here`` to ``goal``: back along ``trail``, straight, or by a detour."""
    if trail is not None and np.linalg.norm(trail[0] - goal) < SPACING:
        away = np.linalg.norm(trail - here, axis=1)
        nearest = _first_pass(away)
        back = trail[: nearest + 1][::-1]
        back = back[int((away[nearest::-1] > 2 * away[nearest]).argmax()) :]  # merge at a shallow angle
        if away[nearest] < NEAR_TRAIL and is_clear(world, here, back[0]):
            return np.vstack([here, back])
    return np.array([here, goal]) if is_clear(world, here, goal) else detour(world, here, goal)


def _first_pass(away: Vector) -> int:
    """Return the nearest point of a trail whose points are so far ``away`` (n,), on its first close pass.

    So a drone that has come home, or that stands where its route crosses itself, flies no loop backwards.
    """
    is_close = away <= max(SAME_PLACE, away.min())
    first = int(is_close.argmax())
    count = int(np.append(is_close[first:], False).argmin())
    return first + int(away[first : first + count].argmin())


def column_clearance(world: World, points: Matrix) -> Vector:
    """Give the least clearance in landing from each of ``points`` (..., 3), and in taking off there again."""
    columns = np.repeat(points[..., None, :], SAMPLES, axis=-2)
    columns[..., 2] = np.linspace(0.0, 1.0, SAMPLES) * columns[..., 2].clip(min=TAKE_OFF_HEIGHT)
    return world.clearance(columns).min(axis=-1)


def landing_spot(world: World, here: Vector) -> Vector:
    return _nearest_spot(world, here, partial(column_clearance, world), ROOMY)


def waiting_spot(world: World, here: Vector) -> Vector:
    return _nearest_spot(world, here, world.clearance, WAITING_ROOM)


def _nearest_spot(world: World, here: Vector, room: Callable[[Matrix], Vector], wanted: float) -> Vector:
    """Give the nearest place at this height with the ``room`` wanted; failing that, the best within reach."""
    if room(here) >= wanted:
        return here
    angles = np.linspace(0.0, 2 * np.pi, 16, endpoint=False)
    ring = np.stack([np.cos(angles), np.sin(angles), np.zeros(16)], axis=1)
    spots = np.vstack([here + reach * ring for reach in (0.15, 0.3, 0.45, 0.7, 1.0, 1.5)])
    allowed = is_clear(world, here, spots)
    if world.fence is not None:
        allowed &= ((spots > world.fence.lower + 0.1) & (spots < world.fence.upper - 0.1))[:, :2].all(axis=1)
    spots = np.vstack([here, spots[allowed]])
    rooms = room(spots)
    reaches = np.linalg.norm(spots - here, axis=1).round(3)
    return spots[np.lexsort((-rooms, reaches, -np.minimum(rooms, wanted)))[0]]


def transit(corners: Matrix, world: World, limits: Limits, time: float, gently: bool = False) -> Reference:
    """Fly along ``corners`` (n, 3) from rest to rest, slowly in bends and close to anything.

    A slow drone swings wide of a brisk turn. So go ``gently``, unless the aim is to get clear.
    """
    along = distances_along(corners)
    if along[-1] < SPACING:
        return Reference(np.array([time]), corners[-1:])
    distances, spacing = np.linspace(0.0, along[-1], 3 + int(along[-1] / SPACING), retstep=True)
    points = interpolate(distances, along, corners)
    heading = np.gradient(points, spacing, axis=0)
    bend = np.linalg.norm(np.gradient(heading, spacing, axis=0), axis=1)  # 1/m
    close = world.clearance(points) < 2 * ROOMY
    acceleration = np.where(close & gently, GENTLE, BRISK)
    squares = np.minimum.reduce(
        [
            np.where(close, CAREFUL, CRUISE).clip(max=limits.speed) ** 2,
            (limits.climb / np.maximum(np.abs(heading[:, 2]), 1e-6)) ** 2,
            acceleration / np.maximum(bend, 1e-6),
        ]
    )
    squares[[0, -1]] = 0.0
    gained = 2 * spacing * acceleration.cumsum()  # what the squared speed can gain from the start
    speeding_up = np.minimum.accumulate(squares - gained) + gained
    slowing_down = np.minimum.accumulate((squares + gained)[::-1])[::-1] - gained
    speeds = np.sqrt(np.minimum(speeding_up, slowing_down).clip(min=0.0))
    return Reference(time + np.append(0.0, (2 * spacing / (speeds[1:] + speeds[:-1])).cumsum()), points)
