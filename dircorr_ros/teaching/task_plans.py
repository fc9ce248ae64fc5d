"""Each task's plan for a lesson's latest guess, which depends on the lesson's records alone.

A cost may have several minima, and where a solve begins decides which one it finds. A task's solve begins
with the last plan that the lesson recorded for it and has not undone. A task with none is solved afresh.
"""

from __future__ import annotations

from dircorr_ros.arrays import Vector
from dircorr_ros.planning.plan import Motion, Plan
from dircorr_ros.planning.planner import Planner
from dircorr_ros.robots.task import TaskEndpoints
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.teaching.storage.history import History
from dircorr_ros.teaching.storage.recovery import recover
from dircorr_ros.teaching.storage.replay import stored_plan


class TaskPlans:
    def __init__(self, scenario: Scenario, history: History) -> None:
        self._scenario, self._history = scenario, history
        self._recovered: dict[tuple[TaskEndpoints, bytes], Plan | None] = {}  # by task and weights

    def solve(self, endpoints: TaskEndpoints, kept: Motion | None = None) -> Plan:
        """Return the plan that begins with the steps in ``kept``. Raises ``SolveError``."""
        planner = Planner(self._scenario.problem_for(endpoints), like=self.starting_plan(endpoints))
        return planner.plan(self._weights, kept)

    def starting_plan(self, endpoints: TaskEndpoints) -> Plan | None:
        """Return the motion with which a solve of this task begins, if any."""
        guess, problem = self._history.guesses[-1], self._scenario.problem_for(endpoints)
        if guess.learns_rules:  # Then a plan depends on its task and its rules alone.
            return None
        judged = guess.judged.get(endpoints)
        motion = judged.motion if judged and judged.motion else guess.motions.get(endpoints, "")
        if plan := stored_plan(motion, problem, self._weights):
            return plan
        if judged is None:
            return None
        if (key := (endpoints, self._weights.tobytes())) not in self._recovered:
            self._recovered[key] = recover(self._scenario, self._history, endpoints)
        return self._recovered[key]

    @property
    def _weights(self) -> Vector:
        return self._history.guesses[-1].weights.astype(float)
