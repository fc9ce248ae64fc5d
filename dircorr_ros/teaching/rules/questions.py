"""Choosing the task that would tell a lesson most, among those that are listed and some that it makes up."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from itertools import groupby, islice

import numpy as np

from dircorr_ros.arrays import Matrix, interpolate
from dircorr_ros.geometry.polyline import distances_along
from dircorr_ros.geometry.world import World
from dircorr_ros.learning.rules.belief import RuleBelief
from dircorr_ros.learning.rules.curiosity import expected_breaches
from dircorr_ros.planning.avoidance.task import Avoidance
from dircorr_ros.robots.task import TaskEndpoints
from dircorr_ros.rules.rule import Scene
from dircorr_ros.rules.track import Track, Tracks
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.teaching.rules.made_up_tasks import TaskMaker

_SAMPLES = 25  # along a task's straight way
_SHORTLIST, _BLOCKED = 10, 0.4  # tasks whose way is checked, and the factor on one that meets an object
_FLIPPED = 0.9  # rad of tilt on a straight way, which mean that an arm has to flip its wrist
_WORTH_ASKING = 0.06  # expected breaches
_LISTED = 1.2  # the factor by which a task that a person has listed is preferred


def straight_way(scenario: Scenario, task: TaskEndpoints, shares: Matrix) -> tuple[Matrix, Matrix]:
    """Return the task's coordinates and the robot's positions at ``shares`` (count, 1) of its way."""
    if task.via:
        problem = scenario.problem_for(task)
        corners = Avoidance.of(problem).straight.corners
        along = distances_along(corners)
        way = interpolate(shares[:, 0] * along[-1], along, corners)
        return way, problem.body.positions(way)
    places = list(scenario.places(task).values())
    ends = np.array([task.start, task.target if len(task.target) == len(task.start) else task.start])
    return ends[0] + shares * (ends[1] - ends[0]), places[0] + shares * (places[-1] - places[0])


class Questions:
    def __init__(self, scenario: Scenario, scene: Scene, seed: int, is_simulated: bool) -> None:
        """Unless the robot ``is_simulated``, every question leaves the objects where they are."""
        self._scenario, self._scene, self._is_simulated = scenario, scene, is_simulated
        space = scenario.spec.workspace
        self._maker = TaskMaker(scenario, space, scene.objects, seed) if space else None
        self.robot_at: tuple[float, ...] = ()  # m: where it rests, if that is known
        self._sketches = lru_cache(64)(self._sketched)
        self._openness = lru_cache(1024)(self._open_share)
        self._made_up(scenario.tasks[0])  # now, and not while a robot waits

    def best(
        self,
        belief: RuleBelief,
        listed: Sequence[TaskEndpoints],
        present: TaskEndpoints,
        may_make_up: bool,
        is_closed: Callable[[TaskEndpoints], bool],
    ) -> TaskEndpoints | None:
        """Return the most telling task that is not closed, or ``None`` if none is worth asking."""
        scenario, scores = self._scenario, dict[TaskEndpoints, float]()
        buffer = scenario.builder.bare.body.rule_buffer
        listed = [task for task in listed if self._is_simulated or task.objects == present.objects]
        tasks = dict.fromkeys([*listed, *(self._made_up(present) if may_make_up else ())])
        for _, alike in groupby(sorted(tasks, key=lambda task: task.objects), key=lambda task: task.objects):
            group = tuple(alike)
            among = scenario.builder.objects_for(group[0])
            found = expected_breaches(belief, self._sketches(group), among, self._scene, buffer)
            for task, breaches, appeal in zip(group, *found, strict=True):
                if breaches > _WORTH_ASKING and not is_closed(task):
                    scores[task] = breaches * appeal * (_LISTED if task in listed else 1)
        worthy = (
            task
            for task in sorted(scores, key=lambda task: -scores[task])
            if task in listed or self._spares(task, present)
        )
        return max(
            islice(worthy, _SHORTLIST), key=lambda task: scores[task] * self._openness(task), default=None
        )

    def _open_share(self, task: TaskEndpoints) -> float:
        """A way round an object is not the straight one that was scored, and may not exist."""
        scenario, shares = self._scenario, np.linspace(0, 1, 5)[:, None]
        way = straight_way(scenario, task, shares)
        if scenario.robot.track(*way, math.inf).tilts.max() > _FLIPPED:
            return _BLOCKED**2
        sweep = scenario.robot.sweep(*way)
        world = World(objects=scenario.builder.objects_for(task))
        return _BLOCKED if sweep.clearance(world, within=0.0).min(initial=0.0) < 0 else 1.0

    def _made_up(self, present: TaskEndpoints) -> list[TaskEndpoints]:
        if self._maker is None:
            return []
        return self._maker.rearranged if self._is_simulated else self._maker.among(present.objects)

    def _spares(self, task: TaskEndpoints, present: TaskEndpoints) -> bool:
        """A simulated drone needs room where it rests, and to take off. By default that is at an end."""
        if task.objects == present.objects or not (self._maker and self._scenario.robot.flown):
            return True
        at = self.robot_at
        places = (at, (*at[:2], task.start[2])) if at else (present.start, present.target)
        return all(self._maker.is_clear(place, np.array(place), task.objects) for place in places)

    def _sketched(self, tasks: tuple[TaskEndpoints, ...]) -> Tracks:
        """Return a function that gives a link's stacked tracks, on the straight way of each task."""
        scenario, shares = self._scenario, np.linspace(0, 1, _SAMPLES)[:, None]
        robot, eased = scenario.robot, shares**2 * (3 - 2 * shares)

        def sketch(task: TaskEndpoints, link: str) -> Track:
            dt = robot.usual_duration(task, scenario.dt * scenario.steps) / (_SAMPLES - 1)
            return robot.track(*straight_way(scenario, task, eased), dt, link)

        @cache
        def stacked(link: str) -> Track:
            tracks = [sketch(task, link) for task in tasks]
            return Track(
                np.array([each.positions for each in tracks]),
                np.array([each.ups for each in tracks]),
                np.array([each.speeds for each in tracks]),
                tracks[0].banks,
            )

        return stacked
