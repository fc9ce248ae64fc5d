"""A simulated drone as the room sees it: a point with a heading, which gravity and gusts move."""

from __future__ import annotations

import math

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.robots.drone import GRAVITY

REST_HEIGHT = 0.02  # m, of the centre of a drone that stands on the floor
GUST = 0.06  # m/s², spread of a disturbance that lasts about a second; a guess


class Body:
    """A body starts on the floor below ``start``. Horizontal vectors are x + iy in the world frame."""

    def __init__(self, start: Vector, rng: np.random.Generator) -> None:
        self.place, self.height, self.yaw = complex(*start[:2]), REST_HEIGHT, rng.uniform(-math.pi, math.pi)
        self.velocity, self.climb = 0j, 0.0
        self._rng = rng
        self._lean = self._gust = 0j  # m/s²

    @property
    def position(self) -> Vector:
        return np.array([self.place.real, self.place.imag, self.height])

    @property
    def on_floor(self) -> bool:
        return self.height <= REST_HEIGHT

    def fall(self, dt: float) -> None:
        """Move as a drone does with its motors off."""
        self._lean = 0j
        self.climb -= GRAVITY * dt
        self._advance(dt)

    def _push(self, dt: float, lean: complex, lag: float, drag: float) -> None:
        """Tilt towards ``lean``, in m/s², with a ``lag`` in s and a ``drag`` in 1/s."""
        self._gust += -self._gust * dt + GUST * math.sqrt(2 * dt) * complex(*self._rng.normal(size=2))
        change = (lean - self._lean) * -math.expm1(-dt / lag)
        self.velocity += (self._lean + change / 2 + self._gust - drag * self.velocity) * dt
        self._lean += change

    def _advance(self, dt: float) -> None:
        self.height += self.climb * dt
        if self.on_floor:
            self.height, self.velocity, self.climb = REST_HEIGHT, 0j, 0.0
        self.place += self.velocity * dt
