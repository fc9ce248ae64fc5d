"""Why a plan does not follow a drag, in words that can follow "as"."""

from __future__ import annotations

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.errors import SolveError
from dircorr_ros.learning.bounds import Bounds
from dircorr_ros.planning.plan import Plan
from dircorr_ros.planning.problem import Problem
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.teaching.shapes import PlanShape


class Hindrances:
    def __init__(
        self, scenario: Scenario, problem: Problem, bounds: Bounds, gripped: PlanShape, link: str, step: int
    ) -> None:
        self._fence = scenario.world.fence

    def nearest_allowed(self, to: Vector) -> Vector:
        return np.clip(to, self._fence.lower + 0.1, self._fence.upper - 0.1) if self._fence else to

    def of_failure(self, error: SolveError) -> str:
        return "no plan was found that bends further"

    def of_plan(self, plan: Plan) -> str:
        return ""

    def why(self, shape: PlanShape, to: Vector, refusal: str, there: float) -> str:
        return refusal or "the features cannot bend the plan like that"
