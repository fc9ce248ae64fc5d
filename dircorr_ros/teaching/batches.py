"""A lesson's evidence, in the batches in which its belief takes it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress, pairwise

import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.teaching.storage.history import Guess
from dircorr_ros.teaching.storage.records import Pressed


@dataclass(frozen=True, eq=False)
class Batch:
    """A batch is what one call of ``Belief.updated`` is given."""

    rows: Matrix  # (count, n_weights + 1)
    presses: tuple[Pressed, ...]  # the one behind each row
    weights: Vector | None  # (n_weights,) of the plan that was pressed; None for the belief's own guess


def batches(weights: Vector, presses: Sequence[Pressed], makes_cuts: bool) -> list[Batch]:
    """Split up one update, whose ``presses`` were made on the plan for ``weights`` (n_weights,).

    Each cut of a drag is a batch, and all the keys are one. A learner that makes no cuts is simply given
    the drag's weights to step on from.
    """
    found, keys = [], tuple(press for press in presses if press.evidence and not press.weights)
    drag = presses[0] if presses and presses[0].weights else None
    if drag and makes_cuts:
        found = [Batch(np.array([drag.evidence]), (drag,), weights)]
        found += [Batch(np.array([row]), (drag,), None) for row in drag.cuts]
    elif drag:
        weights = np.array(drag.weights)
        found = [Batch(np.zeros((1, len(weights) + 1)), (drag,), weights)]
    return found + ([Batch(np.array([press.evidence for press in keys]), keys, weights)] if keys else [])


def standing(guesses: Sequence[Guess], makes_cuts: bool) -> list[Batch]:
    """Return all the evidence behind the last of ``guesses``, less the cuts that a later drag overruled."""
    found: list[Batch] = []
    for before, guess in pairwise(guesses):
        if makes_cuts and guess.drag:
            found = [kept for batch in found if (kept := _allowing(batch, guess.drag))]
        found += batches(before.weights, guess.presses, makes_cuts)
    return found


def overrules(drag: Pressed, earlier: Sequence[Batch]) -> bool:
    """Say whether the weights of a drag break any of the ``earlier`` cuts."""
    return any(_allowing(batch, drag) is not batch for batch in earlier)


def merged(found: Sequence[Batch], most: int) -> list[Batch]:
    """Join neighbours, so that there are at most so many batches."""
    size = max(math.ceil(len(found) / most), 1)
    groups = (found[first : first + size] for first in range(0, len(found), size))
    return [
        Batch(np.vstack([each.rows for each in group]), sum((each.presses for each in group), ()), None)
        for group in groups
    ]


def _allowing(batch: Batch, drag: Pressed) -> Batch | None:
    holds = batch.rows[:, :-1] @ drag.weights + batch.rows[:, -1] <= 0
    if holds.all():
        return batch
    kept = replace(batch, rows=batch.rows[holds], presses=tuple(compress(batch.presses, holds)))
    return kept if kept.presses else None
