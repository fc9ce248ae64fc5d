"""People tap a key several times to mean one thing. Such a burst is one correction."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.learning.learners import RULES

GAP = 0.5  # s of the plan from one tap to the next, at most
LONGEST = 1.5  # s from the first tap to the last. Whoever taps on after that wants more
_ALIKE = 0.9  # the cosine between two directions under one label that still mean the same


def counts_bursts(learner: str) -> bool:
    """The paper's learners take every press as it comes."""
    return learner in ("robust", RULES)


@dataclass
class _Burst:
    key: str
    direction: Vector  # (n_inputs,), unit length
    first: int  # steps
    last: int


class Bursts:
    """These are the bursts of one run."""

    def __init__(self, dt: float) -> None:
        self._gap, self._longest = (math.ceil(seconds / dt - 1e-9) for seconds in (GAP, LONGEST))
        self._bursts: list[_Burst] = []

    def continues(self, step: int, key: str, direction: Vector) -> bool:
        """Say whether this press would be a further tap of a burst."""
        return self._find(step, key, direction) is not None

    def add(self, step: int, key: str, direction: Vector) -> bool:
        """Take a press. Return true if it is a further tap, and false if it begins a burst."""
        if burst := self._find(step, key, direction):
            burst.first, burst.last = min(burst.first, step), max(burst.last, step)
        else:
            self._bursts.append(_Burst(key, direction / np.linalg.norm(direction), step, step))
        return burst is not None

    def _find(self, step: int, key: str, direction: Vector) -> _Burst | None:
        for burst in reversed(self._bursts):
            if (
                burst.key == key
                and burst.first - self._gap <= step <= burst.last + self._gap
                and max(burst.last, step) - min(burst.first, step) <= self._longest
                and burst.direction @ direction > _ALIKE * np.linalg.norm(direction)
            ):
                return burst
        return None
