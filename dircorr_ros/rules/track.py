"""What a rule looks at: one link of the robot, along a motion."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from dircorr_ros.arrays import Matrix, Vector

UP = np.array([0.0, 0.0, 1.0])


@dataclass(frozen=True, eq=False)
class Track:
    """A track holds one link's motion in the world frame. Leading axes may stack several tracks."""

    positions: Matrix  # (..., samples, 3), m
    ups: Matrix  # (..., samples, 3): where the link's axis that was vertical at the start points now
    speeds: Vector = field(default_factory=lambda: np.zeros(1))  # (..., samples), m/s
    banks: bool = False  # It tilts in order to accelerate, as a drone does.

    @property
    def tilts(self) -> Vector:
        """These are the angles (..., samples) in rad between ``ups`` and the vertical."""
        return np.arctan2(np.hypot(self.ups[..., 0], self.ups[..., 1]), self.ups[..., 2])

    def at(self, samples: slice | list[int]) -> Track:
        """Return some of its samples."""
        speeds = np.broadcast_to(self.speeds, self.positions.shape[:-1])[..., samples]
        return replace(
            self, positions=self.positions[..., samples, :], ups=self.ups[..., samples, :], speeds=speeds
        )


Tracks = Callable[[str], Track]  # gives the track of the link with this name


def speeds_along(positions: Matrix, interval: float) -> Vector:
    """Return the speed (samples,) at ``positions`` (samples, 3): the greater of those before and after."""
    hops = np.linalg.norm(np.diff(positions, axis=0), axis=1) / interval
    return np.maximum(np.append(0.0, hops), np.append(hops, 0.0))
