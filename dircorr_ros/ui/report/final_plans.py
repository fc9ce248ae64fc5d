"""Each task's plan for what a lesson has learned in the end.

The last plan that a lesson showed for a task may be for earlier weights, as later presses on other tasks move
it too. Such a task is solved again here, from the motion that the lesson has stored.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from dircorr_ros.arrays import Matrix
from dircorr_ros.errors import DircorrError
from dircorr_ros.geometry.verdict import Verdict
from dircorr_ros.results.plan import Plan, judged_plan
from dircorr_ros.robots.task import TaskEndpoints
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.teaching.storage.replay import same_path, stored_plan
from dircorr_ros.teaching.task_plans import TaskPlans
from dircorr_ros.ui.report.account import Account, Chapter


@dataclass(frozen=True, eq=False)
class FinalPlan:
    task: TaskEndpoints
    path: Matrix  # (steps + 1, 3), m
    success: bool | None
    verdict: str
    chapter: Chapter | None  # if the lesson showed this very plan
    whole: Plan | None  # if the robot's model is at hand


def final_plans(account: Account, scenario: Scenario) -> dict[int, FinalPlan]:
    """Return them by the task's number. One that can be neither read nor solved is left out.

    With a single task, it is simply the last plan. Tasks that the lesson made up have none.
    """
    history, found = account.history, {}
    for number, task in enumerate(history.tasks, start=1):
        if number in history.made_up:
            continue
        chapter = account.final if len(history.tasks) == 1 else account.shown_as_it_stands(number)
        if chapter:
            path, record = np.array(chapter.plan.path), chapter.plan
            whole = whole_plan(scenario, chapter) or _solved(scenario, account, task)  # Old lessons lack it.
            whole = whole if whole and same_path(whole.path, path) else None
            found[number] = FinalPlan(chapter.task, path, record.success, record.verdict, chapter, whole)
        elif len(history.tasks) > 1 and (whole := _solved(scenario, account, task)):
            found[number] = FinalPlan(task, whole.path, whole.success, whole.verdict, None, whole)
    return found


def _solved(scenario: Scenario, account: Account, task: TaskEndpoints) -> Plan | None:
    if scenario.has_model:
        with suppress(DircorrError, ValueError):
            plan = TaskPlans(scenario, account.history).solve(task)
            return judged_plan(scenario, plan, task, scenario.judge(plan, task))
    return None


def whole_plan(scenario: Scenario, chapter: Chapter) -> Plan | None:
    """Return a chapter's plan with its states and inputs, if they were stored and the model is at hand."""
    record, task = chapter.plan, chapter.task
    if not scenario.has_model:
        return None
    with suppress(DircorrError, ValueError):
        problem = scenario.problem_for(task)
        plan = stored_plan(record.motion, problem, np.array(record.weights), record.first_step, record.dt)
        if plan and same_path(plan.path, record.path):
            return judged_plan(scenario, plan, task, Verdict(record.success, (), record.verdict))
    return None
