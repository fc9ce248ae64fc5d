"""What a Crazyflie is told, and what it says beyond what every drone does."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntFlag
from typing import NamedTuple

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.execution.driver import Alarm
from dircorr_ros.execution.flight.control.reference import Reference
from dircorr_ros.execution.flight.signals import Check, FlyingState, Steering, Telemetry

# The charge in percent by a cell's voltage at rest, and by how much that sags in flight. The firmware's own
# level ignores the sag. These are typical of the stock battery, and put 15 % just above its warning at 3.2 V.
# A brushless drone warns sooner, at 3.35 V, so the firmware's own warning counts too.
CHARGES, VOLTS = (0.0, 15.0, 35.0, 60.0, 100.0), (3.45, 3.7, 3.8, 3.9, 4.15)
SAG = 0.45  # V
CHARGING, CHARGED, LOW_POWER = 1, 2, 3  # values of the log variable pm.state
NO_WAY_DOWN = Alarm(
    "no_way_down", "ahead, the drone would have no clear floor to land on if it lost its link"
)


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
    DECK_FAULT = 0x800

    @property
    def condition(self) -> tuple[FlyingState, str]:
        """This is the drone's state, and why it would be down if nobody had asked for that."""
        if Supervisor.DECK_FAULT in self:
            return FlyingState.EMERGENCY, "a deck has failed; switch it off, and reseat or replace the deck"
        if Supervisor.LOCKED in self:
            return FlyingState.EMERGENCY, "it is locked, as after a kill; switch it off and on"
        if Supervisor.TUMBLED in self:
            return FlyingState.EMERGENCY, "it has tumbled; look it over, and set it down level"
        if Supervisor.CRASHED in self:
            return FlyingState.EMERGENCY, "it has tumbled and not recovered; switch it off and on"
        if not self & (Supervisor.CAN_BE_ARMED | Supervisor.ARMED | Supervisor.FLYING):
            return FlyingState.INIT, "let it stand still and level"
        state = FlyingState.FLYING if Supervisor.FLYING in self else FlyingState.LANDED
        return state, "it lost touch with the bridge"


class Knot(NamedTuple):
    """This is a point of a route, in the world frame. Between two knots the route is a cubic."""

    time: float  # s
    position: Vector  # (3,), m
    velocity: Vector  # (3,), m/s
    heading: float = 0.0  # rad; only a lift-off can have another


@dataclass(frozen=True, eq=False)
class Route(Steering):
    """This is what the on-board commander flies. Its last knot but one is on the floor."""

    knots: tuple[Knot, ...]
    leaves_at: float  # s, by the knots' times; until then the bridge may still take the drone back

    @property
    def down_at(self) -> float:
        return self.knots[-2].time


@dataclass(frozen=True, eq=False)
class Course(Steering):
    """This is the pilot's reference, and a route that follows it for a moment and then lands.

    A hover's route begins at time 0, whenever it is started. Any other has the times of the bridge's clock,
    and still lacks its first knot, which depends on when it is started.
    """

    reference: Reference
    route: Route
    lift: float  # m added to every height, as much as the drone flies below its setpoints
    is_hover: bool
    clearance: float  # m, the least on its way down

    @property
    def hazard(self) -> Alarm | None:
        return None if self.clearance > 0 else NO_WAY_DOWN

    def knot_at(self, time: float) -> Knot:
        position, velocity, _ = self.reference.derivatives(time)
        return Knot(time, position + np.array([0.0, 0.0, self.lift]), velocity)


class HandsOff(Steering):
    """The bridge cannot tell where the drone is, and leaves it to land by the route that it has."""


@dataclass(frozen=True)
class CrazyflieTelemetry(Telemetry):
    estimator: Check | None = None

    @property
    def checks(self) -> list[Check]:
        return [self.estimator] if self.estimator else []
