"""The plans that a lesson's learner still allowed, guess by guess."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from time import process_time

from dircorr_ros.arrays import Matrix
from dircorr_ros.errors import DircorrError
from dircorr_ros.learning.learners import LEARNERS
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.teaching.learner import Learner
from dircorr_ros.teaching.progress import fan_weights
from dircorr_ros.ui.figure import Figure
from dircorr_ros.ui.report.account import Account, Chapter

PATIENCE = 20  # s of processor time for all fans, the latest first. A very long plan or arm needs minutes
THUMBNAIL_FAN = 6  # plans, of an earlier guess. Solving them is most of a report's work.

Fan = list[Matrix]  # paths (points, 3), m


class Fans:
    def __init__(self, account: Account, chapters: Iterable[Chapter], scenario: Scenario | None) -> None:
        """``scenario`` brings a model that is not built in. A lesson alone may not import one."""
        self.last: Fan = []  # as the lesson stands
        self.of_plan: dict[int, Fan] = {}  # by number, for those of ``chapters`` whose guess still counts
        self.lack = ""  # why some or all are missing
        if not account.history.of_weights:
            return
        if scenario is None and not account.scenario.has_model:
            self.lack = "To see the plans that are still possible, name the scenario file with --scenario."
            return
        if account.header.learner not in LEARNERS:
            self.lack = "The plans that are still possible are not drawn, as a report imports no learner."
            return
        try:
            self._solve(account, chapters, Figure(scenario or account.scenario))
        except (DircorrError, ValueError) as error:
            self.lack = f"The plans that are still possible cannot be drawn: {error}"

    def _solve(self, account: Account, chapters: Iterable[Chapter], figure: Figure) -> None:
        guesses = account.history.of_weights
        learner = Learner(account.scenario, account.header.learner, account.header.seed)
        numbers: defaultdict[tuple[float, ...], dict[int, int]] = defaultdict(dict)  # by weights and task
        for each in chapters:
            if not each.undone and each.task.via == account.history.tasks[each.plan.task - 1].via:
                numbers[tuple(each.plan.weights)][each.plan.task] = each.plan.plan
        wanted = []  # for each guess: its samples (count, n_weights), and its plans' numbers by task
        for count, guess in enumerate(guesses, start=1):
            if (shown := numbers[tuple(guess.weights.tolist())]) or count == len(guesses):
                wanted.append((fan_weights(learner.belief(guesses[:count]), guess.bounds), shown))

        rules, tasks = guesses[-1].rules, account.history.tasks
        deadline, latest, last_task = process_time() + PATIENCE, wanted[-1][0], account.history.task

        def fan(samples: Matrix, task: int) -> Fan:
            return figure.fan(samples, task, deadline, rules=rules, via=tasks[task - 1].via)

        self.last = fan(latest, last_task)
        for samples, shown in reversed(wanted):
            for task, number in shown.items():
                is_last = samples is latest and task == last_task
                self.of_plan.setdefault(number, self.last if is_last else fan(samples[:THUMBNAIL_FAN], task))
        if process_time() > deadline:
            self.lack = f"Of the plans that were still possible, only those solved in {PATIENCE} s are drawn."
