"""What has been worked out about one task among its objects and its rules."""

from __future__ import annotations

from functools import lru_cache
from weakref import WeakKeyDictionary

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.geometry.polyline import distances_along
from dircorr_ros.planning.avoidance.contacts import Contacts
from dircorr_ros.planning.avoidance.route import Leash
from dircorr_ros.planning.avoidance.rule_costs import RuleCost
from dircorr_ros.planning.avoidance.ways import Legs, Ways
from dircorr_ros.planning.plan import Motion
from dircorr_ros.planning.problem import Problem

_RULE_LEGS = 10  # A leg that a rule blocks counts as so many, as rules close far more ways than objects do.


class Avoidance:
    """This holds what is known of one task's way past its objects. ``of`` shares it among all who ask."""

    def __init__(self, problem: Problem) -> None:
        self.straight = _straight_way(problem)
        length = float(distances_along(self.straight.corners)[-1])
        self.arguments = problem.body, problem.objects, problem.robot.setup.spare, problem.ends, length
        self.leash: Leash | None = None  # on a route, once its untaught plan is found
        self.untaught: dict[bytes, Motion | str] = {}  # by weights: the motion, or why there is none
        self.rules = [
            RuleCost.of(
                rule, problem.robot.link(rule.link), problem.objects, problem.body.rule_buffer, problem.ends
            )
            for rule in problem.rules_of_way
        ]
        self._ways = Ways(self.straight)

    @property
    def contacts(self) -> Contacts:
        return _contacts_of(self)

    def way(self, number: int, effort: float = 1.0) -> Legs | None:
        """Return the way with this number, from 0, or ``None`` if no more are found."""
        return self._ways.get(number, self.contacts, self.blockage, effort)

    def blockage(self, start: Vector, end: Vector) -> int:
        """Return 0 if the straight leg between two configurations is free, or else its price in legs."""
        contacts = self.contacts
        count = int(np.linalg.norm(end - start) / contacts.body.resolution) + 1
        leg = start + np.arange(count, 0, -1)[:, None] / count * (end - start)
        if not contacts.is_free(leg):
            return 1
        return _RULE_LEGS if any(rule.blocks(leg) for rule in self.rules) else 0

    @classmethod
    def of(cls, problem: Problem) -> Avoidance:
        if problem not in _AVOIDANCES:
            _AVOIDANCES[problem] = cls(problem)
        return _AVOIDANCES[problem]

    def share_with(self, problem: Problem) -> None:
        """Let the same task, with other steps or another pace, have the ways that were found."""
        _AVOIDANCES[problem] = self


def _straight_way(problem: Problem) -> Legs:
    """An arm takes each place of via in the posture nearest to its last one, on the way to the target's."""
    start, target = problem.ends
    corners = [start]
    for passed, place in enumerate(problem.via):
        near = corners[-1] + (target - corners[-1]) / (len(problem.via) + 1 - passed)
        corners.append(problem.body.configuration_at(np.where(problem.moves, place, problem.origin), near))
    return Legs(np.array([*corners, target]), list(range(1, len(corners))))


@lru_cache(2)
def _contacts_of(avoidance: Avoidance) -> Contacts:
    """They take tens of megabytes for an arm of many balls, so only the latest tasks keep theirs."""
    return Contacts(*avoidance.arguments)


_AVOIDANCES: WeakKeyDictionary[Problem, Avoidance] = WeakKeyDictionary()
