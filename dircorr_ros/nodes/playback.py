"""The playback node: a robot that follows its plans exactly, in place of bridge and drone."""

from __future__ import annotations

import math
from time import monotonic

import numpy as np

from dircorr_ros import msg
from dircorr_ros.errors import InputError
from dircorr_ros.nodes.adapters.conversions import path_of, to_point
from dircorr_ros.nodes.adapters.runtime import GraphNode, header_now, run
from dircorr_ros.teaching.player import Player

PERIOD = 1 / 30  # s
PATIENCE = 1.0  # s that a command waits for the trajectory it names


class PlaybackNode(GraphNode):
    def __init__(self) -> None:
        super().__init__("playback")
        self._speed = self.setting("speed", 1.0)  # times real time
        if not 0 < self._speed < math.inf:
            raise InputError(f"parameter speed must be above 0, not {self._speed}")
        self._trajectory: msg.Trajectory | None = None
        self._hears_planner = False  # discovery can take seconds longer here than at a console
        self._player: Player | None = None
        self._request: tuple[msg.Command, float] | None = None  # with its deadline
        self._state = msg.ExecutionState(phase="idle", battery=math.nan, position=to_point([math.nan] * 3))

        self._states = self.publisher(msg.ExecutionState)
        self.subscribe(msg.Trajectory, self._take_trajectory)
        self.subscribe(msg.Command, self._take_command)
        self.subscribe(msg.LessonState, self._take_lesson)
        self.create_timer(PERIOD, self._tick)

    @property
    def _idle(self) -> bool:
        return not (self._player or self._request or self._state.done)

    def _take_trajectory(self, trajectory: msg.Trajectory) -> None:
        self._hears_planner, path = True, path_of(trajectory)
        if trajectory.failure or len(path) < 2 or not (np.isfinite(path).all() and trajectory.dt > 0):
            return
        self._trajectory = trajectory
        if self._player and trajectory.first_step:
            self._player.path, self._state.plan_id = path, trajectory.plan_id
        elif not self._state.run:
            self._state.position = trajectory.path[0]
        self._tick()

    def _take_command(self, command: msg.Command) -> None:
        if command.action in (command.FLY, command.PREVIEW) and self._idle:
            self._request = command, monotonic() + PATIENCE
        elif command.action in (command.STOP, command.LAND, command.KILL) and (self._player or self._request):
            self._stop("stop_requested", "Stopped, as the teacher asked.")
        self._tick()

    def _take_lesson(self, lesson: msg.LessonState) -> None:
        self._state.done = bool(lesson.outcome)
        if lesson.outcome:
            self._player = self._request = None

    def _stop(self, reason: str, detail: str) -> None:
        self._player = self._request = None
        self._state.stops += 1
        self._state.reason, self._state.detail = reason, detail

    def _tick(self) -> None:
        state, now = self._state, monotonic()
        if self._request:
            self._begin(*self._request, now)
        if player := self._player:
            state.step, state.progress = player.step(now), player.progress(now)
            state.position = to_point(player.position(now))
            if state.progress == 1:
                self._player = None
        state.running = self._player is not None
        state.ready = self._idle and self._hears_planner
        state.phase = ("preview" if state.preview else "playing") if state.running else "idle"
        state.header = header_now(self)
        self._states.publish(state)

    def _begin(self, command: msg.Command, deadline: float, now: float) -> None:
        state, trajectory = self._state, self._trajectory
        if trajectory and trajectory.plan_id == command.plan_id:
            self._player, self._request = Player(path_of(trajectory), trajectory.dt / self._speed, now), None
            state.plan_id, state.preview = command.plan_id, command.action == command.PREVIEW
            state.run += 1
            state.reason = state.detail = ""
        elif now > deadline:
            self._stop("no_plan", f"Not starting: there is no solved plan {command.plan_id[:40]!r}.")


def main() -> None:
    run(PlaybackNode)


if __name__ == "__main__":
    main()
