"""The ROS side of a lesson's host, which the learner and the dispatcher share."""

import json

from dircorr_ros import msg
from dircorr_ros.nodes.adapters.runtime import GraphNode
from dircorr_ros.protocol import Command, Correction, ExecutionState, Trajectory
from dircorr_ros.teaching.live.host import TICK, LessonHost


class HostNode(GraphNode):
    """A subclass reads its parameters, makes its host, and then calls ``begin``."""

    def begin(self, host: LessonHost, prints_json: bool) -> None:
        self._host, self._prints_json = host, prints_json
        self.listen(Trajectory, host.take_trajectory)
        self.listen(ExecutionState, host.take_execution)
        self.listen(Correction, host.take_correction)
        self.listen(Command, host.take_command)
        self.beat(msg.Heartbeat.LEARNER)
        self.create_timer(TICK, host.tick)

    def interrupted(self, signal_name: str) -> None:
        """Stay until the robot is at rest, so that the lesson gets its last stop."""
        self._host.end("interrupted")

    def close(self) -> None:
        with self._host.lesson:
            if self._host.state.outcome:
                result = self._host.result()
                print(json.dumps(result) if self._prints_json else self._host.describe(result), flush=True)
