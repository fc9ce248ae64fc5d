"""The arm_bridge node: plans out to a joint_trajectory_controller. Nothing starts it but the user."""

from __future__ import annotations

import math
from contextlib import suppress
from time import monotonic

import numpy as np
from rclpy.duration import Duration
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import JointState
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from dircorr_ros import msg
from dircorr_ros.arms.follower import Follower, Manner
from dircorr_ros.arms.move import velocities_of
from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.errors import InputError
from dircorr_ros.files.text import is_ros_name
from dircorr_ros.nodes.adapters.conversions import joint_positions, path_of, to_point
from dircorr_ros.nodes.adapters.executor import ExecutorNode
from dircorr_ros.nodes.adapters.runtime import TOPICS, run
from dircorr_ros.teaching.loading import load_for_lesson

UNWATCHED = 2.0  # s without a console's heartbeat
LAST_WORDS = 3.0  # s that it stays to see a hold through, once it is told to exit
SAME_HAND = 0.001  # m between a plan's path and where this arm's joints put the hand


class ArmBridgeNode(ExecutorNode):
    def __init__(self) -> None:
        super().__init__("arm_bridge")
        name, lesson = self.setting("scenario", ""), self.setting("lesson", "")
        controller = self.setting("controller", "joint_trajectory_controller")
        manner = Manner(**{name: self.setting(name, default) for name, default in vars(Manner()).items()})
        scenario = load_for_lesson(name, lesson) if name else None
        if scenario is None or scenario.chain is None:
            raise InputError(
                "name a scenario with model: urdf, or a lesson of one, with the parameter scenario"
            )
        if not is_ros_name(controller):
            raise InputError(f"parameter controller must be a node's name, not {controller!r}")
        for name, least, most in (("speed", 0.01, 1.0), ("tolerance", 0.001, 0.2)):
            if not least <= (value := getattr(manner, name)) <= most:
                raise InputError(f"parameter {name} must be between {least:g} and {most:g}, not {value:g}")

        self._chain = scenario.chain
        self._follower = Follower(self._chain, scenario.world, manner, self._send, self.report)
        self._wanted = msg.Trajectory()  # the plan that the follower was given last
        self._counted = True  # whether its run has begun
        self._watched_at, self._leaving_at = -math.inf, math.inf
        topic = f"{controller.removesuffix('/joint_trajectory')}/joint_trajectory"
        self._controller = self.create_publisher(JointTrajectory, topic, 10)
        self.create_subscription(JointState, "joint_states", self._take_joints, qos_profile_sensor_data)
        self.subscribe(msg.Heartbeat, self._take_heartbeat)
        self.begin(1.0)
        self.get_logger().info(
            f"Enter will move {', '.join(self._chain.names)} by {self._controller.topic_name}"
        )
        if scenario.caveat:
            self.get_logger().warning(scenario.caveat)

    @property
    def phase(self) -> str:
        return super().phase if self.player else self._follower.phase

    def _take_joints(self, joints: JointState) -> None:
        self._follower.sense(monotonic(), joints.name, joints.position)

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
        return self._follower.start(now, plan, trajectory.dt)

    def _doubt(self, now: float) -> tuple[str, str] | None:
        if self._leaving_at < math.inf:
            return "interrupted", "the bridge was told to exit."
        if now - self._watched_at > UNWATCHED:
            return "console_lost", "nobody is watching. Start teleop_keyboard, or open the page."
        if self.count_publishers(self.resolve_topic_name(TOPICS[msg.ExecutionState][0])) > 1:
            return "two_robots", "a simulation or another bridge is in this lesson. Use fly, and not sim."
        if not self._controller.get_subscription_count():
            topics = self.get_topic_names_and_types()
            others = [
                name
                for name, _ in topics
                if name.endswith("/joint_trajectory") and self.count_subscribers(name)
            ]
            hint = f" Set the parameter controller for one of {', '.join(others)}." if others else ""
            return "no_controller", f"nothing listens on {self._controller.topic_name}.{hint}"
        return None

    def advance(self, now: float) -> None:
        follower, state = self._follower, self.state
        if follower.phase in ("returning", "tracking") and (doubt := self._doubt(now)):
            self.stop(doubt[0], f"Holding: {doubt[1]}")
        was_moving = follower.phase in ("returning", "tracking")
        follower.tick(now)
        if not self._counted and follower.phase == "tracking":
            self.count_run(self._wanted.plan_id, preview=False)
            self._counted = True
        if was_moving or follower.phase == "tracking":
            steps = len(self._wanted.path) - 1
            state.step, state.progress = min(int(follower.step), steps - 1), follower.step / steps
            state.tracking_error = follower.error
        state.position = to_point(self._chain.hand(follower.measured[None])[0])
        super().advance(now)
        self.finished = now > self._leaving_at + (0.0 if follower.phase == "idle" else LAST_WORDS)

    def come_to_rest(self) -> None:
        super().come_to_rest()
        self._follower.hold(monotonic())

    def _send(self, times: Vector, positions: Matrix) -> None:
        """The controller refuses a trajectory that is empty or does not end at rest. No stamp means now."""
        velocities = velocities_of(times, positions)
        points = [
            JointTrajectoryPoint(
                positions=place, velocities=pace, time_from_start=Duration(seconds=at).to_msg()
            )
            for at, place, pace in zip(times.tolist(), positions.tolist(), velocities.tolist(), strict=True)
        ]
        self._controller.publish(JointTrajectory(joint_names=self._chain.names, points=points))

    def interrupted(self, signal_name: str) -> None:
        self._leaving_at = min(self._leaving_at, monotonic())

    def close(self) -> None:
        """A crash must not leave the arm on its way."""
        if self._follower.phase != "idle":
            self._follower.hold(monotonic())
            with suppress(RuntimeError):
                self._controller.wait_for_all_acked(Duration(seconds=1))


def main() -> None:
    run(ArmBridgeNode)


if __name__ == "__main__":
    main()
