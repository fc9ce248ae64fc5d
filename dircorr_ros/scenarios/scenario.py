"""A scenario that has been built from its spec: a robot, its tasks, its world and what is to be learned."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.errors import InputError
from dircorr_ros.files.entries import Entry, plain
from dircorr_ros.geometry.objects import as_settings, read_changes
from dircorr_ros.geometry.shapes import Quaternion
from dircorr_ros.geometry.verdict import UNJUDGED, Verdict, judge
from dircorr_ros.geometry.world import World
from dircorr_ros.learning.bounds import Bounds
from dircorr_ros.model import Model
from dircorr_ros.planning.causes import dead_inputs
from dircorr_ros.planning.integration import too_coarse
from dircorr_ros.planning.plan import Plan
from dircorr_ros.planning.problem import Problem
from dircorr_ros.robots.controls import Controls
from dircorr_ros.robots.registry import is_built_in, robot_class
from dircorr_ros.robots.robot import RobotSetup
from dircorr_ros.robots.task import ENDS, Destination, End, Numbers, TaskEndpoints, Via, in_brackets, read_via
from dircorr_ros.rules.judging import concessions, with_rules
from dircorr_ros.rules.settings import RuleReader
from dircorr_ros.scenarios.doubts import height_warnings
from dircorr_ros.scenarios.feasibility import faults
from dircorr_ros.scenarios.layers import found_from, lay_over, objects_from
from dircorr_ros.scenarios.parsing import PLAIN_SETTINGS, WITH_AUTO, parse_scenario
from dircorr_ros.scenarios.problems import ProblemBuilder
from dircorr_ros.scenarios.spec import AUTO, MAX_UPDATES, ScenarioSpec
from dircorr_ros.scenarios.tasks import (
    check_positions,
    check_via,
    impassable,
    misplaced,
    read_steps,
    read_tasks,
)
from dircorr_ros.scenarios.world_settings import world_settings


class Scenario:
    """A scenario says what is taught, to which robot and in which room.

    ``load_scenario`` and ``make_scenario`` make one. Its ``name``, ``dt``, ``steps`` and ``feature_names``
    are public.
    """

    def __init__(self, spec: ScenarioSpec, has_lesson: bool = False) -> None:
        """Build the robot and its tasks. This reads a URDF, and solves inverse kinematics where needed.

        A scenario that ``has_lesson`` must stay usable, so what would refuse a new lesson is only a warning.
        """
        kind, self.typed = robot_class(spec.model, spec.kind), spec.entry
        resolved = kind.resolve_settings(spec.entry, may_read_files=spec.source is not None)
        self.spec = spec = (
            parse_scenario(spec.name, resolved, spec.source) if resolved is not spec.entry else spec
        )
        self.name, self.dt, self.world, self.limits = spec.name, spec.dt, spec.world, spec.limits
        self.true_weights = None if spec.true_weights is None else np.array(spec.true_weights)
        self.has_lesson = has_lesson or spec.source is None
        self.has_model = spec.source is not None or is_built_in(spec.model)  # A lesson may import no code.
        self.robot = kind(
            RobotSetup(
                spec.model,
                spec.source,
                resolved.fields().get("robot"),
                spec.world.fence,
                spec.limits,
                spec.world.radius,
                spec.final_cost,
                spec.cost_versions,
                spec.world.spare,
                spec.dt if "dt" in resolved.fields() else None,
            )
        )
        self.own, self.tasks = read_tasks(
            resolved, spec.world.objects
        )  # The features, keys and views go by its own task.
        self.steps = read_steps(spec, self.robot, self.own)
        if self.robot.tasks_are_positions:
            check_positions(spec)
        check_via(resolved, self.robot, self.world)
        self.rule_reader = self._rule_reader()
        self.builder = ProblemBuilder(spec, self.robot, self.own, self.tasks, self.steps, self.rule_reader)
        self.rules = self.builder.rules
        self.true_rules = self.rule_reader.read(resolved.fields().get("true_rules"))  # for teachers alone

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle holds only the spec, as compiled code cannot be pickled."""
        return Scenario, (self.spec, self.has_lesson)

    def __repr__(self) -> str:
        return f"<Scenario {self.name}>"

    def _rule_reader(self) -> RuleReader:
        added = (name for task in self.tasks for name in as_settings(task.objects))
        return RuleReader(
            [*dict.fromkeys([*self.world.objects, *added])], self.robot.link_names, self.robot.can_slow
        )

    def to_settings(self, spelt_out: bool = False) -> dict[str, Any]:
        """Return the settings as plain data, from which the same scenario can be built.

        With ``spelt_out``, as for a lesson, this first works out the automatic features and the substeps.
        """
        spec, features = self.spec, self.builder.features if spelt_out else self.spec.features
        keys = {feature.term.key for feature in features} if features else {"offset", "product"}
        settings = {name: getattr(spec, name) for name in PLAIN_SETTINGS} | {
            "dt": self.robot.setup.dt,
            "steps": self.steps,
            "substeps": (self.builder.substeps or spec.substeps) if spelt_out else spec.substeps,
            "keys": None if spec.keys is None else dict(spec.keys),
            "robot": self.robot.description(),
            **self.own.ends,
            "tasks": self.task_settings(self.tasks) if "tasks" in spec.entry.fields() else None,
            **world_settings(self.world),
            "rules": [rule.settings() for rule in self.rules] or None,
            "true_rules": [rule.settings() for rule in self.true_rules] or None,
            "cost_versions": {
                key: spec.cost_versions.version(key) for key in sorted({*keys, *self.robot.cost_keys})
            },
            "features": {feature.name: feature.setting() for feature in features} if features else AUTO,
        }
        return plain(settings)

    def task_settings(self, tasks: Iterable[TaskEndpoints]) -> list[dict[str, Any]]:
        """Return the setting ``tasks``. One that is not to inherit the scenario's via says so."""
        return [({"via": []} if self.own.via else {}) | task.settings for task in tasks]

    def with_features(self, settings: Mapping[str, Any] | str) -> Scenario:
        """Return the scenario with these features, or their JSON, which differ only in pulls and bounds.

        Unlike ``changed``, this builds and compiles nothing again.
        """
        try:
            settings = dict(json.loads(settings) if isinstance(settings, str) else settings)
        except (ValueError, TypeError, RecursionError):
            raise InputError("the features must be a JSON object") from None
        given = self.to_settings() | {"features": settings}
        kept = ("features", "cost_versions", *WITH_AUTO)
        changes = {name: Entry.of(given[name], self.name, name) for name in kept if name in given}
        twin = object.__new__(Scenario)
        vars(twin).update(vars(self))
        for name in ("bounds", "problem"):
            vars(twin).pop(name, None)
        twin.spec = parse_scenario(self.name, self.spec.entry.replacing(**changes), self.spec.source)
        twin.builder = self.builder.with_features(twin.spec)
        return twin

    def changed(self, changes: Mapping[str, Any]) -> Scenario:
        """Build the scenario again, with ``changes`` laid over its settings."""
        entry = lay_over(Entry.of(changes, self.name), self.spec.entry)
        return Scenario(parse_scenario(self.name, entry, self.spec.source), self.has_lesson)

    @property
    def automatic(self) -> bool:
        """This is true if the features are made from the task, be it now or when a lesson stored them."""
        return self.spec.features is None or any(each.term.is_automatic for each in self.spec.features)

    @property
    def feature_names(self) -> tuple[str, ...]:
        """These name the features, in the order of the weights."""
        features = self.spec.features
        return self.problem.feature_names if features is None else tuple(each.name for each in features)

    @cached_property
    def bounds(self) -> Bounds:
        """This is the box that the weights start in. For automatic features it takes a few trial plans."""
        return Bounds(*np.array([feature.bounds for feature in self.builder.features]).T)

    @property
    def plain_weights(self) -> Vector:
        """With these weights (n_weights,) nothing pulls at the robot, so that only rules bend its plans."""
        pulls = [each.term.is_automatic or self.robot.avoids_itself for each in self.builder.features]
        return np.where(np.logical_and(pulls, self.automatic), 0.0, self.bounds.center)

    @property
    def most_updates(self) -> int:
        """This is the scenario's own limit, or else the paper's bound K. It is 0 if no weight is free."""
        if not self.bounds.free.any():
            return 0
        return self.spec.iterations or min(self.bounds.iteration_bound(self.spec.tolerance), MAX_UPDATES)

    @cached_property
    def problem(self) -> Problem:
        """This is what the planner and the learner get to see of the scenario's own task."""
        if self._is_to_be_taught and not self.has_lesson and (fault := self.robot.too_large(self.steps)):
            raise self.spec.entry.fields()["robot"].error(fault)
        _ = self.builder.controls  # Faulty keys are refused with the rest of the model.
        return self.builder.problem_for(self.own)

    @property
    def controls(self) -> Controls:
        return self.builder.controls

    def problem_for(self, task: TaskEndpoints) -> Problem:
        return self.problem if task == self.own else self.builder.problem_for(task)

    def world_for(self, task: TaskEndpoints) -> World:
        """Return the world with the objects where a task has them."""
        return replace(self.world, objects=self.builder.objects_for(task)) if task.objects else self.world

    def can_fail(self, task: TaskEndpoints) -> bool:
        """Say whether there is anything to judge a plan by. An arm may always touch itself."""
        return bool(self.world_for(task).solids or self.robot.joint_names or self.builder.rules_for(task))

    def judge(self, plan: Plan, task: TaskEndpoints | None = None) -> Verdict:
        """Judge a plan by the world, its objects and its rules. Given its ``task``, it must also arrive."""
        world = self.world_for(task or self.own)
        if task is None and plan.objects is not None:
            world = replace(world, objects=plan.objects)
        rules = self.builder.rules_for(task) if task else plan.rules
        if not (world.solids or self.robot.joint_names or rules):
            return UNJUDGED
        aim = self.problem_for(task).aim(plan.states[-1]) if task else None
        sweep = self.robot.sweep(plan.states, plan.path)
        verdict = judge(world, plan.path, aim, self.robot.arrival_slack, sweep, always=bool(rules))
        return with_rules(verdict, rules, self.robot.tracks(plan.states, plan.path, plan.dt), world.objects)

    def concessions(self, plan: Plan) -> list[str]:
        """Return a warning for each rule that gives way to the plan's own start or target."""
        return list(
            concessions(plan.rules, self.robot.tracks(plan.states, plan.path, plan.dt), plan.objects or {})
        )

    def task(
        self,
        start: End | None = None,
        target: End | None = None,
        objects: Mapping[str, Any] | None = None,
        via: Sequence[Numbers] | None = None,
    ) -> TaskEndpoints:
        """Return the task that someone asks for, or refuse it. What is left out is the scenario's own.

        ``objects`` are changes to the scenario's, as an entry of ``tasks`` has them. With no ``via``, the
        task has that of the listed task whose start and target are nearest.
        """
        own = self.own
        if objects is not None:
            entry = Entry.of(objects, "the task", "objects")
            entry = objects_from(entry, Path()) if isinstance(objects, Mapping | str | Path) else entry
            own = replace(own, objects=read_changes(entry, self.world.objects))
        task = self.robot.resolve_task(own, start, target, self.builder.objects_for(own), self._is_level(own))
        task = replace(task, via=self._via_near(task)) if via is None else self.with_via(task, via)
        if not self.robot.tasks_are_positions:
            self.problem_for(task)  # Only the model can tell what else is wrong with it.
        for name, place in self.places(task).items():
            if (end := getattr(task, name)) != getattr(self.own, name) and (
                fault := misplaced(place, self.world, self.robot.sweep(np.array([end]), place[None]))
            ):
                raise InputError(f"the {name} {in_brackets(end)} {fault}")
        return task

    def _via_near(self, task: TaskEndpoints) -> Via:
        """Of several that are as near, the scenario's own task counts first."""
        listed = sorted(self.tasks, key=lambda each: each != self.own)
        return min(listed, key=lambda each: math.dist(each.start + each.target, task.start + task.target)).via

    def with_via(self, task: TaskEndpoints, via: Sequence[Numbers]) -> TaskEndpoints:
        """Return the task with other places to pass, or refuse them."""
        places = read_via(Entry.of(via, "the task", "via"))
        for place in (each for each in places if each not in task.via):
            if fault := impassable(np.array(place), self.robot, self.world):
                raise InputError(f"the place {in_brackets(place)} {fault}")
        return replace(task, via=places)

    def target_at(
        self, point: Vector, present: TaskEndpoints, quaternion: Quaternion | None = None
    ) -> tuple[float, ...]:
        """Return the target, like the ``present`` one, that brings the robot nearest to ``point`` (3,), in m.

        A height of 0, which is all that RViz sends, stands for the present target's, and for any orientation.
        """
        if not np.isfinite(point).all():
            raise InputError(f"the target must be finite, unlike {point.tolist()}")
        if not present.target or (goal := self.builder.model_for(present).goal) is None:
            raise InputError("the model has no target and goal, so a place does not say where it should go")
        place = np.append(point[:2], point[2] or goal[-1])[: len(goal)]
        destination = Destination(
            place,
            quaternion if point[2] else None,
            self.builder.objects_for(present),
            self._is_level(present),
        )
        return self.task(target=self.robot.target_for(destination, present, self.builder.model_for)).target

    def _is_level(self, task: TaskEndpoints) -> bool:
        """Say whether a target's free orientation must keep its tilt, lest a rule have to give way to it."""
        return bool(task.rules) or any(rule.key == "tilt" for rule in self.rules)

    def check_tasks(self) -> None:
        """Refuse what only the model can tell is wrong with the tasks, and a new room that is impossible."""
        entry = self.spec.entry.fields().get("tasks")
        for item, task in zip(entry.items() if entry else (), self.tasks, strict=False):
            with item.blamed():
                self.task(task.start, task.target, as_settings(task.objects), task.via)
        if not self.has_lesson:
            self.check_teachable()

    def check_teachable(self) -> None:
        """Refuse to begin a lesson that no press could bring to success."""
        if self._is_to_be_taught and self._fault:
            fields, (setting, fault) = self.spec.entry.fields(), self._fault
            names = (setting, "gate" if setting == "gates" else "tasks", "model")
            where = next(fields[name].where for name in names if name in fields)
            raise InputError(f"{where}: cannot be taught: {fault}. {' '.join(self._doubts())}".strip())

    @cached_property
    def caveat(self) -> str:
        """This tells a person what they should know of the robot and the room, though it is no error."""
        sentences = self._doubts()
        if self.has_lesson and self.has_model and self._fault:
            sentences.append(f"The lesson cannot succeed: {self._fault[1]}.")
        if self.builder.runs_own_code:
            if self.spec.substeps == 0:  # Otherwise what is worked out suits it.
                sentences.append(too_coarse(self.problem))
            sentences.append(dead_inputs(self.problem))
        return " ".join(filter(None, sentences))

    def _doubts(self) -> list[str]:
        highest = self.robot.reach if self.world.obstacles and self._changes_height else 0.0
        return list(dict.fromkeys([*self.robot.warnings(self.tasks), *height_warnings(self.spec, highest)]))

    @cached_property
    def _fault(self) -> tuple[str, str] | None:
        if not (self.world.fence or any(map(self.can_fail, self.tasks))):
            return None
        tasks = {task: self.places(task) for task in self.tasks}
        ends_on_target = self.automatic or self.robot.ends_on_target  # Other features can pull a plan off it.
        return next(faults(self.world, self.robot, tasks, self._changes_height, ends_on_target), None)

    def places(self, task: TaskEndpoints) -> dict[str, Vector]:
        """Return the robot's position (3,) at the start, and at the target if the model gives that."""
        places = [self.robot.position_at(end) for end in (task.start, task.target)]
        if places[0] is None:
            places = [self.problem_for(task).origin, self.problem_for(task).goal]
        return {name: place for name, place in zip(ENDS, places, strict=True) if place is not None}

    @property
    def _changes_height(self) -> bool:
        if self.robot.moves is not None:
            return self.robot.moves[2]
        return self.has_model and bool(self.builder.bare.moves[2])

    @property
    def _is_to_be_taught(self) -> bool:
        """A scenario with every weight pinned is only for use, where each plan gets its verdict."""
        return self.spec.features is None or bool(self.bounds.free.any())


def make_scenario(model: Model, name: str = "custom", **settings: Any) -> Scenario:
    """Make a scenario for a model that you have in hand.

    ``settings`` are those of a scenario file, such as ``dt=0.1`` and ``steps=40``. Raises ``InputError`` for
    one that is wrong.
    """
    entry = found_from(Entry.of({"model": name + ":model", **settings}, name), Path())
    return Scenario(parse_scenario(name, entry, model))
