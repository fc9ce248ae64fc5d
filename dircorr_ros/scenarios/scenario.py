"""A scenario: a robot, its features and their bounds, its keys and its world."""

from __future__ import annotations

from collections.abc import Mapping
from copy import copy
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from dircorr_ros.errors import InputError
from dircorr_ros.files.entries import Entry
from dircorr_ros.geometry.shapes import Box, Cylinder, Gate, Obstacle
from dircorr_ros.geometry.sweep import resample
from dircorr_ros.geometry.verdict import SLACK, Verdict, judge
from dircorr_ros.geometry.world import Limits, World
from dircorr_ros.learning.bounds import Bounds
from dircorr_ros.robots.arm.chain_settings import chain_of
from dircorr_ros.robots.arm.resuming import stored_robot, stored_targets
from dircorr_ros.robots.model import Model
from dircorr_ros.robots.registry import BUILT_IN, FLOWN, PAPERS
from dircorr_ros.robots.task import (
    Numbers,
    TaskEndpoints,
    arm_task,
    in_brackets,
    misplaced,
    seconds_in_proportion,
)
from dircorr_ros.scenarios.doubts import doubts
from dircorr_ros.scenarios.feasibility import faults, too_large
from dircorr_ros.scenarios.layers import lay_over
from dircorr_ros.scenarios.maker import Maker
from dircorr_ros.scenarios.parsing import (
    AUTO,
    ENDS,
    MAX_STEPS,
    MAX_TASKS,
    MAX_UPDATES,
    WITH_AUTO,
    check_settings,
    ends_entries,
    with_robot,
)

if TYPE_CHECKING:
    from dircorr_ros.planning.plan import Plan
    from dircorr_ros.planning.problem import Problem
    from dircorr_ros.robots.arm.chain import Chain
    from dircorr_ros.scenarios.automatic import Recipe

_PAPERS_SLACK = 1 / 3  # the paper's final costs are soft: its quadrotor wins a fifth of the way short


