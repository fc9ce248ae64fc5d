"""Carrying weights and cuts over to another list of features, in which most are the same."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.learning.bounds import Bounds
from dircorr_ros.teaching.storage.records import Pressed


class Columns:
    """A feature is known by its name. A new one has had the weight 0, and no press has told of it."""

    def __init__(self, old: Sequence[str], new: Sequence[str]) -> None:
        index = {name: column for column, name in enumerate(old)}
        self._sources = np.array([index.get(name, len(old)) for name in new])
        self._is_dropped = ~np.isin(old, new)
        self.bounds = cache(self._bounds)  # Guesses that shared their bounds go on doing so.

    def weights(self, weights: Sequence[float] | Vector) -> Vector:
        return np.append(weights, 0.0)[self._sources]

    def _bounds(self, old: Bounds, least: Bounds) -> Bounds:
        """Return the ``old`` bounds, widened where the new features have wider ones."""
        lower, upper = self.weights(old.lower), self.weights(old.upper)
        return Bounds(np.minimum(lower, least.lower), np.maximum(upper, least.upper))

    def press(self, press: Pressed, weights: Vector) -> Pressed:
        """``weights`` are the old ones of the plan that was pressed."""
        return replace(
            press,
            evidence=press.evidence and self._cut(press.evidence, weights),
            weights=press.weights and self.weights(press.weights).tolist(),
            cuts=[self._cut(row, np.array(press.weights)) for row in press.cuts],
        )

    def _cut(self, row: list[float], weights: Vector) -> list[float]:
        """The features that are dropped keep their ``weights``, and so go into the offset."""
        normal, dropped = np.array(row[:-1]), self._is_dropped
        return [*self.weights(normal).tolist(), row[-1] + float(normal[dropped] @ weights[dropped])]
