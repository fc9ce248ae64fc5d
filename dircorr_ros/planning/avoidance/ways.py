"""Searching for a way from the start to the target with OMPL's RRT-Connect (Kuffner and LaValle, 2000)."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.planning.avoidance.contacts import Contacts

_MOST_WAYS = 6
_SHORTCUTS = 60  # that are tried on a way
_ASIDE = 400  # configurations that are tried in place of one that is not free
Blockage = Callable[[Vector, Vector], int]  # as Avoidance.blockage


@dataclass(frozen=True, eq=False)
class Legs:
    """A way is made of straight legs in configuration space."""

    corners: Matrix  # (count, k), from the start to the target
    stops: list[int]  # the corners that stand for the places of via


class Ways:
    """These are one task's ways. They are searched for as they are needed, and are the same every time."""

    def __init__(self, straight: Legs) -> None:
        self._straight = straight
        self._found, self._legs = list[tuple[Legs, int]](), 0  # each with the legs spent by its finding

    def get(self, number: int, contacts: Contacts, blockage: Blockage, effort: float = 1.0) -> Legs | None:
        """Return the way with this number, from 0, or ``None`` if the effort is spent before it is found.

        The time is counted in legs and not in seconds, so that a slow computer gives the same plan. With
        only a share of the usual ``effort`` it gives the same way or none, and changes no later answer.
        """
        most = effort * contacts.body.most_legs
        while len(self._found) <= number:
            if number >= _MOST_WAYS or (before := self._legs) > most or contacts.end_fault:
                return None
            if (found := self._through_stops(contacts, blockage, 1 + len(self._found), most)) is None:
                self._legs = before if effort < 1 else self._legs
                return None
            self._found.append(found)
        way, legs = self._found[number]
        return way if effort >= 1 or legs <= most else None

    def _through_stops(
        self, contacts: Contacts, blockage: Blockage, seed: int, most: float
    ) -> tuple[Legs, int] | None:
        """Search each leg of the straight way that is not free."""
        corners = self._straight.corners.copy()
        for stop in self._straight.stops:
            corners[stop] = _free_beside(corners[stop], contacts, blockage)
        parts, legs = [corners[:1]], self._legs
        for ends in map(np.array, pairwise(corners)):
            if not self._straight.stops or blockage(*ends):
                if (found := self._search(ends, contacts, blockage, seed, most)) is None:
                    return None
                ends, legs = found
            parts.append(ends[1:])
        stops = np.cumsum([len(part) for part in parts[1:-1]], dtype=int).tolist()
        return Legs(np.vstack(parts), stops), legs

    def _search(
        self, ends: Matrix, contacts: Contacts, blockage: Blockage, seed: int, most: float
    ) -> tuple[Matrix, int] | None:
        from ompl import base, geometric, util

        size = ends.shape[1]
        util.noOutputHandler()
        util.RNG.setSeed(seed)
        space, bounds = base.RealVectorStateSpace(size), base.RealVectorBounds(size)
        lower, upper = contacts.body.search_space(ends, list(contacts.objects.values()))
        bounds.low, bounds.high = (lower - 1e-9).tolist(), (upper + 1e-9).tolist()
        space.setBounds(bounds)
        information = base.SpaceInformation(space)
        information.setStateValidityChecker(lambda state: True)  # Each is checked as the end of a leg.
        validator = _validator_class()(information)
        validator.check = lambda start, end: self._is_free(blockage, start[0:size], end[0:size])
        information.setMotionValidator(validator)
        information.setup()
        start, target = information.allocState(), information.allocState()
        start[0:size], target[0:size] = ends.tolist()
        definition, planner = base.ProblemDefinition(information), geometric.RRTConnect(information)
        definition.setStartAndGoalStates(start, target)
        planner.setRange(contacts.body.stride)
        planner.setProblemDefinition(definition)
        planner.solve(base.PlannerTerminationCondition(lambda: self._legs > most))
        if not definition.hasExactSolution():
            return None
        legs = self._legs
        path, simplifier = definition.getSolutionPath(), geometric.PathSimplifier(information)
        simplifier.reduceVertices(path, _SHORTCUTS // 3, _SHORTCUTS // 3)
        simplifier.partialShortcutPath(path, _SHORTCUTS, _SHORTCUTS)
        return np.array([path.getState(at)[0:size] for at in range(path.getStateCount())]), legs

    def _is_free(self, blockage: Blockage, start: list[float], end: list[float]) -> bool:
        blocked = blockage(np.array(start), np.array(end))
        self._legs += blocked or 1
        return not blocked


def _free_beside(configuration: Vector, contacts: Contacts, blockage: Blockage) -> Vector:
    """A place of via is rough, so it gives way to an object or a rule. Return a free configuration nearby."""
    body, rng = contacts.body, np.random.default_rng(0)
    lower, upper = body.search_space(configuration[None], list(contacts.objects.values()))
    for spread in np.linspace(0, body.stride, _ASIDE):
        beside = (configuration + spread * rng.normal(size=len(configuration))).clip(lower, upper)
        if not blockage(beside, beside):
            return beside
    return configuration


@cache
def _validator_class() -> Any:
    from ompl import base

    class Validator(base.MotionValidator):
        """This checks a whole leg in one call, which is far quicker than a call for each state."""

        check: Any

        def checkMotion(self, start: Any, end: Any) -> bool:
            return bool(self.check(start, end))

    return Validator
