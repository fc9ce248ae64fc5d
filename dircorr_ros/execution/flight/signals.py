"""What passes between the pilot, which decides, and the link and the sensors, which act and sense.

Times are seconds on the receiving computer's monotonic clock.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from enum import Enum

from dircorr_ros.arrays import Vector
from dircorr_ros.execution.driver import Alarm

PERIOD = 0.1  # s between the pilot's decisions
EXPIRY = 0.35  # s after which a demand is void, unless it is to land or to kill


@dataclass(frozen=True)
class Check:
    """A check is one line of the pre-flight list."""

    name: str
    passed: bool
    text: str  # what was found, or what to fix


class Steering:
    """This is what a vehicle's follower tells its session. Nothing between them looks inside."""

    @property
    def percentages(self) -> tuple[float, ...]:
        """These are roll, pitch, yaw and vertical for the flight log, if the drone takes sticks."""
        return ()

    @property
    def hazard(self) -> Alarm | None:
        """This is the make's own reason to go no further along the reference."""
        return None


class Order(Enum):
    """This is a request to the firmware, which the link repeats until the drone confirms it."""

    PREPARE = "prepare"  # for a take-off; only ever on the floor
    TAKE_OFF = "take off"
    LAND = "land"
    KILL = "kill"


@dataclass(frozen=True)
class Demand:
    """A demand is all that the pilot wants of the drone now. Each replaces the last, so nothing queues."""

    time: float
    steering: Steering | None = None  # None leaves the flying to the firmware
    order: Order | None = None


class FlyingState(Enum):
    """This is what the drone says that it does. The numbers are those of Parrot's protocol."""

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
    """This is what the drone itself has said, or ``None`` until it has. A vehicle may add more."""

    state: FlyingState | None = None
    battery: float | None = None  # percent; NaN if the firmware measures none
    heard_at: float | None = None  # when the link last proved to work
    obeyed: Order | None = None  # the standing order, once a later report agrees with it
    lateness: float = 0.0  # s that the latest demand waited before it was sent
    fault: str = ""  # why the link is down; empty while it is up
    climb: float = 2.0  # m/s, the most that the drone allows
    cause: str = ""  # why it is down or coming down, if it was not asked to, and what to do about it
    poses: tuple[tuple[float, Pose], ...] = ()  # the latest of its own estimates, and when each arrived
    pose_hint: str = ""  # why there are none

    @property
    def strength(self) -> float:
        """This is the share of the usual acceleration that the drone's limit on tilt leaves."""
        return 1.0

    @property
    def checks(self) -> list[Check]:
        """These are the make's own lines of the pre-flight list."""
        return []

    @property
    def alarm(self) -> Alarm | None:
        """This is the make's own reason not to be flying."""
        return None


@dataclass(frozen=True, eq=False)
class Pose:
    """This is one sample of the pose, in the world frame. It may hold NaN, as does a missing stamp."""

    time: float
    position: Vector  # (3,), m
    yaw: float  # rad, counter-clockwise from the world's x axis to the drone's nose


@dataclass(frozen=True, eq=False)
class Motion:
    """This is the drone's estimated or predicted state, in the world frame."""

    time: float
    position: Vector  # (3,), m
    velocity: Vector  # (3,), m/s
    yaw: float  # rad

    @property
    def speed(self) -> float:
        return math.hypot(*self.velocity)


def wrap(angle: float) -> float:
    """Return the same angle between -π and π."""
    return math.remainder(angle, math.tau)
