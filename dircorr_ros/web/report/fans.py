"""The plans that a lesson's learner still allowed, guess by guess. This is all that a report solves."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from dircorr_ros.arrays import Matrix
from dircorr_ros.errors import DircorrError
from dircorr_ros.models.registry import BUILT_IN
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.teaching.learner import Learner
from dircorr_ros.teaching.progress import fan_weights
from dircorr_ros.web.figure import Figure
from dircorr_ros.web.report.account import Account, Chapter

Fan = list[Matrix]  # paths (points, 3), m


class Fans:
    def __init__(self, account: Account, chapters: Iterable[Chapter], scenario: Scenario | None) -> None:
        """``scenario`` brings a model that is not built in. A lesson alone may not import one."""
        self.last: Fan = []  # as the lesson stands
        self.of_plan: dict[int, Fan] = {}  # by number, for those of ``chapters`` whose guess still counts
        self.lack = ""  # why there are none
        if scenario is None and account.scenario.written["model"] not in BUILT_IN:
            self.lack = "To see the plans that are still possible, name the scenario file with --scenario."
            return
        try:
            self._solve(account, chapters, Figure(scenario or account.scenario))
        except (DircorrError, ValueError) as error:
            self.lack = f"The plans that are still possible cannot be drawn: {error}"

    def _solve(self, account: Account, chapters: Iterable[Chapter], figure: Figure) -> None:
        guesses = account.history.guesses
        learner = Learner(account.scenario, account.header.learner, account.header.seed)
        numbers: defaultdict[tuple[float, ...], dict[int, int]] = defaultdict(dict)  # by weights and task
        for plan in (each.plan for each in chapters if not each.undone):
            numbers[tuple(plan.weights)][plan.task] = plan.plan
        for count, guess in enumerate(guesses, start=1):
            shown = numbers[tuple(guess.weights.tolist())]
            tasks = {*shown, *[account.history.task] * (count == len(guesses))}
            samples = fan_weights(learner.belief(guesses[:count]), guess.bounds) if tasks else np.empty(0)
            fans = {task: figure.fan(samples, task) for task in tasks}
            self.of_plan |= {number: fans[task] for task, number in shown.items()}
        self.last = fans[account.history.task]
