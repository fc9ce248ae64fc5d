"""How noisy motion capture is, from how far each sample lies off the line through its neighbours."""

from __future__ import annotations

import math
from collections import deque
from itertools import islice
from statistics import median

from dircorr_ros.execution.flight.signals import Pose

KEPT, RECENT, FEWEST = 150, 12, 10  # samples
LONGEST = 0.3  # s between the neighbours; over more, the drone's own motion would pass for noise
STRAY = 0.08  # m; a larger error is no noise
PROMPT = 0.1  # s between the neighbours, within which a wrong time moves a sample too little to matter
MOSTLY = 0.75  # of the squared errors; of noise, a third lies along any one direction
SPREAD_PER_MEDIAN = 1.4826  # of a normal variable's size


class PoseNoise:
    """Spreads are in m, and stray samples do not count."""

    def __init__(self) -> None:
        self._last: deque[Pose] = deque(maxlen=3)
        self._errors: deque[list[float]] = deque(maxlen=KEPT)  # x, y and z; the newest first
        self._mistimed: deque[float] = deque(maxlen=RECENT)  # m of each error that a wrong time would explain

    def add(self, pose: Pose) -> None:
        self._last.append(pose)
        if len(self._last) < 3:
            return
        first, middle, last = self._last
        if 0 < (span := last.time - first.time) <= LONGEST:
            share = (middle.time - first.time) / span
            error = middle.position - (1 - share) * first.position - share * last.position
            error /= math.hypot(1, share, 1 - share)
            self._errors.appendleft(abs(error).tolist())
            chord = last.position - first.position
            along = float(error @ chord) / (math.hypot(*chord) or 1.0)
            self._mistimed.appendleft(along if span > PROMPT else 0.0)

    @property
    def recent(self) -> float:
        """This is the spread over all axes. It follows a change within a few samples, and starts at 0."""
        sizes = [size for error in islice(self._errors, RECENT) for size in error if size < STRAY]
        return math.hypot(*sizes) / math.sqrt(len(sizes)) if sizes else 0.0

    @property
    def is_timing(self) -> bool:
        """Say whether wrong times explain the recent spread.

        They move a sample only along the drone's path, whereas noise also scatters it across.
        """
        squares = sum(size**2 for error in islice(self._errors, RECENT) for size in error)
        return sum(size**2 for size in self._mistimed) > MOSTLY * squares

    @property
    def worst(self) -> float:
        """This is the worst axis's spread over all kept samples, or NaN while they are too few."""
        if len(self._errors) < FEWEST:
            return math.nan
        return SPREAD_PER_MEDIAN * max(map(median, zip(*self._errors, strict=True)))
