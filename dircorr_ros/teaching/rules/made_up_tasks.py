"""Making up tasks within a scenario's workspace, and for a simulated robot other places for its objects."""

from __future__ import annotations

import math
import zlib
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, lru_cache
from itertools import combinations

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.geometry.objects import as_settings, as_text
from dircorr_ros.geometry.shapes import Box, Shape
from dircorr_ros.geometry.verdict import standing_fault
from dircorr_ros.geometry.world import World
from dircorr_ros.robots.task import TaskEndpoints
from dircorr_ros.scenarios.scenario import Scenario

_PLACES, _TRIES = 20, 40  # that are made up for starts and targets, and the most that are tried
_SHORTEST = 0.25  # of the workspace's diagonal: the shortest task
_TASKS = 120  # that are made up in all
_ARRANGEMENTS = 8  # of the objects, of which the first is the scenario's own
_BESIDE = 0.15  # of the workspace's sides, by which an object may stand outside it


class TaskMaker:
    def __init__(self, scenario: Scenario, space: Box, movable: Sequence[str], seed: int) -> None:
        """``movable`` names the objects that a rule may be about."""
        self._scenario, self._space, self._names, self._seed = scenario, space, movable, seed
        self._ends = self._spread_ends()
        self.among = lru_cache(16)(self._among)

    @cached_property
    def rearranged(self) -> list[TaskEndpoints]:
        """These tasks have the objects in several places, which shows what a rule is really about."""
        rng = np.random.default_rng([self._seed, 26])
        changes = [self._scenario.own.objects, *(self._arrangement(rng) for _ in range(_ARRANGEMENTS - 1))]
        changes = list(dict.fromkeys(changes))
        return [task for objects in changes for task in self.among(objects)[: _TASKS // len(changes)]]

    def is_clear(self, end: Sequence[float], place: Vector, objects: str) -> bool:
        """Say whether the robot has room at a start or a target, among objects with these changes."""
        scenario = self._scenario
        room = scenario.world.spare + scenario.builder.bare.body.buffer / 2
        world = World(
            objects=scenario.builder.objects_for(replace(scenario.own, objects=objects)), margin=room
        )
        return not standing_fault(world, scenario.robot.sweep(np.array([end]), place[None]))

    def _among(self, objects: str) -> list[TaskEndpoints]:
        """Return tasks among objects with these changes."""
        rng, shortest = (
            np.random.default_rng([self._seed, zlib.crc32(objects.encode())]),
            _SHORTEST * math.dist(self._space.lower, self._space.upper),
        )
        clear = [(end, place) for end, place in self._ends if self.is_clear(end, place, objects)]
        pairs = [
            (one, other) for (one, at), (other, to) in combinations(clear, 2) if math.dist(at, to) > shortest
        ]
        chosen = [pairs[at][:: rng.choice([-1, 1])] for at in rng.permutation(len(pairs))[:_TASKS]]
        return [TaskEndpoints(start, target, objects) for start, target in chosen]

    def _spread_ends(self) -> list[tuple[tuple[float, ...], Vector]]:
        """Return starts or targets that are spread evenly over the workspace, each with its place (3,)."""
        from scipy.stats.qmc import Halton

        scenario, space, rng = self._scenario, self._space, np.random.default_rng([self._seed, 24])
        ends: list[tuple[tuple[float, ...], Vector]] = []
        for place in space.lower + Halton(3, seed=rng).random(_TRIES) * (space.upper - space.lower):
            if (
                len(ends) < _PLACES
                and (end := scenario.robot.end_at(place, scenario.own.start, rng)) is not None
            ):
                ends.append((tuple(np.array(end).tolist()), place))
        return ends

    def _arrangement(self, rng: np.random.Generator) -> str:
        """Slide each loose object to a free place at its own height. The parts of a shelf are not loose."""
        scenario, sides = self._scenario, (self._space.upper - self._space.lower)[:2]
        changes, objects = as_settings(scenario.own.objects), scenario.builder.objects_for(scenario.own)
        things = {name: objects[name] for name in self._names if name in objects}
        loose = [name for name in things if name not in changes and not _meets_another(name, things, 0.01)]
        for name in loose:
            for share in rng.uniform(-_BESIDE, 1 + _BESIDE, (5, 2)):
                center = np.append(self._space.lower[:2] + share * sides, things[name].center[2]).round(3)
                moved = things | {name: things[name].placed(center, things[name].quaternion)}
                if not _meets_another(name, moved, 0.05 * sides.max()):
                    things, changes[name] = moved, center.tolist()
                    break
        return as_text(changes)


def _meets_another(name: str, objects: dict[str, Shape], gap: float) -> bool:
    """Say whether an object comes within ``gap`` m of any other, going by their upright bounding boxes."""
    halves = {key: np.abs(shape.rotation) @ shape.half_size for key, shape in objects.items()}
    return any(
        (np.abs(shape.center - objects[name].center) < halves[key] + halves[name] + gap).all()
        for key, shape in objects.items()
        if key != name
    )
