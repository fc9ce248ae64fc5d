"""An arm's joints and capsules, as its description gives them. Positions are in rad or m."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import casadi as ca
import numpy as np
from transforms3d.euler import euler2mat

from dircorr_ros.arrays import Matrix
from dircorr_ros.symbolic.expressions import Expression

MOVING = ("revolute", "continuous", "prismatic")  # the types of joint that we can plan for
JOINT_TYPES = (*MOVING, "fixed")


@dataclass(frozen=True)
class Joint:
    """A joint has the fields that it has in a URDF."""

    name: str
    type: str  # revolute, continuous, prismatic or fixed
    link: str  # the one that it moves
    xyz: Sequence[float] = (0.0, 0.0, 0.0)  # m, in the frame of the link before
    rpy: Sequence[float] = (0.0, 0.0, 0.0)
    axis: Sequence[float] = (1.0, 0.0, 0.0)
    lower: float = -math.inf
    upper: float = math.inf
    velocity: float = math.inf
    mimic: str = ""  # a joint that is no mimic itself
    multiplier: float = 1.0
    offset: float = 0.0
    acceleration: float = math.inf  # rad/s² or m/s², speeding up or braking

    @property
    def unit(self) -> str:
        return "m" if self.type == "prismatic" else "rad"

    @property
    def scale(self) -> float:
        """This is what one of its units counts for, in rad."""
        return 4.0 if self.type == "prismatic" else 1.0

    @property
    def rest(self) -> float:
        """This says where it is taken to be if it is off the chain."""
        return min(max(0.0, self.lower), self.upper)

    @property
    def reach(self) -> float:
        """This is how far in m it can put its link from the one before. An endless slide counts as 10 m."""
        stroke = min(max(abs(self.lower), abs(self.upper)), 10.0) if self.type == "prismatic" else 0.0
        return math.hypot(*self.xyz) + stroke

    def transform(self, position: Expression) -> Expression:
        """Return the transform (4, 4) from its link's frame to that of the link before."""
        x, y, z = axis = np.divide(self.axis, np.linalg.norm(self.axis) or 1.0)
        moved: Expression = ca.DM.eye(4)
        if self.type == "prismatic":
            moved = moved + ca.sparsify(ca.DM(np.outer([*axis, 0], [0, 0, 0, 1]))) * position
        elif self.type != "fixed":
            cross = ca.sparsify(ca.DM([[0, -z, y, 0], [z, 0, -x, 0], [-y, x, 0, 0], [0, 0, 0, 0]]))
            moved = moved + cross * ca.sin(position) + ca.sparsify(cross @ cross) * (1 - ca.cos(position))
        return ca.sparsify(ca.DM(placement(self.xyz, self.rpy))) @ moved


@dataclass(frozen=True)
class Capsule:
    """A capsule is all that lies within ``radius`` of the line from ``start`` to ``end``."""

    link: str  # of the chain: the frame that the points are in
    part: str  # the link that it holds: that one, or one on a branch from it
    start: Sequence[float]  # (3,), m
    end: Sequence[float]
    radius: float  # m; 0 if the part's shape is unknown
    overhang: float = 0.0  # m by which it may stick out, if it is one of the spheres round a mesh or a box
    exact: dict[str, Any] | None = None  # for a box or cylinder of the base: that shape, in the world frame


def placement(xyz: Sequence[float], rpy: Sequence[float]) -> Matrix:
    """Return the transform (4, 4). Right angles come out exact, which halves the formulas."""
    matrix = np.eye(4)
    matrix[:3, :3], matrix[:3, 3] = euler2mat(*rpy).round(10), xyz
    return matrix
