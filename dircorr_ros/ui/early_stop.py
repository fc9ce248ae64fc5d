"""A stop, land or kill from before the robot was found. ROS delivers nothing to those that it finds later."""

from __future__ import annotations

import math

from dircorr_ros.keys import SAFETY_ACTIONS

KEPT = 10.0  # s


class EarlyStop:
    """``listeners`` is how many subscribers a command would reach now."""

    def __init__(self) -> None:
        self._action, self._until, self._listeners = "", -math.inf, 0

    def keep(self, action: str, listeners: int, now: float) -> None:
        """A graver action that is still kept stays."""
        kept = [self._action] if now < self._until else []
        self._action = max([action, *kept], key=SAFETY_ACTIONS.index)
        self._until = now + KEPT
        self._listeners = min(self._listeners, listeners) if kept else listeners

    def forget(self) -> None:
        self._until = -math.inf

    def due(self, listeners: int, now: float) -> str:
        """Return the action to send again for a new listener, or else nothing."""
        before, self._listeners = self._listeners, listeners
        return self._action if now < self._until and listeners > before else ""
