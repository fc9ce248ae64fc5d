"""The arm_bridge node: plans out to a joint_trajectory_controller."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from time import monotonic, sleep

import numpy as np

from dircorr_ros import msg
from dircorr_ros.cli.graph import STOOD_DOWN
from dircorr_ros.errors import InputError
from dircorr_ros.execution.arm.braking import REPEATING
from dircorr_ros.execution.arm.follower import Fault, Follower
from dircorr_ros.execution.arm.settings import ArmSettings
from dircorr_ros.nodes.adapters.arm_controller import ArmController
from dircorr_ros.nodes.adapters.conversions import joint_positions, path_of, to_point
from dircorr_ros.nodes.adapters.executor import PERIOD, ExecutorNode
from dircorr_ros.nodes.adapters.runtime import TOPICS, run
from dircorr_ros.teaching.storage.loading import load_for_lesson

UNWATCHED = 2.0  # s without a console's heartbeat
LAST_WORDS = 6.0  # s that it stays to see a hold through, once it is told to exit
SAME_HAND = 0.001  # m between a plan's path and where this arm's joints put the hand
LEAST_GAP = 0.01  # m that a real arm keeps from everything, whatever the scenario's margin


class ArmBridgeNode(ExecutorNode):
    def __init__(self) -> None:
        super().__init__("arm_bridge")
        name, lesson = self.setting("scenario", ""), self.setting("lesson", "")
        manner = ArmSettings(
            **{name: self.setting(name, default) for name, default in vars(ArmSettings()).items()}
        )
        self._stands_down = self.setting("stands_down", False)
        scenario = load_for_lesson(name, lesson) if name else None
        if scenario is None or scenario.chain is None:
            raise InputError(
                "name a scenario with model: urdf, or a lesson of one, with the parameter scenario"
            )
        manner.check()

        self._chain, world = scenario.chain, scenario.world
        world = replace(world, margin=max(world.margin, world.radius + LEAST_GAP))
        self._controller = ArmController(self, manner.controller, self._chain.names, self._sense)
        self._follower = Follower(self._chain, world, manner, self._controller.send, self._explain)
        self._wanted = msg.Trajectory()  # the plan that the follower was given last
        self._counted = True  # whether its run has begun
        self._watched_at, self._leaving_at = -math.inf, math.inf
        self.subscribe(msg.Heartbeat, self._take_heartbeat)
        self.begin(1.0)
        self.get_logger().info(
            f"Enter will move {', '.join(self._chain.names)} by {self._controller.topic}, "
            f"and keep every link {100 * world.spare:.2g} cm from the gates and obstacles."
        )
        if world.margin > scenario.world.margin + 1e-9:
            self.get_logger().warning(
                f"A plan that succeeds may still be halted. To avoid that, set margin to {world.margin:.3g}."
            )
        if scenario.caveat and not self._stands_down:  # whatever started it has said so
            self.get_logger().warning(scenario.caveat)

    @property
    def phase(self) -> str:
        return super().phase if self.player else self._follower.phase

    def _sense(self, names: Sequence[str], positions: Sequence[float]) -> None:
        self._follower.sense(monotonic(), names, positions)

    def _explain(self, reason: str, detail: str) -> None:
        """Report the follower's fault, with the likely cause where the ROS graph shows one."""
        publishers = self._controller.joint_publishers()
        if reason in ("joints_jumped", "off_course", "not_holding") and len(publishers) > 1:
            reason = "two_publishers" if reason == "joints_jumped" else reason
            detail += (
                f" joint_states comes from {' and '.join(publishers)}: only one may give the arm's joints."
            )
        elif reason == "controller_inactive":
            detail += self._controller.alternatives()
        self.report(reason, detail)

    def _take_heartbeat(self, heartbeat: msg.Heartbeat) -> None:
        if heartbeat.role == heartbeat.CONSOLE:
            self._watched_at = monotonic()

    def execute(self, trajectory: msg.Trajectory, now: float) -> None:
        try:
            plan = joint_positions(trajectory, len(self._chain.names))
            if np.abs(self._chain.hand(plan) - path_of(trajectory)).max() > SAME_HAND:
                raise InputError("the plan is for another arm. Do all nodes have the same scenario?")
        except InputError as error:
            return self.report("unsafe_plan", f"Not starting: {error}")
        if doubt := self._doubt(now):
            return self.report(doubt[0], f"Not starting: {doubt[1]}")
        self._wanted, self._counted = trajectory, False
        self._follower.start(now, plan, trajectory.dt)
        if self._follower.phase != "idle" and (move := self._follower.move) and move.slowing > 1.05:
            self.get_logger().info(
                f"Moving at {1 / move.slowing:.0%} of the pace, to keep the joints' limits."
            )
        return None

    @property
    def _has_rival(self) -> bool:
        return self.count_publishers(self.resolve_topic_name(TOPICS[msg.ExecutionState][0])) > 1

    def _doubt(self, now: float) -> Fault | None:
        if self._leaving_at < math.inf:
            return "interrupted", "the bridge was told to exit."
        if now - self._watched_at > UNWATCHED:
            return "console_lost", "nobody is watching. Start teleop_keyboard, or open the page."
        if self._has_rival:
            return "two_robots", "a simulation or another bridge is in this lesson. Use fly, and not sim."
        return self._controller.fault(now)

    def advance(self, now: float) -> None:
        follower, state = self._follower, self.state
        if follower.phase in ("returning", "tracking") and (doubt := self._doubt(now)):
            self.stop(doubt[0], f"Holding: {doubt[1]}")
        was_moving = follower.phase != "idle"
        follower.tick(now)
        if not self._counted and follower.phase == "tracking":
            self.count_run(self._wanted.plan_id, preview=False)
            self._counted = True
        if was_moving:
            steps = len(self._wanted.path) - 1
            state.step, state.progress = min(int(follower.step), steps - 1), follower.step / steps
            state.tracking_error = follower.error
        state.joints = follower.readings.positions.tolist()
        state.position = to_point(self._chain.hand(follower.readings.positions[None])[0])
        super().advance(now)
        self.finished = now > self._leaving_at + (0.0 if follower.phase == "idle" else LAST_WORDS)
        if self._stands_down and follower.move is None and self._has_rival:
            self.get_logger().info("Another bridge has joined the lesson, so this one leaves the arm to it.")
            self.finished, self.exit_status = True, STOOD_DOWN

    def come_to_rest(self) -> None:
        super().come_to_rest()
        self._follower.hold(monotonic())

    def interrupted(self, signal_name: str) -> None:
        self._leaving_at = min(self._leaving_at, monotonic())

    def close(self) -> None:
        """A crash must not leave the arm on its way."""
        if self._follower.phase != "idle":
            self._follower.hold(monotonic())
            for _ in range(round(REPEATING / PERIOD)):
                sleep(PERIOD)
                self._follower.repeat(monotonic())
            self._controller.flush()


def main() -> None:
    run(ArmBridgeNode)


if __name__ == "__main__":
    main()
