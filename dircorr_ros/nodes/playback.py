"""The playback node: a robot that follows its plans exactly, in place of bridge and drone.

An arm from a URDF also halts short of what it would hit, and publishes its joint states.
"""

from __future__ import annotations

import math
from contextlib import suppress

import numpy as np
from sensor_msgs.msg import JointState

from dircorr_ros import msg
from dircorr_ros.arrays import rows_at
from dircorr_ros.errors import InputError
from dircorr_ros.nodes.adapters.conversions import joint_positions
from dircorr_ros.nodes.adapters.executor import ExecutorNode
from dircorr_ros.nodes.adapters.runtime import header_now, run, signal_cause
from dircorr_ros.teaching.storage.loading import load_for_lesson


class PlaybackNode(ExecutorNode):
    def __init__(self) -> None:
        super().__init__("playback")
        speed = self.setting("speed", 1.0)  # times real time
        if not 0 < speed < math.inf:
            raise InputError(f"parameter speed must be above 0, not {speed}")
        name, lesson = self.setting("scenario", ""), self.setting("lesson", "")
        scenario = load_for_lesson(name, lesson) if name else None
        self._arm = scenario if scenario and scenario.chain else None
        if self._arm:
            self._plan = np.array([self._arm.tasks[0].start])  # (steps + 1, n): its joints' positions
            self._positions, self._halt = self._plan[0], ""
            self._joints = self.create_publisher(JointState, "joint_states", 10)
        self.begin(speed)

    def execute(self, trajectory: msg.Trajectory, now: float) -> None:
        super().execute(trajectory, now)
        self._look_ahead(trajectory)

    def take_over(self, trajectory: msg.Trajectory) -> None:
        super().take_over(trajectory)
        if not self.state.preview:
            self._look_ahead(trajectory)

    def wait_at_start(self, trajectory: msg.Trajectory) -> None:
        super().wait_at_start(trajectory)
        if self._arm and (chain := self._arm.chain):
            with suppress(InputError):  # such a plan is refused, with the cause, when it is to be run
                self._positions = joint_positions(trajectory, len(chain.names))[0]

    def _look_ahead(self, trajectory: msg.Trajectory) -> None:
        if not (self._arm and (chain := self._arm.chain) and self.player):
            return
        from dircorr_ros.geometry.halting import halt_on

        try:
            self._plan = joint_positions(trajectory, len(chain.names))
        except InputError as error:
            self.stop("unsafe_plan", f"Not moving: {error}")
            return
        halt = halt_on(self._plan, chain, self._arm.world)
        reached = self.state.progress if self.state.running else 0.0
        self.player.last = max(halt.step / (len(self._plan) - 1), reached) if halt else 1.0
        self._halt = halt.detail if halt else ""

    def advance(self, now: float) -> None:
        moves = self.player is not None and not self.state.preview
        super().advance(now)
        if not (self._arm and (chain := self._arm.chain)):
            return
        if moves:
            self._positions = rows_at(self.state.progress * (len(self._plan) - 1), self._plan)
            if self._halt and not self.player:
                self.report("collision_ahead", self._halt)
        self.state.joints = self._positions.tolist()
        names, positions = [joint.name for joint in chain.moving], chain.every_position(self._positions)
        self._joints.publish(JointState(header=header_now(self), name=names, position=positions.tolist()))

    def interrupted(self, signal_name: str) -> None:
        """Say that the robot is at rest, or the others would take it for one that has gone missing."""
        if self.player:
            self.stop("interrupted", f"Stopped, because {signal_cause(signal_name, 'playback')}.")
        self._ended = self.finished = True
        self._tick()


def main() -> None:
    run(PlaybackNode)


if __name__ == "__main__":
    main()
