"""A rig with the real cflib, to which it is the driver."""

from __future__ import annotations

from typing import Any

from dircorr_ros.arrays import Vector
from dircorr_ros.execution.flight.safety.senses import Senses
from dircorr_ros.execution.flight.sim.rig import Rig
from dircorr_ros.execution.vehicles.crazyflie.control.follower import TOLERANCE, CrazyflieFollower
from dircorr_ros.execution.vehicles.crazyflie.link.client import Client, CRTPPacket, Tables
from dircorr_ros.execution.vehicles.crazyflie.link.commander import Commander
from dircorr_ros.execution.vehicles.crazyflie.link.estimator import Estimator
from dircorr_ros.execution.vehicles.crazyflie.link.session import CrazyflieSession
from dircorr_ros.execution.vehicles.crazyflie.sim.body import Airframe
from dircorr_ros.execution.vehicles.crazyflie.sim.drone import SimulatedCrazyflie
from dircorr_ros.geometry.world import Limits, World


class CrazyflieRig(Rig):
    """With ``onboard``, the drone has a Lighthouse deck. Every third seed's arms itself."""

    def __init__(
        self,
        world: World,
        limits: Limits,
        start: Vector,
        actual: Airframe,
        seed: int = 0,
        onboard: bool = False,
    ) -> None:
        client, senses = Client(Tables()), Senses(tolerance=TOLERANCE, onboard=onboard)
        client.link = self
        drone = SimulatedCrazyflie(world, start, actual, seed, onboard, arms_itself=seed % 3 == 2)
        session = CrazyflieSession(client, Estimator(senses, start), Commander())
        super().__init__(drone, session, CrazyflieFollower(world, senses), senses, limits)

    def send_packet(self, packet: Any) -> None:
        self.drone.receive(self.now, bytes([packet.header, *packet.data]))

    def receive_packet(self, wait: float) -> Any:
        datagram = self.inbox.popleft() if self.inbox else None
        return datagram and CRTPPacket(datagram[0], datagram[1:])

    def close(self) -> None:
        self.inbox.clear()
