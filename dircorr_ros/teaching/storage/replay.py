"""A lesson's plans in full. One that was stored with no motion is solved again, from the one before."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.errors import SolveError
from dircorr_ros.geometry.verdict import Verdict
from dircorr_ros.planning.plan import Plan
from dircorr_ros.planning.planner import Planner
from dircorr_ros.planning.problem import Problem
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.teaching.storage import records
from dircorr_ros.teaching.storage.history import History
from dircorr_ros.teaching.storage.packing import pack, unpack

_SAME_PATH = 0.002  # m


def motion_of(plan: Plan | None) -> str:
    """Return what a record keeps of a plan's states and inputs."""
    return pack(plan.states, plan.inputs) if plan else ""


def plan_record(plan: Plan, verdict: Verdict, history: History, with_path: bool) -> records.Planned:
    """Return the record of a lesson's current plan. Only a file needs its path."""
    return records.Planned(
        plan=history.plan,
        iteration=history.updates + 1,
        weights=plan.weights.tolist(),
        first_step=plan.first_step,
        path=plan.path.round(4).tolist() if with_path else [],
        success=verdict.success,
        verdict=verdict.text,
        task=history.task,
        motion=motion_of(plan),
        dt=plan.dt,
        unpaced=motion_of(plan.unpaced),
    )


def stored_plan(
    motion: str, problem: Problem, weights: Vector, first_step: int = 0, dt: float = 0.0
) -> Plan | None:
    """Return the plan with a record's ``motion``, if there is one and it suits ``problem``.

    With its ``dt``, it may be one that rules have slowed down, and so have any number of steps.
    """
    if (numbers := unpack(motion)) is None:
        return None
    steps, rest = divmod(len(numbers) - problem.n_states, problem.n_states + problem.n_inputs)
    if rest or steps < 1 or not (dt or steps == problem.steps):
        return None
    states, inputs = np.split(numbers, [(steps + 1) * problem.n_states])
    return problem.plan(weights, (states.reshape(steps + 1, -1), inputs.reshape(steps, -1)), first_step, dt)


def with_plans(
    found: Iterable[records.Record], scenario: Scenario
) -> Iterator[tuple[records.Record, Plan | None]]:
    """Yield each record with the plan that was current, or ``None`` if that now comes out otherwise."""
    planners: dict[int, Planner] = {}  # by task
    plan: Plan | None = None
    for record in found:
        if isinstance(record, records.Planned):
            before, problem = plan, scenario.problem_for(scenario.tasks[record.task - 1])
            weights = np.array(record.weights)
            plan = stored_plan(
                record.motion, problem, weights, record.first_step, record.dt * bool(record.unpaced)
            )
            plan = plan and replace(plan, unpaced=stored_plan(record.unpaced, problem, weights))
            if plan and not same_path(plan.path, record.path):
                plan = None
            if plan is None and record.task in planners:
                plan = _solved_again(planners[record.task], record, before)
            if plan is None:  # it was the first of a sitting, which begins with a planner of its own
                planners[record.task] = Planner(problem)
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
