"""What a Crazyflie is told, and what it says beyond what every drone does."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntFlag

from dircorr_ros.arrays import Matrix
from dircorr_ros.execution.flight.control.reference import Reference
from dircorr_ros.execution.flight.signals import Check, FlyingState, Steering, Telemetry

# The charge in percent by a cell's voltage at rest, and by how much that sags in flight. The firmware's own
# level ignores the sag. These are typical of the stock battery, and put 15 % just above its warning at 3.2 V.
CHARGES, VOLTS = (0.0, 15.0, 35.0, 60.0, 100.0), (3.45, 3.7, 3.8, 3.9, 4.15)
SAG = 0.45  # V


class Supervisor(IntFlag):
    """These are the bits of the log variable ``supervisor.info``."""

    CAN_BE_ARMED = 0x01
    ARMED = 0x02
    ARMS_ITSELF = 0x04
    CAN_FLY = 0x08
    FLYING = 0x10  # until 2 s after the last thrust
    TUMBLED = 0x20
    LOCKED = 0x40
    CRASHED = 0x80

    @property
    def condition(self) -> tuple[FlyingState, str]:
        """This is the drone's state, and why it would be down if nobody had asked for that."""
        if Supervisor.LOCKED in self:
            return FlyingState.EMERGENCY, "it is locked, after a kill or 2 s unsteered; switch it off and on"
        if self & (Supervisor.CRASHED | Supervisor.TUMBLED):
            return FlyingState.EMERGENCY, "it has tumbled; set it down level, and switch it off and on"
        if not self & (Supervisor.CAN_BE_ARMED | Supervisor.ARMED | Supervisor.FLYING):
            return FlyingState.INIT, "let it stand still and level"
        state = FlyingState.FLYING if Supervisor.FLYING in self else FlyingState.LANDED
        return state, "it lost touch with the bridge"


@dataclass(frozen=True, eq=False)
class Route(Steering):
    """These are legs from rest to rest, which the on-board commander flies. Every route ends on the floor."""

    corners: Matrix  # (legs + 1, 3), m
    durations: tuple[float, ...]  # s, of each leg
    heading: float  # rad
    stays: float  # s after its start for which the bridge may still take the drone back


@dataclass(frozen=True, eq=False)
class Course(Steering):
    """This is a reference to send as full-state setpoints, and the route that holds the drone at its end."""

    reference: Reference
    hover: Route
    lift: float  # m added to every height, as much as the drone flies below its setpoints


@dataclass(frozen=True)
class CrazyflieTelemetry(Telemetry):
    estimator: Check | None = None

    @property
    def checks(self) -> list[Check]:
        return [self.estimator] if self.estimator else []
