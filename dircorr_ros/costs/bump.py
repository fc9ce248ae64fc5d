"""A hill or a hollow around a point."""

from dataclasses import dataclass
from typing import ClassVar

import casadi as ca

from dircorr_ros.costs.term import Context, CostTerm
from dircorr_ros.files.entries import Entry


@dataclass(frozen=True)
class Bump(CostTerm):
    """This is the Gaussian ``exp(−|position − bump|² / 2 radius²)``. A negative weight attracts."""

    key = "bump"
    readers: ClassVar = {"bump": Entry.point, "radius": Entry.positive}

    bump: tuple[float, ...]  # (3,), m, world frame
    radius: float  # m, the standard deviation

    def expression(self, context: Context, numbers: ca.SX) -> ca.SX:
        return ca.exp(-ca.sumsqr(context.position - ca.DM(self.bump)) / (2 * self.radius**2))
