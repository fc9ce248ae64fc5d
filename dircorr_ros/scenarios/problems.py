"""Building a scenario's models, problems and features. Nothing here is given a gate or an obstacle."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

from dircorr_ros.costs.term import CostTerm
from dircorr_ros.errors import InputError, suggest
from dircorr_ros.geometry.objects import changed
from dircorr_ros.geometry.world import Objects
from dircorr_ros.keys import check_key
from dircorr_ros.model import Model
from dircorr_ros.planning.avoidance.task import Avoidance
from dircorr_ros.planning.causes import check_derivatives
from dircorr_ros.planning.integration import integrated, substeps_needed
from dircorr_ros.planning.problem import FeatureError, Problem
from dircorr_ros.robots.controls import Controls
from dircorr_ros.robots.registry import is_built_in
from dircorr_ros.robots.robot import Robot
from dircorr_ros.robots.task import TaskEndpoints
from dircorr_ros.rules.settings import RuleReader, Rules
from dircorr_ros.scenarios.anchors import anchored
from dircorr_ros.scenarios.automatic import Recipe, unpulled_weights
from dircorr_ros.scenarios.spec import MAX_STEPS, MAX_TASKS, Feature, ScenarioSpec
from dircorr_ros.symbolic.expressions import column


class ProblemBuilder:
    """Each part is built when it is first asked for, as most nodes need only some of them."""

    def __init__(
        self, spec: ScenarioSpec, robot: Robot, own: TaskEndpoints, steps: int, reader: RuleReader
    ) -> None:
        self._spec, self._robot, self._own, self._steps = spec, robot, own, steps
        self._fields = spec.entry.fields()
        self._reader, self.rules = reader, reader.read(self._fields.get("rules"))
        self._others: dict[TaskEndpoints, Problem] = {}  # the most recently made
        self.runs_own_code = spec.source is not None and not is_built_in(spec.model)

    @cached_property
    def substeps(self) -> int:
        """A user's model is examined here. Ours keep their Euler steps, as do lessons that name no other."""
        spec = self._spec
        if not self.runs_own_code:
            return spec.substeps or 0
        with self._fields["model"].blamed():
            problem = self._build(
                self._as_written(self._own), {"effort": spec.cost_versions["product"]("effort")}
            )
            check_derivatives(problem)
            return substeps_needed(problem) if spec.substeps is None else spec.substeps

    @cached_property
    def own(self) -> tuple[Problem, Controls]:
        """These are the problem of the scenario's own task with no objects, and the meaning of its keys."""
        problem = self._recipe.problem if self._spec.features is None else self._with_listed_features()
        with self._fields["model"].blamed():
            return problem, self._robot.controls(problem.model, problem.dt)

    @cached_property
    def features(self) -> tuple[Feature, ...]:
        """Automatic features get their bounds from a few trial plans, which are solved here."""
        if self._spec.features is not None:
            return self._spec.features
        recipe = self._recipe
        with self._fields["model"].blamed():
            return tuple(
                Feature(name, recipe.terms[name], bounds) for name, bounds in recipe.bounds().items()
            )

    def unpulled_weights(self) -> dict[str, float]:
        """Return the weights that automatic features would pin, less those that hold a plan to its line."""
        model = self._own_model()
        with self._fields["model"].blamed():
            return unpulled_weights(self._robot, model, self._spec.dt, self._steps)

    def problem_for(self, task: TaskEndpoints) -> Problem:
        """The features stay where they are in the room, and the keys keep their meaning."""
        own, dt = self.own[0], self._spec.dt
        if task == self._own and not (self.objects_for(task) or self.rules):
            return own
        if task not in self._others:
            model, steps, objects = own.model, self._steps, self.objects_for(task)
            if (task.start, task.target) != (self._own.start, self._own.target):
                if isinstance(self._spec.source, Model):
                    raise InputError(
                        "a Model has its start and target built in. For others, give the scenario the "
                        "function that makes it, as model: module:function."
                    )
                steps = self._steps_in(self._robot.duration_beside(task, self._own, self._steps * dt))
                model, _ = anchored(self._robot, self.model_for(task), dt, steps, own.terms)
            problem = self._with_time_for_its_way(own.for_task(model, steps, objects, self.rules_for(task)))
            for other, known in self._others.items():  # Rules that only set the pace need no new way.
                is_same = replace(other, rules=task.rules) == task and known.steps == problem.steps
                if is_same and problem.avoids and known.rules_of_way == problem.rules_of_way:
                    Avoidance.of(known).share_with(problem)
            self._others = dict(list(self._others.items())[-MAX_TASKS:]) | {task: problem}
        return self._others[task]

    def objects_for(self, task: TaskEndpoints) -> Objects:
        return changed(self._spec.world.objects, task.objects)

    def rules_for(self, task: TaskEndpoints) -> Rules:
        return self._reader.read_text(task.rules) if task.rules else self.rules

    def _with_time_for_its_way(self, problem: Problem) -> Problem:
        """A task whose straight way is blocked may need more steps, however near its target is."""
        if not problem.avoids or (problem.steps >= self._steps and not self._robot.flown):
            return problem
        avoidance = Avoidance.of(problem)
        if not avoidance.blockage(*problem.ends):
            return problem
        way = avoidance.way(0) if self._robot.flown else None
        steps = (
            self._steps
            if way is None
            else self._steps_in(self._robot.duration_along(way, problem.steps * problem.dt))
        )
        longer = problem.for_task(problem.model, steps, problem.objects, problem.rules)
        avoidance.share_with(longer)
        return longer

    def _steps_in(self, seconds: float) -> int:
        return min(max(round(seconds / self._spec.dt), 2), MAX_STEPS)

    def model_for(self, task: TaskEndpoints) -> Model:
        """Make the model for a task, with the substeps that suit it. Nothing is compiled."""
        model = self._as_written(task)
        return integrated(model, self._spec.dt, self.substeps) if self.substeps else model

    def _as_written(self, task: TaskEndpoints) -> Model:
        model = self._robot.model(task, self._spec.dt * (self._steps - 1))
        return model if self._spec.final_cost else replace(model, final_cost=0.0)

    def _build(self, model: Model, terms: Mapping[str, CostTerm]) -> Problem:
        return Problem(self._robot, model, self._spec.dt, self._steps, terms)

    @cached_property
    def _recipe(self) -> Recipe:
        model = self._own_model()
        with self._fields["model"].blamed():
            return Recipe(self._robot, model, self._spec.dt, self._steps)

    def _with_listed_features(self) -> Problem:
        model, terms = self._own_model(), {feature.name: feature.term for feature in self.features}
        try:
            problem = self._build(*anchored(self._robot, model, self._spec.dt, self._steps, terms))
            if self.runs_own_code:
                check_derivatives(problem)
            return problem
        except InputError as error:
            features = list(self._fields["features"].fields().values())
            entry = features[error.index] if isinstance(error, FeatureError) else self._fields["model"]
            raise entry.error(f"cannot be used: {error}") from None

    def _own_model(self) -> Model:
        """Make the model for the scenario's own task. The scenario's key map replaces the model's."""
        _ = self.substeps  # Its errors already say where they come from.
        with self._fields["model"].blamed():
            model = self.model_for(self._own)
            if self._spec.keys is None:
                for key in model.keys:
                    check_key(key.lower())
                return model
        keys = {}
        for (key, meaning), entry in zip(
            self._spec.keys, self._fields["keys"].fields().values(), strict=True
        ):
            with entry.blamed():
                check_key(key)
            if not isinstance(meaning, str):
                keys[key] = entry.numbers(column(model.inputs).numel())
            elif meaning in model.keys:
                keys[key] = model.keys[meaning]
            else:
                raise entry.error(
                    f"must be a direction or one of the model's keys. {suggest(meaning, model.keys)}"
                )
        return replace(model, keys=keys)
