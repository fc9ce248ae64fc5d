"""The boundary to a make of drone: a link, a way to follow a reference, and a simulator."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import TYPE_CHECKING, Protocol

from dircorr_ros.execution.flight.safety.senses import Senses
from dircorr_ros.execution.flight.safety.tolerance import Tolerance

if TYPE_CHECKING:
    from dircorr_ros.arrays import Vector
    from dircorr_ros.execution.driver import Alarm
    from dircorr_ros.execution.flight.control.reference import Reference
    from dircorr_ros.execution.flight.settings import FlightSettings
    from dircorr_ros.execution.flight.signals import Demand, Motion, Steering, Telemetry
    from dircorr_ros.execution.flight.sim.drone import SimulatedDrone
    from dircorr_ros.execution.flight.sim.radio import Radio
    from dircorr_ros.geometry.world import World


class Session(Protocol):
    """This is one connection. The link's thread serves it, and replaces it if it raises or goes silent."""

    @property
    def poll(self) -> float:
        """This is the time in s until the next service. A new demand is served at once."""

    def serve(self, now: float, demand: Demand | None) -> Telemetry:
        """Send what is due, and tell what the drone has said. A drone whose demands stop must be landed."""

    def close(self) -> None:
        """This must neither land the drone nor drop it."""


class TakeOff(Protocol):
    """This leads from the floor to a hover. Call ``decide`` until it is ``done``, or has a ``failure``."""

    failure: Alarm | None
    hovered_at: float  # when the drone first said that it flies

    @property
    def done(self) -> bool: ...

    def decide(self, now: float, estimate: Motion) -> Demand: ...

    def interrupt(self, now: float) -> None:
        """The bridge has stood still."""


class Follower(Protocol):
    """This keeps a drone on the pilot's references. ``estimate`` is always from the latest pose."""

    world: World  # The pilot replaces it when an object has moved.

    @property
    def delay(self) -> float:
        """This is the time in s from a decision until the drone can act on it."""

    def take_off(self, now: float) -> TakeOff: ...

    def take_over(self, estimate: Motion) -> None:
        """Begin to steer, as the take-off is done."""

    def catch_up(self, now: float) -> None:
        """Bring the follower up to date, as a decision begins."""

    def predict(self, estimate: Motion, time: float) -> Motion:
        """Return the motion at ``time``. It also bridges a gap in the poses."""

    def steer(self, now: float, estimate: Motion, reference: Reference) -> Steering | None:
        """Return what the session is to send. None leaves the drone to itself."""

    def release(self, time: float) -> None:
        """The drone is not steered from ``time`` on."""


class Vehicle(ABC):
    """A folder of ``vehicles/`` has one, as ``vehicle.VEHICLE``. Importing it loads no vendor's library."""

    title: str  # as in "a Mambo"
    how_to_name: str  # what ``drone`` may be
    sim_port: int  # where ``sim_drone`` listens by default
    bridge = "drone_bridge"  # the node that flies it
    tolerance = Tolerance()

    @abstractmethod
    def address(self, drone: str) -> str | None:
        """Return the drone's address in its one form, or ``None`` if ``drone`` is not of this make."""

    @abstractmethod
    def sim_address(self, port: int) -> str: ...

    @abstractmethod
    def check(self, settings: FlightSettings) -> None:
        """Raise ``InputError`` for settings that do not suit this make, or a library that is missing."""

    @abstractmethod
    def connector(self, settings: FlightSettings, start: Vector, senses: Senses) -> Callable[[], Session]:
        """Return a function that opens a new connection. ``start`` (3,) is the scenario's, in m."""

    @abstractmethod
    def follower(self, settings: FlightSettings, world: World, senses: Senses) -> Follower: ...

    @abstractmethod
    def simulator(self, settings: FlightSettings, world: World, start: Vector, seed: int) -> SimulatedDrone:
        """Make a simulated drone, which stands on the floor below ``start``."""

    @abstractmethod
    def radio(self, port: int) -> Radio:
        """Return the simulator's sockets."""

    def senses(self, settings: FlightSettings) -> Senses:
        return Senses(settings.pose_yaw, settings.pose_delay, self.tolerance, settings.onboard)
