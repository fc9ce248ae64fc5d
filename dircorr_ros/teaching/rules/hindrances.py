"""Why a plan that keeps rules does not follow a drag, in words that can follow "as"."""

from __future__ import annotations

import math

import numpy as np

from dircorr_ros.arrays import Matrix, Vector, rows_at
from dircorr_ros.geometry.polyline import nearest_step
from dircorr_ros.planning.plan import Plan
from dircorr_ros.rules.rule import Rule
from dircorr_ros.rules.track import UP, Track
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.teaching.drag import Grip
from dircorr_ros.teaching.rules.learner import Conclusion

_THERE = 0.015  # of the scene's size: a plan this near a place passes it
_ENDS = 0.08  # of the scene's size: this near to its start or its target, a plan hardly bends


class RuleHindrances:
    """This knows the objects, the fence and the rules, and never a gate or an obstacle."""

    def __init__(self, scenario: Scenario, grip: Grip, size: float) -> None:
        """``size`` is the scene's, in m."""
        problem = scenario.problem_for(grip.endpoints)
        self._robot, self._fence, self._objects = scenario.robot, scenario.world.fence, problem.objects
        self._grip, self._size, body = grip, size, problem.body
        self._room = float(np.median(body.radii)) + self._robot.setup.spare + body.buffer  # m about the link
        self._inset = scenario.world.radius + body.rule_buffer  # m within the fence

    def nearest_allowed(self, to: Vector) -> Vector:
        """Return the nearest place (3,) to ``to`` (3,) that is within reach and well inside the fence."""
        to = to * min(self._robot.reach / max(float(np.linalg.norm(to)), 1e-9), 1.0)
        if self._fence is None:
            return to
        held = self._grip.press.position
        lower, upper = self._fence.lower + self._inset, self._fence.upper - self._inset
        return np.clip(to, np.minimum(lower, held), np.maximum(upper, held))

    def miss(self, plan: Plan, to: Vector) -> float:
        """Return the distance in m at which the link that is held passes ``to`` (3,)."""
        return math.dist(self._passing(plan, to), to)

    def leaves_fence(self, plan: Plan) -> bool:
        """Say whether it is further outside than the plan that was gripped."""
        if (fence := self._fence) is None:
            return False
        now, before = (
            self._robot.sweep(each.states, each.path).distances(fence).max()
            for each in (plan, self._grip.plan)
        )
        return bool(now > max(before, 0.0))

    def overshoots(self, plan: Plan, to: Vector, found: Conclusion) -> bool:
        """Say whether even the loosest rule of its kind takes the plan further from ``to`` than it was."""
        is_broken = any(self._margin(rule, to) < 0 for rule in found.fitted)
        return is_broken and self.miss(plan, to) > self.miss(self._grip.plan, to)

    def why(self, plan: Plan, to: Vector, found: Conclusion, has_plan: bool = True) -> str:
        """Return nothing if ``plan`` passes ``to`` (3,). The lesson has ``found`` this with the drag."""
        if self.miss(plan, to) <= _THERE * self._size:
            return ""
        if np.linalg.norm(to) > self._robot.reach:
            return "that is out of reach"
        if not np.array_equal(self.nearest_allowed(to), to):
            return "the fence is in the way"
        if not has_plan:
            rules = " and ".join(f'"{rule}"' for rule in found.fitted)
            return f"no plan was found that keeps the rule {rules}" if rules else "no plan was found"
        if found.drag and found.drag.resisting:
            return f'the confirmed rule "{found.drag.resisting[0]}" is in the way'
        ends = self._path(plan)[[0, -1]]
        if np.linalg.norm(ends - self._grip.press.position, axis=1).min() < _ENDS * self._size:
            return "the start and the target are fixed"
        return self._in_the_way(plan, to, found) or self._no_rule(plan, to, found)

    def _in_the_way(self, plan: Plan, to: Vector, found: Conclusion) -> str:
        """Name an object or another rule that lies between the plan and the place."""
        between = np.linspace(self._passing(plan, to), to, 20)
        for name, shape in self._objects.items():
            if (distances := shape.distance(between)).min() < min(self._room, distances[0]):
                return f"the {name} is in the way"
        for rule in (rule for rule in plan.rules if rule not in found.fitted):
            if rule.link == self._grip.press.link and self._margin(rule, to) < 0:
                return f'the rule "{rule}" is in the way'
        return ""

    def _no_rule(self, plan: Plan, to: Vector, found: Conclusion) -> str:
        if plan is self._grip.plan:
            how = "just that far" if found.fitted else "that way"
            return f"no rule that it knows would move the plan {how}"
        if not found.fitted:
            return "no rule that it knows would move the plan further that way"
        if self.miss(plan, to) > self.miss(self._grip.plan, to):
            return f'the plan keeps the rule "{found.fitted[0]}" by another way'
        return f'the rule "{found.fitted[0]}" brings the plan no nearer'

    def _margin(self, rule: Rule, place: Vector) -> float:
        if rule.sets_pace(banks=True) or not rule.applies(self._objects):
            return math.inf
        return rule.margins(Track(place[None], UP[None]), self._objects).item()

    def _path(self, plan: Plan) -> Matrix:
        return self._robot.track(plan.states, plan.path, plan.dt, self._grip.press.link).positions

    def _passing(self, plan: Plan, to: Vector) -> Vector:
        path = self._path(plan)
        return rows_at(nearest_step(path, to, 0, len(path)), path)
