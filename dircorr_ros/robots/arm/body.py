"""An arm as the planner sees it among objects. Its configuration is its joints' positions."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.geometry.shapes import Shape
from dircorr_ros.robots.arm.chain import Chain
from dircorr_ros.robots.arm.inverse_kinematics import inverse_kinematics, solutions
from dircorr_ros.robots.body import Body
from dircorr_ros.symbolic.kernel import MappedKernel

_ENDLESS = np.pi  # rad or m beyond its start and target, within which a joint with no limits is searched


class ArmBody(Body):
    buffer = 0.02
    rule_buffer = 0.01
    most_legs = 120_000
    resolution = 0.04
    spacing = 0.015
    stride = 1.0

    def __init__(self, chain: Chain) -> None:
        super().__init__(0.0, *chain.bounds)
        balls, touching = chain.balls, chain.self_collision
        self.radii, self.parts, self.clusters = balls.radii, balls.parts, balls.clusters
        self.pairs, self.fixtures = touching.pairs, touching.fixtures
        self._chain = chain
        self._centres, self._axes = balls.compiled, MappedKernel(chain.axes)
        joints = np.arange(len(chain.on_chain))
        start, end = (joints < np.array([solid.joints for solid in balls.solids]).T[:, :, None]).astype(float)
        self._influence = start + balls.shares[:, None] * (
            end - start
        )  # (balls, joints): 1 if it moves the ball
        self._turns = np.array([joint.type != "prismatic" for joint in chain.on_chain])[:, None]
        self._is_earlier = joints[:, None] <= joints

    def centres(self, configurations: Matrix) -> Matrix:
        return self._centres(configurations)[0].reshape(len(configurations), -1, 3)

    def positions(self, configurations: Matrix) -> Matrix:
        return self._chain.hand(configurations)

    def configuration_at(self, place: Vector, near: Vector) -> Vector:
        return _posture_at(self._chain, tuple(place.tolist()), tuple(near.tolist()))

    @property
    def room(self) -> tuple[Vector, Vector]:
        return np.full(3, -np.inf), np.full(3, np.inf)

    def derivatives(
        self, configurations: Matrix, rows: Any, balls: Any, directions: Matrix
    ) -> tuple[Matrix, Matrix]:
        """A joint turns the Jacobian's columns of itself and all later joints about its axis."""
        count, gears = len(configurations), self._chain.chain_gears
        axes, origins = (each.reshape(count, -1, 3)[rows] for each in self._axes(configurations))
        levers = self.centres(configurations)[rows, balls, None] - origins
        jacobians = np.where(self._turns, _cross(axes, levers), axes) * self._influence[balls, :, None]
        hessians = _cross(directions[:, None], axes * self._turns) @ jacobians.swapaxes(1, 2)
        hessians = np.where(self._is_earlier, hessians, hessians.swapaxes(1, 2))
        if np.array_equal(gears, np.eye(len(gears))):
            return jacobians, hessians
        return gears.T @ jacobians, gears.T @ hessians @ gears

    def least_distances(self, shape: Shape, spare: float) -> Vector:
        moving, least = self._chain.balls.moving, np.zeros(len(self.radii))
        least[:moving] = np.minimum(
            super().least_distances(shape, spare)[:moving], self._chain.exempt_beyond(shape)
        )
        return least

    def search_space(self, ends: Matrix, objects: Sequence[Shape]) -> tuple[Vector, Vector]:
        """A joint that turns several times is searched within one turn of its way."""
        lower = np.maximum(self.lower, ends.min(axis=0) - np.where(np.isfinite(self.lower), 2, 1) * _ENDLESS)
        upper = np.minimum(self.upper, ends.max(axis=0) + np.where(np.isfinite(self.upper), 2, 1) * _ENDLESS)
        return np.minimum(lower, ends.min(axis=0)), np.maximum(upper, ends.max(axis=0))


body_of = lru_cache(8)(ArmBody)


@lru_cache(256)
def _posture_at(chain: Chain, place: tuple[float, ...], near: tuple[float, ...]) -> Vector:
    """The quick search from nearby nearly always succeeds. The thorough one says why there is no posture."""
    found = solutions(chain, np.array(place), None, np.array(near), 0, count=8)
    if len(found):
        return found[np.linalg.norm(found - near, axis=1).argmin()]
    return inverse_kinematics(chain, np.array(place), np.array(near))


def _cross(one: Matrix, other: Matrix) -> Matrix:
    """This is ``np.cross``, at a fraction of its cost for small arrays."""
    return one[..., [1, 2, 0]] * other[..., [2, 0, 1]] - one[..., [2, 0, 1]] * other[..., [1, 2, 0]]
