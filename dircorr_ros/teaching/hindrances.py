"""Where a dragged plan may go, and why it does not go further. Every reason can follow the word "as"."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dircorr_ros.execution.flight.safety.plan_check import plan_hazard
from dircorr_ros.geometry.verdict import arrives
from dircorr_ros.geometry.world import World
from dircorr_ros.planning.avoidance.solver import ClearSolver
from dircorr_ros.planning.pacing import paced
from dircorr_ros.planning.plan import Plan
from dircorr_ros.protocol import Trajectory
from dircorr_ros.robots.drone import FENCE_ROOM
from dircorr_ros.robots.task import ENDS, TaskEndpoints
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.teaching.shapes import Place, PlanShape

BOUNDS = "the plan is bent as far as its bounds allow, so widening them would help"
HELD = "an earlier drag holds the plan nearby"
UNFINISHED = "that is too far for one pull"
NO_PLAN = "no plan was found that bends further"
_FENCE = "the plan must keep inside the fence"
_STRETCHED = 0.25  # the mobility of a hand, below which its arm is nearly straight
_FIXED = 0.02  # of the link's way. So near an end, the plan could only pass another place by a loop
_AT_END = 0.1  # likewise. So near, the end is the likely reason why it does not follow


class Hindrances:
    """It knows the fence, the objects and the robot's limits, but never a gate or an obstacle."""

    def __init__(self, scenario: Scenario, task: TaskEndpoints, gripped: PlanShape, at: Place) -> None:
        self._problem, self._fence, self._limits = (
            scenario.problem_for(task),
            scenario.world.fence,
            scenario.limits,
        )
        self._must_arrive, self._gripped = scenario.can_fail(task) or scenario.automatic, at.point
        self._controls = scenario.controls
        self._from_end = min(at.progress, 1 - at.progress if self._must_arrive else 1.0) / gripped.locality
        self.is_fixed = self._from_end < _FIXED
        self._excused = set(self._faults(gripped.plan))

    def nearest_allowed(self, to: Place) -> Place:
        """Return the nearest place that is inside the fence, with the room that a drone must spare."""
        if self._fence is None:
            return to
        room = self._problem.body if self._problem.robot.flown else self._fence
        spare = FENCE_ROOM * self._problem.robot.flown  # Nearer than that, its cost stiffens into a wall.
        lower, upper = (
            np.minimum(room.lower + spare, self._gripped),
            np.maximum(room.upper - spare, self._gripped),
        )
        return replace(to, point=to.point.clip(lower, upper))

    def fault(self, plan: Plan) -> str:
        """Say what is wrong with a plan, unless the one that was gripped had the same fault."""
        return next((fault for fault in self._faults(plan) if fault not in self._excused), "")

    def _faults(self, plan: Plan) -> Iterator[str]:
        problem, robot, fence = self._problem, self._problem.robot, self._fence
        if fence and robot.sweep(plan.states, plan.path).distances(fence).max() > 0:
            yield _FENCE
        if robot.flown:
            flown = paced(problem, plan)
            if plan_hazard(Trajectory("", flown.path, flown.dt), World(fence=fence), self._limits):
                yield "the drone could not fly a wider bend within its limits"
        if self._must_arrive and not arrives(plan.path, problem.aim(plan.states[-1]), robot.arrival_slack):
            yield "the plan would no longer end at its target"

    def plain_reason(self, shape: PlanShape, to: Place) -> str:
        """Say why ``shape`` does not pass a place, if the task, the room or the robot is the cause."""
        problem, miss = self._problem, shape.miss(to)
        most = np.linalg.norm(miss) / 2  # A cause must account for this much of the miss.
        end = f"the {ENDS[round(to.progress)]} is fixed by the task"
        if self.is_fixed:
            return end
        if np.linalg.norm(miss * ~problem.moves) > most:
            return "the robot cannot move that way"
        if np.linalg.norm(to.point - self.nearest_allowed(to).point) > most:
            return _FENCE
        if np.linalg.norm(to.point) > problem.robot.reach:
            return "that place is out of the arm's reach"
        if self._from_end < _AT_END:
            return end
        if problem.avoids:
            states = problem.solved((shape.plan.states, shape.plan.inputs))[0]
            cost = ClearSolver(problem).cost(shape.plan.weights)
            if obstruction := cost.obstruction(states, *shape.window(to)):
                return obstruction
        if np.linalg.norm(shape.across(to) @ miss) < most:
            return "a drag bends the plan sideways, and does not slide it along"
        return ""

    def last_reason(self, shape: PlanShape, to: Place, refusal: str) -> str:
        """Give the reason that is left. ``refusal`` is why the last plan that was refused would not do."""
        miss, state = shape.miss(to), shape.plan.states[round(shape.passing(to))]
        is_a_hand = self._problem.model.joints is not None and not to.link
        if is_a_hand and self._controls.mobility(state, miss) < _STRETCHED * np.linalg.norm(miss):
            return "the arm is stretched out, and cannot reach that way"
        return refusal or "the features cannot bend the plan like that"
