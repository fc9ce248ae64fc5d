"""Slowing a plan down where its rules ask for that. Its way stays the same, and no part of it gets faster."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.geometry.polyline import distances_along
from dircorr_ros.planning.plan import Plan
from dircorr_ros.planning.problem import Problem
from dircorr_ros.rules.settings import Rules

_FINE = 4  # moments in each step at which the pace is chosen
_SPARE = 1.02  # the factor by which a plan is slower than its rules need
_MOST_GROWTH = 3  # times as many steps as it was solved with. Beyond that, the steps get longer.
_MOST_STEPS = 2000


def paced(problem: Problem, plan: Plan) -> Plan:
    """Return the plan with as much more time as its rules need. It keeps the given one as ``unpaced``."""
    rules = tuple(rule for rule in problem.rules if rule.sets_pace(problem.robot.flown))
    if not rules or _SPARE * _excess(problem, rules, plan.states, plan.dt) <= 1:
        return plan
    robot = problem.robot
    # The spline through a plan's steps comes to rest half a step after the last.
    steps = np.linspace(0, plan.steps + 0.5, _FINE * plan.steps + _FINE // 2 + 1)
    fine = _smoothly(plan.states, steps)
    slowing = _slowing(problem, rules, fine, plan.dt / _FINE)
    effort = robot.pace_effort(np.diff(problem.configurations(fine), axis=0) * _FINE / plan.dt)
    rates = _eased(1 / np.maximum(_SPARE * slowing, 1.0), 2 * plan.dt / _FINE / effort.clip(min=1e-9))
    times = np.append(0.0, (2 * plan.dt / _FINE / (rates[1:] + rates[:-1])).cumsum())

    count = min(math.ceil(times[-1] / plan.dt), max(min(_MOST_GROWTH * plan.steps, _MOST_STEPS), plan.steps))
    way = _smoothly(plan.states, np.interp(np.linspace(0, times[-1], count + 1), times, steps))
    way[0] = plan.states[0]
    dt = times[-1] / count
    for _ in range(2):  # What the changes of pace have added to any limit is taken out of the whole plan.
        dt *= max(1.005 * _excess(problem, rules, way, dt), robot.overload(way, dt), 1.0)
    dt = math.ceil(dt * 1e5) / 1e5
    states, inputs = robot.motion_along(way, plan.inputs, dt)
    return replace(plan, dt=dt, states=states, inputs=inputs, path=problem.path(states), unpaced=plan)


def unpaced_step(plan: Plan, step: int) -> int:
    """Return the step at which the plan was solved to be where it is played at ``step``."""
    if plan.unpaced is None:
        return step
    played, solved = distances_along(plan.path), distances_along(plan.unpaced.path)
    return int(np.abs(solved[:-1] - played[step]).argmin())


def _excess(problem: Problem, rules: Rules, states: Matrix, dt: float) -> float:
    """Return the factor by which a plan is too fast for its rules, as the verdict measures that."""
    tracks = problem.robot.tracks(states, problem.path(states), dt)
    return max(float(rule.slowing(tracks(rule.link), problem.objects, 0.0).max()) for rule in rules)


def _slowing(problem: Problem, rules: Rules, states: Matrix, dt: float) -> Vector:
    """Return the factor on time (count,) that the rules ask for at ``states`` (count, n), ``dt`` s apart."""
    path, buffer = problem.path(states), problem.body.rule_buffer
    each = [
        rule.slowing(problem.robot.track(states, path, dt, rule.link), problem.objects, buffer)
        for rule in rules
    ]
    around = np.pad(np.max(each, axis=0), 1, mode="edge")
    return np.max([around[:-2], around[1:-1], around[2:]], axis=0)


def _eased(most: Vector, changes: Vector) -> Vector:
    """Return the highest rates (count,) up to ``most``, whose squares step by at most ``changes``.

    A rate is the share of its own pace at which the plan is played.
    """
    reach = np.append(0.0, np.minimum(changes, 1.0).cumsum())
    speeding_up = np.minimum.accumulate(most**2 - reach) + reach
    slowing_down = np.minimum.accumulate((most**2 + reach)[::-1])[::-1] - reach
    return np.sqrt(np.minimum(speeding_up, slowing_down))


def _smoothly(rows: Matrix, steps: Vector) -> Matrix:
    """Read ``rows`` at fractional ``steps`` by a quadratic B-spline, which adds no speed or acceleration."""
    padded, nearest = np.pad(rows, ((1, 2), (0, 0)), mode="edge"), np.rint(steps).astype(int)
    before, middle, after = (padded[nearest + shift] for shift in range(3))
    share = (steps - nearest)[:, None]
    return middle + share * (after - before) / 2 + (share**2 + 0.25) / 2 * (after - 2 * middle + before)
