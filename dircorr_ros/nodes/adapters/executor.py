"""What playback and the arm's bridge share: taking plans and commands, and playing a plan on screen."""

from __future__ import annotations

import math
from time import monotonic

import numpy as np
from geometry_msgs.msg import Point

from dircorr_ros import msg
from dircorr_ros.nodes.adapters.conversions import path_of, to_point
from dircorr_ros.nodes.adapters.runtime import GraphNode, header_now
from dircorr_ros.teaching.player import Player

PERIOD = 1 / 30  # s
PATIENCE = 1.0  # s that a command waits for the trajectory it names


class ExecutorNode(GraphNode):
    """A subclass reads its parameters, and then calls ``begin``. By itself it only plays."""

    def begin(self, speed: float) -> None:
        """``speed`` is in times real time."""
        self.state = msg.ExecutionState(phase="idle", battery=math.nan, position=to_point([math.nan] * 3))
        self.offered: msg.Trajectory | None = None
        self.player: Player | None = None
        self._speed = speed
        self._hears_planner = False  # discovery can take seconds longer here than at a console
        self._request: tuple[msg.Command, float] | None = None  # with its deadline
        self._ended = self._has_run = False
        self._before_preview: Point | None = None  # where the robot stands while a preview plays

        self._states = self.publisher(msg.ExecutionState)
        self.subscribe(msg.Trajectory, self._take_trajectory)
        self.subscribe(msg.Command, self._take_command)
        self.subscribe(msg.LessonState, self._take_lesson)
        self.create_timer(PERIOD, self._tick)

    @property
    def phase(self) -> str:
        return ("preview" if self.state.preview else "playing") if self.player else "idle"

    def execute(self, trajectory: msg.Trajectory, now: float) -> None:
        self.play(trajectory, now, preview=False)

    def take_over(self, trajectory: msg.Trajectory) -> None:
        """A plan that was made on the fly, for the one that is being played."""
        assert self.player
        self.player.path, self.state.plan_id = path_of(trajectory), trajectory.plan_id

    def wait_at_start(self, trajectory: msg.Trajectory) -> None:
        """Until it first runs, a robot that is only played stands at the start of the newest plan."""
        self.state.position = trajectory.path[0]

    def advance(self, now: float) -> None:
        """Bring the state's step, progress and position up to date."""
        state = self.state
        if player := self.player:
            state.step, state.progress = player.step(now), player.progress(now)
            state.position = to_point(player.position(now))
            if player.progress(now) == player.last:
                self.player = None
        if self._before_preview and not self.player:
            state.position, self._before_preview = self._before_preview, None

    def come_to_rest(self) -> None:
        self.player = self._request = None

    def play(self, trajectory: msg.Trajectory, now: float, preview: bool) -> None:
        self.player = Player(path_of(trajectory), trajectory.dt / self._speed, now)
        self._before_preview = self.state.position if preview else None
        self.count_run(trajectory.plan_id, preview)

    def count_run(self, plan_id: str, preview: bool) -> None:
        state = self.state
        state.plan_id, state.preview, state.run = plan_id, preview, state.run + 1
        state.reason = state.detail = ""
        self._has_run |= not preview

    def report(self, reason: str, detail: str) -> None:
        self.state.stops += 1
        self.state.reason, self.state.detail = reason, detail

    def stop(self, reason: str, detail: str) -> None:
        self.come_to_rest()
        self.report(reason, detail)

    @property
    def _busy(self) -> bool:
        return self.phase != "idle" or self._request is not None

    def _take_trajectory(self, trajectory: msg.Trajectory) -> None:
        self._hears_planner, path = True, path_of(trajectory)
        if (
            trajectory.failure
            or len(path) < 2
            or not (np.isfinite(path).all() and 0 < trajectory.dt < math.inf)
        ):
            return
        self.offered = trajectory
        if self.player and trajectory.first_step:
            self.take_over(trajectory)
        elif not (self._has_run or self.player):
            self.wait_at_start(trajectory)
        self._tick()

    def _take_command(self, command: msg.Command) -> None:
        if command.action in (command.FLY, command.PREVIEW) and not (self._busy or self._ended):
            self._request = command, monotonic() + PATIENCE
        elif command.action in (command.STOP, command.LAND, command.KILL) and self._busy:
            if command.cause:
                self.stop("interrupted", f"Stopped, because {command.cause}.")
            else:
                self.stop("stop_requested", "Stopped, as the teacher asked.")
        self._tick()

    def _take_lesson(self, lesson: msg.LessonState) -> None:
        if lesson.outcome and not self._ended:
            self.come_to_rest()
        self._ended = bool(lesson.outcome)

    def _tick(self) -> None:
        state, now = self.state, monotonic()
        if self._request:
            self._grant(*self._request, now)
        self.advance(now)
        state.phase, state.header = self.phase, header_now(self)
        state.running = state.phase in ("preview", "playing", "tracking")
        state.done = self._ended and not self._busy
        state.ready = self._hears_planner and not (self._busy or self._ended)
        self._states.publish(state)

    def _grant(self, command: msg.Command, deadline: float, now: float) -> None:
        if self.offered and self.offered.plan_id == command.plan_id:
            self._request = None
            self.state.reason = self.state.detail = ""
            if command.action == command.PREVIEW:
                self.play(self.offered, now, preview=True)
            else:
                self.execute(self.offered, now)
        elif now > deadline:
            self.stop("no_plan", f"Not starting: there is no solved plan {command.plan_id[:40]!r}.")
