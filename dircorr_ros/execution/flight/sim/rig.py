"""Executor, session and simulated drone in one thread on a simulated clock, for tests and campaigns."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable

from dircorr_ros.execution.driver import Alarm
from dircorr_ros.execution.executor import Executor
from dircorr_ros.execution.flight.driver import DroneDriver
from dircorr_ros.execution.flight.log import FlightLog
from dircorr_ros.execution.flight.safety.senses import ROLES, Senses
from dircorr_ros.execution.flight.signals import PERIOD, Demand
from dircorr_ros.execution.flight.sim.drone import STEP, SimulatedDrone
from dircorr_ros.execution.flight.vehicle import Follower, Session
from dircorr_ros.geometry.world import Limits
from dircorr_ros.protocol import Trajectory


class Rig:
    """A vehicle's own rig has its library read ``inbox``, and write to ``drone.receive``."""

    def __init__(
        self, drone: SimulatedDrone, session: Session, follower: Follower, senses: Senses, limits: Limits
    ) -> None:
        self.now = 0.0
        self.drone, self.session = drone, session
        self.driver = DroneDriver(self.now, drone.world, limits, follower, senses)
        self.executor = Executor(self.driver)
        self.status = self.executor.status
        self.alive = set(ROLES)  # whose heartbeats arrive
        self.period: Callable[[], float] = lambda: PERIOD  # s until the next decision
        self.log: FlightLog | None = None
        self.demand: Demand | None = None
        self._decide_at = 0.0
        self.inbox: deque[bytes] = deque()

    def step(self) -> None:
        self.now += STEP
        self.drone.step(self.now)
        for pose in self.drone.arrivals(self.now):
            self.driver.senses.see(self.now, pose)
        self.inbox.extend(self.drone.transmit(self.now))
        if self.now > self._decide_at - STEP / 2:
            self._decide_at = self.now + self.period()
            self._decide()
        self.driver.senses.hear(self.session.serve(self.now, self.demand))

    def pause(self, seconds: float) -> None:
        """The bridge's process stands still. It then decides, as it may, before it has read anything."""
        for _ in range(round(seconds / STEP)):
            self.now += STEP
            self.drone.step(self.now)
            self.drone.arrivals(self.now)
            self.inbox.extend(self.drone.transmit(self.now))
        self.executor.tick(self.now)
        self.demand = self.driver.demand

    def befall(self, fault: str) -> None:
        """Inject one of ``sim_drone``'s faults, a role that falls silent, a person's action, or a signal."""
        if fault in self.alive:
            self.alive.remove(fault)
        elif fault in ("stop", "land", "kill"):
            self.executor.halt(self.now, fault)
        elif fault == "signal":
            self.executor.shut_down(self.now, Alarm("shutdown", "SIGINT"))
        else:
            self.drone.inject(self.now, fault)

    def wait(self, seconds: float) -> None:
        for _ in range(round(seconds / STEP)):
            self.step()

    def wait_until(self, condition: Callable[[], object], limit: float = 60.0) -> None:
        end = self.now + limit
        while not condition():
            if self.now > end:
                raise TimeoutError(f"still waiting after {limit:g} s: {self.status}")
            self.step()

    def fly(self, plan: Trajectory) -> None:
        """Ask for ``plan`` as a console would, and return once the request has been considered."""
        self.executor.receive_plan(self.now, plan)
        self.wait_until(lambda: self.status.ready)
        self.executor.start(self.now, plan.plan_id)
        self._decide()

    def _decide(self) -> None:
        for role in self.alive:
            self.driver.senses.beat(self.now, role)
        self.executor.tick(self.now)
        self.demand = self.driver.demand
        if self.log is not None:
            self.log.record(self.driver, self.status)
