"""Planning with what a lesson has taught, for any start and target. Nothing here changes a lesson."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from copy import deepcopy
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.errors import InputError, SolveError
from dircorr_ros.execution.flight.control.run import halting_step
from dircorr_ros.execution.flight.safety.plan_check import plan_hazard
from dircorr_ros.files.folders import user_path
from dircorr_ros.files.text import counted
from dircorr_ros.geometry.verdict import metres
from dircorr_ros.learning.learners import RULES
from dircorr_ros.planning.plan import Plan
from dircorr_ros.planning.planner import Planner
from dircorr_ros.protocol import Trajectory
from dircorr_ros.results.markup import Html, tag
from dircorr_ros.results.plan import TaughtPlan, judged_plan
from dircorr_ros.robots.task import End, TaskEndpoints
from dircorr_ros.scenarios.layers import built_in_scenarios
from dircorr_ros.scenarios.pinned import pinned, teachable, untaught, write_scenario
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.teaching.resume import with_its_model
from dircorr_ros.teaching.storage import records
from dircorr_ros.teaching.storage.history import History
from dircorr_ros.teaching.storage.lesson_file import is_lesson, read_lesson
from dircorr_ros.teaching.storage.loading import (
    ending_of,
    latest_header,
    load_scenario,
    stored_history,
    stored_scenario,
)
from dircorr_ros.teaching.storage.replay import same_path
from dircorr_ros.teaching.task_plans import TaskPlans

FAR = 0.2  # of a taught task's length: how far its start or target may move with no warning
_SHORTEST = 1.0  # m, the length that a shorter task is taken to have
_AS_PRINTED = 0.01  # m or rad by which a task's numbers may differ from a taught one's, and still mean it


class Taught:
    """This plans with the ``weights`` that a lesson has taught on a ``scenario``. ``load_taught`` makes one.

    A plan depends on its task alone, and not on those that were asked for before. A ``Taught`` can be
    pickled, and so be sent to other processes.

    Attributes:
        scenario: The scenario, with the rules that were learned.
        weights: The weights (n_weights,), in the order of the scenario's ``feature_names``.
    """

    def __init__(
        self,
        scenario: Scenario,
        weights: Vector,
        starting_plan: Callable[[TaskEndpoints], Plan | None] | None = None,
        caveat: str = "",
        passed: Collection[TaskEndpoints] = (),
        is_untaught: bool = False,
        of_rules: Scenario | None = None,
    ) -> None:
        """If a lesson led to ``weights`` (n_weights,), ``starting_plan`` gives the motion with which it began
        a task's solve, and ``passed`` holds the tasks that it found to succeed. Weights that are
        ``is_untaught`` pull nowhere. ``of_rules`` is then the scenario in which rules may be taught further.
        """
        self.scenario, self.weights, self.caveat = scenario, weights, f"{caveat} {scenario.caveat}".strip()
        self._starting_plan, self._passed, self._is_untaught = starting_plan, passed, is_untaught
        self._of_rules = of_rules
        self._as_taught: dict[TaskEndpoints, Plan] = {}

    @property
    def rules(self) -> list[dict[str, Any]]:
        """These are the rules that its plans keep, as a scenario writes them."""
        return [rule.settings() for rule in self.scenario.rules]

    def plan(
        self, start: End | None = None, target: End | None = None, objects: Mapping[str, Any] | None = None
    ) -> TaughtPlan:
        """Plan from ``start`` to ``target``, which are written as in the scenario, and default to its own.

        ``objects`` changes the scenario's by name: three numbers move one's centre, a shape replaces or adds
        it, and ``None`` removes it.

        Raises ``InputError`` for a task that the robot cannot have, and ``SolveError`` if there is no plan.
        """
        endpoints = self.scenario.task(start, target, objects)
        plan = self.solve(endpoints)
        verdict = self.scenario.judge(plan, endpoints)
        return judged_plan(self.scenario, plan, endpoints, verdict, self.warnings(endpoints, plan))

    def save(self, path: str | Path, task: TaskEndpoints | None = None) -> list[str]:
        """Write a scenario with its rules and its pinned weights, for the lesson's tasks or for ``task``.

        Returns a warning for each task in which the weights alone lead to another local minimum.
        """
        if self._of_rules:
            write_scenario(user_path(path), teachable(self._of_rules, task))
            return []
        kept = Taught(pinned(self.scenario, self.weights, task), self.weights)
        write_scenario(user_path(path), kept.scenario)
        return [
            f"With {path} the plan {endpoints} is another local minimum than the lesson's. Keep the lesson."
            for endpoints in kept.scenario.tasks
            if not self._agrees(kept, endpoints)
        ]

    def __getstate__(self) -> dict[str, Any]:
        """The lesson stays behind, so take along the motion with which it began each task."""
        find = self._starting_plan
        plans = {task: find(task) for task in self.scenario.tasks} if find else {}
        return vars(self) | {"_starting_plan": plans.get}

    def __repr__(self) -> str:
        rules = f" with {counted(len(self.scenario.rules), 'rule')}" if self.scenario.rules else ""
        return f"<Taught on {self.scenario.name}{rules}>"

    def _repr_html_(self) -> Html:
        rules = tag("ul", *(tag("li", f"It {rule}.") for rule in self.scenario.rules))
        return tag("div", tag("p", f"As taught on {self.scenario.name}:"), rules, self.plan()._repr_html_())

    def _agrees(self, other: Taught, endpoints: TaskEndpoints) -> bool:
        try:
            return same_path(other.solve(endpoints).path, self.solve(endpoints).path)
        except SolveError:
            return False

    def solve(self, endpoints: TaskEndpoints) -> Plan:
        """Beginning with the taught plan nearby is quicker, and keeps to the same local minimum."""
        if endpoints in self.scenario.tasks:
            plan = self._taught_plan(endpoints)
            return deepcopy(plan, {id(plan.objects): plan.objects})
        problem = self.scenario.problem_for(endpoints)
        if self._is_untaught:
            return Planner(problem).plan(self.weights)
        task, stray = self._nearest(endpoints)
        like, taught = None, self.scenario.tasks[task - 1]
        if (
            stray <= 0
            and (endpoints.objects, endpoints.via) == (taught.objects, taught.via)
            and problem.steps == self.scenario.problem_for(taught).steps
        ):
            with suppress(SolveError):
                like = self._taught_plan(taught)
        return Planner(problem, like=like).plan(self.weights)

    def warnings(self, endpoints: TaskEndpoints, plan: Plan) -> list[str]:
        texts = (
            self.caveat,
            *self.scenario.concessions(plan),
            self._not_as_judged(endpoints, plan),
            "" if self._is_untaught else self._far(endpoints),
            self._unflyable(endpoints, plan),
        )
        return [text for text in texts if text]

    def _taught_plan(self, endpoints: TaskEndpoints) -> Plan:
        """Return the plan of one of the scenario's tasks, which is the one that the lesson judged."""
        if endpoints not in self._as_taught:
            like = self._starting_plan(endpoints) if self._starting_plan else None
            planner = Planner(self.scenario.problem_for(endpoints), like=like)
            self._as_taught[endpoints] = planner.plan(self.weights)
        return self._as_taught[endpoints]

    def _not_as_judged(self, endpoints: TaskEndpoints, plan: Plan) -> str:
        if endpoints in self._passed and not self.scenario.judge(plan, endpoints).success:
            return "This task passed in the lesson, but does not now. Resume the lesson to teach it again."
        return ""

    def _shifts(self, endpoints: TaskEndpoints, task: int) -> tuple[float, float, float]:
        """Return how far in m the start and the target are from a taught task's, and how far they may be."""
        new, old = map(self.scenario.problem_for, (endpoints, self.scenario.tasks[task - 1]))
        if new.goal is None or old.goal is None:  # the target's own coordinates will have to do
            moved = math.dist(endpoints.target, self.scenario.tasks[task - 1].target)
            return math.dist(new.origin, old.origin), moved, FAR * _SHORTEST
        length = max(math.dist(old.origin, old.goal), _SHORTEST)
        return math.dist(new.origin, old.origin), math.dist(new.goal, old.goal), FAR * length

    def _nearest(self, endpoints: TaskEndpoints) -> tuple[int, float]:
        """Return the nearest taught task, and by how many m the ``endpoints`` are too far from it."""
        shifts = np.array([self._shifts(endpoints, task + 1) for task in range(len(self.scenario.tasks))])
        strays = shifts[:, :2].max(axis=1) - shifts[:, 2]
        # Two tasks of an arm may put its hand at the same places, with other joint positions.
        numbers = np.array([task.start + task.target for task in self.scenario.tasks])
        gaps = np.abs(numbers - (endpoints.start + endpoints.target)).max(axis=1, initial=0.0)
        nearest = int(gaps.argmin() if gaps.min() <= _AS_PRINTED else strays.argmin())
        return nearest + 1, float(strays[nearest])

    def _far(self, endpoints: TaskEndpoints) -> str:
        task, stray = self._nearest(endpoints)
        if stray <= 0:
            is_taught = any(endpoints.via == each.via for each in self.scenario.tasks)
            return "" if is_taught else "This route passes other places than any that was taught."
        *shifts, allowed = self._shifts(endpoints, task)
        named = zip(("start", "target"), shifts, strict=True)
        how = " and ".join(f"its {name} is {metres(shift)} away" for name, shift in named if shift > allowed)
        return f"This task lies far from anything that was taught: {how}."

    def _unflyable(self, endpoints: TaskEndpoints, plan: Plan) -> str:
        scenario, flight = self.scenario, Trajectory("", plan.path, plan.dt)
        if not scenario.robot.flown:
            return ""
        if hazard := plan_hazard(flight, scenario.world, scenario.limits):
            return f"The drone would refuse to fly, as {hazard}."
        halts = halting_step(flight, scenario.world_for(endpoints)) is not None
        return "The drone would halt on the way, short of a gate or obstacle." if halts else ""


