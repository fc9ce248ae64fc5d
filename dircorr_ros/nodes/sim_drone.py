"""A drone and its motion capture, simulated in real time behind the real protocol."""

from __future__ import annotations

import math
import time
from contextlib import suppress

import numpy as np
from geometry_msgs.msg import PoseStamped
from rcl_interfaces.msg import SetParametersResult
from rclpy.parameter import Parameter
from rclpy.qos import qos_profile_sensor_data
from transforms3d.euler import euler2quat

from dircorr_ros.errors import InputError
from dircorr_ros.execution.flight.settings import SIMULATED, FlightSettings
from dircorr_ros.execution.flight.signals import Pose
from dircorr_ros.execution.flight.sim.drone import STEP
from dircorr_ros.execution.vehicles.registry import vehicle_named
from dircorr_ros.nodes.adapters import runtime
from dircorr_ros.nodes.adapters.flight_setup import flown_scenario
from dircorr_ros.nodes.adapters.object_poses import ObjectPoses
from dircorr_ros.protocol import ObjectPose, Trajectory
from dircorr_ros.scenarios.sightings import Sightings

LAST_LANDING = 15.0  # s that it stays after a signal, for the bridge to land it
FAREWELL = 0.5  # s that it stays after the signal, the landing and each call-off, for the bridge to be sure


class SimDrone(runtime.GraphNode):
    def __init__(self) -> None:
        super().__init__("sim_drone")
        scenario = flown_scenario(self)
        settings = self.settings(FlightSettings(), *SIMULATED, "pose_topic")
        vehicle = vehicle_named(settings.vehicle)
        settings.check()
        vehicle.check(settings)
        self._drone = vehicle.simulator(
            settings, scenario.world, np.array(scenario.own.start), self.setting("seed", 0)
        )
        self._radio = vehicle.radio(self.setting("port", vehicle.sim_port))
        self._poses = self.create_publisher(PoseStamped, settings.pose_topic, qos_profile_sensor_data)
        self._time = time.monotonic()  # up to which the drone has been simulated
        self._needed_at, self._leave_by = -math.inf, math.inf
        self._contacts = 0
        self._drone.inject(self._time, self.declare_parameter("fault", "").value)
        self.add_on_set_parameters_callback(self._inject)
        self._sightings, self._changes = Sightings(scenario), ""
        if self._sightings.names:
            ObjectPoses(self, self._sightings.names, self._move_object)
            self.listen(Trajectory, self._take_task)
        self.create_timer(STEP, self._step)

    def _move_object(self, pose: ObjectPose) -> None:
        if self._sightings.take(pose):
            self._drone.world = self._sightings.world(self._changes)

    def _take_task(self, plan: Trajectory) -> None:
        """A simulated room has its objects where the newest plan's task has them."""
        with suppress(InputError):
            self._drone.world, self._changes = self._sightings.world(plan.objects), plan.objects

    def interrupted(self, signal_name: str) -> None:
        self._needed_at = time.monotonic()  # a take-off may be on its way, and must be called off
        self._leave_by = min(self._leave_by, self._needed_at + LAST_LANDING)

    def close(self) -> None:
        self._radio.close()

    def _step(self) -> None:
        drone, now = self._drone, time.monotonic()
        for age, datagram in self._radio.receive():
            self._simulate_until(now - age)
            drone.receive(self._time, datagram)
        self._simulate_until(now)
        self._radio.send(drone.transmit(self._time))
        for pose in drone.arrivals(self._time):
            self._poses.publish(_message(pose, self.world_frame))
        for contact in drone.contacts[self._contacts :]:
            self.get_logger().error(f"CONTACT: the simulated drone touched {contact}")
        self._contacts = len(drone.contacts)

        if not drone.firmware.state.motors_off:
            self._needed_at = now
        if math.isfinite(self._leave_by):
            needed_at = max(self._needed_at, drone.firmware.called_down_at)
            self.finished = now > min(needed_at + FAREWELL, self._leave_by)

    def _simulate_until(self, end: float) -> None:
        while self._time + STEP / 2 < end:
            self._time += STEP
            self._drone.step(self._time)

    def _inject(self, parameters: list[Parameter]) -> SetParametersResult:
        try:
            for parameter in parameters:
                if parameter.name == "fault":
                    self._drone.inject(self._time, parameter.value)
        except InputError as error:
            return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)


def _message(pose: Pose, frame: str) -> PoseStamped:
    message = PoseStamped()
    message.header.frame_id = frame
    if not math.isnan(pose.time):
        seconds = max(pose.time + time.time() - time.monotonic(), 0.0)
        message.header.stamp.sec, message.header.stamp.nanosec = divmod(int(seconds * 1e9), 10**9)
    position, orientation = message.pose.position, message.pose.orientation
    position.x, position.y, position.z = pose.position.tolist()
    quaternion = [0.0] * 4 if math.isnan(pose.yaw) else euler2quat(0.0, 0.0, pose.yaw).tolist()
    orientation.w, orientation.x, orientation.y, orientation.z = quaternion
    return message


if __name__ == "__main__":
    runtime.run(SimDrone)
