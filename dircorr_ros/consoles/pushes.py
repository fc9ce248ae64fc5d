"""A force sensor's readings, as pushes that count once each."""

from __future__ import annotations

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.errors import InputError


class Pushes:
    def __init__(self, threshold: float) -> None:
        """``threshold`` is in N."""
        if not threshold > 0:
            raise InputError(f"parameter threshold must be above 0 N, not {threshold}")
        self._threshold = threshold
        self._pushing = False

    def read(self, force: Vector) -> Vector | None:
        """The force (3,) in N on the robot, if a push begins with this reading."""
        size = np.linalg.norm(force)
        if size < self._threshold / 2:  # a push counts once, until it is all but let go
            self._pushing = False
        elif self._threshold <= size < np.inf and not self._pushing:
            self._pushing = True
            return force
        return None
