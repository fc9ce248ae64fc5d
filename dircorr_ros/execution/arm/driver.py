"""The executor's driver for a real arm: whether it may move at all, and why it was held."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Protocol

import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.errors import InputError
from dircorr_ros.execution.arm.follower import Fault, Follower
from dircorr_ros.execution.arm.settings import ArmSettings
from dircorr_ros.execution.driver import Alarm, Driver
from dircorr_ros.execution.executor import show_step
from dircorr_ros.geometry.world import World
from dircorr_ros.protocol import ExecutionState, Trajectory
from dircorr_ros.robots.arm.robot import Arm
from dircorr_ros.scenarios.scenario import Scenario

UNWATCHED = 2.0  # s without a console's heartbeat
SAME_HAND = 0.001  # m between a plan's path and where this arm's joints put the hand
LEAST_GAP = 0.01  # m that a real arm keeps from everything, whatever the scenario's margin


class Controller(Protocol):
    """This is a trajectory controller, and what the ROS graph shows of it."""

    def send(self, times: Vector, positions: Matrix) -> None: ...

    def fault(self, now: float) -> Fault | None: ...

    def alternatives(self) -> str: ...

    def joint_publishers(self) -> Sequence[str]: ...


class ArmDriver(Driver):
    """Give the joint states to its ``follower``, and set ``watched_at`` at each heartbeat of a console.

    The arm finishes the plan that it began, whatever is offered meanwhile.
    """

    def __init__(
        self, scenario: Scenario, settings: ArmSettings, controller: Controller, has_rival: Callable[[], bool]
    ) -> None:
        """``has_rival`` says whether another robot is in the same lesson."""
        assert isinstance(scenario.robot, Arm)
        self._chain, world = scenario.robot.chain, scenario.world
        self.world = replace(world, margin=max(world.margin, world.radius + LEAST_GAP))
        self.follower = Follower(
            self._chain,
            self.world,
            settings,
            controller.send,
            self._explain,
            not scenario.robot.avoids_itself,
        )
        self.watched_at = -math.inf
        self._controller, self._has_rival = controller, has_rival
        self._plan = Trajectory()  # the one that the follower was given last
        self._was_moving = False

    @property
    def is_idle(self) -> bool:
        return self.follower.phase == "idle"

    @property
    def is_running(self) -> bool:
        return self.follower.phase == "tracking"

    def see(self, now: float, world: World) -> None:
        self.world = replace(self.world, objects=world.objects)
        self.follower.see(now, self.world)

    def start(self, now: float, plan: Trajectory) -> None:
        try:
            positions = plan.joint_positions(len(self._chain.names))
            if np.abs(self._chain.hand(positions) - plan.path).max() > SAME_HAND:
                raise InputError("the plan is for another arm. Do all nodes have the same scenario?")
        except InputError as error:
            self.report(Alarm("unsafe_plan", f"Not starting: {error}"))
            return
        if doubt := self._doubt(now):
            self.report(Alarm(doubt[0], f"Not starting: {doubt[1]}"))
            return
        self._plan = plan
        self.follower.start(now, positions, plan.dt)

    def halt(self, now: float, action: str, alarm: Alarm | None) -> None:
        """Every action brakes the arm. None of them can cut its power."""
        if not self.is_idle:
            self.follower.hold(now)
            if alarm:
                self.report(alarm)

    def advance(self, now: float, is_ending: bool) -> None:
        if self.follower.phase in ("returning", "tracking") and (doubt := self._doubt(now)):
            self.halt(now, "stop", Alarm(doubt[0], f"Holding: {doubt[1]}"))
        self._was_moving = not self.is_idle
        self.follower.tick(now)

    def progress(self, now: float) -> tuple[Trajectory, float]:
        return self._plan, self.follower.step

    def describe(self, now: float, state: ExecutionState, hears_planner: bool) -> None:
        positions = self.follower.readings.positions
        state.phase, state.ready = self.follower.phase, state.ready and hears_planner
        state.joints, state.position = positions.tolist(), self._chain.hand(positions[None])[0]
        if self._was_moving:  # It also moves along the plan as it brakes, and as it goes back.
            show_step(state, *self.progress(now))
            state.tracking_error = self.follower.error

    def _doubt(self, now: float) -> Fault | None:
        if now - self.watched_at > UNWATCHED:
            return "console_lost", "nobody is watching. Start teleop_keyboard, or open the page."
        if self._has_rival():
            return "two_robots", "a simulation or another bridge is in this lesson. End that first."
        return self._controller.fault(now)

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
        self.report(Alarm(reason, detail))
