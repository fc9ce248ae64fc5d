"""The fixed cost that keeps a drone's plans slow and inside the fence."""

from dataclasses import dataclass

import casadi as ca

from dircorr_ros.costs.term import Context, CostTerm
from dircorr_ros.geometry.shapes import Box
from dircorr_ros.symbolic.expressions import excess


@dataclass(frozen=True)
class Cruise(CostTerm):
    """This is ``3 |velocity|²``, with a penalty above the cruising speed and another near the fence."""

    key = "cruise"

    fence: Box
    speed: float  # m/s, the limit

    def expression(self, context: Context, numbers: ca.SX) -> ca.SX:
        scaled = (context.position - self.fence.center) / ((self.fence.upper - self.fence.lower) / 2)
        speed_squared = ca.sumsqr(context.velocity)
        cruise = 0.8 * (self.speed / 1.2) ** 2  # (m/s)² at which the speed penalty sets in
        return 3 * speed_squared + 200 * (excess(scaled**2 - 0.8) + excess(speed_squared - cruise))
