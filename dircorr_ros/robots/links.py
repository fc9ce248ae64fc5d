"""Where one of a robot's links is, and which way is up for it, as functions of the robot's configuration."""

from __future__ import annotations

from functools import cached_property

import casadi as ca
import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.rules.track import UP
from dircorr_ros.symbolic.compiler import compiled
from dircorr_ros.symbolic.kernel import MappedKernel

_FEW = 100  # instructions, which are not worth compiling


class Link:
    """A link's *pose* (6,) is its position in m, and then the direction of one ``axis`` (3,) of its frame."""

    def __init__(self, configuration: ca.SX, frame: ca.SX) -> None:
        """``frame`` (4, 4) is an expression of the symbols ``configuration`` (k,)."""
        self._symbols, self._axis = configuration, ca.SX.sym("axis", 3)
        self._pose = ca.densify(ca.vertcat(frame[:3, 3], frame[:3, :3] @ self._axis))
        arguments = ca.vertcat(configuration, self._axis)
        self._poses = _kernel("pose", arguments, [self._pose])

    @classmethod
    def of_a_point(cls) -> Link:
        """Return the link of a robot whose configuration is its position."""
        position, frame = ca.SX.sym("position", 3), ca.SX.eye(4)
        frame[:3, 3] = position
        return cls(position, frame)

    def upright_axis(self, configuration: Vector) -> Vector:
        """Return the axis (3,) that is vertical in this ``configuration`` (k,)."""
        return self._poses(np.hstack([np.tile(configuration, (3, 1)), np.eye(3)]))[0][:, 3:] @ UP

    def poses(self, configurations: Matrix, axis: Vector) -> Matrix:
        """Return its poses (count, 6) in ``configurations`` (count, k)."""
        return self._poses(np.hstack([configurations, np.tile(axis, (len(configurations), 1))]))[0]

    def derivatives(self, configurations: Matrix, axis: Vector, along: Matrix) -> tuple[Matrix, Matrix]:
        """Return the poses' Jacobians (count, k, 6), and the Hessians (count, k, k) of ``along`` · pose."""
        count, size = configurations.shape
        jacobians, hessians = self._derivatives(np.hstack([configurations, np.tile(axis, (count, 1)), along]))
        return jacobians.reshape(count, size, 6), hessians.reshape(count, size, size)

    @cached_property
    def _derivatives(self) -> MappedKernel:
        along = ca.SX.sym("along", 6)
        results = [
            ca.jacobian(self._pose, self._symbols),
            ca.hessian(ca.dot(along, self._pose), self._symbols)[0],
        ]
        arguments = ca.vertcat(self._symbols, self._axis, along)
        return _kernel("pose_derivatives", arguments, results)


def _kernel(name: str, arguments: ca.SX, results: list[ca.SX]) -> MappedKernel:
    function = ca.Function(name, [arguments], list(map(ca.densify, results)), {"cse": True})
    return MappedKernel(compiled([function])[0] if function.n_instructions() > _FEW else function)
