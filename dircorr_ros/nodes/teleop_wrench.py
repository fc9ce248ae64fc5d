"""The teleop_wrench node: a push on the end effector is a correction."""

from __future__ import annotations

import numpy as np
from geometry_msgs.msg import WrenchStamped
from rclpy.qos import qos_profile_sensor_data

from dircorr_ros import msg
from dircorr_ros.arrays import Vector
from dircorr_ros.errors import InputError
from dircorr_ros.nodes.adapters.console import ConsoleNode
from dircorr_ros.nodes.adapters.conversions import to_plan, to_vector
from dircorr_ros.nodes.adapters.runtime import WORLD_FRAME, run
from dircorr_ros.teaching.storage.loading import load_scenario
from dircorr_ros.ui.pushes import Pushes


class WrenchNode(ConsoleNode):
    """It sends no heartbeat: a force sensor cannot stop a robot."""

    def __init__(self) -> None:
        super().__init__("teleop_wrench")
        self._problem = load_scenario(self.setting("scenario", "arm_game")).problem
        self._pushes = Pushes(self.setting("threshold", 3.0), self.setting("sign", 1.0))
        self._frame = self.setting("frame", WORLD_FRAME)  # any whose axes are the world's
        self._trajectory = msg.Trajectory()
        self.subscribe(msg.Trajectory, self._take_trajectory)
        self.create_subscription(WrenchStamped, "wrench", self._take_wrench, qos_profile_sensor_data)

    def _take_trajectory(self, trajectory: msg.Trajectory) -> None:
        self._trajectory = trajectory

    def _take_wrench(self, wrench: WrenchStamped) -> None:
        force = self._pushes.read(to_vector(wrench.wrench.force))
        if force is not None:
            try:
                self._push(force, wrench.header.frame_id)
            except InputError as error:
                self.get_logger().warning(f"ignored a push: {error}")

    def _push(self, force: Vector, frame: str) -> None:
        if frame not in ("", self._frame):
            raise InputError(
                f"it is in frame {frame!r}, not {self._frame!r}. Transform it, or set the parameter frame."
            )
        correction = self.correction("push")
        if correction is None or correction.plan_id != self._trajectory.plan_id:
            raise InputError(f"no current plan is running. {self._pushes.describe(force)}")
        states = to_plan(self._trajectory, self._problem).states
        way = force / np.linalg.norm(force)
        direction = self._problem.push(states[min(correction.step, len(states) - 1)], way)
        if np.linalg.norm(direction) < 1e-6:
            raise InputError("no input moves the robot that way from here")
        correction.direction = (direction / np.linalg.norm(direction)).tolist()
        self.send(correction)


def main() -> None:
    run(WrenchNode)


if __name__ == "__main__":
    main()
