"""For a session that repeats its messages."""

from __future__ import annotations

import math


class SendTimes(dict[str, float]):
    """This holds when each kind of message was last sent, in s. One that never was is due at once."""

    def __missing__(self, kind: str) -> float:
        return -math.inf

    def due(self, kind: str, now: float, period: float) -> bool:
        """Say whether that kind of message is due. If so, it counts as sent now."""
        if now - self[kind] < period:
            return False
        self[kind] = now
        return True
