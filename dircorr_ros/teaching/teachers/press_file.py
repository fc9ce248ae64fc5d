"""A teacher that replays a CSV file of presses."""

from __future__ import annotations

from collections import defaultdict
from pathlib import Path

import numpy as np

from dircorr_ros.errors import InputError, suggest
from dircorr_ros.files.tables import Row, read_table
from dircorr_ros.files.text import fold, quote
from dircorr_ros.keys import ARROWS
from dircorr_ros.planning.plan import Plan
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.teaching.bursts import Bursts, counts_bursts
from dircorr_ros.teaching.teachers.simulated import Press, Teacher

_ARROW_NAMES = {arrow: name for name, arrow in ARROWS.items()}


def read_presses(path: Path, scenario: Scenario) -> list[list[Press]]:
    """Return the presses of each iteration that has any, in order of their steps."""
    iterations: defaultdict[int, list[Press]] = defaultdict(list)
    for row in read_table(path, ("iteration", "step", "key"), optional=("held", "task")):
        if (iteration := row.integer("iteration")) < 1:
            raise row.error(f"iteration is {iteration}, but iterations count from 1")
        press, earlier = _press(row, scenario), iterations[iteration]
        if earlier and earlier[0].task != press.task:
            raise row.error(f"task is {press.task}, but iteration {iteration} is on task {earlier[0].task}")
        earlier.append(press)
    if not iterations:
        raise InputError(f"{path}: has a header but no presses")
    return [sorted(iterations[number], key=lambda press: press.step) for number in sorted(iterations)]


def _press(row: Row, scenario: Scenario) -> Press:
    step, key, keys = row.integer("step"), fold(row.text("key")), scenario.controls.keys
    key = _ARROW_NAMES.get(key, key)
    held = row.number("held") if row.cells.get("held") else 0.0
    task = row.integer("task") if row.cells.get("task") and len(scenario.tasks) > 1 else 1
    if not 1 <= task <= len(scenario.tasks):
        raise row.error(f"task is {task}, but the tasks of {scenario.name} are 1 to {len(scenario.tasks)}")
    if not 0 <= step < (steps := scenario.problem_for(scenario.tasks[task - 1]).steps):
        raise row.error(f"step {step} is not in {scenario.name}, whose steps run from 0 to {steps - 1}")
    if key not in keys:
        raise row.error(f"{quote(key)} is not a key of {scenario.name}. {suggest(key, keys)}")
    if held < 0:
        raise row.error(f"held is {held:g}, but must be a time in seconds")
    return Press(step, key, held=held, task=task)


def _by_burst(presses: list[Press], dt: float) -> list[list[Press]]:
    bursts, groups = Bursts(dt), []
    latest: dict[str, list[Press]] = {}
    for press in presses:
        if not bursts.add(press.step, press.key, np.ones(1)):  # a key is all that a file gives
            latest[press.key] = []
            groups.append(latest[press.key])
        latest[press.key].append(press)
    return groups


class FileTeacher(Teacher):
    """This plays a file to its end, even past a success. On the fly, each correction is an update."""

    def __init__(self, path: Path, scenario: Scenario, online: bool, learner: str) -> None:
        # Each turn is its presses, and whether it needs a run from the start.
        self._turns: list[tuple[list[Press], bool]] = []
        for presses in read_presses(path, scenario):
            turns = [presses]
            if online:
                turns = (
                    _by_burst(presses, scenario.dt) if counts_bursts(learner) else [[one] for one in presses]
                )
            self._turns += [(turn, turn is turns[0]) for turn in turns]

    def task(self, updates: int) -> int:
        return self._turns[updates][0][0].task if updates < len(self._turns) else 0

    def presses(self, plan: Plan, updates: int) -> list[Press] | None:
        if updates >= len(self._turns):
            return [] if plan.first_step else None
        presses, from_start = self._turns[updates]
        return [] if plan.first_step > (0 if from_start else presses[0].step) else presses
