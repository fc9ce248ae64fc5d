"""What passes between the pilot, which decides, and the link and motion capture, which act and sense.

Times are seconds on the receiving computer's monotonic clock.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import Enum

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.flight.dynamics import MAX_CLIMB, MAX_TILT

PERIOD = 0.1  # s between the pilot's decisions
EXPIRY = 0.35  # s after which a demand's sticks, trim and take-off are void


@dataclass(frozen=True)
class Sticks:
    """A piloting command in percent of ``MAX_TILT`` and ``MAX_CLIMB``, with pyparrot's signs."""

    roll: float = 0.0  # + right
    pitch: float = 0.0  # + forward
    yaw: float = 0.0  # + clockwise
    vertical: float = 0.0  # + up


class Order(Enum):
    """A request to the firmware, which the link repeats until the drone confirms it."""

    TRIM = "flat trim"  # take the present attitude for level; only ever on the floor
    TAKE_OFF = "take off"
    LAND = "land"
    KILL = "kill"


@dataclass(frozen=True)
class Demand:
    """Everything the pilot wants of the drone now. Each demand replaces the last, so nothing queues."""

    time: float
    sticks: Sticks | None = None  # None leaves the flying to the firmware
    order: Order | None = None


class FlyingState(Enum):
    """The firmware's states, with their numbers on the wire."""

    LANDED = 0
    TAKINGOFF = 1
    HOVERING = 2
    FLYING = 3
    LANDING = 4
    EMERGENCY = 5
    ROLLING = 6
    INIT = 7

    @property
    def motors_off(self) -> bool:
        return self in (FlyingState.LANDED, FlyingState.EMERGENCY, FlyingState.INIT)


@dataclass(frozen=True)
class Telemetry:
    """What the drone itself has said. ``None`` until it has, whatever pyparrot's defaults claim."""

    state: FlyingState | None = None
    battery: float | None = None  # percent
    heard_at: float | None = None  # when the link last proved to work
    limits_set: bool = False  # the tilt and climb limits are as near to ours as the drone will have them
    obeyed: Order | None = None  # the standing order, once a later report agrees with it
    lateness: float = 0.0  # s that the latest sticks waited before they were sent
    fault: str = ""  # why the link is down; empty while it is up
    tilt: float = MAX_TILT  # degrees, the limit in force
    climb: float = MAX_CLIMB  # m/s, likewise
    mode: str | None = None  # easy, medium, difficult or unknown; empty for a drone with no piloting modes

    @property
    def strength(self) -> float:
        """The share of the usual acceleration that the drone's limit on tilt leaves."""
        return min(self.tilt / MAX_TILT, 1.0)

    @property
    def drifts(self) -> bool:
        """In this piloting mode the firmware does not hold its place, on which every stop relies."""
        return self.mode not in (None, "", "easy")


@dataclass(frozen=True, eq=False)
class Pose:
    """One motion-capture sample, in the world frame. It may hold NaN, as does a missing stamp."""

    time: float
    position: Vector  # (3,), m
    yaw: float  # rad, counter-clockwise from the world's x axis to the drone's nose


@dataclass(frozen=True, eq=False)
class Motion:
    """The drone's estimated or predicted state, in the world frame."""

    time: float
    position: Vector  # (3,), m
    velocity: Vector  # (3,), m/s
    yaw: float  # rad

    @property
    def speed(self) -> float:
        return math.hypot(*self.velocity)


@dataclass(frozen=True, eq=False)
class FlightPlan:
    """A plan as the planner sent it, not yet checked."""

    id: str
    path: Matrix  # (steps + 1, 3), m
    dt: float  # s per step
    first_step: int = 0  # above 0: it replaces the running plan, and equals it up to this step
    failure: str = ""  # why there is no path

    @property
    def steps(self) -> int:
        return len(self.path) - 1


def wrap(angle: float) -> float:
    """The same angle between -π and π."""
    return math.remainder(angle, math.tau)
