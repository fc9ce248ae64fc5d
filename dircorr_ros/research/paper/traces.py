"""Lessons by the paper's simulated teacher, measured at every iteration in the paper's three ways."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.learning.magnitude import Deformation
from dircorr_ros.planning.plan import Plan
from dircorr_ros.planning.planner import Planner
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.teachers.simulated import GradientTeacher, Press

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SETTLED = 0.01  # share of its first value below which a curve looks converged on the paper's linear axes

Tick = Callable[[], object]  # called after each lesson, for a progress bar


@dataclass(frozen=True, eq=False)
class Traces:
    """Each matrix is (lessons, K + 1): the first guess, then one column for each update."""

    weight_error: Matrix  # ‖θ − θ*‖²
    regret: Matrix  # θ*·(φ(ξ) − φ(ξ*)). It leaves out the final cost, as the paper's does, so may be negative
    trajectory_error: Matrix  # ‖ξ − ξ*‖² over states and inputs
    first_presses: list[Press]  # of the first lesson


def trace(
    scenario: Scenario, learner: str, seeds: Sequence[int], tick: Tick, size: float = 1.0, held: float = 0.5
) -> Traces:
    """K updates for each seed. Every press has entries ``±size`` and lasts ``held`` seconds."""
    truth, features = scenario.true_weights, Deformation(scenario.problem).features
    assert truth is not None
    best = Planner(scenario.problem).plan(truth)
    best_features = features(best.inputs)

    def errors(plan: Plan) -> tuple[float, float, float]:
        apart = np.sum((plan.states - best.states) ** 2) + np.sum((plan.inputs - best.inputs) ** 2)
        return np.sum((plan.weights - truth) ** 2), truth @ (features(plan.inputs) - best_features), apart

    curves, presses = [], []
    for seed in seeds:
        lesson, teacher = LessonEngine(scenario, learner, seed), GradientTeacher(scenario, seed)
        curves.append([errors(lesson.plan())])
        for updates in range(scenario.most_updates):
            for press in teacher.presses(lesson.plan(), updates) or ():
                assert press.direction is not None
                lesson.press(press.step, press.key, size * press.direction, held)
                presses.append(press)
            lesson.update()
            curves[-1].append(errors(lesson.plan()))
        tick()
    weight_error, regret, trajectory_error = np.transpose(curves, (2, 0, 1))
    return Traces(weight_error, regret, trajectory_error, presses[: scenario.most_updates])


def updates_until(curves: Matrix, limit: float | Matrix) -> Vector:
    """(lessons,): the updates after which each curve is first below ``limit``; infinite if it never is."""
    below = np.abs(curves) < limit
    return np.where(below.any(axis=1), below.argmax(axis=1), np.inf)


def settling(curves: Matrix, share: float = SETTLED) -> float:
    """Median updates until a curve is below ``share`` of its first value; infinite if most never are."""
    return float(np.median(updates_until(curves, share * np.abs(curves[:, :1]))))


def draw_curves(panel: Axes, curves: Matrix, colour: str, label: str) -> None:
    """The median, in a band from the 10th to the 90th percentile."""
    low, middle, high = np.percentile(curves, (10, 50, 90), axis=0)
    panel.fill_between(range(len(middle)), low, high, color=colour, alpha=0.2, linewidth=0)
    panel.plot(middle, color=colour, label=label)
