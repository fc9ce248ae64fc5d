"""The wrench node's logic: a push on the end effector is a correction."""

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.errors import InputError
from dircorr_ros.protocol import Outlet, Trajectory
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.teaching.live.messages import to_plan
from dircorr_ros.ui.console import Audience, Console
from dircorr_ros.ui.pushes import Pushes


class PushConsole(Console):
    def __init__(
        self, outlet: Outlet, audience: Audience, scenario: Scenario, pushes: Pushes, frame: str
    ) -> None:
        """Forces (3,), in N, must come in ``frame``, which may be any whose axes are the world's."""
        super().__init__(outlet, audience)
        self._scenario, self._pushes, self._frame = scenario, pushes, frame
        self._trajectory = Trajectory()
        _ = scenario.builder.bare  # A faulty model is refused now, and not at the first push.

    def take_trajectory(self, trajectory: Trajectory) -> None:
        self._trajectory = trajectory

    def take_force(self, reading: Vector, frame: str) -> None:
        force = self._pushes.read(reading)
        if force is not None:
            try:
                self._push(force, frame)
            except InputError as error:
                self.outlet.warn(f"ignored a push: {error}")

    def _push(self, force: Vector, frame: str) -> None:
        if frame not in ("", self._frame):
            raise InputError(
                f"it is in frame {frame!r}, not {self._frame!r}. Transform it, or set the parameter frame."
            )
        correction = self.correction("push")
        if correction is None or correction.plan_id != self._trajectory.plan_id:
            raise InputError(f"no current plan is running. {self._pushes.describe(force)}")
        states = to_plan(self._trajectory, self._scenario.builder.bare).states
        way = force / np.linalg.norm(force)
        direction = self._scenario.controls.push(states[min(correction.step, len(states) - 1)], way)
        if np.linalg.norm(direction) < 1e-6:
            raise InputError("no input moves the robot that way from here")
        correction.direction = (direction / np.linalg.norm(direction)).tolist()
        self.send(correction)
