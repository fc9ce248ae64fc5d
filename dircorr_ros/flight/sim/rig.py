"""Executor, pyparrot and simulated drone in one thread on a simulated clock, for tests and campaigns."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable

from dircorr_ros.arrays import Vector
from dircorr_ros.flight.dynamics import Dynamics
from dircorr_ros.flight.executor import Executor
from dircorr_ros.flight.link.address import LOOPBACK
from dircorr_ros.flight.link.parrot import Drone
from dircorr_ros.flight.link.session import Session
from dircorr_ros.flight.link.wifi import Wifi
from dircorr_ros.flight.log import FlightLog
from dircorr_ros.flight.safety.senses import ROLES, Senses
from dircorr_ros.flight.signals import PERIOD, Demand, FlightPlan
from dircorr_ros.flight.sim.mambo import STEP, SimulatedMambo
from dircorr_ros.models.world import Limits, World


class Rig:
    """``actual`` is how the drone behaves; the tracker assumes the default dynamics."""

    def __init__(self, world: World, limits: Limits, start: Vector, actual: Dynamics, seed: int = 0) -> None:
        self.now = 0.0
        self.drone = SimulatedMambo(world, start, actual, seed)
        self.executor = Executor(self.now, world, limits, Dynamics(), Senses())
        self.status = self.executor.status
        self.alive = set(ROLES)  # whose heartbeats arrive
        self.period: Callable[[], float] = lambda: PERIOD  # s until the next decision
        self.log: FlightLog | None = None
        self.demand: Demand | None = None
        self._decide_at = 0.0
        self._inbox: deque[bytes] = deque()
        mambo = Drone()
        mambo.drone_connection = Wifi(mambo, self, LOOPBACK, 0)
        self.session = Session(mambo)

    def step(self) -> None:
        self.now += STEP
        self.drone.step(self.now)
        for pose in self.drone.arrivals(self.now):
            self.executor.senses.see(self.now, pose)
        self._inbox.extend(self.drone.transmit(self.now))
        if self.now > self._decide_at - STEP / 2:
            self._decide_at = self.now + self.period()
            self._decide()
        self.executor.senses.telemetry = self.session.serve(self.now, self.demand)

    def pause(self, seconds: float) -> None:
        """The bridge's process stands still. It then decides, as it may, before it has read anything."""
        for _ in range(round(seconds / STEP)):
            self.now += STEP
            self.drone.step(self.now)
            self.drone.arrivals(self.now)
            self._inbox.extend(self.drone.transmit(self.now))
        self.demand = self.executor.decide(self.now)

    def wait(self, seconds: float) -> None:
        for _ in range(round(seconds / STEP)):
            self.step()

    def wait_until(self, condition: Callable[[], object], limit: float = 60.0) -> None:
        end = self.now + limit
        while not condition():
            if self.now > end:
                raise TimeoutError(f"still waiting after {limit:g} s: {self.status}")
            self.step()

    def fly(self, plan: FlightPlan) -> None:
        """Ask for ``plan`` as a console would, and return once the request has been considered."""
        self.executor.receive_plan(self.now, plan)
        self.wait_until(lambda: self.status.ready)
        self.executor.start(self.now, plan.id)
        self._decide()

    def _decide(self) -> None:
        for role in self.alive:
            self.executor.senses.beat(self.now, role)
        self.demand = self.executor.decide(self.now)
        if self.log is not None:
            self.log.record(self.executor, self.demand)

    # The rig is also pyparrot's socket.

    def sendto(self, datagram: bytes, address: tuple[str, int]) -> int:
        self.drone.receive(self.now, datagram)
        return len(datagram)

    def recvfrom(self, size: int) -> tuple[bytes, tuple[str, int]]:
        if not self._inbox:
            raise BlockingIOError
        return self._inbox.popleft(), (LOOPBACK, 0)

    def close(self) -> None:
        self._inbox.clear()
