"""The drone_bridge node flies plans on any drone, real or simulated, and lands it on every way out."""

import signal
from collections import deque
from functools import partial
from pathlib import Path
from time import monotonic

import numpy as np
from builtin_interfaces.msg import Time
from diagnostic_msgs.msg import DiagnosticArray
from rclpy.clock import Clock
from std_msgs.msg import Header
from std_srvs.srv import Trigger

from dircorr_ros import msg
from dircorr_ros.execution.driver import Alarm
from dircorr_ros.execution.executor import Executor
from dircorr_ros.execution.flight.driver import LAST_LANDING, DroneDriver
from dircorr_ros.execution.flight.link import Link, claim
from dircorr_ros.execution.flight.log import FlightLog, default_folder
from dircorr_ros.execution.flight.settings import FlightSettings
from dircorr_ros.execution.flight.signals import PERIOD
from dircorr_ros.execution.vehicles.registry import find_drone
from dircorr_ros.keys import SAFETY_ACTIONS
from dircorr_ros.nodes.adapters.diagnostics import diagnose
from dircorr_ros.nodes.adapters.executor import ExecutorNode
from dircorr_ros.nodes.adapters.flight_setup import flown_scenario
from dircorr_ros.nodes.adapters.mocap import PoseSubscriber
from dircorr_ros.nodes.adapters.runtime import run
from dircorr_ros.protocol import Command
from dircorr_ros.scenarios.sightings import Sightings
from dircorr_ros.ui.words import ASKED_FOR

DIAGNOSTICS_PERIOD = 1.0  # s
RIVAL_MEMORY = 2.0  # s


class DroneBridge(ExecutorNode):
    def __init__(self, name: str = "drone_bridge") -> None:
        super().__init__(name)
        settings = self.settings(FlightSettings())
        vehicle, self._address = find_drone(settings)
        scenario, senses = flown_scenario(self), vehicle.senses(settings)
        self._log = FlightLog(
            Path(settings.log_folder).expanduser() if settings.log_folder else default_folder()
        )
        follower = vehicle.follower(settings, scenario.world, senses)
        self._drone = DroneDriver(monotonic(), scenario.world, scenario.limits, follower, senses)
        self._claim = claim(self._address)
        self._link = Link(vehicle.connector(settings, np.array(scenario.own.start), senses))
        self._own_stamps: deque[Time] = deque(maxlen=100)
        self._told_stops, self._told_log = 0, ""

        self._diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", 10)
        if not settings.onboard:
            PoseSubscriber(self, settings, senses)
        self.begin(Executor(self._drone, sightings=Sightings(scenario)), PERIOD)
        self.subscribe(msg.ExecutionState, self._watch_for_rivals)
        self.subscribe(msg.Heartbeat, lambda beat: senses.beat(monotonic(), beat.role))
        for action in SAFETY_ACTIONS:
            self.create_service(Trigger, f"~/{action}", partial(self._serve, action))
        self.create_timer(DIAGNOSTICS_PERIOD, self._publish_diagnostics)
        signal.signal(signal.SIGTSTP, signal.SIG_IGN)  # Ctrl-Z would leave the drone in the air.

    def tick(self) -> None:
        self._drone.senses.hear(self._link.telemetry())
        super().tick()
        self.exit_status = int(self.finished and not self._drone.at_rest)

    def publish(self) -> None:
        self._link.send(self._drone.demand)
        self.robot.status.log = str(self._log.path or "")
        super().publish()
        self._log.record(self._drone, self.robot.status)
        self._tell()

    def header(self) -> Header:
        """Use the system's clock, even with ``use_sim_time``: the stamps tell our states from a rival's."""
        self._own_stamps.append(Clock().now().to_msg())
        return Header(stamp=self._own_stamps[-1], frame_id=self.world_frame)

    def close(self) -> None:
        try:
            if not (self._drone.at_rest or self.robot.status.done):
                self._land_after_failure()
        finally:
            self._link.close()
            self._log.close()

    def _land_after_failure(self) -> None:
        """Land under control if the pilot still works, and through the link alone if it does not."""
        self.get_logger().error("internal_error: the bridge has failed; the traceback follows the landing")
        try:
            self.robot.shut_down(
                monotonic(), Alarm("internal_error", "landing, because the bridge has failed")
            )
            self.tick()
            while not self.robot.status.done:
                self.spinner.spin_once(timeout_sec=PERIOD)
        finally:
            if not self.robot.status.done and not self._link.land_and_wait(LAST_LANDING / 2):
                self.get_logger().fatal("the drone has not confirmed its landing: IT MAY BE FLYING")

    def _serve(self, action: str, _: Trigger.Request, response: Trigger.Response) -> Trigger.Response:
        self.obey(Command(action))
        response.success = not self._drone.senses.is_silent(monotonic(), "link")
        response.message = self.robot.status.phase if response.success else "the drone does not answer"
        return response

    def _watch_for_rivals(self, state: msg.ExecutionState) -> None:
        if state.header.stamp not in reversed(self._own_stamps):  # A simulation's teacher would fly us too.
            self._drone.senses.rival_until = monotonic() + RIVAL_MEMORY

    def _tell(self) -> None:
        status, log = self.robot.status, self._log
        if status.stops != self._told_stops:
            self._told_stops = status.stops
            if status.reason not in ASKED_FOR:  # The person knows, and the flight log has it.
                self.get_logger().warning(f"{status.reason}: {status.detail}")
            self._publish_diagnostics()
        if log.failure and log.failure != self._told_log:
            self._told_log = log.failure
            self.get_logger().error(log.failure)
        elif log.path and not log.failure and str(log.path) != self._told_log:
            self._told_log = str(log.path)
            self.get_logger().info(f"flight log: {log.path}")

    def _publish_diagnostics(self) -> None:
        name = self.get_fully_qualified_name()
        status = diagnose(monotonic(), name, self._address, self.robot.status, self._drone)
        self._diagnostics.publish(DiagnosticArray(header=self.header(), status=[status]))


if __name__ == "__main__":
    run(DroneBridge)
