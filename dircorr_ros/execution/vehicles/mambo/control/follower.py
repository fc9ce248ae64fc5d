"""A Mambo follows a reference by its sticks, with a tracker that each take-off calibrates."""

from __future__ import annotations

from dircorr_ros.execution.flight.control.reference import Reference
from dircorr_ros.execution.flight.safety.senses import Senses
from dircorr_ros.execution.flight.signals import Motion
from dircorr_ros.execution.vehicles.mambo.control.take_off import TakeOff
from dircorr_ros.execution.vehicles.mambo.control.tracker import Tracker
from dircorr_ros.execution.vehicles.mambo.dynamics import Dynamics
from dircorr_ros.execution.vehicles.mambo.signals import Sticks
from dircorr_ros.geometry.world import World


class MamboFollower:
    def __init__(self, world: World, dynamics: Dynamics, senses: Senses) -> None:
        self.world, self._dynamics, self._senses = world, dynamics, senses
        self._tracker = Tracker(dynamics, 0.0)

    @property
    def delay(self) -> float:
        return self._tracker.dynamics.delay

    def take_off(self, now: float) -> TakeOff:
        self._take_off = TakeOff(now, self.world, self._dynamics, self._senses)
        return self._take_off

    def take_over(self, estimate: Motion) -> None:
        response = self._take_off.response
        assert response is not None
        self._tracker = Tracker(response.amend(self._dynamics), estimate.yaw, response.sure_turn)

    def catch_up(self, now: float) -> None:
        self._tracker.sent_late(now, self._senses.telemetry.lateness)

    def predict(self, estimate: Motion, time: float) -> Motion:
        return self._tracker.predict(estimate, time)

    def steer(self, now: float, estimate: Motion, reference: Reference) -> Sticks | None:
        # Dead reckoning drifts, so once the drone should be at rest, the firmware's own hover holds it.
        if self._senses.is_silent(now, "pose") and now >= reference.end:
            return None
        return self._tracker.steer(now, estimate, reference, self._senses.telemetry)

    def release(self, time: float) -> None:
        self._tracker.release(time)