class Scenario:
    """Made by ``load_scenario`` or ``make_scenario``.

    The model's code is imported only by ``problem``, and by ``data`` and what comes from it.
    """

    def __init__(self, name: str, settings: Entry, source: Path | Model | None) -> None:
        """``source`` is the model, the folder that may hold its module, or ``None`` to import nothing."""
        self._given = settings  # before an arm's file is read
        self._has_lesson = source is None  # whether a lesson was begun with it, which must stay usable
        self.name, settings = name, with_robot(settings, may_read=source is not None)
        self.written = data = check_settings(settings)  # as ``data``, but the features may be just "auto"
        self._settings, self._source = settings, source

        self.dt: float = data["dt"]  # s
        self.steps: int = data["steps"]
        self.flown: bool = data["model"] in FLOWN
        self.own = TaskEndpoints.of(data)  # the task that the features, the keys and the views go by
        self.tasks = [TaskEndpoints.of(task) for task in data.get("tasks", [data])]
        self.true_weights = np.array(data["true_weights"]) if "true_weights" in data else None
        self.limits = Limits(**data["limits"])
        self.world = World(
            gates=tuple(Gate(**_arrays(gate)) for gate in data["gates"]),
            obstacles=tuple(map(_obstacle, data["obstacles"])),
            fence=Box(**_arrays(data["fence"])) if "fence" in data else None,
            radius=data["radius"],
            margin=data["margin"],
        )
        self.chain: Chain | None = chain_of(data["robot"], data["radius"]) if "robot" in data else None
        self.maker = Maker(self, settings, source)
        if self.flown:
            self._check_ends()
        self._others: dict[TaskEndpoints, Problem] = {}  # the most recently made

    @cached_property
    def data(self) -> dict[str, Any]:
        """Every setting, with the features spelt out: what a lesson file stores."""
        data = self.written | ({"substeps": self.maker.substeps} if self.maker.substeps else {})
        if self.written["features"] != AUTO:
            return data
        from dircorr_ros.costs.features import setting_of

        recipe = self._recipe
        with self._settings.fields()["model"].blamed():
            features = {name: setting_of(recipe.shapes[name], pair) for name, pair in recipe.bounds().items()}
        return data | {"features": features}

    @property
    def automatic(self) -> bool:
        """Whether the features are made from the task, be it now or when a lesson stored them."""
        features = self.written["features"]
        return features == AUTO or any(
            isinstance(each, dict) and "offset" in each for each in features.values()
        )

    @cached_property
    def caveat(self) -> str:
        """What a person should know of the robot and the room, though it is no error."""
        sentences = doubts(self, self._settings)
        if self._has_lesson and self._knows_model and self._fault:
            sentences.append(f"The lesson cannot succeed: {self._fault[1]}.")
        if self.maker.runs_own_code:
            from dircorr_ros.planning.causes import dead_inputs
            from dircorr_ros.planning.integration import too_coarse

            if self.written.get("substeps") == 0:  # or else what is worked out suits it
                sentences.append(too_coarse(self.problem))
            sentences.append(dead_inputs(self.problem))
        return " ".join(filter(None, sentences))

    @cached_property
    def changes_height(self) -> bool:
        """Whether the robot's position, or its hand, can move along z."""
        if self.chain:
            return self.chain.moves[2]
        if self.flown or not self._knows_model:
            return self.flown
        import casadi as ca

        return bool(ca.depends_on(self.problem.position[2], self.problem.state))

    @cached_property
    def feature_names(self) -> tuple[str, ...]:
        return tuple(self.data["features"])

    @cached_property
    def bounds(self) -> Bounds:
        pairs = [
            each["bounds"] if isinstance(each, dict) else each for each in self.data["features"].values()
        ]
        return Bounds(*np.array(pairs).T)

    @property
    def most_updates(self) -> int:
        """The scenario's own limit, or else the paper's bound K. With every weight pinned, none."""
        if not self.bounds.free.any():
            return 0
        return self.data.get("iterations") or min(
            self.bounds.iteration_bound(self.data["tolerance"]), MAX_UPDATES
        )

    @cached_property
    def problem(self) -> Problem:
        """What the planner and the learner get to see of the scenario's own task."""
        from dircorr_ros.costs.features import shape_of
        from dircorr_ros.planning.causes import check_derivatives
        from dircorr_ros.planning.problem import FeatureError, Problem
        from dircorr_ros.scenarios.anchors import anchored

        is_new = self._is_to_be_taught and not self._has_lesson
        if self.chain and is_new and (fault := too_large(self.chain, self.steps)):
            raise self._settings.fields()["robot"].error(fault)
        if self.written["features"] == AUTO:
            return self._recipe.problem
        model = self.maker.own_model()
        shapes = {name: shape_of(each) for name, each in self.data["features"].items()}
        try:
            model, shapes = anchored(model, self.dt, self.steps, shapes)
            problem = Problem(model, self.dt, self.steps, shapes)
            if self.maker.runs_own_code:
                check_derivatives(problem)
            return problem
        except InputError as error:
            fields = self._settings.fields()
            features = list(fields["features"].fields().values())
            entry = features[error.index] if isinstance(error, FeatureError) else fields["model"]
            raise entry.error(f"cannot be used: {error}") from None

    def problem_for(self, ends: TaskEndpoints) -> Problem:
        """For any task. The features stay where they are in the room, and the keys keep their meaning."""
        from dircorr_ros.scenarios.anchors import anchored

        if ends == self.own:
            return self.problem
        if ends not in self._others:
            if isinstance(self._source, Model):
                raise InputError(
                    "a Model has its start and target built in. For others, give the scenario the function "
                    "that makes it, as model: module:function."
                )
            model, steps = self.maker.model_for(ends), self._steps_for(ends)
            model, _ = anchored(model, self.dt, steps, self.problem.shapes)
            self._others = dict(list(self._others.items())[-MAX_TASKS:])
            self._others[ends] = self.problem.for_task(model, steps)
        return self._others[ends]

    def judge(self, plan: Plan, ends: TaskEndpoints | None = None) -> Verdict:
        """With the ``ends`` that it was made for, a plan must also arrive."""
        aim = self.problem_for(ends).aim(plan.states[-1]) if ends else None
        slack = _PAPERS_SLACK if self.written["model"] in PAPERS else SLACK
        arm = self.chain.sweep(resample(plan.states[:, : len(self.chain.names)])) if self.chain else None
        return judge(self.world, plan.path, aim, slack, arm)

    def task(self, start: Numbers | None = None, target: Numbers | None = None) -> TaskEndpoints:
        """The task that someone asks for, if it can be done here. What is left out is the scenario's own."""
        own, chain = self.own, self.chain
        ends = arm_task(chain, own, start, target) if chain else own.replaced(start, target)
        if not self.flown:  # or else its ends are positions
            problem = self.problem_for(ends)
        places = (ends.start, ends.target) if self.flown else (problem.origin, problem.goal)
        for name, place in zip(ENDS, places, strict=True):
            if place is not None and (numbers := getattr(ends, name)) != getattr(own, name):
                arm = chain.sweep(np.array([numbers])) if chain else None
                if fault := misplaced(np.array(place), self.world, arm):
                    raise InputError(f"the {name} {in_brackets(numbers)} {fault}")
        return ends

    def check_tasks(self) -> None:
        """Refuse what only the model can tell is wrong with the tasks, and a new room that is impossible."""
        entry = self._settings.fields().get("tasks")
        for item, ends in zip(entry.items() if entry else (), self.tasks, strict=False):
            with item.blamed():
                self.task(ends.start, ends.target)
        if not self._has_lesson:
            self.check_teachable()

    def check_teachable(self) -> None:
        """Refuse to begin a lesson that no press could bring to success."""
        if self._is_to_be_taught and self._fault:
            fields, (setting, fault) = self._settings.fields(), self._fault
            names = (setting, "gate" if setting == "gates" else "tasks", "model")
            where = next(fields[name].where for name in names if name in fields)
            causes = " ".join(doubts(self, self._settings))
            raise InputError(f"{where}: cannot be taught: {fault}. {causes}".strip())

    def changed(self, changes: Mapping[str, Any]) -> Scenario:
        """The same model, with ``changes`` laid over the settings."""
        changed = Scenario(self.name, lay_over(Entry.of(changes, self.name), self._settings), self._source)
        changed._has_lesson = self._has_lesson
        return changed

    def as_made_for(self, stored: Scenario) -> Scenario:
        """With what was left to be worked out as a lesson has ``stored`` it, whatever today's recipe is."""
        if stored.written["model"] != self.written["model"]:
            return self
        given, made = self._settings.fields(), ["steps", *ENDS]
        if self.written["features"] == AUTO and stored.automatic:
            given.pop("features", None)
            made += ["features", *WITH_AUTO]
        changes = {name: stored.data[name] for name in made if name not in given and name in stored.data}
        scenario = self
        if self.chain and (
            robot := stored_robot(self._given, self.written["robot"], stored.written["robot"])
        ):
            # With other limits, the joints for a hand's place must be worked out anew.
            is_alike = robot.get("limits", {}) == self.written["robot"].get("limits", {})
            settings = self._settings if is_alike else self._given
            fields = settings.fields() | {"robot": Entry.of(robot, self.name, "robot")}
            scenario = Scenario(self.name, replace(settings, value=fields), self._source)
            changes |= stored_targets(scenario.written, stored.written)
        if "substeps" not in given and self.written["model"] not in BUILT_IN:
            changes["substeps"] = stored.data.get("substeps", 0)
        scenario = scenario.changed(changes) if changes else copy(scenario)
        vars(scenario).pop("caveat", None)
        scenario._has_lesson = True
        return scenario

    @property
    def _is_to_be_taught(self) -> bool:
        """A scenario with every weight pinned is only for use, where each plan gets its verdict."""
        return self.written["features"] == AUTO or bool(self.bounds.free.any())

    @property
    def _knows_model(self) -> bool:
        """A lesson's own scenario may not import a user's model."""
        return self._source is not None or self.written["model"] in BUILT_IN

    @cached_property
    def _fault(self) -> tuple[str, str] | None:
        return next(faults(self), None)

    @cached_property
    def _recipe(self) -> Recipe:
        from dircorr_ros.scenarios.automatic import Recipe

        model = self.maker.own_model()
        with self._settings.fields()["model"].blamed():
            return Recipe(model, self.dt, self.steps, self.world.fence)

    def _steps_for(self, ends: TaskEndpoints) -> int:
        if not self.flown:
            return self.steps
        seconds = seconds_in_proportion(ends, self.own, self.steps * self.dt, self.limits)
        return min(max(round(seconds / self.dt), 2), MAX_STEPS)

    def _check_ends(self) -> None:
        written = ends_entries(self._settings)
        self._settings.fields(required=["fence"])
        for _, entry in written:
            if fault := misplaced(np.array(entry.numbers(3)), self.world):
                raise entry.error(fault)


def _arrays(shape: Mapping[str, Any]) -> dict[str, Any]:
    return {name: np.array(value) if isinstance(value, list) else value for name, value in shape.items()}


def _obstacle(data: Mapping[str, Any]) -> Obstacle:
    return Box(**_arrays(data["box"])) if "box" in data else Cylinder(**_arrays(data["cylinder"]))


def make_scenario(model: Model, name: str = "custom", **settings: Any) -> Scenario:
    """A scenario for a model in hand. ``settings`` are those of a YAML file."""
    return Scenario(name, Entry.of({"model": name + ":model", **settings}, name), model)
