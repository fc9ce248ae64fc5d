"""The playback node: a robot that follows its plans exactly, in place of a bridge and its hardware."""

import math

import numpy as np
from sensor_msgs.msg import JointState

from dircorr_ros.errors import InputError
from dircorr_ros.execution.executor import Executor
from dircorr_ros.execution.playback import Playback
from dircorr_ros.nodes.adapters.executor import ExecutorNode
from dircorr_ros.nodes.adapters.runtime import run
from dircorr_ros.scenarios.sightings import Sightings
from dircorr_ros.teaching.storage.loading import load_for_lesson

PERIOD = 1 / 30  # s


class PlaybackNode(ExecutorNode):
    title = "playback"

    def __init__(self) -> None:
        super().__init__("playback")
        speed = self.setting("speed", 1.0)  # times real time
        if not 0 < speed < math.inf:
            raise InputError(f"parameter speed must be above 0, not {speed}")
        name, lesson = self.setting("scenario", ""), self.setting("lesson", "")
        self._scenario = load_for_lesson(name, lesson) if name else None
        if self._scenario and self._scenario.robot.joint_names:
            self._joints = self.create_publisher(JointState, "joint_states", 10)
        sightings = Sightings(self._scenario) if self._scenario else None
        self.begin(Executor(Playback(speed, self._scenario), speed, sightings), PERIOD)

    def publish(self) -> None:
        super().publish()
        if self._scenario and self.robot.status.joints:
            joints = self._scenario.robot.joint_states(np.array(self.robot.status.joints))
            self._joints.publish(
                JointState(header=self.header(), name=list(joints), position=list(joints.values()))
            )


if __name__ == "__main__":
    run(PlaybackNode)
