"""The simulated drone's supervisor, which arms it, levels it and cuts its motors."""

from __future__ import annotations

import math

from dircorr_ros.execution.vehicles.crazyflie.signals import Supervisor as Bits

LEVELS_AFTER, CUTS_AFTER = 0.5, 2.0  # s without a setpoint
FLYING_FOR = 2.0  # s after the last thrust
DISARMS_AFTER = 3.0  # s after that


class Supervisor:
    def __init__(self, arms_itself: bool) -> None:
        self.armed = self._arms_itself = arms_itself
        self.locked = self.crashed = self.flying = self.levelling = False
        self._thrust_at, self._disarm_at = -math.inf, math.inf

    @property
    def can_fly(self) -> bool:
        return self.armed and not (self.locked or self.crashed)

    @property
    def bits(self) -> int:
        flags = {
            Bits.CAN_BE_ARMED: not (self.armed or self.locked or self.crashed),
            Bits.ARMED | Bits.CAN_FLY: self.can_fly,
            Bits.ARMS_ITSELF: self._arms_itself,
            Bits.FLYING: self.flying,
            Bits.LOCKED: self.locked,
            Bits.CRASHED: self.crashed,
        }
        return sum(bit for bit, is_set in flags.items() if is_set)

    def step(self, now: float, thrusts: bool, setpoint_age: float) -> None:
        """A landing that ends with no more setpoints locks it too, as it still counts as flying."""
        self.armed |= self._arms_itself
        if thrusts:
            self._thrust_at, self._disarm_at = now, now + FLYING_FOR + DISARMS_AFTER
        self.levelling = self.flying and setpoint_age > LEVELS_AFTER
        self.locked |= self.flying and setpoint_age > CUTS_AFTER
        self.flying = self.can_fly and (self.levelling or now - self._thrust_at < FLYING_FOR)
        if now > self._disarm_at:
            self.armed, self._disarm_at = False, math.inf
