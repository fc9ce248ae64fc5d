"""A robot that follows its plans exactly, in place of a bridge and its hardware."""

from contextlib import suppress

import numpy as np

from dircorr_ros.arrays import rows_at
from dircorr_ros.errors import InputError
from dircorr_ros.execution.driver import Alarm, Driver
from dircorr_ros.geometry.halting import Halt, halt_on
from dircorr_ros.geometry.world import World
from dircorr_ros.protocol import ExecutionState, Trajectory
from dircorr_ros.scenarios.scenario import Scenario


class Playback(Driver):
    """A robot with named joints also reports them, and halts short of what it would hit."""

    def __init__(self, speed: float = 1.0, scenario: Scenario | None = None) -> None:
        """``speed`` is in times real time."""
        self._speed, self._scenario = speed, scenario if scenario and scenario.robot.joint_names else None
        self._plan = Trajectory(path=np.full((1, 3), np.nan))  # the one that it stands on, or runs
        self._joints = np.array([self._scenario.tasks[0].start if self._scenario else ()])  # (steps + 1, n)
        self._step, self._began = 0.0, 0.0
        self._world = scenario.world if scenario else World()
        self._halt: Halt | None = None
        self._has_run = self._is_running = False

    @property
    def is_idle(self) -> bool:
        return not self._is_running

    @property
    def is_running(self) -> bool:
        return self._is_running

    def see(self, now: float, world: World) -> None:
        self._world = world

    def offer(self, now: float, plan: Trajectory) -> None:
        """Until it first runs, the robot stands at the start of the newest plan."""
        if plan.is_sound and self._is_running and plan.first_step:
            self._began = now - (now - self._began) * plan.dt / self._plan.dt  # An arm's may be slower.
            self._is_running = self._follow(plan)
        elif plan.is_sound and not self._has_run:
            with suppress(InputError):  # Such a plan is refused, with the cause, when it is to be run.
                self._stand_on(plan)

    def start(self, now: float, plan: Trajectory) -> None:
        if self._follow(plan):
            self._step, self._began, self._has_run, self._is_running = 0.0, now, True, True

    def halt(self, now: float, action: str, alarm: Alarm | None) -> None:
        if self._is_running and alarm:
            self.report(alarm)
        self._is_running = False

    def advance(self, now: float, is_ending: bool) -> None:
        if self._is_running and now > self._began:  # So even a run that halts at once is seen to begin.
            last = max(self._halt.step, self._step) if self._halt else self._plan.steps
            self._step = min((now - self._began) * self._speed / self._plan.dt, last)
            if self._step == last:
                self.halt(now, "stop", Alarm("collision_ahead", self._halt.detail) if self._halt else None)

    def progress(self, now: float) -> tuple[Trajectory, float]:
        return self._plan, self._step

    def describe(self, now: float, state: ExecutionState, hears_planner: bool) -> None:
        state.phase = "playing" if self._is_running else "idle"
        state.ready = state.ready and hears_planner
        state.position = rows_at(self._step, self._plan.path)
        state.joints = rows_at(self._step, self._joints).tolist()

    def _stand_on(self, plan: Trajectory) -> None:
        if self._scenario:
            self._joints = plan.joint_positions(len(self._scenario.robot.joint_names))
        self._plan = plan

    def _follow(self, plan: Trajectory) -> bool:
        """Take a plan to run, and look ahead along it. Return false if it is for another robot."""
        try:
            self._stand_on(plan)
        except InputError as error:
            self.report(Alarm("unsafe_plan", f"Not moving: {error}"))
            return False
        if scenario := self._scenario:
            self._halt = halt_on(scenario.robot.sweep(self._joints, plan.path), self._world)
        return True
