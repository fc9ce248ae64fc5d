"""Straight legs that keep clear of gates and obstacles, and ways round them made of such legs."""

from __future__ import annotations

import math

import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.geometry.world import World

ROOMY = 0.25  # m of clearance that a way of our own choosing keeps, also from fence and floor
SAMPLES = 80  # along a straight leg, for checking it
FINEST = 0.1  # m between the points of the search grid
MOST_POINTS = 15_000  # a larger room gets a coarser grid, as the search must fit into one decision
ENTRIES = 100  # grid points tried for getting onto the grid or off it: the near ones, and a few far ones


def is_clear(world: World, start: Vector, ends: Matrix) -> np.ndarray:
    """Say whether the leg to each of ``ends`` (..., 3) is roomy, or at least no tighter than its ends."""
    shares = np.linspace(0.0, 1.0, SAMPLES)[:, None]
    gaps = world.clearance(start + shares * (ends[..., None, :] - start))
    needed = np.minimum(np.minimum(gaps[..., 0], gaps[..., -1].clip(min=0.05)) - 0.01, ROOMY)
    return gaps.min(axis=-1) >= needed


def detour(world: World, here: Vector, goal: Vector) -> Matrix | None:
    """Return the corners (n, 3) of clear legs from ``here`` to ``goal``, or ``None`` if none is found."""
    grid, free = _grid(world)
    points = grid.reshape(-1, 3)
    first, last = (_entry(world, end, points, free) for end in (here, goal))
    path = None if first is None or last is None else _shortest_path(free, first, last)
    return None if path is None else _straightened(world, np.vstack([here, points[path], goal]))


def _grid(world: World) -> tuple[Matrix, np.ndarray]:
    """Return the points (i, j, k, 3), and which are free. A leg between free neighbours is roomy."""
    assert world.fence is not None
    lower, upper = np.maximum(world.fence.lower, [-np.inf, -np.inf, 0.0]), world.fence.upper
    inset = np.minimum(ROOMY, (upper - lower) / 4)
    lower, upper = lower + inset, upper - inset
    spacing = max(FINEST, float(np.cbrt(np.prod(upper - lower) / MOST_POINTS)))
    axes = [np.linspace(*ends, 2 + int(np.ptp(ends) / spacing)) for ends in zip(lower, upper, strict=True)]
    grid = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    return grid, world.clearance(grid) >= math.hypot(ROOMY, spacing / 2)


def _entry(world: World, end: Vector, points: Matrix, free: np.ndarray) -> int | None:
    """Return the index of a free one of ``points`` (n, 3) that a short, clear leg reaches from ``end``."""
    indices = np.flatnonzero(free)
    if indices.size == 0:
        return None
    ranks = np.unique(np.geomspace(1, indices.size, ENTRIES).astype(int)) - 1
    tried = indices[np.linalg.norm(points[indices] - end, axis=1).argsort()[ranks]]
    reached = tried[is_clear(world, end, points[tried])]
    return int(reached[0]) if reached.size else None


def _shortest_path(free: np.ndarray, first: int, last: int) -> list[int] | None:
    """Flat indices into ``free`` (i, j, k) from ``first`` to ``last``, found breadth first.

    SciPy's graph search takes longer to import than ten of these searches take to run.
    """
    moves = np.vstack([np.eye(3, dtype=int), -np.eye(3, dtype=int)])
    onward = np.full(free.size, -1)  # from each point, the next one towards ``last``
    onward[last], front = last, np.array([last])
    while onward[first] < 0:
        cells = (np.column_stack(np.unravel_index(front, free.shape))[:, None] + moves).reshape(-1, 3)
        neighbours = np.ravel_multi_index(tuple(cells.T), free.shape, mode="clip")
        new = free.flat[neighbours] & (onward[neighbours] < 0)
        if not new.any():
            return None
        onward[neighbours[new]] = front.repeat(len(moves))[new]
        front = np.unique(neighbours[new])
    path = [first]
    while path[-1] != last:
        path.append(int(onward[path[-1]]))
    return path


def _straightened(world: World, points: Matrix) -> Matrix:
    """Keep those ``points`` (n, 3) that no clear leg can skip. Each must be clear of the next."""
    kept = [0]
    while (last := kept[-1]) < len(points) - 1:
        skips = np.flatnonzero(is_clear(world, points[last], points[last + 1 :]))
        kept.append(last + 1 + int(skips.max(initial=0)))
    return points[kept]
