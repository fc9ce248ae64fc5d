"""The Crazyflie's side of the boundary."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from importlib.util import find_spec

from dircorr_ros.arrays import Vector
from dircorr_ros.errors import InputError
from dircorr_ros.execution.flight.link import CONNECT_LIMIT
from dircorr_ros.execution.flight.safety.senses import Senses
from dircorr_ros.execution.flight.settings import FlightSettings
from dircorr_ros.execution.flight.sim.radio import LOOPBACK, Radio
from dircorr_ros.execution.flight.vehicle import Session, Vehicle
from dircorr_ros.execution.vehicles.crazyflie.control.follower import TOLERANCE, CrazyflieFollower
from dircorr_ros.execution.vehicles.crazyflie.link.address import SIM_PORT, parse_address
from dircorr_ros.execution.vehicles.crazyflie.link.estimator import Estimator
from dircorr_ros.execution.vehicles.crazyflie.sim.drone import SimulatedCrazyflie
from dircorr_ros.geometry.world import World


class Crazyflie(Vehicle):
    title = "Crazyflie"
    how_to_name = f"such as radio://0/80/2M/E7E7E7E7E7, or udp://{LOOPBACK} for a running sim_drone"
    sim_port = SIM_PORT
    tolerance = TOLERANCE

    def address(self, drone: str) -> str | None:
        return parse_address(drone)

    def sim_address(self, port: int) -> str:
        return f"udp://{LOOPBACK}:{port}"

    def check(self, settings: FlightSettings) -> None:
        if settings.dynamics:
            raise InputError("dynamics describes a Mambo's sticks. A Crazyflie has its own controller.")
        if settings.pose_delay > TOLERANCE.most_delay:
            raise InputError(f"a Crazyflie cannot fly with a pose_delay over {TOLERANCE.most_delay:g} s")
        if find_spec("cflib") is None:
            raise InputError(
                "a Crazyflie needs cflib, an extra because it is GPLv3: pip install '.[crazyflie]' in "
                "the clone. ./run does so itself, and docs/start/install.md has the way for a ROS workspace."
            )

    def connector(self, settings: FlightSettings, start: Vector, senses: Senses) -> Callable[[], Session]:
        from dircorr_ros.execution.vehicles.crazyflie.link.client import Client, Tables
        from dircorr_ros.execution.vehicles.crazyflie.link.commander import Commander
        from dircorr_ros.execution.vehicles.crazyflie.link.session import CrazyflieSession

        uri, tables = parse_address(settings.drone), Tables()
        estimator, commander = Estimator(senses, start), Commander()

        def connect() -> Session:
            assert uri is not None
            client = Client(tables)
            client.open(uri)
            with contextlib.ExitStack() as on_failure:
                on_failure.callback(client.close)
                session = CrazyflieSession(client, estimator, commander)
                if not tables:  # a later connection is served at once, as a kill may be waiting
                    session.wait_for_reports(CONNECT_LIMIT - 1)
                on_failure.pop_all()
            return session

        return connect

    def follower(self, settings: FlightSettings, world: World, senses: Senses) -> CrazyflieFollower:
        return CrazyflieFollower(world, senses)

    def simulator(
        self, settings: FlightSettings, world: World, start: Vector, seed: int
    ) -> SimulatedCrazyflie:
        return SimulatedCrazyflie(world, start, seed=seed, lighthouse=settings.onboard)

    def radio(self, port: int) -> Radio:
        return Radio(port)


VEHICLE = Crazyflie()
