"""A drag in a lesson that learns rules. Each pull weighs the lesson with it, and plans for the result."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from time import perf_counter

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.errors import InputError, SolveError
from dircorr_ros.learning.rules.bend import Fit
from dircorr_ros.planning.avoidance.solver import ClearSolver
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
_MOVES, _FOLLOWS, _OVERSHOOTS = 0.2, 0.6, 2.0  # shares of a drag by which its plan goes along
_PLAIN = 0.6  # the plausibility at which a rule is taken even if its plan does not go along
_RIVAL = 0.5  # times as plausible as the likeliest rule, that another must be to take its place
_PLANS = 64  # that are kept, each for one set of rules


@dataclass(frozen=True, eq=False)
class _Trial:
    """A trial is one reading of a pull, with its plan."""

    press: Pressed
    found: Conclusion
    plan: Plan | None = None  # None if the drag changes no rule, or if the rules have no plan
    progress: float = 0.0  # the share of the drag by which the plan has gone along
    has_failed: bool = False  # to find a plan

    @property
    def fits(self) -> list[Fit]:
        return self.found.drag.new_fits(self.found.fitted) if self.found.drag else []

    @property
    def plausibility(self) -> float:
        """This is from 0 to 1. Giving up some of a rule is always plain."""
        return max((fit.plausibility for fit in self.fits), default=1.0)

    @property
    def goes_against_a_rule(self) -> bool:
        """Say whether it keeps a rule that the drag pulls against."""
        return bool((drag := self.found.drag) and (drag.resisting or drag.spares_a_rule))

    @property
    def follows(self) -> bool:
        return _FOLLOWS <= self.progress <= _OVERSHOOTS

    @property
    def will_do(self) -> bool:
        """A rule may be plain although its plan takes another way, such as the other side of an object."""
        if any(fit.overshoots for fit in self.fits) or self.goes_against_a_rule:
            return self.follows
        return self.plan is not None and (self.progress > _MOVES or self.plausibility > _PLAIN)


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
        hindrances = self._hindrances
        # A plan may get round any object but one that lies under the whole task.
        aim = hindrances.short_of(to, hindrances.objects.keys() - set(self._learner.scene.objects))
        first = best = self._tried(aim, ways=1)
        if first.fits and not first.follows and (first.goes_against_a_rule or not first.has_failed):
            rival = self._tried(aim, before=first)
            best = rival if rival.will_do and (rival.follows or not first.will_do) else first
        if first.fits and not best.will_do:
            halfway = (aim + self._grip.press.position) / 2
            clear = hindrances.short_of(to, hindrances.objects)
            shorter = self._tried(halfway if np.allclose(clear, aim) else clear)
            best = shorter if shorter.follows else best
        plan = best.plan if best.plan and best.will_do else gripped
        hindrance = hindrances.why(plan, to, best.found, first.found.fitted if first.has_failed else [])
        if plan is gripped:
            return Pull(gripped, hindrance)
        weights, seconds = self._guesses[-1].weights.tolist(), round(perf_counter() - began, 6)
        updated = Updated(best.press.iteration, weights, 0.0, seconds, **best.found.fields())
        return Pull(plan, hindrance, (best.press, updated))

    def _tried(self, aim: Vector, ways: int = 0, before: _Trial | None = None) -> _Trial:
        """Weigh a drag to ``aim`` (3,), and plan for it. It passes over the rules of a trial ``before``."""
        press, last = self._pressed(aim), self._guesses[-1]
        if before:
            press = replace(press, passed_over=[rule.settings() for rule in before.found.fitted])
        found = self._learner.conclusion([*self._guesses, Guess(last.weights, last.bounds, (press,))])
        trial = _Trial(press, found)
        if self._hindrances.miss(self._grip.plan, aim) < _STILL * self._learner.scene.size:
            return trial
        if not self._has_changed(found) or (before and trial.plausibility < _RIVAL * before.plausibility):
            return trial
        if (plan := self._plan(as_text(each.rule for each in found.believed), ways)) is None:
            return replace(trial, has_failed=True)
        return replace(trial, plan=plan, progress=self._hindrances.progress(plan, aim))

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

    def _solved(self, rules: str, ways: int) -> Plan | None:
        """Return the plan that the lesson would make for these rules, if it is found soon and may be run.

        The solver begins with the straight way, and then with up to so many other ``ways``.
        """
        weights = self._guesses[-1].weights
        try:
            problem = self._scenario.problem_for(replace(self._grip.endpoints, rules=rules))
            if problem.avoids and not ClearSolver(problem).hurry(weights, ways):
                return None
            plan = Planner(problem).plan(weights)
        except (SolveError, InputError):  # The latter is for rules that contradict each other.
            return None
        return None if self._hindrances.is_unsafe(plan) else plan
