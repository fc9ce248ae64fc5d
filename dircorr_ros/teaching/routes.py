"""Keeping a lesson's stations on its routes, and adding some where its presses show the need."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from dircorr_ros.costs.station import Pull
from dircorr_ros.errors import InputError
from dircorr_ros.geometry.polyline import corners_of, headings
from dircorr_ros.learning.deadlock import Corrections, crowded
from dircorr_ros.planning.plan import Plan
from dircorr_ros.robots.task import MAX_VIA, TaskEndpoints
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.scenarios.spec import Feature
from dircorr_ros.scenarios.stations import with_spares_opened
from dircorr_ros.teaching.storage.history import History
from dircorr_ros.teaching.storage.records import Pressed, Relaid

_TAUGHT = 0.1  # of a cut's largest entry. A station that has less in every cut was taught nothing
_FAITHFUL = 0.08  # m by which the legs of a route may stray from the plan that it is made of
_SAME_LEFT = 0.3  # rad


def relaid(scenario: Scenario, history: History, tasks: Iterable[TaskEndpoints]) -> Relaid | None:
    """Return the record that puts stations on the routes of these ``tasks``, unless they are all there."""
    features = scenario.builder.features
    if not (scenario.automatic and history.guesses[0].bounds.free.any()):
        return None
    laid = scenario.builder.features_for(tasks, features, _taught(features, history.presses))
    is_teachable = any(each.bounds[0] < each.bounds[1] for each in laid)
    return _record(laid) if is_teachable and laid != features else None


def _taught(features: Sequence[Feature], presses: Iterable[Pressed]) -> list[str]:
    """Name the pulls that the ``presses`` have said something of."""
    is_pull = np.array([isinstance(each.term, Pull) for each in features])
    is_taught = np.zeros(len(features), bool)
    for press in presses:
        if press.evidence:
            sizes = np.abs(press.evidence[:-1]) * is_pull
            is_taught |= sizes > _TAUGHT * sizes.max()
    return [each.name for each, taught in zip(features, is_taught, strict=True) if taught]


def _record(features: Iterable[Feature]) -> Relaid:
    return Relaid({each.name: each.setting() for each in features})


def crowding(scenario: Scenario, history: History) -> list[float]:
    """Return the times in s at which the present task's presses ask for a tighter bend than it can make."""
    since = max((at for at, guess in enumerate(history.guesses) if guess.former_via), default=0)
    made = [*(press for guess in history.guesses[since + 1 :] for press in guess.presses), *history.pending]
    keys = [press for press in made if press.evidence and not press.to and press.task == history.task]
    return crowded(Corrections.of(keys, scenario.dt)) if keys and scenario.automatic else []


def refined(scenario: Scenario, task: TaskEndpoints, times: Sequence[float]) -> Relaid | None:
    """Return the record that frees a route's spare stations near these ``times``, in s, if any is left."""
    features = scenario.builder.features
    opened = with_spares_opened(features, scenario.problem_for(task), times)
    return _record(opened) if opened != features else None


def can_become_a_route(scenario: Scenario, task: TaskEndpoints) -> bool:
    """A lesson changes over by itself only for a drone's single task, and if its keys keep their meaning."""
    if len(scenario.tasks) > 1 or not scenario.robot.flown or scenario.builder.on_route(task):
        return False
    heading = headings(np.array([task.start, task.target]))[0]
    return abs(math.remainder(heading - scenario.controls.facing(), math.tau)) < _SAME_LEFT


def via_along(scenario: Scenario, task: TaskEndpoints, plan: Plan) -> list[Any]:
    """Return a few places whose route is much like the ``plan``, or none if the robot cannot pass them."""
    corners = corners_of(plan.path, _FAITHFUL)[1:-1] or [plan.steps // 2]
    via = plan.path[corners[:MAX_VIA]].round(2).tolist()
    try:
        scenario.with_via(task, via)
    except InputError:
        return []
    return via
