"""Which number of a rule would make a plan pass the place that it was dragged to. Nothing is planned.

A plan is taken to be a taut string between its ends, which a rule pushes aside at one point of contact.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from dircorr_ros.arrays import Matrix, Vector, rows_at
from dircorr_ros.geometry.polyline import across, nearest_step
from dircorr_ros.geometry.world import Objects
from dircorr_ros.learning.rules.candidates import Candidate
from dircorr_ros.planning.avoidance.rule_costs import RISE
from dircorr_ros.rules.rule import Rule, Scene
from dircorr_ros.rules.track import UP, Track

ASKEW = 0.3  # the cosine with a rule's push below which a drag is not about that rule
AT_HAND, _FAR = 0.5, 0.3  # the nearness of a contact that is at the grip, and of one that cannot be meant
_SAMPLES = 100  # evenly along the way
_FIXED = 0.03  # of the way: so near to an end, a plan cannot be bent
_NEAR = 0.2  # of the scene's size: the distance from the grip at which a contact is half as plausible
_MOST_LEVER = 3.0  # times as far as the pointer, that a drag may move a contact
_WORST = 0.8  # of its deepest breach, from which a place is about as bad
_TOUCHING = 0.25  # grains to spare, within which a rule holds a plan
_ARCHING = 1.5  # grains by which a smooth plan may arch over the rule that holds it
_NUDGE = 1e-4  # m, for finite differences


@dataclass(frozen=True, eq=False)
class Fit:
    """A fit is a rule whose number makes the plan follow a drag, as far as its ladder goes."""

    rule: Rule
    before: Vector  # (3,), m: the point of contact on the plan that was gripped
    after: Vector  # (3,), m: where the drag takes that point
    alignment: float  # the cosine between the drag and the direction in which the rule pushes
    overshoots: bool  # Even the loosest rule of its kind takes the plan further than the drag.
    nearness: float  # 1 if the contact is at the grip, and less further off

    @property
    def plausibility(self) -> float:
        """This says from 0 to 1 how much the drag looks like one that is about the rule."""
        return self.nearness * max((abs(self.alignment) - ASKEW) / (1 - ASKEW), 0.0) ** 4


class Bend:
    """A bend is one link's way, with the place ``to`` (3,) in m to which it was pulled from a ``step``."""

    def __init__(
        self, path: Matrix, step: int, to: Vector, objects: Objects, buffer: float, scene: Scene
    ) -> None:
        """``path`` is (steps + 1, 3) in m, and plans try to keep each rule by ``buffer`` m."""
        self.to, self._objects, self.buffer, self._scene = to, objects, buffer, scene
        lengths = np.append(0.0, (np.linalg.norm(np.diff(path, axis=0), axis=1) + 1e-9).cumsum())
        # What a drag moves along the way only slides the grip.
        reach = math.dist(path[step], to)
        first, last = np.searchsorted(lengths, [lengths[step] - reach, lengths[step] + reach]).tolist()
        steps, all_steps = nearest_step(path, to, first - 1, last + 1), np.arange(len(path))
        gripped = float(np.interp(steps, all_steps, lengths / lengths[-1]))
        shares = np.linspace(0, 1, _SAMPLES + 1)
        self._grip = round(gripped * _SAMPLES)
        shares[self._grip] = gripped
        self._way = rows_at(np.interp(shares * lengths[-1], lengths, all_steps), path)
        self._distances = np.abs(shares - gripped) * lengths[-1]
        self.is_fixed = not _FIXED < gripped < 1 - _FIXED
        self.shift = to - self._way[self._grip]
        # A string that passes the place runs on straight from the nearer end, until it meets its contact.
        self._levers = np.maximum(shares / max(gripped, _FIXED), (1 - shares) / max(1 - gripped, _FIXED))
        self._pulled = self._way + self._levers[:, None] * self.shift
        self._across = across(self._way)

    def margins(self, rule: Rule, places: Matrix) -> Any:
        """Return a rule's margins (..., count) at ``places`` (count, 3), less the buffer that plans keep."""
        track = Track(places, np.broadcast_to(UP, places.shape))
        return rule.margins(track, self._objects) - rule.buffer(self.buffer)

    def spare(self, rule: Rule, way: Matrix) -> float:
        """Return the least of those margins on a ``way`` (count, 3), except where the rule gives way."""
        return float(self.margins(rule, way)[~self._gives_way(rule, way)].min(initial=math.inf))

    def tightened(self, candidate: Candidate) -> Fit | None:
        """Return the strictest rule that lets the plan pass the place, unless the plan keeps it as it is."""
        subject = candidate.likeliest
        is_excused = self._gives_way(subject, self._pulled) | self._gives_way(subject, self._way)
        is_excused[self._grip] = False
        margins = np.where(is_excused, math.inf, self.margins(subject, self._pulled))
        contact = int((margins + 1e-6 * self._distances).argmin())
        fit = self._fit(candidate, contact, 0.0, self._pulled[contact])
        before = self.margins(fit.rule, self._way)
        if before[contact] >= 0 or self._levers[contact] > _MOST_LEVER:
            return None
        # A person takes hold near the worst of what they mean.
        before[self._gives_way(subject, self._way) & (np.arange(len(before)) != contact)] = math.inf
        worst = self._distances[before <= _WORST * before.min()].min()
        fit = replace(fit, nearness=min(fit.nearness, self._nearness(worst)))
        # No rule says on which side of something to pass, so only a plan that is within it may cross it.
        loosest = candidate.rule_at([0] * len(candidate.ladders))
        if self.alignment(subject, fit.before) < 0 <= self.margins(loosest, fit.before[None]).item():
            return None
        return fit if fit.nearness > (AT_HAND if fit.overshoots else _FAR) else None

    def loosened(self, candidate: Candidate) -> Fit | None:
        """Return a rule that holds the plan, with its number moved as far as the drag moves its contact."""
        planned = candidate.subject
        margins = np.where(self._gives_way(planned, self._way), math.inf, self.margins(planned, self._way))
        grains = margins / planned.grain(self._scene)
        if grains.min() >= _TOUCHING:
            return None
        contact = int(np.where(grains < _ARCHING, self._distances, math.inf).argmin())
        return self._fit(candidate, contact, margins[contact], self._way[contact])

    def alignment(self, rule: Rule, place: Vector, contact: int | None = None) -> float:
        """Return the cosine between the drag and the rule's push at a ``place`` (3,), across the way."""
        more, less = self.margins(rule, place + _NUDGE * np.vstack([np.eye(3), -np.eye(3)])).reshape(2, 3)
        push = self._across[self._grip if contact is None else contact] @ (more - less) / (2 * _NUDGE)
        return float(
            push @ self.shift / max(np.linalg.norm(push), 0.5) / max(np.linalg.norm(self.shift), 1e-9)
        )

    def _gives_way(self, rule: Rule, way: Matrix) -> Any:
        """Say where (count,) a ``way`` has gained all the margin that a plan must, since one of its ends."""
        ends = self._way[[0, -1]]
        gains = self.margins(rule, way) - self.margins(rule, ends)[:, None]
        return (gains >= RISE * np.linalg.norm(way - ends[:, None], axis=-1) / rule.lever - 1e-9).any(axis=0)

    def _fit(self, candidate: Candidate, contact: int, margin: float, pushed_at: Vector) -> Fit:
        """Choose the first number, between its ladder's rungs, to leave that ``margin`` at a contact."""
        after, (name, ladder) = self._pulled[contact], next(iter(candidate.ladders.items()))
        rungs: dict[str, Any] = {name: ladder.values[:, None]}
        margins = self.margins(replace(candidate.likeliest, **rungs), after[None])[:, 0]
        number = float(np.interp(-margin, -margins, ladder.values))
        decimals = math.ceil(-math.log10(np.median(np.abs(np.diff(ladder.values))) / 2))
        numbers: dict[str, Any] = {name: round(number, decimals) + 0.0}
        rule = replace(candidate.likeliest, **numbers)
        alignment, nearness = (
            self.alignment(rule, pushed_at, contact),
            self._nearness(self._distances[contact]),
        )
        overshoots = margins[0] < margin - _TOUCHING * rule.grain(self._scene)
        return Fit(rule, self._way[contact], after, alignment, bool(overshoots), nearness)

    def _nearness(self, distance: float) -> float:
        return float(1 / (1 + (distance / (_NEAR * self._scene.size)) ** 2))
