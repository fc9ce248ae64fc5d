"""A simulated teacher who has the scenario's ``true_rules`` in mind. Its habits are our guesses.

Unlike a person it sees every distance, tilt and speed exactly. The learner assumes none of its habits.
"""

from __future__ import annotations

import zlib
from dataclasses import replace

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.errors import InputError
from dircorr_ros.geometry.world import Objects
from dircorr_ros.keys import FASTER, LEVEL, SLOWER
from dircorr_ros.planning.plan import Plan
from dircorr_ros.rules.giving_way import kept_margins
from dircorr_ros.rules.rule import Rule
from dircorr_ros.rules.track import Track
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.teaching.teachers.simulated import Press, Teacher

_TOLERANCE = {"m": 0.008, "rad": 0.012, "m/s": 0.015}  # of a breach, for a task of 1 m. It varies by the run.
_MOST = 2  # rules that it corrects in one run
_OVERLOOKED = 0.25  # the chance that it misses any breach but the worst
_DOZING = 0.03  # the chance that it approves a plan without having looked
_VERY_LATE = 0.1  # the chance of a press that comes 0.5 to 1.2 s after the worst moment
_AIM = 0.25  # the deviation of its idea of the right direction, along each axis
_DAWDLING = 0.55  # of the speed that it would allow. A slowed plan that stays under this is told "faster".


class TeacherWithRules(Teacher):
    def __init__(
        self, scenario: Scenario, seed: int, wrong_rate: float = 0.0, has_rule_keys: bool = True
    ) -> None:
        """Without ``has_rule_keys`` it can only press directions, as a learner of weights needs."""
        if not scenario.true_rules:
            raise InputError(f"the rules teacher needs true_rules, which {scenario.name} does not have")
        self._scenario, self._seed, self._wrong_rate = scenario, seed, wrong_rate
        self._named = [SLOWER, FASTER, LEVEL] if has_rule_keys and scenario.robot.can_slow else []

    def presses(self, plan: Plan, updates: int) -> list[Press] | None:
        rng = np.random.default_rng([self._seed, updates, zlib.crc32(plan.path[[0, -1]].round(2).tobytes())])
        breaches = self.breaches(plan, rng)
        seen = [each for at, each in enumerate(breaches[:_MOST]) if not at or rng.random() > _OVERLOOKED]
        wanted = [self._correction(plan, *each, rng) for each in seen] or self._impatience(plan, rng)
        if not wanted or rng.random() < _DOZING:
            return None
        return sorted(
            (tap for press in wanted for tap in self._taps(plan, press, rng)), key=lambda tap: tap.step
        )

    def breaches(self, plan: Plan, rng: np.random.Generator) -> list[tuple[Rule, Track, Vector]]:
        """Return each rule that it would correct, the worst first, with its link's track and its breach.

        That is (steps + 1,), in multiples of what it lets pass.
        """
        objects, size = plan.objects or {}, max(float(np.linalg.norm(np.ptp(plan.path, axis=0))), 1.0)
        breaches = []
        for rule in (rule for rule in self._scenario.true_rules if rule.applies(objects)):
            track = self._scenario.robot.track(plan.states, plan.path, plan.dt, rule.link)
            tolerance = (
                _TOLERANCE[rule.unit] * rng.lognormal(0, 0.5) * (1 if rule.unit == "rad" else size**0.7)
            )
            excess = -kept_margins(rule, track, objects) / tolerance
            if excess.max() > 1 and (self._named or rule.unit == "m"):
                breaches.append((rule, track, excess))
        return sorted(breaches, key=lambda breach: -breach[2].max())

    def _correction(
        self, plan: Plan, rule: Rule, track: Track, excess: Vector, rng: np.random.Generator
    ) -> Press:
        """It presses ahead of the worst moment, or reacts to the beginning, or is very late."""
        worst, onset = int(excess.argmax()), int((excess > 1).argmax())
        if rng.random() < _VERY_LATE:
            time = worst * plan.dt + rng.uniform(0.5, 1.2)
        else:
            time = rng.choice(
                [worst * plan.dt - rng.uniform(-0.3, 1.2), onset * plan.dt + rng.uniform(0.15, 0.6)]
            )
        step = int(np.clip(round(time / plan.dt), 0, plan.steps - 1))
        if rule.unit != "m":
            return Press(step, LEVEL if rule.unit == "rad" else SLOWER)
        way = way_out(rule, track, worst, plan.objects or {}) + _AIM * rng.normal(size=3)
        return Press(
            step, max(self._scenario.controls.keys, key=lambda key: self._arrow(plan, step, key) @ way)
        )

    def _impatience(self, plan: Plan, rng: np.random.Generator) -> list[Press]:
        if (
            plan.unpaced is None
            or not self._named
            or plan.dt * plan.steps < 1.5 * plan.unpaced.dt * plan.unpaced.steps
        ):
            return []
        track, objects = self._scenario.robot.track(plan.states, plan.path, plan.dt), plan.objects or {}
        faster = self._scenario.robot.track(plan.states, plan.path, plan.dt * _DAWDLING)
        paces = [
            rule
            for rule in self._scenario.true_rules
            if rule.applies(objects) and rule.sets_pace(track.banks)
        ]
        if any(rule.margins(faster, objects).min() < 0 for rule in paces):
            return []
        return [Press(int(plan.steps * rng.uniform(0.3, 0.7)), FASTER)]

    def _taps(self, plan: Plan, press: Press, rng: np.random.Generator) -> list[Press]:
        """A wrong key is the opposite one or any other, by halves. One correction in five is tapped twice."""
        if rng.random() < self._wrong_rate:
            directions, step = list(self._scenario.controls.keys), press.step
            opposite = {SLOWER: FASTER, FASTER: SLOWER, LEVEL: ""}.get(press.key)
            if opposite is None:
                right = self._arrow(plan, step, press.key)
                opposite = min(directions, key=lambda key: self._arrow(plan, step, key) @ right)
            others = [key for key in (*directions, *self._named) if key != press.key]
            press = Press(step, opposite if opposite and rng.random() < 0.5 else str(rng.choice(others)))
        again = min(press.step + round(rng.uniform(0.15, 0.3) / plan.dt), plan.steps - 1)
        return [press, replace(press, step=again)] if rng.random() < 0.2 else [press]

    def _arrow(self, plan: Plan, step: int, key: str) -> Vector:
        controls, state = self._scenario.controls, plan.states[step]
        return controls.arrow(state, controls.direction(key, state, plan.heading(step)))


def way_out(rule: Rule, track: Track, worst: int, objects: Objects) -> Vector:
    """Return the direction (3,) across the way in which the robot would soonest keep the rule."""
    place, last = track.at([worst]), len(track.positions) - 1
    heading = track.positions[min(worst + 1, last)] - track.positions[max(worst - 1, 0)]
    angles = np.linspace(0, 2 * np.pi, 24, endpoint=False)
    ways = np.column_stack([np.cos(angles), np.sin(angles)]) @ np.linalg.svd(heading[None])[2][1:]
    shifts = np.geomspace(0.01, 3.0, 30)[:, None, None]
    margins = rule.margins(replace(place, positions=place.positions + shifts * ways), objects)
    return ways[next((row for row in margins if row.max() > 0), margins[-1]).argmax()]
