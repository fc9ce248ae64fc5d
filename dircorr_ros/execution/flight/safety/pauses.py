"""Noticing that our own process has stood still, as on an overloaded computer."""

from __future__ import annotations

import math

from dircorr_ros.execution.driver import Alarm
from dircorr_ros.execution.flight.safety.senses import Senses
from dircorr_ros.execution.flight.signals import EXPIRY

CATCHING_UP = 0.15  # s for new poses to be read; three times as long if none come


class Pauses:
    """After a pause the last pose is stale, so nothing may be judged by it until ``awake``."""

    def __init__(self, senses: Senses) -> None:
        self.awake = True
        self.began = self._ended = self._called_at = math.inf  # the first two are of the latest pause
        self._senses = senses

    def notice(self, now: float) -> None:
        """Call it before every decision. Pauses in a row do not put off waking."""
        since, self._called_at = self._called_at, now
        if now - since > EXPIRY:
            self._senses.paused(since, now)
            if self.awake:
                self.awake, self.began, self._ended = False, since, now
        if not self.awake:
            estimate = self._senses.poses.estimate
            seen = estimate is not None and estimate.time + self._senses.pose_delay(now) > self._ended
            self.awake = now - self._ended > CATCHING_UP * (1 if seen else 3)

    @property
    def alarm(self) -> Alarm:
        seconds = self._ended - self.began
        return Alarm(
            "bridge_paused", f"the bridge stood still for {seconds:.1f} s; is the computer overloaded?"
        )
