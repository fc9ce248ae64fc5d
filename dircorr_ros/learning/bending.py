"""The weights that bend a plan through some places, and change the rest of it least.

See docs/explanation/method-features.md.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dircorr_ros.arrays import Matrix, Vector

_REWEIGHTINGS = 12


@dataclass(frozen=True, eq=False)
class Residual:
    """These errors (k,) in m are ``value + jacobian @ change``, for a change (n,) of the weights."""

    value: Vector
    jacobian: Matrix  # (k, n)


@dataclass(frozen=True)
class Pin:
    """A pin draws the plan toward a place with a steady force, so it gives way where the plan will not go."""

    force: float  # m: the cost of each metre by which the plan misses the place
    slack: float  # m, within which the force fades

    def cost(self, miss: Vector) -> float:
        return self.force * float(np.hypot(np.linalg.norm(miss), self.slack))


def best_change(
    rest: Residual, pinned: Sequence[tuple[Pin, Residual]], lower: Vector, upper: Vector
) -> Vector:
    """Minimise ``|rest|² / 2`` and the pins' costs, by a change (n,) between ``lower`` and ``upper`` (n,).

    This is iteratively reweighted least squares. It begins as if every pin were met.
    """
    from scipy.optimize import lsq_linear

    change, misses = np.zeros(len(lower)), np.zeros(len(pinned))
    residuals, slacks = [rest, *(each for _, each in pinned)], np.array([pin.slack for pin, _ in pinned])
    forces = np.array([pin.force for pin, _ in pinned])
    for _ in range(_REWEIGHTINGS):
        scales = np.append(1.0, np.sqrt(forces / np.hypot(misses, slacks)))
        rows = np.vstack([s * np.c_[r.jacobian, r.value] for s, r in zip(scales, residuals, strict=True)])
        rows = np.asarray(np.linalg.qr(rows, mode="r"))
        change = lsq_linear(rows[:, :-1], -rows[:, -1], (lower, upper), method="bvls").x.clip(lower, upper)
        before = misses
        misses = np.array([np.linalg.norm(each.value + each.jacobian @ change) for each in residuals[1:]])
        if (np.abs(misses - before) < slacks / 20).all():
            break
    return change
