"""The Mambo's side of the boundary."""

from __future__ import annotations

from collections.abc import Callable

from dircorr_ros.arrays import Vector
from dircorr_ros.errors import InputError
from dircorr_ros.execution.flight.safety.senses import Senses
from dircorr_ros.execution.flight.settings import FlightSettings
from dircorr_ros.execution.flight.sim.radio import LOOPBACK
from dircorr_ros.execution.flight.vehicle import Session, Vehicle
from dircorr_ros.execution.vehicles.mambo.control.follower import MamboFollower
from dircorr_ros.execution.vehicles.mambo.dynamics import REAL_FLIGHTS, Dynamics
from dircorr_ros.execution.vehicles.mambo.link.address import HANDSHAKE_PORT, BluetoothAddress, parse_address
from dircorr_ros.execution.vehicles.mambo.sim.drone import SimulatedMambo
from dircorr_ros.execution.vehicles.mambo.sim.radio import MamboRadio
from dircorr_ros.geometry.world import World


class Mambo(Vehicle):
    title = "Mambo"
    how_to_name = (
        "a Bluetooth address such as D0:3A:12:34:56:78, or wifi once you have joined its network, "
        f"or {LOOPBACK} for a running sim_drone"
    )
    sim_port = HANDSHAKE_PORT
    bridge = "mambo_bridge"

    def address(self, drone: str) -> str | None:
        address = parse_address(drone)
        return None if address is None else str(address)

    def sim_address(self, port: int) -> str:
        return f"{LOOPBACK}:{port}"

    def check(self, settings: FlightSettings) -> None:
        Dynamics.parse(settings.dynamics)
        if settings.onboard:
            raise InputError("a Mambo does not know its place: pose_source onboard needs vehicle crazyflie")

    def connector(self, settings: FlightSettings, start: Vector, senses: Senses) -> Callable[[], Session]:
        from dircorr_ros.execution.vehicles.mambo.link.session import MamboSession

        address = parse_address(settings.drone)
        assert address is not None
        if isinstance(address, BluetoothAddress):
            from dircorr_ros.execution.vehicles.mambo.link import bluetooth

            return lambda: MamboSession(bluetooth.connect(address))
        from dircorr_ros.execution.vehicles.mambo.link import wifi

        return lambda: MamboSession(wifi.connect(address))

    def follower(self, settings: FlightSettings, world: World, senses: Senses) -> MamboFollower:
        return MamboFollower(world, Dynamics.parse(settings.dynamics), senses)

    def simulator(self, settings: FlightSettings, world: World, start: Vector, seed: int) -> SimulatedMambo:
        return SimulatedMambo(world, start, Dynamics.parse(settings.dynamics, REAL_FLIGHTS), seed)

    def radio(self, port: int) -> MamboRadio:
        return MamboRadio(port)


VEHICLE = Mambo()
