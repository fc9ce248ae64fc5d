"""Flies the planner's trajectories on any drone, real or simulated, and lands it on every way out."""

from __future__ import annotations

import math
import signal
import time
from collections import deque
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from builtin_interfaces.msg import Time
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import Point
from rclpy.clock import Clock
from std_msgs.msg import Header
from std_srvs.srv import Trigger

from dircorr_ros import msg
from dircorr_ros.execution.flight.executor import LAST_LANDING, Executor
from dircorr_ros.execution.flight.link import Link, claim
from dircorr_ros.execution.flight.log import FlightLog, default_folder
from dircorr_ros.execution.flight.safety.alarm import Alarm
from dircorr_ros.execution.flight.signals import PERIOD, FlightPlan
from dircorr_ros.execution.vehicles.registry import find_drone
from dircorr_ros.nodes.adapters import runtime
from dircorr_ros.nodes.adapters.diagnostics import diagnose
from dircorr_ros.nodes.adapters.flight_setup import flight_settings, flown_scenario
from dircorr_ros.nodes.adapters.mocap import PoseSubscriber

DIAGNOSTICS_PERIOD = 1.0  # s
RIVAL_MEMORY = 2.0  # s
FAREWELL = 0.25  # s that it stays once it is done, or the others might never hear so
UNASKED_ENDINGS = {"interrupted": "the lesson was interrupted", "unsolvable": "no plan could be found"}


def _shutdown(cause: str) -> Alarm:
    return Alarm("shutdown", f"landing, because {cause}")


