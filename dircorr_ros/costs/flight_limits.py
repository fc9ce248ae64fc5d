"""The penalty behind a drone's feature ``limits``."""

from dataclasses import dataclass

import casadi as ca
import numpy as np

from dircorr_ros.costs.term import Context, CostTerm
from dircorr_ros.geometry.shapes import Box
from dircorr_ros.geometry.world import Limits
from dircorr_ros.symbolic.expressions import excess


@dataclass(frozen=True)
class FlightLimits(CostTerm):
    """This is zero well within all that the bridge checks a plan for, and steep before it would refuse."""

    key = "flight_limits"

    fence: Box
    limits: Limits

    def expression(self, context: Context, numbers: ca.SX) -> ca.SX:
        position, velocity, limits = context.position, context.velocity, self.limits
        lower = np.maximum(self.fence.lower, [-np.inf, -np.inf, 0.2])  # a plan also keeps clear of the floor
        gaps = ca.vertcat(position - lower, self.fence.upper - position)  # m
        squared_shares = ca.vertcat(
            ca.sumsqr(velocity) / limits.speed**2,
            (velocity[2] / limits.climb) ** 2,
            context.squared_tilt / limits.tilt**2,
        )
        return 10 * excess((0.2 - gaps) / 0.1) + 200 * excess(squared_shares - 0.55)
