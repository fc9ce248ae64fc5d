"""The firmware's limits on tilt and climb, which define what a full stick means."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

from dircorr_ros.execution.vehicles.mambo.dynamics import MAX_CLIMB, MAX_TILT

TRIES = 10  # times a limit is sent to a drone that does not confirm it


@dataclass(frozen=True)
class Range:
    """This is one limit. Its echo carries the value in force, and the least and most that are allowed."""

    event: str
    ours: float

    def wanted(self, echoes: Mapping[str, float | None]) -> float:
        """This is our value, or the nearest that the drone allows."""
        least, most = self._echo(echoes, "min"), self._echo(echoes, "max")
        return self.ours if least is None or most is None else min(max(self.ours, least), most)

    def in_force(self, echoes: Mapping[str, float | None]) -> float:
        """A drone that echoes nothing is taken to obey."""
        current = self._echo(echoes, "current")
        return self.ours if current is None else current

    def is_settled(self, echoes: Mapping[str, float | None], tries: int) -> bool:
        current = self._echo(echoes, "current")
        return tries >= TRIES or (current is not None and abs(current - self.wanted(echoes)) < 0.01)

    def _echo(self, echoes: Mapping[str, float | None], field: str) -> float | None:
        value = echoes.get(f"{self.event}_{field}")
        return value if value is not None and 0 <= value < math.inf else None


TILT, CLIMB = Range("MaxTiltChanged", MAX_TILT), Range("MaxVerticalSpeedChanged", MAX_CLIMB)
