"""The ROS side of the executor, which playback and the bridges share."""

import math
from time import monotonic

from dircorr_ros.execution.executor import Executor
from dircorr_ros.nodes.adapters.object_poses import ObjectPoses
from dircorr_ros.nodes.adapters.runtime import GraphNode
from dircorr_ros.protocol import (
    FLY,
    KILL,
    LAND,
    PREVIEW,
    STOP,
    Command,
    ExecutionState,
    LessonState,
    Trajectory,
    signal_cause,
)

AT_REST = 0.1  # s between the states of a robot that is ready and waits
FAREWELL = 0.25  # s that it stays once it is done, or the others might never hear so


class ExecutorNode(GraphNode):
    """A subclass reads its parameters, makes its driver, and then calls ``begin``."""

    title = "the bridge"

    def begin(self, robot: Executor, period: float) -> None:
        self.robot, self._period, self._ticked_at = robot, period, -math.inf
        self.outlet(ExecutionState)
        self.leaving_since = self._leave_at = math.inf
        self.listen(Command, self.obey)
        self.listen(Trajectory, lambda plan: robot.receive_plan(monotonic(), plan))
        self.listen(LessonState, lambda lesson: robot.follow_lesson(monotonic(), lesson))
        if robot.sightings:
            ObjectPoses(self, robot.sightings.names, lambda pose: robot.move_object(monotonic(), pose))
        self.create_timer(period, self._tick_if_due)

    def obey(self, command: Command) -> None:
        if command.action in (FLY, PREVIEW, STOP, LAND, KILL):
            self.robot.obey(monotonic(), command)
            self.tick()

    def _tick_if_due(self) -> None:
        """Every node hears every state, so a robot at rest sends no more of them than it must."""
        if not self.robot.status.ready or monotonic() - self._ticked_at > AT_REST - self._period / 2:
            self.tick()

    def tick(self) -> None:
        self._ticked_at = monotonic()
        self.robot.tick(self._ticked_at)
        self.publish()
        if self.leaving_since < math.inf and self.robot.status.done:
            self._leave_at = min(self._leave_at, monotonic() + FAREWELL)
            self.finished = monotonic() >= self._leave_at

    def publish(self) -> None:
        """Pass on what the executor has just decided."""
        self.send(self.robot.status)

    def interrupted(self, signal_name: str) -> None:
        """Come to rest and say so, or the others would take the robot for one that has gone missing."""
        self.leaving_since = min(self.leaving_since, monotonic())
        alarm = self.robot.driver.alarm_for(LAND, signal_cause(signal_name, self.title))
        self.robot.shut_down(monotonic(), alarm)
        self.tick()
