"""The simulated drone's supervisor, which arms it and cuts its motors."""

from __future__ import annotations

import math

from dircorr_ros.execution.vehicles.crazyflie.signals import Supervisor as Bits

FLYING_FOR = 2.0  # s after the last thrust


class Supervisor:
    def __init__(self, arms_itself: bool) -> None:
        self.armed = self._arms_itself = arms_itself
        self.locked = self.crashed = self.flying = False
        self.tumbled = self.deck_failed = False
        self._thrust_at, self._disarm_at = -math.inf, math.inf

    @property
    def can_fly(self) -> bool:
        return self.armed and self._is_sound

    @property
    def _is_sound(self) -> bool:
        return not (self.locked or self.crashed or self.tumbled or self.deck_failed)

    @property
    def bits(self) -> int:
        flags = {
            Bits.CAN_BE_ARMED: self._is_sound and not self.armed,
            Bits.ARMED | Bits.CAN_FLY: self.can_fly,
            Bits.ARMS_ITSELF: self._arms_itself,
            Bits.FLYING: self.flying,
            Bits.TUMBLED: self.tumbled,
            Bits.LOCKED: self.locked,
            Bits.CRASHED: self.crashed,
            Bits.DECK_FAULT: self.deck_failed,
        }
        return sum(bit for bit, is_set in flags.items() if is_set)

    def step(self, now: float, thrusts: bool, landed_timeout: float) -> None:
        """It disarms ``landed_timeout`` s after it has stopped flying, which also ends any route."""
        self.crashed |= self.flying and self.tumbled
        self.locked |= self.flying and self.deck_failed
        self.armed = self._is_sound and (self.armed or self._arms_itself)
        if thrusts:
            self._thrust_at, self._disarm_at = now, now + FLYING_FOR + landed_timeout
        self.flying = self.can_fly and now - self._thrust_at < FLYING_FOR
        if now > self._disarm_at:
            self.armed, self._disarm_at = False, math.inf
