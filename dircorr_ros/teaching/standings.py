"""How each of a lesson's tasks fares under the current guess."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.errors import SolveError
from dircorr_ros.models.verdict import Verdict
from dircorr_ros.planning.planner import Planner
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.scenarios.scenario_file import MAX_TASKS
from dircorr_ros.scenarios.tasks import Ends


class Planners:
    """One for each task, so that a solve starts from that task's last plan."""

    def __init__(self, scenario: Scenario) -> None:
        self.of = lru_cache(MAX_TASKS)(lambda ends: Planner(scenario.problem_for(ends)))


class Standings:
    def __init__(self, scenario: Scenario) -> None:
        self.planners = Planners(scenario)
        self._scenario = scenario
        self._verdicts: dict[Ends, tuple[Vector, Verdict]] = {}  # with the weights that they are about

    def note(self, ends: Ends, weights: Vector, verdict: Verdict) -> None:
        self._verdicts[ends] = weights, verdict

    def known(self, ends: Ends, weights: Vector) -> Verdict | None:
        """``None`` if it would take a solve to say."""
        if not (self._scenario.world.gates or self._scenario.world.obstacles):
            return Verdict(None, (), "")
        found = self._verdicts.get(ends)
        return found[1] if found and np.array_equal(found[0], weights) else None

    def verdict(self, ends: Ends, weights: Vector) -> Verdict:
        if (verdict := self.known(ends, weights)) is None:
            try:
                verdict = self._scenario.judge(self.planners.of(ends).plan(weights), ends)
            except SolveError:
                verdict = Verdict(False, (), "cannot be solved")
            self.note(ends, weights, verdict)
        return verdict
