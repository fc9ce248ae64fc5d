"""Turning the stream of ExecutionState into a lesson's records of runs and stops."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.geometry.world import World
from dircorr_ros.protocol import ExecutionState
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.storage.records import Ran, Stopped


class RunLog:
    def __init__(self, lesson: LessonEngine) -> None:
        self._lesson = lesson
        self.state = ExecutionState()  # the latest
        self.heard_at = self.first_heard_at = -math.inf
        self.running_at = -math.inf  # when a run was last seen under way
        self._positions: list[Vector] = []
        self._errors: list[float] = []
        self._iteration = lesson.iteration  # in which the run began
        self._runs: list[dict[str, Any]] = []
        self._stops: list[str] = []
        self._clearance = math.inf

    @property
    def _world(self) -> World:
        return self._lesson.scenario.world_for(self._lesson.endpoints)

    def see(self, now: float, state: ExecutionState) -> bool:
        """Take the next state, and say whether a run has just ended."""
        before, position = self.state, state.position
        known, first = bool(np.isfinite(position).all()), self.heard_at == -math.inf
        self.state, self.heard_at = state, now
        if first:
            self.first_heard_at = self.heard_at
        ended = before.running and (not state.running or state.run != before.run)
        if ended:
            self._end_run(state if state.run == before.run else before, before.preview)
        if state.running:
            if not self._positions:
                self._iteration = self._lesson.iteration
            self.running_at = self.heard_at
            if known and math.isfinite(state.tracking_error):
                self._positions.append(position)
                self._errors.append(state.tracking_error)
        if known and self._lesson.scenario.robot.flown and not (state.preview and state.running):
            self._clearance = min(self._clearance, float(self._world.clearance(position)))
        if state.stops != before.stops and state.reason and not first:
            place = position.round(4).tolist() if known else None
            self._lesson.record(
                Stopped(self._plan(state), self._lesson.iteration, state.reason, state.detail, place)
            )
            self._stops.append(state.reason)
        return ended

    def summary(self) -> dict[str, Any]:
        clearance = round(self._clearance, 4) if math.isfinite(self._clearance) else None
        return {"runs": self._runs, "stops": self._stops, "least_clearance": clearance}

    def _end_run(self, state: ExecutionState, preview: bool) -> None:
        path, errors = np.reshape(self._positions, (-1, 3)), np.array(self._errors or [0.0])
        self._positions, self._errors = [], []
        clearance = self._least_gap(path, state)
        run = Ran(
            plan=self._plan(state),
            iteration=self._iteration,
            preview=preview,
            last_step=state.step,
            path=path.round(4).tolist(),
            rms_error=round(float(np.sqrt(np.mean(errors**2))), 4),
            peak_error=round(float(errors.max()), 4),
            clearance=round(clearance, 4) if math.isfinite(clearance) else None,
            log="" if preview else state.log,
        )
        self._lesson.record(run)
        fields = {name: getattr(run, name) for name in ("iteration", "preview", "last_step", "rms_error")}
        planned = self._lesson.history.plans.get(run.plan)
        self._runs.append(fields | {"task": planned.task if planned else self._lesson.task})

    def _least_gap(self, path: Matrix, state: ExecutionState) -> float:
        """Return the least gap in m between the robot and the world's solids, over a run along ``path``."""
        scenario, plan = self._lesson.scenario, self._lesson.current
        states = plan.states if plan and self._lesson.in_run(state.plan_id) else None
        sweep = scenario.robot.sweep_of_run(path, states, state.progress)
        for within in (
            (0.02, 0.1, math.inf) if sweep else ()
        ):  # A short look is far quicker, and mostly enough.
            if (
                sweep
                and (least := float(sweep.clearance(self._world, within).min(initial=math.inf))) < within
            ):
                return least
        return math.inf

    def _plan(self, state: ExecutionState) -> int:
        lesson_id, _, number = state.plan_id.partition("-")
        return (
            int(number)
            if lesson_id == self._lesson.header.id and number.isdecimal()
            else self._lesson.history.plan
        )
