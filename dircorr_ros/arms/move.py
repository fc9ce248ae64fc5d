"""A stretch of a plan, timed for a controller, and how far an arm has got along it."""

from __future__ import annotations

import math

import numpy as np

from dircorr_ros.arrays import Matrix, Vector, rows_at
from dircorr_ros.models.chain import Chain
from dircorr_ros.models.sweep import SAMPLES_PER_STEP, resample

LEAD_IN = 0.3  # s in which the controller brings the arm to the first waypoint
_PER_METRE = 4.0  # rad that count as much as a metre of a sliding joint
_ALIKE = 0.001  # rad: places on the way that joint states cannot tell apart
_FEWEST = 6  # intervals in which to speed up and slow down


def errors(chain: Chain, measured: Vector, wanted: Matrix) -> Matrix:
    """Shaped like ``wanted`` (..., n), in rad or as much. A continuous joint's whole turns do not count."""
    kinds, off = np.array([joint.type for joint in chain.driven]), measured - wanted
    off = np.where(kinds == "continuous", (off + np.pi) % (2 * np.pi) - np.pi, off)
    return np.abs(off) * np.where(kinds == "prismatic", _PER_METRE, 1.0)


def worst_joint(chain: Chain, measured: Vector, wanted: Vector) -> str:
    """Its name and both positions."""
    at = int(errors(chain, measured, wanted).argmax())
    return f"{chain.names[at]} is at {measured[at]:.3f} {chain.driven[at].unit}, not {wanted[at]:.3f}"


def velocities_of(times: Vector, positions: Matrix) -> Matrix:
    """(waypoints, n), per s: at rest at both ends. Without them a controller jerks from point to point."""
    velocities = np.zeros_like(positions)
    velocities[1:-1] = (positions[2:] - positions[:-2]) / (times[2:] - times[:-2])[:, None]
    return velocities


class Move:
    """Along a ``plan`` (steps + 1, n) of joint positions, from one of its steps to another, either way."""

    def __init__(self, plan: Matrix, first: float, last: float, interval: float, began: float) -> None:
        """``interval`` is in s per step. Anything short of the whole plan eases in and out."""
        self.plan, self._interval, self._began = plan, interval, began
        if (first, last) == (0, len(plan) - 1):
            self._steps = np.arange(len(plan), dtype=float)
        else:  # at its quickest, halfway, this has the plan's own pace
            shares = np.linspace(0, 1, max(math.ceil(1.5 * abs(last - first)), _FEWEST) + 1)
            self._steps = first + (last - first) * shares**2 * (3 - 2 * shares)
        self.positions = rows_at(self._steps, plan)  # (waypoints, n)
        self.times = LEAD_IN + interval * np.arange(len(self.positions))  # s from when it began
        self._way, self._reached = resample(self.positions), 0
        self.advanced_at = began + LEAD_IN  # when the arm last got any further

    @property
    def step(self) -> float:
        """Of the plan, with its fraction: where the arm was last seen."""
        return float(np.interp(self._reached / SAMPLES_PER_STEP, range(len(self._steps)), self._steps))

    def follow(self, now: float, chain: Chain, measured: Vector) -> Vector:
        """(n,): the place on the way that is nearest to the arm. That may lag the clock, but not lead it."""
        due = int(((now - self._began - LEAD_IN) / self._interval + 1) * SAMPLES_PER_STEP)
        offs = errors(chain, measured, self._way[self._reached : max(due, self._reached) + 1]).max(axis=1)
        if gained := int(np.flatnonzero(offs <= offs.min() + _ALIKE)[-1]):
            self._reached, self.advanced_at = self._reached + gained, max(now, self.advanced_at)
        return self._way[self._reached]

    def is_due_to_end(self, now: float) -> bool:
        """By the clock, and with the arm on the last stretch rather than on an earlier one nearby."""
        return now >= self._began + self.times[-1] and self._reached >= 0.8 * (len(self._way) - 1)
