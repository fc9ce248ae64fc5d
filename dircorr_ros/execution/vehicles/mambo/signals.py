"""What a Mambo is told, and what it says beyond what every drone does."""

from __future__ import annotations

from dataclasses import dataclass

from dircorr_ros.execution.driver import Alarm
from dircorr_ros.execution.flight.signals import Check, Steering, Telemetry
from dircorr_ros.execution.vehicles.mambo.dynamics import MAX_CLIMB, MAX_TILT

LEAST_TILT, LEAST_CLIMB = 10.0, 0.5  # degrees and m/s; with less, it could not brake or hold its height


@dataclass(frozen=True)
class Sticks(Steering):
    """This is a piloting command in percent of ``MAX_TILT`` and ``MAX_CLIMB``, with pyparrot's signs."""

    roll: float = 0.0  # + right
    pitch: float = 0.0  # + forward
    yaw: float = 0.0  # + clockwise
    vertical: float = 0.0  # + up

    @property
    def percentages(self) -> tuple[float, ...]:
        return self.roll, self.pitch, self.yaw, self.vertical


@dataclass(frozen=True)
class MamboTelemetry(Telemetry):
    limits_set: bool = False  # the tilt and climb limits are as near to ours as the drone will have them
    tilt: float = MAX_TILT  # degrees, the limit in force
    climb: float = MAX_CLIMB
    mode: str | None = None  # easy, medium, difficult or unknown; empty for a drone with no piloting modes

    @property
    def strength(self) -> float:
        return min(self.tilt / MAX_TILT, 1.0)

    @property
    def alarm(self) -> Alarm | None:
        """In other piloting modes the firmware does not hold its place, on which every stop relies."""
        if self.mode in (None, "", "easy"):
            return None
        detail = (
            f'the piloting mode is "{self.mode}", in which the drone does not hold its place; '
            'choose "easy" in Parrot\'s app'
        )
        return Alarm("piloting_mode", detail, lands=True)

    @property
    def checks(self) -> list[Check]:
        return [self._limits_check(), self._mode_check()]

    def _limits_check(self) -> Check:
        limits = f"{self.tilt:.3g}° of tilt and {self.climb:.2g} m/s of climb"
        if not self.limits_set:
            return Check("limits", False, f"the drone has not accepted {MAX_TILT:g}° of tilt yet; restart it")
        if self.tilt < LEAST_TILT or self.climb < LEAST_CLIMB:
            needs = f"{LEAST_TILT:g}° and {LEAST_CLIMB:g} m/s"
            return Check("limits", False, f"the drone allows only {limits}, and flying needs {needs}")
        return Check("limits", True, limits)

    def _mode_check(self) -> Check:
        if self.mode is None:
            return Check("mode", False, "the drone has not reported its piloting mode")
        if alarm := self.alarm:
            return Check("mode", False, alarm.detail)
        return Check("mode", True, self.mode or "the drone has no piloting modes")
