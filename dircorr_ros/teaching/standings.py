"""How each of a lesson's tasks fares under the current guess."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.errors import NoWayError, SolveError
from dircorr_ros.geometry.verdict import UNJUDGED, Verdict
from dircorr_ros.planning.plan import Plan
from dircorr_ros.robots.task import TaskEndpoints
from dircorr_ros.scenarios.scenario import Scenario


@dataclass(frozen=True, eq=False)
class _Standing:
    weights: Vector  # (n_weights,)
    plan: Plan | None  # None if there is none for these weights
    verdict: Verdict


class Standings:
    def __init__(self, scenario: Scenario, solve: Callable[[TaskEndpoints], Plan]) -> None:
        """``solve`` gives a task's plan for the current guess."""
        self._scenario, self._solve = scenario, solve
        self._latest: dict[TaskEndpoints, _Standing] = {}

    def note(self, endpoints: TaskEndpoints, weights: Vector, plan: Plan | None, verdict: Verdict) -> None:
        self._latest[endpoints] = _Standing(weights, plan, verdict)

    def known(self, endpoints: TaskEndpoints, weights: Vector) -> Verdict | None:
        """Return the task's verdict, or ``None`` if it would take a solve to say."""
        if not self._scenario.can_fail(endpoints):
            return UNJUDGED
        standing = self._standing(endpoints, weights)
        return standing.verdict if standing else None

    def verdict(self, endpoints: TaskEndpoints, weights: Vector) -> Verdict:
        """Return the task's verdict under the current guess, ``weights``. It is solved if need be."""
        if (verdict := self.known(endpoints, weights)) is None:
            try:
                plan = self._solve(endpoints)
                verdict = self._scenario.judge(plan, endpoints)
            except SolveError as error:
                why = f", as {error.args[0]}" if isinstance(error, NoWayError) else ""
                plan, verdict = None, Verdict(False, (), f"cannot be solved{why}")
            self.note(endpoints, weights, plan, verdict)
        return verdict

    def plan(self, endpoints: TaskEndpoints, weights: Vector) -> Plan | None:
        """Return the plan that was judged for these weights, if one was."""
        standing = self._standing(endpoints, weights)
        return standing.plan if standing else None

    def _standing(self, endpoints: TaskEndpoints, weights: Vector) -> _Standing | None:
        standing = self._latest.get(endpoints)
        return standing if standing and np.array_equal(standing.weights, weights) else None
