"""The joint positions that an arm reports, and which of them can be believed.

Positions are in rad or m, and times in s on any one clock.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.execution.arm.limits import TURN, JointLimits, errors, wrapped
from dircorr_ros.robots.arm.chain import Chain

SILENCE = 0.3  # s without a joint's position, or without a change while the arm should be moving
RELAY = 0.25  # s that a reading may be old when it arrives, as some drivers relay the last one at 5 Hz
DISTRUST = 2.0  # s after a jump in which no plan is started


class JointReadings:
    """A message is believed only if every joint in it could have got there within its speed limit."""

    def __init__(self, chain: Chain, limits: JointLimits) -> None:
        self._chain, self._limits = chain, limits
        count = len(chain.names)
        self.positions = np.full(count, np.nan)  # (n,): the last that were believed, with no flips at ±π
        self.changed_at = -math.inf  # when those last changed, however slightly
        self.may_flip = np.array([joint.type == "continuous" for joint in chain.driven])  # (n,), at ±π
        self._turning = np.array([joint.type != "prismatic" for joint in chain.driven])
        self._reported = self.positions.copy()  # the same positions, as the driver counts whole turns
        self._believed_at = np.full(count, -math.inf)
        self._jump, self._jumped_at = "", -math.inf

    def take(self, now: float, names: Sequence[str], positions: Sequence[float]) -> None:
        """Take a reading of any joints, in any order. A gripper's often come in their own messages."""
        given = dict(zip(names, positions, strict=False))
        reading = np.array([given.get(name, np.nan) for name in self._chain.names], dtype=float)
        present = np.isfinite(reading)
        reading = np.where(present, reading, self._reported)

        moved = np.nan_to_num(reading - self._reported)
        in_one_turn = np.maximum(np.abs(reading), np.abs(self._reported)) <= np.pi + 1e-3
        flipped = self._turning & (self.may_flip | in_one_turn) & (np.abs(moved) > 0.75 * TURN)
        moved = np.where(flipped, wrapped(moved), moved)
        excess = np.abs(moved) - self._limits.speed * (now - self._believed_at + RELAY)
        if excess.max() > 0:
            at = int(excess.argmax())
            joint, before, after = self._chain.driven[at], self._reported[at], reading[at]
            self._jump = f"{joint.name} jumped from {before:.3f} to {after:.3f} {joint.unit}"
            self._jumped_at = now
            return

        if not np.array_equal(reading, self._reported, equal_nan=True):
            self.changed_at = now
        self.positions = np.where(np.isnan(self.positions), reading, self.positions + moved)
        self.may_flip |= flipped
        self._reported, self._believed_at[present] = reading, now

    def jump(self, now: float) -> str:
        """Describe the last reading that was not believed, if that was just now."""
        return self._jump if now - self._jumped_at < DISTRUST else ""

    def silent(self, now: float) -> str:
        """Name the joints that have had no believable position for too long."""
        return ", ".join(np.array(self._chain.names)[now - self._believed_at > SILENCE])

    def error(self, wanted: Vector) -> float:
        """Say how far the worst joint is from ``wanted`` (n,), in rad or its equivalent."""
        return float(errors(self._chain, self.positions, wanted).max())

    def worst_joint(self, wanted: Vector) -> str:
        """Name the joint that is furthest from ``wanted`` (n,), with both positions."""
        at = int(errors(self._chain, self.positions, wanted).argmax())
        joint = self._chain.driven[at]
        return f"{joint.name} is at {self.positions[at]:.3f} {joint.unit}, not {wanted[at]:.3f}"

    def whole_turns(self, planned: Vector) -> Vector:
        """Return the angles (n,), in rad, that the driver counts beyond the ``planned`` posture."""
        return TURN * np.round((self._reported - planned) / TURN) * self._turning
