"""A force sensor's readings, as pushes that count once each."""

from __future__ import annotations

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.errors import InputError
from dircorr_ros.keys import in_words


class Pushes:
    def __init__(self, threshold: float, sign: float) -> None:
        """``threshold`` is in N. ``sign`` turns a reading into the force on the robot."""
        if sign not in (1, -1):
            raise InputError(
                "parameter sign must be 1 for the force on the robot, "
                f"or -1 for the force that the robot applies, not {sign:g}"
            )
        if not threshold > 0:
            raise InputError(f"parameter threshold must be above 0 N, not {threshold}")
        self._threshold, self._sign = threshold, sign
        self._pushing = False

    def read(self, force: Vector) -> Vector | None:
        """Return the force (3,) in N on the robot, if a push begins with this reading."""
        size = np.linalg.norm(force)
        if size < self._threshold / 2:  # a push counts once, until it is all but let go
            self._pushing = False
        elif self._threshold <= size < np.inf and not self._pushing:
            self._pushing = True
            return self._sign * force
        return None

    def describe(self, force: Vector) -> str:
        """Return a push (3,) in words that a person can hold against what their hand did."""
        axis = int(abs(force).argmax())
        way = "+−"[int(force[axis] < 0)] + "xyz"[axis]
        return (
            f"It read as {np.linalg.norm(force):.1f} N, mostly along {way} ({in_words(force)}). "
            f"If you pushed the opposite way, set sign:={-self._sign:g}."
        )
