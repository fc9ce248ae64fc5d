"""When each pose was taken, by our clock, as far as its stamp and its arrival tell."""

from __future__ import annotations

import math
from collections import deque
from itertools import pairwise
from typing import NamedTuple

CLOCK_DRIFT = 0.01  # s per s by which two clocks may part
AHEAD, BEHIND = 0.02, 60.0  # s; a stamp further from its arrival is surely from another clock
MEMORY = 3.0  # s of arrivals


class _Arrival(NamedTuple):
    time: float
    age: float  # s, of the sample


class PoseTiming:
    """A stamp is believed unless it cannot be true. A delay that is ``given``, in s, overrules the stamps.

    Of stamps from another clock only the spacing counts. It still tells a sample that waited from a new one.
    """

    def __init__(self, given: float = 0.0) -> None:
        self.given = given
        self.lag = math.nan  # s from the latest stamp to its arrival; NaN if the stamps do not advance
        self._stamp, self._earliest = math.nan, 0.0  # of the last sample: its stamp, and its time if prompt
        self._advanced_at = -math.inf  # when a stamp last was later than the one before
        self._arrivals: deque[_Arrival] = deque()

    def taken(self, now: float, stamp: float) -> float:
        """Return the time of a sample that arrives ``now``. Its ``stamp`` is NaN if it has none."""
        elapsed, self._stamp = stamp - self._stamp, stamp
        self._earliest = min(self._earliest + (1 + CLOCK_DRIFT) * elapsed, now) if elapsed > 0 else now
        if elapsed > 0:
            self._advanced_at = now
        elif elapsed == 0:  # a repeat is as late as the last sample, unless the stamps stand still
            stamp = now - self.lag if now - self._advanced_at < MEMORY else math.nan
        self.lag = now - stamp
        time = min(stamp, now) if self.stamps_tell else self._earliest - self.given
        self._arrivals.append(_Arrival(now, now - time))
        while now - self._arrivals[0].time > MEMORY:
            self._arrivals.popleft()
        return time

    def interrupt(self) -> None:
        """We have not been listening, so the gap is not the driver's."""
        self._arrivals.clear()

    @property
    def stamps_tell(self) -> bool:
        return not self.given and -AHEAD < self.lag < BEHIND

    def delay(self, since: float) -> float:
        """Return the delay in s of the promptest sample to arrive ``since`` then; 0 if none did."""
        return min((age for time, age in self._arrivals if time >= since), default=0.0)

    def gaps(self, since: float) -> list[float]:
        """Return the gap in s before each arrival ``since`` then."""
        return [after.time - before.time for before, after in pairwise(self._arrivals) if after.time >= since]
