"""How long an arm's plan takes. It is solved on a nominal clock, and then played as its limits allow."""

import math

import numpy as np

from dircorr_ros.arrays import Matrix
from dircorr_ros.robots.arm.chain import Chain
from dircorr_ros.robots.arm.costs import BRISK

ACCELERATION = {"rad": 2.0, "m": 0.5}  # per s², for a joint whose description gives no limit
NOMINAL_DT, NOMINAL_STEPS = 0.1, 50
_SHORTEST = 0.5  # s that any plan takes
_GRAIN = 0.001  # s to which a step is rounded up


def least_dt(chain: Chain, states: Matrix, inputs: Matrix, dt: float) -> float:
    """Return the shortest step in s with which a motion, solved with steps of ``dt``, keeps its limits."""
    speeds = np.abs(states[:, len(chain.names) :] @ chain.gears.T).max(axis=0)
    accelerations = np.abs(inputs @ chain.gears.T).max(axis=0)
    slowing = max(_slowing(chain, speeds, accelerations), _SHORTEST / (dt * len(inputs)))
    return round(math.ceil(slowing * dt / _GRAIN) * _GRAIN, 6)


def straight_duration(chain: Chain, start: Matrix, target: Matrix) -> float:
    """Estimate the time in s for the straight way between two positions (n,), from rest to rest."""
    travels = np.abs((target - start) @ chain.gears.T)
    return max(_slowing(chain, 1.5 * travels, 10 * travels), _SHORTEST)


def _slowing(chain: Chain, speeds: Matrix, accelerations: Matrix) -> float:
    """Return the factor on time that brings the joints' peak speeds and accelerations within limits."""
    factors = [0.0]
    for joint, speed, acceleration in zip(chain.limited, speeds, accelerations, strict=True):
        limit = joint.acceleration if math.isfinite(joint.acceleration) else ACCELERATION[joint.unit]
        factors += [speed / (BRISK * joint.velocity), math.sqrt(acceleration / limit)]
    return max(factors)