class DroneBridge(runtime.GraphNode):
    def __init__(self, name: str = "drone_bridge") -> None:
        super().__init__(name)
        settings = flight_settings(self)
        vehicle, self._address = find_drone(settings)
        scenario, senses = flown_scenario(self), vehicle.senses(settings)
        self._log = FlightLog(
            Path(settings.log_folder).expanduser() if settings.log_folder else default_folder()
        )
        follower = vehicle.follower(settings, scenario.world, senses)
        self._flight = flight = Executor(time.monotonic(), scenario.world, scenario.limits, follower, senses)
        self._claim = claim(self._address)
        self._link = Link(vehicle.connector(settings, scenario.written["start"], senses))
        self._leaving, self._leave_at = False, math.inf
        self._own_stamps: deque[Time] = deque(maxlen=100)
        self._told_stops, self._told_log = 0, ""
        self._actions = {
            msg.Command.STOP: flight.stop,
            msg.Command.LAND: flight.land,
            msg.Command.KILL: flight.kill,
        }

        self._states = self.publisher(msg.ExecutionState)
        self._diagnostics = self.create_publisher(DiagnosticArray, "/diagnostics", 10)
        if not settings.onboard:
            PoseSubscriber(self, settings, flight.senses)
        self.subscribe(msg.Command, self._on_command)
        self.subscribe(msg.Trajectory, self._on_trajectory)
        self.subscribe(msg.LessonState, self._on_lesson)
        self.subscribe(msg.ExecutionState, self._on_state)
        self.subscribe(msg.Heartbeat, lambda beat: flight.senses.beat(time.monotonic(), beat.role))
        for name, action in self._actions.items():
            self.create_service(Trigger, f"~/{name}", partial(self._on_service, action))
        self.create_timer(PERIOD, self._decide)
        self.create_timer(DIAGNOSTICS_PERIOD, self._publish_diagnostics)
        signal.signal(signal.SIGTSTP, signal.SIG_IGN)  # Ctrl-Z would leave the drone in the air

    def interrupted(self, signal_name: str) -> None:
        self._leaving = True
        self._flight.shut_down(time.monotonic(), _shutdown(runtime.signal_cause(signal_name, "the bridge")))
        self._decide()

    def close(self) -> None:
        try:
            if not (self._flight.at_rest or self._flight.status.done):
                self._land_after_failure()
        finally:
            self._link.close()
            self._log.close()

    def _land_after_failure(self) -> None:
        """Land under control if the pilot still works, and through the link alone if it does not."""
        flight = self._flight
        self.get_logger().error("internal_error: the bridge has failed; the traceback follows the landing")
        try:
            flight.shut_down(
                time.monotonic(), Alarm("internal_error", "landing, because the bridge has failed")
            )
            self._decide()
            while self.executor and not flight.status.done:
                self.executor.spin_once(timeout_sec=PERIOD)
        finally:
            if not flight.status.done and not self._link.land_and_wait(LAST_LANDING / 2):
                self.get_logger().fatal("the drone has not confirmed its landing: IT MAY BE FLYING")

    def _on_command(self, command: msg.Command) -> None:
        if command.action == msg.Command.LAND and command.cause:
            self._flight.land(time.monotonic(), _shutdown(command.cause))
        elif command.action in self._actions:
            self._actions[command.action](time.monotonic())
        elif command.action in (msg.Command.FLY, msg.Command.PREVIEW):
            self._flight.start(time.monotonic(), command.plan_id, command.action == msg.Command.PREVIEW)
        else:
            return
        self._decide()

    def _on_service(
        self, action: Callable[[float], None], _: Trigger.Request, response: Trigger.Response
    ) -> Trigger.Response:
        action(time.monotonic())
        self._decide()
        response.success = not self._flight.senses.is_silent(time.monotonic(), "link")
        response.message = self._flight.status.phase if response.success else "the drone does not answer"
        return response

    def _on_trajectory(self, plan: msg.Trajectory) -> None:
        path = np.array([(point.x, point.y, point.z) for point in plan.path]).reshape(-1, 3)
        self._flight.receive_plan(
            time.monotonic(), FlightPlan(plan.plan_id, path, plan.dt, plan.first_step, plan.failure)
        )

    def _on_lesson(self, lesson: msg.LessonState) -> None:
        if lesson.outcome in UNASKED_ENDINGS:
            self._flight.shut_down(time.monotonic(), _shutdown(UNASKED_ENDINGS[lesson.outcome]))
        elif lesson.outcome:
            self._flight.end_lesson(time.monotonic(), lesson.plan_id if lesson.accepted else "")

    def _on_state(self, state: msg.ExecutionState) -> None:
        if state.header.stamp not in self._own_stamps:  # such as a simulation, whose teacher would fly us
            self._flight.senses.rival_until = time.monotonic() + RIVAL_MEMORY

    def _decide(self) -> None:
        flight, status = self._flight, self._flight.status
        flight.senses.hear(self._link.telemetry())
        demand = flight.decide(time.monotonic())
        self._link.send(demand)
        x, y, z = status.position.tolist()
        header = self._header()
        self._own_stamps.append(header.stamp)
        fields = {**vars(status), "header": header, "position": Point(x=x, y=y, z=z)}
        self._states.publish(msg.ExecutionState(**fields))
        self._log.record(flight, demand)
        self._tell()
        if self._leaving and status.done:
            self._leave_at = min(self._leave_at, demand.time + FAREWELL)
            self.finished, self.exit_status = demand.time >= self._leave_at, int(not flight.at_rest)

    def _tell(self) -> None:
        status, log = self._flight.status, self._log
        if status.stops != self._told_stops:
            self._told_stops = status.stops
            self.get_logger().warning(f"{status.reason}: {status.detail}")
            self._publish_diagnostics()
        if log.failure and log.failure != self._told_log:
            self._told_log = log.failure
            self.get_logger().error(log.failure)
        elif log.path and not log.failure and str(log.path) != self._told_log:
            self._told_log = str(log.path)
            self.get_logger().info(f"flight log: {log.path}")

    def _publish_diagnostics(self) -> None:
        status = diagnose(time.monotonic(), self.get_fully_qualified_name(), self._address, self._flight)
        self._diagnostics.publish(DiagnosticArray(header=self._header(), status=[status]))

    def _header(self) -> Header:
        """By the system's clock, even with ``use_sim_time``: the stamps tell our states from a rival's."""
        return Header(stamp=Clock().now().to_msg(), frame_id=runtime.WORLD_FRAME)


def main() -> None:
    runtime.run(DroneBridge)


if __name__ == "__main__":
    main()
