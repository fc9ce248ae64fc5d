"""What a lesson does about its routes. Its methods give any records that are due, for the engine to store."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

import numpy as np

from dircorr_ros.costs.station import Pull
from dircorr_ros.errors import InputError, SolveError
from dircorr_ros.geometry.polyline import corners_of, headings
from dircorr_ros.learning.deadlock import Corrections, crowded
from dircorr_ros.planning.avoidance.solver import ClearSolver
from dircorr_ros.planning.plan import Plan
from dircorr_ros.planning.planner import Planner
from dircorr_ros.robots.task import MAX_VIA, TaskEndpoints
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.scenarios.spec import Feature
from dircorr_ros.scenarios.stations import leaves_the_line, with_spares_opened
from dircorr_ros.teaching.storage.columns import Columns
from dircorr_ros.teaching.storage.history import History
from dircorr_ros.teaching.storage.records import Relaid, Rerouted
from dircorr_ros.teaching.task_plans import TaskPlans

_TAUGHT = 0.1  # of a cut's largest entry. A station that has less in every cut was taught nothing
_FAITHFUL = 0.08  # m by which the legs of a route may stray from the plan that it is made of
_SAME_LEFT = 0.3  # rad


class RouteTutor:
    def __init__(self, scenario: Scenario, history: History) -> None:
        self._scenario, self._history, self._features = scenario, history, scenario.builder.features
        # Only automatic features can be given stations, and only if there is something to teach.
        self.lays_stations = scenario.automatic and bool(history.guesses[-1].bounds.free.any())

    @property
    def _task(self) -> TaskEndpoints:
        return self._history.tasks[self._history.task - 1]

    def stations(self, task: TaskEndpoints | None = None) -> Relaid | None:
        """Put stations on every route, with ``task`` in place of the present one if it is given."""
        if not self.lays_stations:
            return None
        builder = self._scenario.builder
        tasks = (task if task and each == self._task else each for each in self._history.tasks)
        routes = filter(builder.on_route, tasks)
        return self._relaid(builder.features_for(routes, self._features, self._taught()))

    def _taught(self) -> list[str]:
        """Name the pulls that presses have said something of."""
        is_pull = np.array([isinstance(each.term, Pull) for each in self._features])
        if not is_pull.any():
            return []
        is_taught = np.zeros(len(is_pull), bool)
        for press in self._history.presses:
            if press.evidence:
                sizes = np.abs(press.evidence[:-1]) * is_pull
                is_taught |= sizes > _TAUGHT * sizes.max()
        return [each.name for each, taught in zip(self._features, is_taught, strict=True) if taught]

    def _relaid(self, features: Iterable[Feature]) -> Relaid | None:
        """A route of no length has no station, and then the lesson keeps those that it has."""
        features = tuple(features)
        if features == self._features or all(each.bounds[0] == each.bounds[1] for each in features):
            return None
        return Relaid({each.name: each.setting() for each in features})

    def trial(self, task: TaskEndpoints) -> Plan:
        """Return the plan that there would be, if ``task`` took the present one's place."""
        scenario, guess = self._scenario, self._history.guesses[-1]
        weights = guess.weights
        if not guess.learns_rules and (stations := self.stations(task)):
            scenario = scenario.with_features(stations.features)
            weights = Columns(self._scenario.feature_names, scenario.feature_names).weights(weights)
        return Planner(scenario.problem_for(task)).plan(weights)

    def along_its_way(self) -> Relaid | None:
        """Before any weight is taught, replace the line's stations if the planner's way leaves that line."""
        problem = self._scenario.problem_for(self._task)
        if not (self.lays_stations and problem.avoids) or problem.on_route:
            return None
        weights = self._history.guesses[-1].weights
        try:
            states = (ClearSolver(problem).untaught(weights) if problem.objects else problem.first_guess)[0]
        except SolveError:  # The planner says why there is no way.
            return None
        if not leaves_the_line(problem.path(states)):
            return None
        others = [each for each in self._features if not each.term.is_automatic]
        return self._relaid(self._scenario.builder.features_for(self._history.tasks, others))

    def crowding(self) -> list[float]:
        """Return the times in s at which the present task's presses ask for a tighter bend than it makes."""
        history = self._history
        made = [press for guess in history.since_rerouting[1:] for press in guess.presses] + history.pending
        keys = [press for press in made if press.evidence and not press.to and press.task == history.task]
        return crowded(Corrections.of(keys, self._scenario.dt)) if keys and self.lays_stations else []

    def refined(self, times: Sequence[float]) -> Relaid | None:
        """Free the spare stations that the present route passes near these ``times``, in s."""
        if not (times and (problem := self._scenario.problem_for(self._task)).on_route):
            return None
        return self._relaid(with_spares_opened(self._features, problem, times))

    def as_route(self) -> Rerouted | None:
        """Turn a drone's only task into a route like its present plan, if its keys keep their meaning."""
        scenario, task = self._scenario, self._task
        if len(self._history.tasks) > 1 or not scenario.robot.flown or scenario.builder.on_route(task):
            return None
        heading = headings(np.array([task.start, task.target]))[0]
        if abs(math.remainder(heading - scenario.controls.facing(), math.tau)) > _SAME_LEFT:
            return None
        try:
            path = TaskPlans(scenario, self._history).solve(task).path
            via = path[corners_of(path, _FAITHFUL)[1:-1][:MAX_VIA] or [len(path) // 2]].round(2).tolist()
            scenario.with_via(task, via)
        except (SolveError, InputError):
            return None
        return Rerouted(via, by_itself=True)