def load_taught(path: str | Path, scenario: str | Path = "") -> Taught:
    """Open a lesson, or a scenario. One that was never taught gets plans that only avoid what it knows.

    A lesson runs no code of its own accord, so for a model of your own, name its ``scenario`` file too.
    """
    file, scenario = user_path(path), "" if str(scenario) == str(path) else scenario
    is_yaml = file.suffix.lower() in (".yaml", ".yml") or str(path) in built_in_scenarios()
    if is_lesson(file) or not is_yaml:
        return _from_lesson(file, scenario)
    if scenario:
        raise InputError(f"{path}: is a scenario itself, so leave out {scenario}")
    kept = load_scenario(path)
    is_untaught = kept.spec.features is None or bool(kept.bounds.free.any())
    of_rules = kept if kept.spec.learner == RULES and kept.automatic and is_untaught else None
    kept = untaught(kept) if is_untaught else kept
    kept.check_tasks()
    return Taught(kept, kept.bounds.lower.astype(float), is_untaught=is_untaught, of_rules=of_rules)


def _from_lesson(path: Path, named: str | Path) -> Taught:
    first, found = read_lesson(path)
    history = stored_history(first, found, path)
    scenario = stored_scenario(latest_header(first, found), path)
    if named:
        scenario = with_its_model(scenario, named, path)
    elif not scenario.has_model:
        raise InputError(
            f"{path}: its model {scenario.spec.model} is code, which a lesson may not import. Name the "
            "scenario file as well: --scenario FILE for plan, and as SCENARIO for sim."
        )
    scenario.check_tasks()
    return taught_by(scenario, history, _caveat(path, history, found))


