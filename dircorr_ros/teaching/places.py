"""From places in the room to a task, whose start and target are in the model's own coordinates."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.errors import InputError
from dircorr_ros.execution.flight.safety.plan_check import FENCE_ROOM, FLOOR_ROOM
from dircorr_ros.execution.flight.safety.preflight import ON_FLOOR
from dircorr_ros.robots.task import Numbers, TaskEndpoints, joints_for
from dircorr_ros.scenarios.scenario import Scenario

_OFF_SADDLE = 0.05  # a search begins so far aside, as no small turn brings a stretched arm's tip nearer


def target_at(scenario: Scenario, point: Vector, present: TaskEndpoints) -> tuple[float, ...]:
    """The target, like the ``present`` one, that brings the robot nearest to ``point`` (3,), in m.

    A height of 0, which is all that RViz sends, stands for the present target's.
    """
    if not np.isfinite(point).all():
        raise InputError(f"the target must be finite, unlike {point.tolist()}")
    if not present.target or (goal := scenario.maker.model_for(present).goal) is None:
        raise InputError("the model has no target and goal, so a place does not say where it should go")
    place = np.append(point[:2], point[2] or goal[-1])[: len(goal)]
    if scenario.flown:
        return scenario.task(target=place.round(3)).target
    if scenario.chain:
        return scenario.task(target=joints_for(scenario.chain, place, present.target)).target
    found = _fit(
        lambda target: scenario.maker.model_for(replace(present, target=target)).goal, place, present.target
    )
    return scenario.task(target=found).target


def start_in(scenario: Scenario, state: Vector, present: TaskEndpoints) -> tuple[float, ...]:
    """The start, like the ``present`` one, that comes nearest to ``state`` (n_states,)."""
    if not present.start:
        return ()
    if scenario.chain:
        return tuple(state[: len(present.start)].tolist())
    return _fit(
        lambda start: scenario.maker.model_for(replace(present, start=start)).start, state, present.start
    )


def drone_start(scenario: Scenario, position: Vector) -> tuple[float, ...]:
    """Where a drone at ``position`` (3,), in m, can begin a plan: well inside the fence, and in the air."""
    fence = scenario.world.fence
    assert fence is not None
    if not np.isfinite(position).all():
        raise InputError("the drone's position is unknown")
    place = np.append(position[:2], scenario.own.start[2] if position[2] < ON_FLOOR else position[2])
    lower = np.maximum(fence.lower, [-np.inf, -np.inf, FLOOR_ROOM])
    return tuple(place.clip(lower + 2 * FENCE_ROOM, fence.upper - 2 * FENCE_ROOM).round(3).tolist())


def _fit(
    outcome: Callable[[tuple[float, ...]], Numbers | None], wanted: Vector, first: tuple[float, ...]
) -> tuple[float, ...]:
    from scipy.optimize import least_squares

    def errors(numbers: Vector) -> Vector:
        return np.array(outcome(tuple(numbers.tolist())), dtype=float).ravel() - wanted

    return tuple((least_squares(errors, np.add(first, _OFF_SADDLE)).x.round(3) + 0.0).tolist())
