"""How the simulated Crazyflie moves under its controller, whose gains are those of Bitcraze's firmware."""

from __future__ import annotations

import cmath
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.execution.flight.sim.body import Body
from dircorr_ros.robots.drone import GRAVITY

MASS = 0.027  # kg, as the controller takes it
STIFFNESS, DAMPING = np.array([0.4, 0.4, 1.25]) / MASS, np.array([0.2, 0.2, 0.4]) / MASS  # 1/s² and 1/s
LEARNING, MOST_LEARNT = 0.05 / MASS, np.array([2.0, 2.0, 0.4])  # 1/s³, and m s of summed error
MOST_THRUST = 1.9 * GRAVITY  # m/s²


@dataclass(frozen=True)
class Airframe:
    thrust: float = 1.0  # as a share of what the controller expects; a deck lowers it, and brushless is 1.6
    lag: float = 0.1  # s, of its tilt; with this it sways as the real firmware does
    drag: float = 0.3  # 1/s


class Setpoint(NamedTuple):
    """A setpoint's vectors are (3,), in the world frame and in SI units."""

    position: Vector
    velocity: Vector
    acceleration: Vector
    heading: float = 0.0  # rad


class CrazyflieBody(Body):
    def __init__(self, airframe: Airframe, start: Vector, rng: np.random.Generator) -> None:
        super().__init__(start, rng)
        self.airframe = airframe
        self.impact = 0.0  # m/s at which it last met the floor
        self.felt = np.zeros(3)  # m/s², as its estimator works it out: without drag and gusts
        self._summed = np.zeros(3)

    def fly(self, dt: float, wanted: Setpoint, believed: Setpoint, turn: float) -> bool:
        """Say whether the motors run. The drone takes its nose to be ``turn`` rad clockwise of the truth."""
        error = wanted.position - believed.position
        self._summed = (self._summed + dt * error).clip(-MOST_LEARNT, MOST_LEARNT)
        push = STIFFNESS * error + DAMPING * (wanted.velocity - believed.velocity) + LEARNING * self._summed
        x, y, z = (self.airframe.thrust * (push + wanted.acceleration + [0, 0, GRAVITY])).tolist()
        if z <= 0:
            self.fall(dt)
            return False
        z, lean = min(z, MOST_THRUST), 0j if self.on_floor else complex(x, y)
        lean /= max(1.0, abs(lean) / GRAVITY)
        before = self.climb
        self._push(dt, lean * cmath.exp(1j * turn), self.airframe.lag, self.airframe.drag)
        self.climb += (z - GRAVITY - self.airframe.drag * self.climb) * dt
        self._advance(dt)
        felt = self._lean * cmath.exp(-1j * turn)
        self.felt = np.array([felt.real, felt.imag, (self.climb - before) / dt])
        return True

    def fall(self, dt: float) -> None:
        before, self._summed = self.climb, np.zeros(3)
        super().fall(dt)
        self.felt = np.array([0.0, 0.0, (self.climb - before) / dt])

    def _advance(self, dt: float) -> None:
        speed, flew = math.hypot(abs(self.velocity), self.climb), not self.on_floor
        super()._advance(dt)
        if flew and self.on_floor:
            self.impact = speed
