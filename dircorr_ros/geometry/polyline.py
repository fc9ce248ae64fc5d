"""Where a path passes a place."""

from __future__ import annotations

import numpy as np

from dircorr_ros.arrays import Matrix, Vector


def distances_along(path: Matrix) -> Vector:
    """Return how far (count,) it is along ``path`` (count, k) to each of its points."""
    return np.append(0.0, np.linalg.norm(np.diff(path, axis=0), axis=1).cumsum())


def nearest_step(path: Matrix, place: Vector, first: int, last: int) -> float:
    """Return the fractional step, within these two, at which ``path`` (count, 3) is nearest to ``place``."""
    first, last = max(first, 0), min(last, len(path) - 1)
    corners, legs = path[first:last], np.diff(path[first : last + 1], axis=0)
    shares = (((place - corners) * legs).sum(axis=1) / (legs**2).sum(axis=1).clip(min=1e-18)).clip(0, 1)
    leg = int(np.linalg.norm(corners + shares[:, None] * legs - place, axis=1).argmin())
    return first + leg + float(shares[leg])


def cheapest_leg(corners: Matrix, place: Vector) -> int:
    """Return the last leg between ``corners`` (count, 3) that a detour by ``place`` lengthens least."""
    gaps = np.linalg.norm(corners - place, axis=1)
    detours = (gaps[:-1] + gaps[1:] - np.diff(distances_along(corners))).round(6)
    return int(np.flatnonzero(detours == detours.min())[-1])


def corners_passed(corners: Matrix, path: Matrix, step: int) -> int:
    """Count the inner ``corners`` (count, 3) that a ``path`` which follows them has passed by ``step``."""
    legs, gone = distances_along(corners), distances_along(path)
    return int((legs[1:-1] * gone[-1] < gone[min(step, len(gone) - 1)] * legs[-1]).sum())


def corners_of(path: Matrix, tolerance: float) -> list[int]:
    """Return few steps of ``path`` (count, 3) whose straight legs stray from it by at most ``tolerance``.

    This is the method of Douglas and Peucker.
    """
    leg = path[-1] - path[0]
    shares = ((path - path[0]) @ leg / max(float(leg @ leg), 1e-18)).clip(0, 1)
    strays = np.linalg.norm(path[0] + shares[:, None] * leg - path, axis=1)
    if strays[worst := int(strays.argmax())] <= tolerance:
        return [0, len(path) - 1]
    before, after = corners_of(path[: worst + 1], tolerance), corners_of(path[worst:], tolerance)
    return before + [worst + step for step in after[1:]]


def across(path: Matrix) -> Matrix:
    """Return the projections (count, 3, 3) that leave out the direction of ``path`` (count, 3) at each step.

    Where the path stands still, nothing is left out.
    """
    legs = np.gradient(path, axis=0)
    squares = (legs**2).sum(axis=1)
    return (
        np.eye(3)
        - legs[:, :, None] * legs[:, None] / (squares + 1e-4 * squares.mean() + 1e-18)[:, None, None]
    )


def headings(path: Matrix) -> Vector:
    """Return the way (count,) in which ``path`` (count, 3) goes at each step, seen from above, in rad from x.

    Where it creeps, or goes straight up or down, it has the heading of the nearest step that has one.
    """
    legs = np.gradient(path, axis=0)
    speeds, over_floor = np.linalg.norm(legs, axis=1), np.linalg.norm(legs[:, :2], axis=1)
    known = np.flatnonzero(over_floor > 0.2 * np.maximum(speeds, speeds.mean()) + 1e-9)
    if not len(known):
        return np.zeros(len(path))
    nearest = known[np.interp(np.arange(len(path)), known, np.arange(len(known))).round().astype(int)]
    return np.arctan2(legs[nearest, 1], legs[nearest, 0])


def frames_along(path: Matrix) -> Matrix:
    """Return unit vectors (count, 3, 3) at each step of ``path`` (count, 3): ahead, to its left, and up."""
    angles, legs = headings(path), np.gradient(path, axis=0)
    level = np.column_stack([np.cos(angles), np.sin(angles), np.zeros(len(path))])
    left = np.cross([0.0, 0.0, 1.0], level)
    creep = 0.05 * np.linalg.norm(legs, axis=1).mean() + 1e-12  # At rest, ahead is level.
    ahead = level * (np.linalg.norm(legs[:, :2], axis=1, keepdims=True) + creep) + legs * [0.0, 0.0, 1.0]
    ahead /= np.linalg.norm(ahead, axis=1, keepdims=True)
    return np.stack([ahead, left, np.cross(ahead, left)], axis=1)
