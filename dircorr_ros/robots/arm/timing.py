"""How long an arm's plan takes. It is solved on a nominal clock, and then played as its limits allow."""

import math

import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.robots.arm.chain import Chain
from dircorr_ros.robots.arm.costs import BRISK
from dircorr_ros.robots.arm.joints import Joint

ACCELERATION = {"rad": 2.0, "m": 0.5}  # per s², for a joint whose description gives no limit
NOMINAL_DT, NOMINAL_STEPS = 0.1, 50
_SHORTEST = 0.5  # s that any plan takes
_EASING = 0.3  # of the acceleration limits, with which a rule changes an arm's pace
_GRAIN = 0.001  # s to which a step is rounded up


def least_dt(chain: Chain, states: Matrix, inputs: Matrix, dt: float) -> float:
    """Return the shortest step in s with which a motion, solved with steps of ``dt``, keeps its limits."""
    slowing = max(overload(chain, states, inputs), _SHORTEST / (dt * len(inputs)))
    return round(math.ceil(slowing * dt / _GRAIN) * _GRAIN, 6)


def overload(chain: Chain, states: Matrix, inputs: Matrix) -> float:
    """Return the factor on time that brings a motion just within its limits."""
    speeds = np.abs(states[:, len(chain.names) :] @ chain.gears.T).max(axis=0)
    return _slowing(chain, speeds, np.abs(inputs @ chain.gears.T).max(axis=0))


def stopping_times(chain: Chain, velocities: Matrix) -> Vector:
    """Return the time (count,) in s in which the joints gently stop from ``velocities`` (count, n)."""
    limits = _EASING * np.array([_acceleration_limit(joint) for joint in chain.limited])
    return (np.abs(velocities @ chain.gears.T) / limits).max(axis=1)


def straight_duration(chain: Chain, start: Matrix, target: Matrix) -> float:
    """Estimate the time in s for the straight way between two positions (n,), from rest to rest."""
    travels = np.abs((target - start) @ chain.gears.T)
    return max(_slowing(chain, 1.5 * travels, 10 * travels), _SHORTEST)


def _slowing(chain: Chain, speeds: Matrix, accelerations: Matrix) -> float:
    """Return the factor on time that brings the joints' peak speeds and accelerations within limits."""
    factors = [0.0]
    for joint, speed, acceleration in zip(chain.limited, speeds, accelerations, strict=True):
        factors += [speed / (BRISK * joint.velocity), math.sqrt(acceleration / _acceleration_limit(joint))]
    return max(factors)


def _acceleration_limit(joint: Joint) -> float:
    return joint.acceleration if math.isfinite(joint.acceleration) else ACCELERATION[joint.unit]
