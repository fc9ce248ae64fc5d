"""Simulated teachers. Each answers from the plan and the count of updates alone, so lessons can resume."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.errors import InputError
from dircorr_ros.execution.flight.control.run import halting_step
from dircorr_ros.geometry.verdict import Miss
from dircorr_ros.planning.plan import Plan
from dircorr_ros.planning.press_gradient import PressGradient
from dircorr_ros.protocol import Trajectory
from dircorr_ros.robots.controls import Controls
from dircorr_ros.scenarios.scenario import Scenario

HELD = (0.1, 0.5)  # s that a simulated teacher holds a key, drawn uniformly
TAPPED = (0.05, 0.12)  # s, the same for a tap


@dataclass(frozen=True, eq=False)
class Press:
    step: int
    key: str
    direction: Vector | None = None  # (n_inputs,); the key's own if None
    held: float = 0.0  # s; 0 if unknown
    task: int = 1  # of a press from a file


class Teacher(Protocol):
    def presses(self, plan: Plan, updates: int) -> list[Press] | None:
        """Return the presses for this plan, or ``None`` when the teacher is done.

        On the fly, no presses mean that the moment has passed: the teacher waits for a run from the start.
        """

    def task(self, updates: int) -> int:
        """Return the task to see next, or 0 to stay on one until it passes, then take one that fails."""
        return 0


class GradientTeacher(Teacher):
    """The paper's teacher knows the true weights, and presses against their gradient at a random step."""

    def __init__(self, scenario: Scenario, seed: int) -> None:
        if scenario.true_weights is None:
            raise InputError(f"the gradient teacher needs true_weights, which {scenario.name} does not have")
        self._truth = np.append(scenario.true_weights, 1.0)
        problems = map(scenario.problem_for, scenario.tasks)
        self._gradients = [PressGradient(problem, scenario.spec.detour) for problem in problems]
        self._seed = seed

    def task(self, updates: int) -> int:
        """It takes each task in turn, as no plan ever satisfies it."""
        return 1 + updates % len(self._gradients)

    def presses(self, plan: Plan, updates: int) -> list[Press] | None:
        rng = np.random.default_rng([self._seed, updates, 1])
        step = int(rng.integers(plan.steps))
        if step < plan.first_step:
            return []
        gradient = self._gradients[self.task(updates) - 1]
        direction = np.where(gradient(plan, step) @ self._truth > 0, -1.0, 1.0)
        return [Press(step, "gradient", direction, rng.uniform(*HELD))]


class Watcher(Teacher):
    """Like a person, it knows no weights. It sees where the path goes most wrong and presses just before."""

    LEAD = (0.3, 1.0)  # s

    def __init__(self, scenario: Scenario, seed: int) -> None:
        self._scenario, self._controls, self._seed = _to_watch(scenario, "watcher"), scenario.controls, seed

    def presses(self, plan: Plan, updates: int) -> list[Press] | None:
        misses = self._scenario.judge(plan).misses
        if not misses:
            return [] if plan.first_step else None
        miss = max(misses, key=lambda miss: miss.distance)
        rng = np.random.default_rng([self._seed, updates, 1])
        step = max(0, miss.step - max(1, round(rng.uniform(*self.LEAD) / plan.dt)))
        if step < plan.first_step:
            return []
        return [Press(step, _best_key(self._controls, plan, step, miss.toward), held=rng.uniform(*HELD))]


@dataclass(frozen=True)
class Habits:
    """These ranges of how a simulated person presses are our guesses. Each is drawn from uniformly."""

    lead: tuple[float, float] = (-0.3, 1.4)  # s by which the first tap comes before the miss
    taps: tuple[int, int] = (1, 4)
    pause: tuple[float, float] = (0.15, 0.3)  # s from tap to tap
    wrong_rate: float = 0.0  # share of the corrections, taps and all, that go the wrong way
    sees_past_halts: bool = True  # as in a preview. In a drone's flight, one sees only as far as it gets


