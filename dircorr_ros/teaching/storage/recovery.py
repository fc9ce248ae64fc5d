"""Finding a judged plan again in a lesson that holds no motions.

Such a lesson began each solve where its last solve of that task had ended. It recorded the path of each
plan that it showed, but only the final verdict on the others. So the solves are repeated, in each of the
orders in which they may have been made, until one ends with that path, or passes as it did.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from dircorr_ros.errors import SolveError
from dircorr_ros.planning.plan import Plan
from dircorr_ros.planning.planner import Planner
from dircorr_ros.planning.problem import Problem
from dircorr_ros.robots.task import TaskEndpoints
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.teaching.storage.history import History
from dircorr_ros.teaching.storage.records import Planned
from dircorr_ros.teaching.storage.replay import with_plans

_TAILS = (1, 8, 64)  # how many of the last plans are solved again, before all of them are


def recover(scenario: Scenario, history: History, endpoints: TaskEndpoints) -> Plan | None:
    """Return the plan that the lesson judged for this task and its latest guess, if it can be found."""
    guess, task = history.guesses[-1], history.tasks.index(endpoints) + 1
    weights, judged = guess.weights.tolist(), guess.judged[endpoints]
    shown = [record for record in history.without_motion if record.task == task]
    while shown and (shown[-1].first_step or shown[-1].weights != weights):
        shown.pop()
    if shown:
        return _by_path(scenario, shown)
    if not judged.success:  # a fresh solve may pass, and is then not to be given up for a plan that fails
        return None
    for order in _orders(history.without_motion, task, len(history.tasks)):
        plan = _by_way_of(scenario.problem_for(endpoints), [*(each.weights for each in order), weights])
        if plan and scenario.judge(plan, endpoints).success:
            return plan
    return None


def _by_path(scenario: Scenario, shown: Sequence[Planned]) -> Plan | None:
    for count in [*(tail for tail in _TAILS if tail < len(shown)), len(shown)]:
        ((_, plan),) = deque(with_plans(shown[-count:], scenario), maxlen=1)
        if plan:
            return plan
    return None


def _orders(plans: Sequence[Planned], task: int, tasks: int) -> Iterator[list[Planned]]:
    """Return lists of the plans for whose weights ``task`` may have been solved, the empty one first."""
    yield []
    # A resumed lesson records its plan again, and began with new planners.
    sittings = [at for at in range(len(plans)) if at == 0 or plans[at].plan == plans[at - 1].plan]
    for first in reversed(sittings):
        since = plans[first:]
        # The learner node judged the other tasks whenever the robot was at rest.
        yield [plan for plan in since if plan.task != task and not plan.first_step]
        # `learn` went round them when a plan passed, up to the first that failed.
        yield [
            plan
            for plan, after in zip(since, [*since[1:], since[-1]], strict=True)
            if plan.task == task
            or (plan.success and (task - plan.task - 1) % tasks <= (after.task - plan.task - 1) % tasks)
        ]
        # A program may have asked for them never, or always.
        yield [plan for plan in since if plan.task == task]
        yield list(since)


def _by_way_of(problem: Problem, guesses: Sequence[list[float]]) -> Plan | None:
    """Return the plan for the last of ``guesses``, with each solved from the one before."""
    planner, plan = Planner(problem), None
    for weights in guesses:
        plan = None
        with suppress(SolveError):
            plan = planner.plan(np.array(weights))
    return plan
