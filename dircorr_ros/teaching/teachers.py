"""Simulated teachers. Each answers from the plan and the count of updates alone, so lessons can resume."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.errors import InputError
from dircorr_ros.models.problem import Problem
from dircorr_ros.models.verdict import judge
from dircorr_ros.planning.plan import Plan
from dircorr_ros.planning.press_gradient import PressGradient
from dircorr_ros.scenarios.scenario import Scenario

HELD = (0.1, 0.5)  # s that a simulated teacher holds a key, drawn uniformly


@dataclass(frozen=True, eq=False)
class Press:
    step: int
    key: str
    direction: Vector | None = None  # (n_inputs,); the key's own if None
    held: float = 0.0  # s; 0 if unknown


class Teacher(Protocol):
    def presses(self, plan: Plan, updates: int) -> list[Press] | None:
        """The presses for this plan, or ``None`` when the teacher is done.

        On the fly, no presses mean that the moment has passed: the teacher waits for a run from the start.
        """


class GradientTeacher:
    """The paper's: it knows the true weights, and presses against their gradient at a random step."""

    def __init__(self, scenario: Scenario, seed: int) -> None:
        if scenario.true_weights is None:
            raise InputError(f"the gradient teacher needs true_weights, which {scenario.name} does not have")
        self._truth = np.append(scenario.true_weights, 1.0)
        self._gradient = PressGradient(scenario.problem, scenario.data["detour"])
        self._seed = seed

    def presses(self, plan: Plan, updates: int) -> list[Press] | None:
        rng = np.random.default_rng([self._seed, updates, 1])
        step = int(rng.integers(plan.steps))
        if step < plan.first_step:
            return []
        direction = np.where(self._gradient(plan, step) @ self._truth > 0, -1.0, 1.0)
        return [Press(step, "gradient", direction, rng.uniform(*HELD))]


class Watcher:
    """Like a person, it knows no weights. It sees where the path first goes wrong and presses just before."""

    LEAD = (0.3, 1.0)  # s

    def __init__(self, scenario: Scenario, seed: int) -> None:
        if not (scenario.world.gates or scenario.world.obstacles):
            raise InputError(
                f"the watcher needs a gate or an obstacle to watch, and {scenario.name} has none"
            )
        self._world, self._problem, self._seed = scenario.world, scenario.problem, seed

    def presses(self, plan: Plan, updates: int) -> list[Press] | None:
        misses = judge(self._world, plan.path).misses
        if not misses:
            return [] if plan.first_step else None
        miss = max(misses, key=lambda miss: miss.distance)
        rng = np.random.default_rng([self._seed, updates, 1])
        step = max(0, miss.step - max(1, round(rng.uniform(*self.LEAD) / plan.dt)))
        if step < plan.first_step:
            return []
        problem, state = self._problem, plan.states[step]
        key = max(
            problem.keys, key=lambda key: problem.arrow(state, problem.direction(key, state)) @ miss.toward
        )
        return [Press(step, key, held=rng.uniform(*HELD))]


class Fallible:
    """A teacher whose presses are reversed in the iterations for which ``errs(updates)`` holds."""

    def __init__(self, teacher: Teacher, problem: Problem, errs: Callable[[int], bool]) -> None:
        self._teacher, self._problem, self._errs = teacher, problem, errs

    def presses(self, plan: Plan, updates: int) -> list[Press] | None:
        presses = self._teacher.presses(plan, updates)
        if presses and self._errs(updates):
            return [self._reversed(press, plan.states[press.step]) for press in presses]
        return presses

    def _reversed(self, press: Press, state: Vector) -> Press:
        if press.direction is not None:
            return replace(press, direction=-press.direction)
        opposite = -self._problem.direction(press.key, state)
        for key in self._problem.keys:
            if np.allclose(self._problem.direction(key, state), opposite):
                return replace(press, key=key)
        return replace(press, key=f"not {press.key}", direction=opposite)


def at_random(rate: float, seed: int) -> Callable[[int], bool]:
    """For ``Fallible``: err in this share of the iterations."""
    return lambda updates: np.random.default_rng([seed, updates, 2]).random() < rate