def taught_by(scenario: Scenario, history: History, caveat: str = "") -> Taught:
    """Return what a lesson's latest guess plans. The rules that it has learned become the scenario's own."""
    guess, plans = history.guesses[-1], TaskPlans(scenario, history)
    passed = [replace(task, rules="") for task, judged in guess.judged.items() if judged.success]
    own = (task for number, task in enumerate(history.tasks, start=1) if number not in history.made_up)
    rerouted = [replace(task, via=now.via) for task, now in zip(scenario.tasks, own, strict=False)]
    if rerouted != scenario.tasks[: len(rerouted)]:
        tasks = dict.fromkeys([*rerouted, *scenario.tasks[len(rerouted) :]])
        scenario = scenario.changed({"tasks": scenario.task_settings(tasks), **scenario.own.ends})
    if guess.rules:
        changes = {"rules": json.loads(guess.rules)}
        # Weights are only good near where they were taught, so the made-up tasks that taught them count too.
        if taught := [
            history.tasks[press.task - 1] for press in history.corrections if press.task in history.made_up
        ]:
            tasks = dict.fromkeys([*scenario.tasks, *(replace(task, rules="") for task in taught)])
            changes["tasks"] = scenario.task_settings(tasks)
        scenario = scenario.changed(changes)
    return Taught(
        scenario,
        guess.weights.astype(float),
        lambda task: plans.starting_plan(replace(task, rules=guess.rules)),
        caveat,
        passed,
        is_untaught=guess.learns_rules,
        of_rules=scenario if guess.learns_rules and scenario.automatic else None,
    )


def _caveat(path: Path, history: History, found: Sequence[records.Record]) -> str:
    """Say what is amiss with the lesson itself, if anything."""
    ended, unfinished = ending_of(found), "is unfinished: it was cut off, or is still running"
    is_of_rules = history.guesses[0].learns_rules
    if not (ended or history.updates or (is_of_rules and len(history.guesses) > 1)):
        raise InputError(f"{path}: {unfinished}, and has learned nothing yet. Resume it with --lesson.")
    remarks = (
        []
        if ended
        else [f"The lesson {unfinished}. These are its latest {'rules' if is_of_rules else 'weights'}."]
    )
    if not (history.updates or is_of_rules) and history.guesses[-1].bounds.free.any():
        remarks.append("Nothing was taught in the lesson, so these weights are only its first guess.")
    if history.pending:
        remarks.append(
            f"It has not yet learned from its last {counted(len(history.pending), 'press', 'presses')}."
        )
    return " ".join(remarks)