class Person(Teacher):
    """This corrects every miss of a flight, sideways and in height, each with a burst of taps."""

    def __init__(self, scenario: Scenario, seed: int, habits: Habits, online: bool = False) -> None:
        """With ``online`` the plan changes at each correction, so only the next one is given."""
        self._scenario, self._controls = _to_watch(scenario, "person"), scenario.controls
        self._seed, self._habits, self._online = seed, habits, online

    def presses(self, plan: Plan, updates: int) -> list[Press] | None:
        misses = self._scenario.judge(plan).misses
        if not misses:
            return [] if plan.first_step else None
        rng = np.random.default_rng([self._seed, updates, 1])
        last = plan.steps - 1
        if not self._habits.sees_past_halts:
            misses, last = self._until_the_halt(plan, misses)
        bursts = [self._burst(plan, miss.step, way, last, rng) for miss in misses for way in miss.ways]
        ahead = sorted(
            (taps for taps in bursts if taps[0].step >= plan.first_step), key=lambda taps: taps[0].step
        )
        return sorted(
            (tap for taps in ahead[: 1 if self._online else None] for tap in taps), key=lambda tap: tap.step
        )

    def _until_the_halt(self, plan: Plan, misses: tuple[Miss, ...]) -> tuple[tuple[Miss, ...], int]:
        """Return the misses that a drone flies past, with the one that it halts for, and its last step."""
        world = replace(self._scenario.world, objects=plan.objects or {})
        if (halt := halting_step(Trajectory("", plan.path, plan.dt), world)) is None:
            return misses, plan.steps - 1
        return misses[: 1 + sum(miss.step <= halt for miss in misses)], int(halt)

    def _burst(
        self, plan: Plan, missed_at: int, way: Vector, last: int, rng: np.random.Generator
    ) -> list[Press]:
        habits = self._habits
        pauses = rng.uniform(*habits.pause, size=rng.integers(*habits.taps, endpoint=True) - 1)
        delays = np.append(0.0, pauses).cumsum() - rng.uniform(*habits.lead)  # s after the miss
        steps = (missed_at + np.rint(delays / plan.dt).astype(int)).clip(0, last).tolist()
        press = Press(steps[0], _best_key(self._controls, plan, steps[0], way), held=rng.uniform(*TAPPED))
        if rng.random() < habits.wrong_rate:
            press = _reversed(self._controls, plan, press)
        return [replace(press, step=step) for step in steps]


class Fallible(Teacher):
    """This is a teacher whose presses are reversed in the iterations for which ``errs(updates)`` holds."""

    def __init__(self, teacher: Teacher, controls: Controls, errs: Callable[[int], bool]) -> None:
        self._teacher, self._controls, self._errs = teacher, controls, errs

    def presses(self, plan: Plan, updates: int) -> list[Press] | None:
        presses = self._teacher.presses(plan, updates)
        if presses and self._errs(updates):
            return [_reversed(self._controls, plan, press) for press in presses]
        return presses

    def task(self, updates: int) -> int:
        return self._teacher.task(updates)


def _to_watch(scenario: Scenario, teacher: str) -> Scenario:
    if not any(scenario.world_for(task).solids for task in scenario.tasks):
        raise InputError(
            f"the {teacher} needs something to pass or to avoid, and {scenario.name} has nothing"
        )
    return scenario


def _best_key(controls: Controls, plan: Plan, step: int, way: Vector) -> str:
    """Return the key that moves the robot most nearly along ``way`` (3,)."""
    state, heading = plan.states[step], plan.heading(step)
    return max(
        controls.keys, key=lambda key: controls.arrow(state, controls.direction(key, state, heading)) @ way
    )


def _reversed(controls: Controls, plan: Plan, press: Press) -> Press:
    if press.direction is not None:
        return replace(press, direction=-press.direction)
    state, heading = plan.states[press.step], plan.heading(press.step)
    opposite = -controls.direction(press.key, state, heading)
    for key in controls.keys:
        if np.allclose(controls.direction(key, state, heading), opposite):
            return replace(press, key=key)
    return replace(press, key=f"not {press.key}", direction=opposite)


def at_random(rate: float, seed: int) -> Callable[[int], bool]:
    """Have a ``Fallible`` teacher err in this share of the iterations."""
    return lambda updates: np.random.default_rng([seed, updates, 2]).random() < rate
