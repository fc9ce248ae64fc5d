"""Why a plan that keeps rules does not follow a drag, in words that can follow "as"."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence

import numpy as np

from dircorr_ros.arrays import Matrix, Vector, rows_at
from dircorr_ros.execution.flight.safety.plan_check import plan_hazard
from dircorr_ros.geometry.polyline import nearest_step
from dircorr_ros.geometry.world import World
from dircorr_ros.planning.plan import Plan
from dircorr_ros.protocol import Trajectory
from dircorr_ros.rules.rule import Rule
from dircorr_ros.rules.track import UP, Track
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.teaching.drag import Grip
from dircorr_ros.teaching.rules.learner import Conclusion, is_about_places

_THERE = 0.015  # of the scene's size: a plan this near a place passes it
_ENDS = 0.08  # of the scene's size: this near to its start or its target, a plan hardly bends
_STOPS = 200  # places on the pointer's way at which a drag may be stopped
_NEARLY = 0.4  # of a drag, from which a plan has taken its direction
_REACHING, _DAMPING = 25, 1e-3  # steps of inverse kinematics; m²


class RuleHindrances:
    """This knows the objects, the fence and the rules, and never a gate or an obstacle."""

    def __init__(self, scenario: Scenario, grip: Grip, size: float) -> None:
        """``size`` is the scene's, in m."""
        problem = scenario.problem_for(grip.endpoints)
        self._robot, self._fence, self.objects = scenario.robot, scenario.world.fence, problem.objects
        self._grip, self._size, self._problem, body = grip, size, problem, problem.body
        self._limits = scenario.limits
        self._room = float(np.median(body.radii)) + self._robot.setup.spare + body.buffer  # m about the link
        self._inset = scenario.world.radius + body.rule_buffer  # m within the fence

    def short_of(self, to: Vector, solid: Collection[str]) -> Vector:
        """Return how far toward ``to`` (3,) a plan could go, given reach, the fence and ``solid`` objects."""
        way = np.linspace(self._grip.press.position, self._fenced(to), _STOPS)
        is_free = np.linalg.norm(way, axis=1) <= self._robot.reach
        for name in solid:
            distances = self.objects[name].distance(way)
            is_free &= distances >= min(self._room, distances[0])
            is_free &= np.minimum.accumulate(distances) > math.dist(*way[:2]) / 2
        return way[np.flatnonzero(is_free).max(initial=0)]

    def miss(self, plan: Plan, to: Vector) -> float:
        """Return the distance in m at which the link that is held passes ``to`` (3,)."""
        return math.dist(self._passing(plan, to), to)

    def is_unsafe(self, plan: Plan) -> bool:
        """Say whether a bridge would refuse it for the fence or the limits, but not the gripped plan."""
        return self._is_refused(plan) and not self._is_refused(self._grip.plan)

    def _is_refused(self, plan: Plan) -> bool:
        if (fence := self._fence) is None:
            return False
        if self._robot.flown and plan_hazard(
            Trajectory("", plan.path, plan.dt), World(fence=fence), self._limits
        ):
            return True
        return bool(self._robot.sweep(plan.states, plan.path).distances(fence).max() > 0)

    def progress(self, plan: Plan, to: Vector) -> float:
        """Return the share of the way to ``to`` (3,) that a plan has gone, from the one that was gripped."""
        before = self._passing(self._grip.plan, to)
        way = to - before
        return float((self._passing(plan, to) - before) @ way) / max(float(way @ way), 1e-12)

    def _is_within(self, place: Vector, rules: Sequence[Rule]) -> bool:
        """Say whether a ``place`` (3,) breaks any of these rules."""
        track = Track(place[None], UP[None])
        return any(rule.margins(track, self.objects).item() < 0 for rule in rules)

    def why(self, plan: Plan, to: Vector, found: Conclusion, unkept: Sequence[Rule]) -> str:
        """Return nothing if ``plan`` passes ``to`` (3,).

        The lesson has ``found`` this with the drag, and the whole drag asked for ``unkept`` rules in vain.
        """
        if self.miss(plan, to) <= _THERE * self._size:
            return ""
        if not np.array_equal(self._fenced(to), to):
            return "the fence is in the way"
        if found.drag and found.drag.resisting:
            return f'the confirmed rule "{found.drag.resisting[0]}" is in the way'
        from_ends = np.linalg.norm(self._path(plan)[[0, -1]] - self._grip.press.position, axis=1)
        is_at_an_end = from_ends.min() < min(_ENDS * self._size, from_ends.max() / 4)
        if is_at_an_end and self.progress(plan, to) < _NEARLY:
            return "the start and the target are fixed"
        if blocking := self._in_the_way(plan, to, found):
            return blocking
        if not self._can_reach(to):
            return "that is out of reach"
        if unkept:
            return f'no safe plan was found that keeps the rule "{unkept[0]}"'
        return self._no_rule(plan, to, found)

    def _fenced(self, to: Vector) -> Vector:
        if self._fence is None:
            return to
        held = self._grip.press.position
        lower, upper = self._fence.lower + self._inset, self._fence.upper - self._inset
        return np.clip(to, np.minimum(lower, held), np.maximum(upper, held))

    def _can_reach(self, to: Vector) -> bool:
        """Move the link toward the place by damped least squares, from where it is held."""
        link, body = self._robot.link(self._grip.press.link), self._problem.body
        posture = self._problem.configurations(self._grip.plan.states)[[self._grip.press.step]]
        for _ in range(_REACHING):
            error = to - link.poses(posture, UP)[0, :3]
            if np.linalg.norm(error) < _THERE * self._size:
                return True
            jacobian = link.derivatives(posture, UP, np.zeros((1, 6)))[0][0, :, :3]
            move = jacobian @ np.linalg.solve(jacobian.T @ jacobian + _DAMPING * np.eye(3), error)
            posture = np.clip(
                posture + move / max(float(np.abs(move).max()) / body.stride, 1.0), body.lower, body.upper
            )
        return False

    def _in_the_way(self, plan: Plan, to: Vector, found: Conclusion) -> str:
        """Name an object or another rule that lies between the plan and the place."""
        between = np.linspace(self._passing(plan, to), to, 20)
        for name, shape in self.objects.items():
            if (distances := shape.distance(between)).min() < min(self._room, distances[0]):
                return f"the {name} is in the way"
        for rule in (rule for rule in plan.rules if rule not in found.fitted and rule.applies(self.objects)):
            if rule.link == self._grip.press.link and is_about_places(rule) and self._is_within(to, [rule]):
                return f'the rule "{rule}" is in the way'
        return ""

    def _no_rule(self, plan: Plan, to: Vector, found: Conclusion) -> str:
        if plan is self._grip.plan:
            how = "by so little" if self._is_within(to, found.fitted) else "that way"
            return f"no rule that it knows would move the plan {how}"
        if found.fitted and (progress := self.progress(plan, to)) < 0:
            return f'the plan keeps the rule "{found.fitted[0]}" by another way'
        if found.fitted and progress > _NEARLY:
            return f'the rule "{found.fitted[0]}" lets the plan pass {self.miss(plan, to):.2f} m from there'
        return "no rule that it knows would move the plan further that way"

    def _path(self, plan: Plan) -> Matrix:
        return self._robot.track(plan.states, plan.path, plan.dt, self._grip.press.link).positions

    def _passing(self, plan: Plan, to: Vector) -> Vector:
        path = self._path(plan)
        return rows_at(nearest_step(path, to, 0, len(path)), path)
