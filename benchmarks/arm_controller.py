"""A simulated joint_trajectory_controller, written from its documentation and source, with an ideal arm."""

from __future__ import annotations

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from dircorr_ros.arrays import Matrix, Vector


def wrap(angles: Vector) -> Vector:
    return np.arctan2(np.sin(angles), np.cos(angles))


class Controller:
    """It joins the present state to the points by cubic splines, and holds the last one."""

    def __init__(self, positions: Vector, scaling: float = 1.0) -> None:
        self.positions = np.array(positions, dtype=float)  # (n,), rad: where the arm really is
        self.scaling = scaling  # a speed slider
        self.active = True  # an inactive controller still subscribes, and ignores what it gets
        self.wrapped = np.zeros(len(positions), dtype=bool)  # joints that the driver reports within ±π
        self.angle_wraparound = False  # whether those take the short way to the first point
        self.largest_jump = 0.0  # rad from the arm to the first point of a trajectory
        self.largest_acceleration = 0.0  # rad/s² at full speed, anywhere on a trajectory, run or not
        self._spline: CubicHermiteSpline | None = None
        self._time = 0.0

    @property
    def reading(self) -> Vector:
        return np.where(self.wrapped, wrap(self.positions), self.positions)

    @property
    def velocities(self) -> Vector:
        return self.scaling * self._spline(self._time, 1) if self._spline else 0 * self.positions

    def take(self, times: Vector, positions: Matrix, velocities: Matrix) -> None:
        if not (len(times) and times[0] > 0 and (np.diff(times) > 0).all() and not np.any(velocities[-1])):
            raise ValueError("the controller refuses a trajectory that is empty or does not end at rest")
        if not self.active:
            return
        jump = np.subtract(positions[0], self.reading)
        jump = np.where(self.wrapped & self.angle_wraparound, wrap(jump), jump)
        points = self.positions + jump + np.subtract(positions, positions[0])
        spline = CubicHermiteSpline([0, *times], [self.positions, *points], [self.velocities, *velocities])
        self._spline, self._time = spline, 0.0
        ends = np.concatenate([spline.x[:-1], spline.x[1:] - 1e-9])  # where a cubic's acceleration peaks
        self.largest_jump = max(self.largest_jump, np.abs(jump).max())
        self.largest_acceleration = max(self.largest_acceleration, np.abs(spline(ends, 2)).max())

    def advance(self, seconds: float) -> None:
        if spline := self._spline:
            self._time = min(self._time + self.scaling * seconds, spline.x[-1])
            self.positions = spline(self._time)
