"""The simulated drone's Kalman filter. Left without positions, it drifts and says nothing."""

from __future__ import annotations

import math

import numpy as np

from dircorr_ros.arrays import Vector

# The firmware's own settings, as noise on the velocity (m²/s³) and, through the tilt, on the acceleration.
PROCESS_NOISE = np.diag([0.0, 2.5e-4, 1e-3])
FIRST_DOUBT = np.diag([1e4, 1e-4, 1e-2])
POSITION_NOISE = 0.01  # m
BIAS = np.array([0.03, 0.03, 0.01])  # m/s² per √s by which its sense of acceleration wanders; a guess


class Kalman:
    def __init__(self, rng: np.random.Generator) -> None:
        self._rng, self._bias = rng, np.zeros(3)
        self.reset(np.zeros(3))

    @property
    def doubt(self) -> float:
        """This is the variance of the velocity, in m²/s²."""
        return float(self._covariance[1, 1])

    def reset(self, position: Vector) -> None:
        self.state = np.array(
            [position, np.zeros(3), np.zeros(3)]
        )  # (3, 3): position, velocity and correction
        self._covariance = FIRST_DOUBT  # the same on each axis

    def predict(self, dt: float, acceleration: Vector) -> None:
        self._bias += -0.1 * dt * self._bias + BIAS * math.sqrt(dt) * self._rng.normal(size=3)
        step = np.array([[1.0, dt, dt**2], [0.0, 1.0, dt], [0.0, 0.0, 1.0]])
        self.state = step @ self.state + np.outer([dt**2, dt, 0.0], acceleration + self._bias)
        self._covariance = step @ self._covariance @ step.T + dt * PROCESS_NOISE

    def correct(self, position: Vector) -> None:
        gain = self._covariance[:, 0] / (self._covariance[0, 0] + POSITION_NOISE**2)
        self.state += np.outer(gain, position - self.state[0])
        self._covariance = self._covariance - np.outer(gain, self._covariance[0])
