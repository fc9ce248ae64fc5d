"""The planner node's logic: it answers all weights with a trajectory, and plans tasks on request."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from time import perf_counter

import numpy as np

from dircorr_ros.arrays import rows
from dircorr_ros.errors import DircorrError, InputError
from dircorr_ros.files.folders import user_path
from dircorr_ros.geometry.objects import as_settings
from dircorr_ros.planning.plan import Plan
from dircorr_ros.planning.planner import Planner
from dircorr_ros.protocol import Outlet, Trajectory, Weights
from dircorr_ros.results.plan import TaughtPlan
from dircorr_ros.robots.task import TaskEndpoints
from dircorr_ros.scenarios.spec import MAX_TASKS
from dircorr_ros.teaching.live.messages import to_trajectory
from dircorr_ros.teaching.storage.lesson_file import read_lesson
from dircorr_ros.teaching.storage.loading import load_for_lesson, stored_history
from dircorr_ros.teaching.taught import Taught, load_taught, taught_by


class PlanServer:
    def __init__(self, outlet: Outlet, name: str, lesson: str = "", taught: str = "") -> None:
        """These are the scenario's name, and the paths of a lesson that is being taught or is being used."""
        self.outlet, self._lesson = outlet, lesson
        self._taught = load_taught(taught, name) if taught else None
        self._scenario = self._taught.scenario if self._taught else load_for_lesson(name, self._lesson)
        self.joint_names = self._scenario.robot.joint_names
        Planner(self._scenario.problem_for(self._scenario.tasks[0]))  # compiled before a lesson waits
        self._last: dict[TaskEndpoints, Plan] = {}  # for a learner that names no plan to begin with
        self._latest: Weights | None = None  # what the service plans with, if nothing was taught
        self._served = self._taught
        self._features = ""  # as the latest Weights had them
        self._answered: str | None = None

    def answer(self, weights: Weights) -> None:
        if weights.plan_id and weights.plan_id == self._answered:  # a learner that has been restarted
            return
        began, self._answered = perf_counter(), weights.plan_id
        try:
            trajectory = to_trajectory(self._plan(weights))
        except DircorrError as error:
            self.outlet.warn(str(error))
            trajectory = Trajectory(failure=str(error))
        self.outlet.send(
            replace(
                trajectory,
                plan_id=weights.plan_id,
                task=weights.task,
                objects=weights.objects,
                seconds=perf_counter() - began,
            )
        )

    def plan_task(self, start: Sequence[float], target: Sequence[float], objects: str = "") -> TaughtPlan:
        """Plan for the service. An empty start or target is the scenario's own. Raises ``DircorrError``."""
        self._served = self._served or self._as_the_lesson_stands()
        return self._served.plan(start or None, target or None, as_settings(objects) or None)

    def _as_the_lesson_stands(self) -> Taught:
        """Take the latest weights. Each solve begins where the lesson's does, if its file can be read."""
        if self._latest is None:
            raise InputError("there are no weights yet. Start a lesson, or give the parameter taught.")
        weights, rules = np.array(self._latest.values), self._latest.rules
        if self._lesson:
            with suppress(DircorrError):
                path = user_path(self._lesson)
                history = stored_history(*read_lesson(path), path)
                if (
                    np.array_equal(history.guesses[-1].weights, weights)
                    and history.guesses[-1].rules == rules
                ):
                    return taught_by(self._scenario, history)
        scenario = self._scenario.changed({"rules": json.loads(rules)}) if rules else self._scenario
        return Taught(scenario, weights, self._last.get)

    def _plan(self, weights: Weights) -> Plan:
        values = np.array(weights.values)
        if weights.features not in ("", self._features):
            self._scenario, self._features = self._scenario.with_features(weights.features), weights.features
        endpoints = self._scenario.own.replaced(weights.start or None, weights.target or None)
        endpoints = replace(endpoints, objects=weights.objects, rules=weights.rules)
        if len(weights.via) or weights.start:
            endpoints = self._scenario.with_via(endpoints, weights.via.tolist())
        problem = self._scenario.problem_for(endpoints)
        if weights.names and tuple(weights.names) != problem.feature_names:
            raise InputError("the weights are for other features. Do all nodes have the same scenario?")
        if self._taught and np.array_equal(values, self._taught.weights):
            return self._taught.solve(endpoints)
        self._latest, self._served = weights, self._taught
        kept = None
        if count := min(len(weights.kept_inputs) // problem.n_inputs, problem.steps - 1):
            states = rows(weights.kept_states, count + 1, problem.n_states, "the kept states")
            kept = states, rows(weights.kept_inputs, count, problem.n_inputs, "the kept inputs")
        like = self._last.get(endpoints)
        if weights.like_states:
            states = rows(weights.like_states, problem.steps + 1, problem.n_states, "the like states")
            inputs = rows(weights.like_inputs, problem.steps, problem.n_inputs, "the like inputs")
            like = problem.plan(values, (states, inputs))
        plan = Planner(problem, like=like).plan(values, kept)
        self._last = dict(list(self._last.items())[-MAX_TASKS:]) | {endpoints: plan}
        return plan
