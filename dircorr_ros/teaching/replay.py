"""A lesson file has only the path of a plan. To have the rest, each is solved again, from the one before."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from dircorr_ros.arrays import Matrix
from dircorr_ros.errors import SolveError
from dircorr_ros.planning.plan import Plan
from dircorr_ros.planning.planner import Planner
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.teaching import records

_SAME_PATH = 0.002  # m


def with_plans(
    found: Iterable[records.Record], scenario: Scenario
) -> Iterator[tuple[records.Record, Plan | None]]:
    """Each record with the plan that was current, or ``None`` if that does not come out as it was."""
    planners: dict[int, Planner] = {}  # by task
    plan: Plan | None = None
    for record in found:
        if isinstance(record, records.Planned):
            before, planner = plan, planners.get(record.task)
            plan = _solved_again(planner, record, before) if planner else None
            if plan is None:  # it was the first of a sitting, which begins with a planner of its own
                planners[record.task] = Planner(scenario.problem_for(scenario.tasks[record.task - 1]))
                plan = _solved_again(planners[record.task], record, before)
        yield record, plan


def same_path(one: Matrix, other: Matrix | Sequence[Sequence[float]]) -> bool:
    return len(one) == len(other) and bool(np.abs(one - np.array(other)).max() < _SAME_PATH)


def _solved_again(planner: Planner, record: records.Planned, before: Plan | None) -> Plan | None:
    first = record.first_step
    kept = (
        (before.states[: first + 1], before.inputs[:first]) if before and 0 < first < before.steps else None
    )
    try:
        plan = planner.plan(np.array(record.weights), kept)
    except SolveError:
        return None
    return plan if same_path(plan.path, record.path) else None
