"""Choosing the task that would tell a lesson most, among those that are listed and some that it makes up."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import cache, lru_cache
from itertools import combinations, groupby

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.geometry.verdict import standing_fault
from dircorr_ros.geometry.world import World
from dircorr_ros.learning.rules.belief import RuleBelief
from dircorr_ros.learning.rules.curiosity import expected_breaches
from dircorr_ros.robots.task import TaskEndpoints
from dircorr_ros.rules.rule import Scene
from dircorr_ros.rules.track import Track
from dircorr_ros.scenarios.scenario import Scenario

_PLACES, _TRIES = 20, 40  # that are made up for starts and targets, and the most that are tried
_TASKS = 100  # that are made up between them
_SHORTEST = 0.25  # of the workspace's diagonal
_SAMPLES = 25  # along a task's straight way
_WORTH_ASKING = 0.09  # expected breaches
_LISTED = 1.2  # the factor by which a task that a person has listed is preferred


class Questions:
    """The objects of a made-up task are never moved, so it is as true of a real room as the present task."""

    def __init__(self, scenario: Scenario, scene: Scene, seed: int) -> None:
        self._scenario, self._scene, self._seed = scenario, scene, seed
        self._ends = self._made_up_ends()
        self._made_up, self._sketches = lru_cache(4)(self._tasks_among), lru_cache(64)(self._sketched)

    def best(
        self,
        belief: RuleBelief,
        listed: Sequence[TaskEndpoints],
        objects: str | None,
        spent: Collection[TaskEndpoints],
    ) -> TaskEndpoints | None:
        """Return the most telling task that is not ``spent``, or ``None`` if none is worth asking.

        Tasks are made up among ``objects``, which are a task's changes, unless that is ``None``.
        """
        scenario, scores = self._scenario, dict[TaskEndpoints, float]()
        buffer = scenario.builder.own[0].body.rule_buffer
        tasks = dict.fromkeys([*listed, *(() if objects is None else self._made_up(objects))])
        for _, alike in groupby(sorted(tasks, key=lambda task: task.objects), key=lambda task: task.objects):
            group = tuple(alike)
            among = scenario.builder.objects_for(group[0])
            found = expected_breaches(belief, self._sketches(group), among, self._scene, buffer)
            scores |= {
                task: score for task, score in zip(group, found.tolist(), strict=True) if task not in spent
            }
        worthy = [task for task, score in scores.items() if score > _WORTH_ASKING]
        return max(worthy, key=lambda task: scores[task] * (_LISTED if task in listed else 1), default=None)

    def _made_up_ends(self) -> list[tuple[tuple[float, ...], Vector]]:
        """Return starts or targets that are spread over the workspace, each with its place (3,)."""
        from scipy.stats.qmc import Halton

        scenario, ends = self._scenario, []
        if (space := scenario.spec.workspace) is None:
            return []
        rng = np.random.default_rng([self._seed, 24])
        for share in Halton(3, seed=rng).random(_TRIES):
            place = space.lower + share * (space.upper - space.lower)
            if (
                len(ends) < _PLACES
                and (end := scenario.robot.end_at(place, scenario.own.start, rng)) is not None
            ):
                ends.append((tuple(np.array(end).tolist()), place))
        return ends

    def _tasks_among(self, objects: str) -> list[TaskEndpoints]:
        scenario, rng = self._scenario, np.random.default_rng([self._seed, 25])
        room = scenario.world.spare + scenario.builder.own[0].body.buffer / 2
        world = World(
            objects=scenario.builder.objects_for(replace(scenario.own, objects=objects)), margin=room
        )
        clear = [
            (end, place)
            for end, place in self._ends
            if not standing_fault(world, scenario.robot.sweep(np.array([end]), place[None]))
        ]
        if (space := scenario.spec.workspace) is None:
            return []
        shortest = _SHORTEST * math.dist(space.lower, space.upper)
        pairs = [
            (one, other) for (one, at), (other, to) in combinations(clear, 2) if math.dist(at, to) > shortest
        ]
        chosen = [pairs[at][:: rng.choice([-1, 1])] for at in rng.permutation(len(pairs))[:_TASKS]]
        return [TaskEndpoints(start, target, objects) for start, target in chosen]

    def _sketched(self, tasks: tuple[TaskEndpoints, ...]) -> Callable[[str], Track]:
        """Return a function that gives a link's stacked tracks, on the straight way of each task."""
        scenario, shares = self._scenario, np.linspace(0, 1, _SAMPLES)[:, None]
        robot, eased = scenario.robot, shares**2 * (3 - 2 * shares)

        def sketch(task: TaskEndpoints, link: str) -> Track:
            places = list(scenario.places(task).values())
            states = np.array(task.start) + eased * np.subtract(task.target or task.start, task.start)
            dt = robot.usual_duration(task, scenario.dt * scenario.steps) / (_SAMPLES - 1)
            return robot.track(states, places[0] + eased * (places[-1] - places[0]), dt, link)

        @cache
        def stacked(link: str) -> Track:
            tracks = [sketch(task, link) for task in tasks]
            arrays = (
                np.array([getattr(each, name) for each in tracks]) for name in ("positions", "ups", "speeds")
            )
            return Track(*arrays, banks=tracks[0].banks)

        return stacked
