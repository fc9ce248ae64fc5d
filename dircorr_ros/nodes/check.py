"""The pre-flight list, with the motors off. It gives the drone no order to fly or land."""

from __future__ import annotations

import time

import numpy as np

from dircorr_ros import msg
from dircorr_ros.errors import DircorrError
from dircorr_ros.execution.flight.control.pose_timing import MEMORY
from dircorr_ros.execution.flight.link import Link, claim
from dircorr_ros.execution.flight.safety.preflight import drone_checks
from dircorr_ros.execution.flight.settings import FlightSettings
from dircorr_ros.execution.flight.signals import PERIOD
from dircorr_ros.execution.vehicles.registry import find_drone
from dircorr_ros.nodes.adapters import runtime
from dircorr_ros.nodes.adapters.flight_setup import flown_scenario
from dircorr_ros.nodes.adapters.mocap import PoseSubscriber

LISTENING = 1.5  # s for a lesson on another computer to be heard, before the drone is called
STEADY = 1.0  # s for which everything must pass
PATIENCE = 5.0  # s for discovery, and for a first attempt to connect


class Check(runtime.GraphNode):
    def __init__(self) -> None:
        super().__init__("check")
        settings = self.settings(FlightSettings())
        vehicle, self._address = find_drone(settings)
        scenario, self._senses = flown_scenario(self), vehicle.senses(settings)
        self._world = scenario.world
        self._connector = vehicle.connector(settings, np.array(scenario.own.start), self._senses)
        self._link: Link | None = None
        self.subscribe(msg.ExecutionState, self._keep_out)
        if not settings.onboard:
            PoseSubscriber(self, settings, self._senses)
        self._started_at = self._failed_at = time.monotonic()
        self._give_up_at = self._failed_at + PATIENCE
        self.exit_status = 1
        self.create_timer(PERIOD, self._look)

    def close(self) -> None:
        if self._link is not None:
            self._link.close()

    def _keep_out(self, _: msg.ExecutionState) -> None:
        raise DircorrError("a lesson is running in this ROS domain, and may hold the drone. End it first.")

    def _connect(self) -> Link:
        self._claim = claim(self._address)
        return Link(self._connector)

    def _look(self) -> None:
        now = time.monotonic()
        if now - self._started_at < LISTENING:
            self._failed_at = now
            return
        self._link = self._link or self._connect()
        self._senses.hear(self._link.telemetry())
        if self._link.first_attempt:  # Bluetooth takes its time; the link bounds it
            self._give_up_at = now + PATIENCE
        checks = drone_checks(now, self._senses, self._world, span=MEMORY)
        passed = all(check.passed for check in checks)
        if not passed:
            self._failed_at = now
        if now - self._failed_at > STEADY or (now > self._give_up_at and not passed):
            for check in checks:
                print(f"{'pass' if check.passed else 'FIX ':4}  {check.name:9}  {check.text}")
            print(
                "Ready to fly. Compare the place and the nose with the room."
                if passed
                else "Not ready to fly."
            )
            self.finished, self.exit_status = True, int(not passed)


if __name__ == "__main__":
    runtime.run(Check)
