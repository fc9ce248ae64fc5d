"""The ROS side of a lesson's host, which the learner and the dispatcher share."""

import json
from collections.abc import Callable
from typing import Any

from geometry_msgs.msg import PoseStamped

from dircorr_ros import msg
from dircorr_ros.nodes.adapters.frames import GoalFrames
from dircorr_ros.nodes.adapters.object_poses import ObjectPoses
from dircorr_ros.nodes.adapters.runtime import GraphNode
from dircorr_ros.protocol import Command, Correction, Drag, ExecutionState, Goal, Trajectory
from dircorr_ros.teaching.live.drafting import Drafter
from dircorr_ros.teaching.live.host import TICK, LessonHost


class HostNode(GraphNode):
    """A subclass reads its parameters, makes its host, and then calls ``begin``."""

    def begin(self, host: LessonHost, prints_json: bool) -> None:
        self._host, self._prints_json = host, prints_json
        self._ticks = self.create_timer(TICK, self._tick)
        self.hand_on(Trajectory, host.take_trajectory)
        self.hand_on(ExecutionState, host.take_execution)
        self.hand_on(Correction, host.take_correction)
        self.hand_on(Drag, Drafter(host).take_drag)
        self.hand_on(Command, host.take_command)
        ObjectPoses(self, host.sightings.names, lambda pose: self._after(host.take_object, pose))
        self.beat(msg.Heartbeat.LEARNER)

    def hand_on(self, kind: type, take: Callable[[Any], None]) -> None:
        self.listen(kind, lambda data: self._after(take, data))

    def hand_on_goals(self, take: Callable[[Goal], None]) -> None:
        frames = GoalFrames(self)
        self.subscribe(PoseStamped, lambda pose: self._after(take, frames.in_world(pose)))

    def _after(self, take: Callable[[Any], None], data: object) -> None:
        """The timer runs only while the host is busy, as every wake-up costs more than an idle tick."""
        take(data)
        if self._ticks.is_canceled() and not self._host.is_busy:
            self._host.tick()
        if self._ticks.is_canceled() and self._host.is_busy:
            self._ticks.reset()

    def _tick(self) -> None:
        self._host.tick()
        if not self._host.is_busy:
            self._ticks.cancel()

    def interrupted(self, signal_name: str) -> None:
        """Stay until the robot is at rest, so that the lesson gets its last stop."""
        self._after(self._host.end, "interrupted")

    def close(self) -> None:
        with self._host.lesson:
            if self._host.state.outcome:
                result = self._host.result()
                print(json.dumps(result) if self._prints_json else self._host.describe(result), flush=True)
