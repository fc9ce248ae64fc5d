"""Coming to rest with no poses.

Dead reckoning holds a course far better than it judges a stop. So a drone that would halt in or beside a
gate is safer if it carries on for a moment, and stops in the open.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from dircorr_ros.execution.flight.control.braking import brake, room
from dircorr_ros.execution.flight.control.reference import Reference
from dircorr_ros.execution.flight.control.routes import column_clearance
from dircorr_ros.execution.flight.signals import Motion
from dircorr_ros.geometry.world import World

LONGEST = 3.0  # s after the last pose by which the braking has begun
STEP = 0.15  # s between the moments to brake that are compared
DOUBT, DOUBT_GROWTH = 0.03, 0.025  # m, and m/s² times the square of the time since the last pose
STOP_DOUBT = 0.45  # m more per m/s that the stop has to undo
ENOUGH = 1.5  # times the doubt; a stop with this much room is not put off


@dataclass(frozen=True, eq=False)
class BlindStops:
    """These are the places to stop along ``course``, for a drone whose last pose is from ``seen_at``."""

    world: World
    committed: Motion  # which it can no longer help reaching
    course: Reference
    strength: float
    seen_at: float

    def safest(self) -> Reference:
        """Return the first that is safe enough, or else the best."""
        return max(self._stops(), key=lambda stop: stop[1])[2]

    def can_wait(self, seconds: float) -> bool:
        """Say whether as safe a stop is left if none begins for so long."""
        stops = list(self._stops())
        later = [safety for time, safety, _ in stops if time >= self.committed.time + seconds]
        return not later or max(later) >= stops[0][1]

    def _stops(self) -> Iterator[tuple[float, float, Reference]]:
        """Yield for each stop when it begins, how safe it is, and the whole way to it."""
        committed, course = self.committed, self.course
        stop = brake(self.world, committed, course, self.strength)
        yield committed.time, self._safety(stop, committed.speed), stop
        for time in np.arange(committed.time, min(self.seen_at + LONGEST, course.end), STEP) + STEP:
            position, velocity, _ = course.derivatives(time)
            later = Motion(time, position, velocity, committed.yaw)
            stop = course.then(brake(self.world, later, course, self.strength))
            yield time, self._safety(stop, max(later.speed, committed.speed)), stop

    def _safety(self, stop: Reference, speed: float) -> float:
        """Give the least room on the way and in landing there, as a multiple of the doubt in the position."""
        world, rest, times = self.world, stop.points[-1], np.linspace(self.committed.time, stop.end, 30)
        doubts = DOUBT + DOUBT_GROWTH * (times - self.seen_at) ** 2
        landing = min(room(world, rest), column_clearance(world, rest)) / (doubts[-1] + STOP_DOUBT * speed)
        return min((room(world, stop.at(times)) / doubts).min(), landing, ENOUGH)
