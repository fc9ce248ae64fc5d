"""The arm_bridge node: plans out to a joint_trajectory_controller."""

from collections.abc import Sequence
from time import monotonic, sleep

from dircorr_ros import msg
from dircorr_ros.cli.graph import STOOD_DOWN
from dircorr_ros.errors import InputError
from dircorr_ros.execution.arm.braking import REPEATING
from dircorr_ros.execution.arm.driver import ArmDriver
from dircorr_ros.execution.arm.settings import ArmSettings
from dircorr_ros.execution.executor import Executor
from dircorr_ros.nodes.adapters.arm_controller import ArmController
from dircorr_ros.nodes.adapters.executor import ExecutorNode
from dircorr_ros.nodes.adapters.runtime import TOPICS, run
from dircorr_ros.scenarios.sightings import Sightings
from dircorr_ros.teaching.storage.loading import load_for_lesson

PERIOD = 1 / 30  # s
LAST_WORDS = 6.0  # s that it stays to see a hold through, once it is told to exit


class ArmBridgeNode(ExecutorNode):
    def __init__(self) -> None:
        super().__init__("arm_bridge")
        name, lesson = self.setting("scenario", ""), self.setting("lesson", "")
        settings = self.settings(ArmSettings())
        self._stands_down = self.setting("stands_down", False)
        scenario = load_for_lesson(name, lesson) if name else None
        if scenario is None or scenario.robot.bridge != "arm":
            raise InputError(
                "name a scenario with model: urdf, or a lesson of one, with the parameter scenario"
            )
        settings.check()

        joints, log = list(scenario.robot.joint_names), self.get_logger()
        self._controller = ArmController(self, settings.controller, joints, self._sense)
        self._arm = ArmDriver(scenario, settings, self._controller, self._has_rival)
        self._follower, self._told_of, world = self._arm.follower, self._arm.follower.move, self._arm.world
        self.subscribe(msg.Heartbeat, self._take_heartbeat)
        self.begin(Executor(self._arm, sightings=Sightings(scenario)), PERIOD)
        log.info(
            f"Enter will move {', '.join(joints)} by {self._controller.topic}, "
            f"and keep every link {100 * world.spare:.2g} cm from all that the scenario lists."
        )
        if world.margin > scenario.world.margin + 1e-9:
            log.warning(
                f"A plan that succeeds may still be halted. To avoid that, set margin to {world.margin:.3g}."
            )
        if scenario.caveat and not self._stands_down:  # Otherwise whatever started it has said so.
            log.warning(scenario.caveat)

    def _sense(self, names: Sequence[str], positions: Sequence[float]) -> None:
        self._follower.sense(monotonic(), names, positions)

    def _take_heartbeat(self, heartbeat: msg.Heartbeat) -> None:
        if heartbeat.role == heartbeat.CONSOLE:
            self._arm.watched_at = monotonic()

    def _has_rival(self) -> bool:
        return self.count_publishers(self.resolve_topic_name(TOPICS[msg.ExecutionState][0])) > 1

    def tick(self) -> None:
        super().tick()
        move = self._follower.move
        if move and move is not self._told_of and move.slowing > 1.05:
            self.get_logger().info(
                f"Moving at {1 / move.slowing:.0%} of the pace, to keep the joints' limits."
            )
        self._told_of = move
        self.finished |= monotonic() > self.leaving_since + LAST_WORDS
        if self._stands_down and move is None and self._has_rival():
            self.get_logger().info("Another bridge has joined the lesson, so this one leaves the arm to it.")
            self.finish(STOOD_DOWN)

    def close(self) -> None:
        """A crash must not leave the arm on its way."""
        if not self._arm.is_idle:
            self._follower.hold(monotonic())
            for _ in range(round(REPEATING / PERIOD)):
                sleep(PERIOD)
                self._follower.repeat(monotonic())
            self._controller.flush()


if __name__ == "__main__":
    run(ArmBridgeNode)
