"""How fast an arm's joints may move, and how far apart two postures are. Positions are in rad or m."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.robots.arm.chain import Chain

TURN = 2 * np.pi
_FASTEST = 6.0  # rad/s: no joint is taken to be faster, whatever its description says or leaves out


@dataclass(frozen=True, eq=False)
class JointLimits:
    speed: Vector  # (n,), per s
    acceleration: Vector  # (n,), per s²

    @classmethod
    def of(cls, chain: Chain, acceleration: float) -> JointLimits:
        """Give the description's limits, a mimic joint's included, and at most ``acceleration`` in rad/s²."""
        stated = np.array([[joint.velocity, joint.acceleration] for joint in chain.limited])
        speeds, accelerations = (stated.T[:, :, None] / np.abs(chain.gears).clip(min=1e-12)).min(axis=1)
        return cls(
            np.minimum(speeds, _FASTEST / scales(chain)),
            np.minimum(accelerations, acceleration / scales(chain)),
        )

    def shares_used(self, spline: CubicHermiteSpline) -> tuple[float, float]:
        """Give the largest share of a speed limit that ``spline`` asks for, and of an acceleration limit."""
        shares = np.linspace(0, 1 - 1e-9, 9)[:, None]
        times = (spline.x[:-1] + shares * np.diff(spline.x)).ravel()
        speeds, accelerations = np.abs(spline(times, 1)), np.abs(spline(times, 2))
        return float((speeds / self.speed).max()), float((accelerations / self.acceleration).max())


def scales(chain: Chain) -> Vector:
    """Return what a unit of each joint counts for, in rad, as (n,)."""
    return np.array([joint.scale for joint in chain.driven])


def wrapped(angles: Matrix) -> Matrix:
    """Return the same angles in rad, between -π and π."""
    return (angles + np.pi) % TURN - np.pi


def differences(chain: Chain, measured: Vector, wanted: Matrix) -> Matrix:
    """Return ``measured`` (n,) minus ``wanted`` (..., n), less a continuous joint's whole turns."""
    continuous = np.array([joint.type == "continuous" for joint in chain.driven])
    return np.where(continuous, wrapped(measured - wanted), measured - wanted)


def errors(chain: Chain, measured: Vector, wanted: Matrix) -> Matrix:
    """Return the sizes of those differences, in rad or its equivalent."""
    return np.abs(differences(chain, measured, wanted)) * scales(chain)
