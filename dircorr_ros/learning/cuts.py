"""From a press to a half-space of weights."""

from __future__ import annotations

import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.errors import SolveError
from dircorr_ros.learning.bounds import Bounds

_FURTHEST = 1e-4  # share of the box by which a cut may miss the guess it came from
_NEAR = 0.015  # share of its range by which each weight differs, as a root mean square


def cut(gradient: Matrix, direction: Vector, weights: Vector, bounds: Bounds) -> Vector:
    """``[normal | offset]`` such that the press says ``normal @ true_weights + offset < 0``.

    ``gradient`` is ``[G_t | g_t]`` at the press, along the plan for ``weights``. That plan is a minimum, so
    the cut must pass through ``weights``: a free check on the planner.
    """
    row = direction @ gradient
    miss = abs(row[:-1] @ weights + row[-1])
    if not miss <= _FURTHEST * np.linalg.norm(row[:-1] * bounds.width) + 1e-6:
        raise SolveError("the plan is not a minimum of its cost, so nothing can be learned from it")
    return row


def cut_through(weights: Vector, slopes: Vector, bounds: Bounds) -> Vector:
    """Return the cut which says that some measure of the plan should be larger than it is for ``weights``.

    ``slopes`` (n,) say how much the whole range of each free weight adds to that measure.
    """
    normal = np.zeros(len(weights))
    normal[bounds.free] = -slopes / bounds.width[bounds.free]
    return np.append(normal, -normal @ weights)


def cut_toward(wanted: Vector, weights: Vector, bounds: Bounds) -> Vector | None:
    """Return the cut through ``weights`` that faces the ``wanted`` ones, or ``None`` if those are near."""
    gaps = (wanted - weights)[bounds.free] / bounds.width[bounds.free]
    return cut_through(weights, gaps, bounds) if np.mean(gaps**2) > _NEAR**2 else None


def average(rows: Matrix, bounds: Bounds) -> Vector | None:
    """Return one cut for an iteration's presses, or ``None`` if they cancel or say nothing."""
    scaled = rows[:, :-1] * bounds.width
    if np.abs(scaled.sum(axis=0)).max() <= 1e-9 * np.abs(scaled).sum() + 1e-14:
        return None
    return rows.mean(axis=0)
