"""Which parts of an arm need no margin from an obstacle, because no joint can bring them into it.

A turret that only spins above the table is the usual one. No press could move it, and no error in following
a plan could make it touch the table.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.geometry.shapes import Shape

_LEVEL = 1e-4  # m by which a height may vary and still count as fixed, as files round their right angles
_ALIGNED = 1e-3  # of a cosine, likewise
_PROBES = 1e-6 * np.vstack([np.eye(3), -np.eye(3), np.zeros(3)])  # m from the first joint


@dataclass(frozen=True, eq=False)
class Mounting:
    """This says how an arm is fixed to the world. All is in m and in the world frame."""

    origin: Vector  # (3,), of the first joint that moves
    axis: Vector  # (3,), of that joint, unit length
    slides: bool  # whether that joint is prismatic
    centres: Matrix  # (postures, balls, 3): the arm's balls, in postures that are spread over its range
    pivots: Matrix  # (postures, joints, 3): the origins of its joints, in those postures
    radii: Vector  # (balls,)
    capsule: NDArray[np.int_]  # (balls,): the number of the capsule that each ball belongs to
    overhangs: Vector  # (balls,): by how much those of the first moving link may stick out of it
    at_first_joint: NDArray[np.bool_]  # (balls,): those of the first moving link that lie next to its joint


@lru_cache(256)
def least_distances(mounting: Mounting, obstacle: Shape) -> Vector:
    """Say for each ball that needs no margin how far its centre must be from the ``obstacle``, in m.

    That is infinite for all other balls. Heights here are above the side of the obstacle that faces the first
    joint. A ball needs no margin if its whole capsule stays at one height. On the surface that the arm stands
    on, nor does one that turns about a joint at a fixed height, and is too near that joint to reach down.
    """
    around = obstacle.distance(mounting.origin + _PROBES)
    normal, origin_height = (around[:3] - around[3:6]) / 2e-6, around[6]

    def fixed_heights(points: Matrix) -> Vector:
        """Return the heights of ``points`` (postures, count, 3), or minus infinity if they vary."""
        heights = (points - mounting.origin) @ normal + origin_height
        return np.where(np.ptp(heights, axis=0) < _LEVEL, heights.min(axis=0), -np.inf)

    is_level = np.bincount(mounting.capsule, fixed_heights(mounting.centres) < -_LEVEL)[mounting.capsule] == 0
    distances = np.where(is_level, mounting.radii, np.inf)
    cosine = abs(float(mounting.axis @ normal))
    stands_on_it = cosine < _ALIGNED if mounting.slides else cosine > 1 - _ALIGNED
    if stands_on_it:
        for pivot, height in zip(mounting.pivots.swapaxes(0, 1), fixed_heights(mounting.pivots), strict=True):
            levers = np.linalg.norm(mounting.centres - pivot[:, None], axis=2)
            stays_clear = (np.ptp(levers, axis=0) < _LEVEL) & (levers[0] + mounting.radii < height)
            distances[stays_clear] = mounting.radii[stays_clear]
        # A link's balls are rounder than it is, so a turret's may dip into the table that it clears.
        distances -= is_level * mounting.overhangs
        distances[is_level & mounting.at_first_joint] = -_LEVEL
    return distances
