"""How the simulated Mambo answers its sticks."""

from __future__ import annotations

import math
from collections import deque

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.execution.flight.signals import wrap
from dircorr_ros.execution.flight.sim.body import Body
from dircorr_ros.execution.vehicles.mambo.dynamics import DEAD_SHARE, Dynamics
from dircorr_ros.execution.vehicles.mambo.signals import Sticks

TURN_RATE = 3.2  # rad/s at 100 %; a guess, as the real flights do not determine it
TRIM = (2.5, 2.0, 2.5)  # % of pitch, roll and vertical: spread of the offsets that real flights needed


class MamboBody(Body):
    def __init__(self, dynamics: Dynamics, start: Vector, rng: np.random.Generator) -> None:
        super().__init__(start, rng)
        self.dynamics = dynamics
        forward, left, up = np.clip(rng.normal(size=3), -2, 2) * TRIM / 100
        self._trim, self._climb_trim = complex(forward, left), float(up)
        self._sticks = Sticks()
        self._on_the_way: deque[tuple[float, Sticks]] = deque()  # with the time each takes effect
        self._vertical = 0.0

    def steer(self, now: float, sticks: Sticks) -> None:
        self._on_the_way.append((now + DEAD_SHARE * self.dynamics.delay, sticks))
        self._vertical = sticks.vertical

    def fly(self, now: float, dt: float) -> None:
        """Follow the sticks for the ``dt`` seconds that end ``now``."""
        while self._on_the_way and self._on_the_way[0][0] <= now - dt / 2:
            self._sticks = self._on_the_way.popleft()[1]
        sticks, dynamics = self._sticks, self.dynamics
        self.yaw = wrap(self.yaw - TURN_RATE * sticks.yaw / 100 * dt)
        nose = complex(math.cos(self.yaw), math.sin(self.yaw))
        lean = dynamics.gain * (complex(sticks.pitch, -sticks.roll) / 100 + self._trim) * nose
        self._move(dt, lean, dynamics.climb * (self._vertical / 100 + self._climb_trim))

    def hold(self, dt: float, climb: float = 0.0) -> None:
        """Brake and climb at ``climb`` m/s, as the firmware does by its own sensors."""
        self._on_the_way.clear()
        self._sticks, self._vertical = Sticks(), 0.0
        self._move(dt, -3.0 * self.velocity / max(1.0, abs(self.velocity)), climb)

    def _move(self, dt: float, lean: complex, climb: float) -> None:
        dynamics = self.dynamics
        self._push(dt, lean, (1 - DEAD_SHARE) * dynamics.delay, dynamics.drag)
        self.climb += (climb - self.climb) * -math.expm1(-dt / dynamics.climb_delay)
        self._advance(dt)
