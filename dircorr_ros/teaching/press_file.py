"""A teacher that replays a CSV file of presses."""

from __future__ import annotations

from collections import defaultdict
from pathlib import Path

from dircorr_ros.errors import InputError, suggest
from dircorr_ros.files.tables import Row, read_table
from dircorr_ros.files.text import fold, quote
from dircorr_ros.planning.plan import Plan
from dircorr_ros.scenarios.keys import ARROWS
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.teaching.teachers import Press

_ARROW_NAMES = {arrow: name for name, arrow in ARROWS.items()}


def read_presses(path: Path, scenario: Scenario) -> list[list[Press]]:
    """The presses of each iteration that has any, in order of their steps."""
    iterations = defaultdict(list)
    for row in read_table(path, ("iteration", "step", "key"), optional=("held",)):
        if (iteration := row.integer("iteration")) < 1:
            raise row.error(f"iteration is {iteration}, but iterations count from 1")
        iterations[iteration].append(_press(row, scenario))
    if not iterations:
        raise InputError(f"{path}: has a header but no presses")
    return [sorted(iterations[number], key=lambda press: press.step) for number in sorted(iterations)]


def _press(row: Row, scenario: Scenario) -> Press:
    step, key, keys = row.integer("step"), fold(row.text("key")), scenario.problem.keys
    key = _ARROW_NAMES.get(key, key)
    held = row.number("held") if row.cells.get("held") else 0.0
    if not 0 <= step < scenario.steps:
        raise row.error(
            f"step {step} is not in {scenario.name}, whose steps run from 0 to {scenario.steps - 1}"
        )
    if key not in keys:
        raise row.error(f"{quote(key)} is not a key of {scenario.name}. {suggest(key, keys)}")
    if held < 0:
        raise row.error(f"held is {held:g}, but must be a time in seconds")
    return Press(step, key, held=held)


class FileTeacher:
    """Plays a file to its end, even past a success. On the fly, each press is an update."""

    def __init__(self, path: Path, scenario: Scenario, online: bool) -> None:
        iterations = read_presses(path, scenario)
        # Each turn is its presses, and whether it needs a run from the start.
        self._turns = [(presses, True) for presses in iterations]
        if online:
            self._turns = [
                ([press], index == 0) for presses in iterations for index, press in enumerate(presses)
            ]

    def presses(self, plan: Plan, updates: int) -> list[Press] | None:
        if updates >= len(self._turns):
            return [] if plan.first_step else None
        presses, from_start = self._turns[updates]
        return [] if plan.first_step > (0 if from_start else presses[0].step) else presses
