"""Telling a teacher who errs from features that cannot do what is asked.

A wrong press contradicts others at the same place. Where the features fall short, the teacher instead keeps
pressing one way at one place and another way at another, and whatever helps the one undoes the other.
docs/explanation/method-features.md explains it.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.learning.bounds import Bounds

APART = 1.5  # s of the plan between presses that concern different places
RECENT = 12  # updates that are looked at
LEAST_EACH, LEAST_BOTH = 2, 7  # updates with a press for each side, and for the two together
THINNEST = 0.03  # of the box: with less room between the two sides, no weights satisfy both
CLOSE = (0.9, 3.8)  # s between two places that are told apart, but may share their stations
LEAST_CLOSE = 2  # updates with a press at each of two such places, less those with one the other way


@dataclass(frozen=True, eq=False)
class Corrections:
    """This has a row for each correction, the oldest first."""

    updates: NDArray[np.intp]  # the number of the update that it led to
    times: Vector  # s into the plan
    arrows: Matrix  # (n, 3), unit vectors in the world frame
    cuts: Matrix  # (n, n_weights + 1)

    @classmethod
    def of(cls, presses: Sequence[Any], dt: float) -> Corrections:
        """Take the records of some ``presses``, on plans with steps of ``dt`` s."""
        fields = ("iteration", "step", "arrow", "evidence")
        updates, steps, arrows, cuts = (
            np.array([getattr(each, name) for each in presses]) for name in fields
        )
        return cls(updates, dt * steps, arrows, cuts)


def crowded(made: Corrections) -> list[float]:
    """Return the times in s of two nearby places at which the teacher keeps pressing opposite ways."""
    gaps, agreement = np.abs(made.times[:, None] - made.times), made.arrows @ made.arrows.T
    is_recent = made.updates > made.updates[-1] - RECENT
    near = (gaps < CLOSE[0]) & is_recent
    counts = np.array([len(set(made.updates[row])) for row in near & (agreement > 0.5)])
    counts -= [len(set(made.updates[row])) for row in near & (agreement < -0.5)]
    opposed = (gaps >= CLOSE[0]) & (gaps < CLOSE[1]) & (agreement < -0.5) & is_recent
    opposed &= np.minimum(counts[:, None], counts) >= LEAST_CLOSE
    pairs = np.argwhere(opposed & (made.updates == made.updates[-1])[:, None])
    return made.times[pairs[-1]].tolist() if len(pairs) else []


def deadlock(made: Corrections, bounds: Bounds) -> tuple[int, int] | None:
    """Return the rows of two corrections, each often repeated, that no weights satisfy together."""
    normals = made.cuts[:, :-1] * bounds.width
    lengths = np.linalg.norm(normals, axis=1).clip(min=1e-300)
    # In a box of side 1 about its centre, with unit normals.
    cuts = np.column_stack([normals, made.cuts @ np.append(bounds.center, 1)]) / lengths[:, None]
    near, agreement = np.abs(made.times[:, None] - made.times) < APART, made.arrows @ made.arrows.T

    reversed_at = np.where(near & (agreement < -0.5), made.updates, -1).max(axis=1)
    since = np.maximum(reversed_at, made.updates[-1] - RECENT)
    repeats = near & (agreement > 0.5) & (made.updates > since[:, None])
    counts = np.array([len(set(made.updates[row])) for row in repeats])
    insistent = np.flatnonzero(repeats.diagonal() & (counts >= LEAST_EACH))

    for one in insistent[made.updates[insistent] >= made.updates[-1] - 1][::-1]:
        for other in insistent[::-1]:
            opposed = not near[one, other] and cuts[one, :-1] @ cuts[other, :-1] < -0.5
            if (
                opposed
                and counts[one] + counts[other] >= LEAST_BOTH
                and _room_between(cuts[repeats[one]], cuts[repeats[other]]) < THINNEST
            ):
                return int(one), int(other)
    return None


def _room_between(these: Matrix, those: Matrix) -> float:
    """Return the most by which any weights in the box satisfy the tightest pair of a cut from each side.

    By duality, that is the least by which they can satisfy any mixture of the two.
    """
    shares = np.linspace(0, 1, 101)[:, None, None, None]
    mixed = shares * these[:, None] + (1 - shares) * those
    return float((np.abs(mixed[..., :-1]).sum(axis=-1) / 2 - mixed[..., -1]).min())
