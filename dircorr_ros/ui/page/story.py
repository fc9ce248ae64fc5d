"""The recent plans, presses and flown path of a running lesson. It forgets the oldest, and so never grows."""

from __future__ import annotations

import math
from collections import deque
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from dircorr_ros.arrays import Matrix
from dircorr_ros.errors import InputError
from dircorr_ros.teaching.storage.lesson_file import read_lesson
from dircorr_ros.teaching.storage.loading import stored_history
from dircorr_ros.teaching.storage.records import Planned

MAX_PLANS = 9
MAX_PRESSES = 100
MAX_TRAIL = 300  # points


@dataclass(frozen=True, eq=False)
class ShownPlan:
    id: str
    path: list[list[float]]  # (steps + 1, 3), m
    first_step: int = 0
    states: Matrix | None = None  # (steps + 1, n_states); a lesson file does not have them
    task: int = 1
    dt: float = 0.0  # s
    motion: dict[str, Any] = field(default_factory=dict)  # as a Figure describes it, if there are states


@dataclass(frozen=True)
class ShownPress:
    id: str
    iteration: int
    step: int
    key: str
    position: list[float]  # m
    arrow: list[float]  # unit vector
    task: int = 1


class Story:
    def __init__(self, spacing: float) -> None:
        """``spacing`` is the least distance in m between points of the flown path."""
        self.plans: deque[ShownPlan] = deque(maxlen=MAX_PLANS)  # oldest first
        self.presses: deque[ShownPress] = deque(maxlen=MAX_PRESSES)  # those that count
        self.trail: list[list[float]] = []  # (n, 3), m: the latest run. Replaced, never changed
        self._spacing = self._least_spacing = spacing

    def plan(self, plan_id: str) -> ShownPlan | None:
        return next((plan for plan in self.plans if plan.id == plan_id), None)

    def add_plan(self, plan: ShownPlan) -> None:
        """It replaces its own copy from the lesson file, which has no states."""
        others = [
            old
            for old in self.plans
            if old.id != plan.id and (old.states is not None or old.path != plan.path)
        ]
        self.plans = deque([*others, plan], MAX_PLANS)

    def add_press(self, press: ShownPress) -> None:
        if not (press.id and any(old.id == press.id for old in self.presses)):
            self.presses.append(press)

    def take_back(self, count: int) -> None:
        """Forget the latest presses."""
        for _ in range(min(count, len(self.presses))):
            self.presses.pop()

    def begin_run(self) -> None:
        self.trail, self._spacing = [], self._least_spacing

    def visit(self, position: list[float]) -> None:
        """Lengthen the flown path. A long one is thinned, so that it keeps its beginning."""
        if self.trail and math.dist(self.trail[-1], position) < self._spacing:
            return
        if len(self.trail) == MAX_TRAIL:
            self.trail, self._spacing = self.trail[::2], 2 * self._spacing
        self.trail = [*self.trail, position]

    def recall(self, path: Path, plan_id: str) -> None:
        """Begin with what the file of that plan's lesson holds. Raises ``InputError`` if it is not here."""
        header, records = read_lesson(path)
        if not plan_id.startswith(f"{header.id}-"):
            raise InputError(f"{path}: is another lesson on this computer")
        history = stored_history(header, records, path)
        heard = list(self.plans)
        self.plans.clear()
        for record in records:
            if isinstance(record, Planned) and len(record.path) > 1:
                self.add_plan(
                    ShownPlan(f"{header.id}-{record.plan}", record.path, record.first_step, task=record.task)
                )
        for plan in heard:
            self.add_plan(plan)
        self.presses.clear()
        self.presses.extend(
            ShownPress(
                press.id, press.iteration, press.step, press.key, press.position, press.arrow, press.task
            )
            for press in history.presses
        )
