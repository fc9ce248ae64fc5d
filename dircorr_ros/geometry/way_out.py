"""Which way a person would move a robot that is too close to an obstacle."""

from __future__ import annotations

import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.geometry.shapes import Shape
from dircorr_ros.geometry.world import World

_REACHES = np.linspace(0.0, 5.0, 251).tolist()  # m by which a path may be moved out of an obstacle


def way_out(world: World, obstacle: Shape, balls: Matrix, keeps: Vector, heading: Vector) -> Vector:
    """Return the shortest way that is across the path, and stays inside the fence if one does.

    It takes all of ``balls`` (moments, count, 3) as far from the obstacle as ``keeps`` (count,) says.
    """
    left, up = np.array([-heading[1], heading[0], 0.0]), np.array([0.0, 0.0, 1.0])
    if np.linalg.norm(left) <= abs(heading[2]) / 2:  # climbing or sinking steeply
        ways = np.array([[0.0, 1.0, 0.0], [0.0, -1.0, 0.0], [1.0, 0.0, 0.0], [-1.0, 0.0, 0.0]])
    else:
        left /= np.linalg.norm(left)
        ways = np.array([left, -left, up, -up])

    def reach(way: Vector) -> float:
        clear = (at for at in _REACHES if (obstacle.distance(balls + at * way) >= keeps).all())
        return next(clear, _REACHES[-1] + _REACHES[1])

    reaches = np.array([reach(way) for way in ways])
    exits = balls.reshape(-1, 3)[(obstacle.distance(balls) - keeps).argmin()] + reaches[:, None] * ways
    if world.fence is None:
        barred = (ways[:, 2] < 0) & (exits[:, 2] <= keeps.max())  # by the floor
    else:
        barred = world.fence.distance(exits) > -world.radius
    return ways[np.lexsort([reaches, barred])[0]]
