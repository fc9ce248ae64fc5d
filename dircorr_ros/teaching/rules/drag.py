"""A drag in a lesson that learns rules. Each pull weighs the lesson with it, and plans for the result."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import lru_cache
from time import perf_counter

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.errors import InputError, SolveError
from dircorr_ros.planning.plan import Plan
from dircorr_ros.planning.planner import Planner
from dircorr_ros.rules.settings import as_text
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.teaching.drag import Grip, Pull
from dircorr_ros.teaching.press_checks import checked_place
from dircorr_ros.teaching.rules.hindrances import RuleHindrances
from dircorr_ros.teaching.rules.learner import Conclusion, RuleLearner
from dircorr_ros.teaching.storage.history import Guess, History
from dircorr_ros.teaching.storage.records import Pressed, Updated

_STILL = 0.004  # of the scene's size: a pointer this near to the gripped plan asks for no change
_PLANS = 64  # that are kept, each for one set of rules


class RuleDrag:
    def __init__(self, scenario: Scenario, history: History, learner: RuleLearner, grip: Grip) -> None:
        link = grip.press.link
        if np.allclose(
            scenario.robot.track(grip.plan.states, grip.plan.path, 1.0, link).positions, grip.plan.path
        ):
            grip = replace(grip, press=replace(grip.press, link=""))
        self._scenario, self._learner, self._grip = scenario, learner, grip
        self._guesses = list(history.guesses)
        self._hindrances = RuleHindrances(scenario, grip, learner.scene.size)
        self._plan = lru_cache(_PLANS)(self._solved)

    def pull(self, to: Vector) -> Pull:
        began, to, gripped = perf_counter(), checked_place(to), self._grip.plan
        hindrances, last = self._hindrances, self._guesses[-1]
        if hindrances.miss(gripped, to) < _STILL * self._learner.scene.size:
            return Pull(gripped)
        press = self._pressed(hindrances.nearest_allowed(to))
        found = self._learner.conclusion([*self._guesses, Guess(last.weights, last.bounds, (press,))])
        if not self._has_changed(found):
            return Pull(gripped, hindrances.why(gripped, to, found))
        plan = self._plan(as_text(each.rule for each in found.believed))
        if plan is None:
            return Pull(gripped, hindrances.why(gripped, to, found, has_plan=False))
        if hindrances.overshoots(plan, to, found):
            return Pull(gripped, hindrances.why(gripped, to, found))
        seconds = round(perf_counter() - began, 6)
        updated = Updated(press.iteration, last.weights.tolist(), 0.0, seconds, **found.fields())
        return Pull(plan, hindrances.why(plan, to, found), (press, updated))

    def _pressed(self, to: Vector) -> Pressed:
        press, to = self._grip.press, to.round(4)
        arrow = (to - press.position) / max(math.dist(to, press.position), 1e-9)
        direction = [0.0] * self._grip.plan.inputs.shape[1]
        return replace(press, direction=direction, arrow=arrow.round(4).tolist(), to=to.tolist())

    def _has_changed(self, found: Conclusion) -> bool:
        """Say whether the drag itself has brought up, changed or dropped a rule."""
        before, now = self._grip.plan.rules, [each.rule for each in found.believed]
        replaced = found.drag.replaced if found.drag else []
        return any(rule not in before for rule in found.fitted) or any(rule not in now for rule in replaced)

    def _solved(self, rules: str) -> Plan | None:
        """Return the plan that the lesson would make for these rules, if there is one that may be run."""
        try:
            problem = self._scenario.problem_for(replace(self._grip.endpoints, rules=rules))
            plan = Planner(problem).plan(self._guesses[-1].weights)
        except (SolveError, InputError):  # The latter is for rules that contradict each other.
            return None
        return None if self._hindrances.leaves_fence(plan) else plan
