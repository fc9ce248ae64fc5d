"""A rig with the real pyparrot, to which it is the socket."""

from __future__ import annotations

from dircorr_ros.arrays import Vector
from dircorr_ros.execution.flight.safety.senses import Senses
from dircorr_ros.execution.flight.sim.radio import LOOPBACK
from dircorr_ros.execution.flight.sim.rig import Rig
from dircorr_ros.execution.vehicles.mambo.control.follower import MamboFollower
from dircorr_ros.execution.vehicles.mambo.dynamics import Dynamics
from dircorr_ros.execution.vehicles.mambo.link.parrot import Drone
from dircorr_ros.execution.vehicles.mambo.link.session import MamboSession
from dircorr_ros.execution.vehicles.mambo.link.wifi import Wifi
from dircorr_ros.execution.vehicles.mambo.sim.drone import SimulatedMambo
from dircorr_ros.geometry.world import Limits, World


class MamboRig(Rig):
    """``actual`` is how the drone behaves; the tracker assumes the default dynamics."""

    def __init__(self, world: World, limits: Limits, start: Vector, actual: Dynamics, seed: int = 0) -> None:
        mambo, senses = Drone(), Senses()
        mambo.drone_connection = Wifi(mambo, self, LOOPBACK, 0)
        drone = SimulatedMambo(world, start, actual, seed)
        super().__init__(drone, MamboSession(mambo), MamboFollower(world, Dynamics(), senses), senses, limits)

    def sendto(self, datagram: bytes, address: tuple[str, int]) -> int:
        self.drone.receive(self.now, datagram)
        return len(datagram)

    def recvfrom(self, size: int) -> tuple[bytes, tuple[str, int]]:
        if not self.inbox:
            raise BlockingIOError
        return self.inbox.popleft(), (LOOPBACK, 0)

    def close(self) -> None:
        self.inbox.clear()
