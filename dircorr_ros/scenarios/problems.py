"""Building a scenario's models, problems and features. Nothing here is given a gate or an obstacle."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

from dircorr_ros.costs.station import Pull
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
from dircorr_ros.scenarios.automatic import Recipe, unpulled_weights, with_goal
from dircorr_ros.scenarios.spec import MAX_STEPS, MAX_TASKS, Feature, ScenarioSpec
from dircorr_ros.scenarios.stations import with_stations
from dircorr_ros.symbolic.expressions import column


class ProblemBuilder:
    """Each part is built when it is first asked for, as most nodes need only some of them."""

    def __init__(
        self,
        spec: ScenarioSpec,
        robot: Robot,
        own: TaskEndpoints,
        tasks: Sequence[TaskEndpoints],
        steps: int,
        reader: RuleReader,
    ) -> None:
        self._spec, self._robot, self._own, self._tasks, self._steps = spec, robot, own, tasks, steps
        self._fields = spec.entry.fields()
        self._reader, self.rules = reader, reader.read(self._fields.get("rules"))
        self._others: dict[tuple[TaskEndpoints, bool], Problem] = {}  # the latest, by whether on a route
        self._bases: dict[bool, Problem] = {}  # the own task's with no objects, likewise
        self._terms: Mapping[str, CostTerm] | None = None  # all the features, once some are pulls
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
    def bare(self) -> Problem:
        """This is the own task's problem with no objects, for those who need only its model and its shape."""
        return self._base(self._has_only_routes)

    @cached_property
    def controls(self) -> Controls:
        """This gives the meaning of the keys."""
        model = self.bare.model
        with self._fields["model"].blamed():
            controls = self._robot.controls(model, self._spec.dt)
        if self._spec.keys is not None:  # A key that is given as numbers keeps its direction.
            turning = controls.turning
            controls.turning = {key: turning[name] for key, name in self._spec.keys if name in turning}
        return controls

    @cached_property
    def _has_only_routes(self) -> bool:
        """Then a task with no via is on a route too: the way that the planner finds for it."""
        if self._spec.features is None:
            return any(task.via for task in self._tasks)
        automatic = [each.term for each in self._spec.features if each.term.is_automatic]
        return bool(automatic) and all(isinstance(term, Pull) for term in automatic)

    def on_route(self, task: TaskEndpoints) -> bool:
        return bool(task.via) or self._has_only_routes

    @cached_property
    def features(self) -> tuple[Feature, ...]:
        """Automatic features get their bounds from a few trial plans, which are solved here."""
        if self._spec.features is not None:
            return self._spec.features
        with self._fields["model"].blamed():
            if self._has_only_routes:
                effort = Feature("effort", self._base(True).terms["effort"], (0.0, 0.0))
                return self.features_for(self._tasks, [effort])
            recipe = self._recipe
            return tuple(
                Feature(name, recipe.terms[name], bounds) for name, bounds in recipe.bounds().items()
            )

    def features_for(
        self, tasks: Iterable[TaskEndpoints], features: Sequence[Feature], taught: Iterable[str] = ()
    ) -> tuple[Feature, ...]:
        """Return ``features`` with the pulls that the tasks' routes need, and those that were ``taught``."""
        return with_stations(features, [self._problem(each, True) for each in tasks], taught)

    def with_features(self, spec: ScenarioSpec) -> ProblemBuilder:
        """Return the builder for a spec that differs only in its pulls. It shares all that was compiled."""
        assert spec.features is not None
        twin = copy(self)
        for name in ("features", "_has_only_routes"):
            vars(twin).pop(name, None)
        twin._spec, twin._fields = spec, spec.entry.fields()
        if twin._has_only_routes:  # The line's own problem is then of no more use.
            twin._bases = {key: problem for key, problem in self._bases.items() if problem.on_route}
            twin._others = {key: problem for key, problem in self._others.items() if problem.on_route}
        twin._take_terms(spec.features)
        return twin

    def _take_terms(self, features: Sequence[Feature]) -> None:
        self._terms = terms = {feature.name: feature.term for feature in features}
        self._bases = {key: problem.with_terms(terms) for key, problem in self._bases.items()}
        others, self._others = self._others, {}
        for key, problem in others.items():
            if (twin := problem.with_terms(terms)).original is problem.original:
                self._others[key] = twin
                if problem.avoids:
                    Avoidance.of(problem).share_with(twin)

    def unpulled_weights(self) -> dict[str, float]:
        """Return the weights that automatic features would pin, less those that hold a plan to its line."""
        model = self._own_model()
        with self._fields["model"].blamed():
            return unpulled_weights(self._robot, model, self._spec.dt, self._steps)

    def problem_for(self, task: TaskEndpoints) -> Problem:
        """The features stay where they are in the room."""
        if self._terms is None and self._spec.features is None and self._has_only_routes:
            self._take_terms(self.features)
        return self._problem(task, self.on_route(task))

    def _problem(self, task: TaskEndpoints, on_route: bool) -> Problem:
        own, dt, key = self._base(on_route), self._spec.dt, (task, on_route)
        if task == self._own and not (self.objects_for(task) or self.rules or on_route):
            return own
        if key not in self._others:
            model, steps, objects = own.model, self._steps, self.objects_for(task)
            if task.ends != self._own.ends:
                steps = self._steps_in(self._robot.duration_beside(task, self._own, self._steps * dt))
            if (task.start, task.target) != (self._own.start, self._own.target):
                if isinstance(self._spec.source, Model):
                    raise InputError(
                        "a Model has its start and target built in. For others, give the scenario the "
                        "function that makes it, as model: module:function."
                    )
                model = self._with_its_goal(self.model_for(task), steps, own.terms, on_route)[0]
            problem = own.for_task(model, steps, objects, self.rules_for(task), task.via)
            problem = self._with_time_for_its_way(problem)
            for (other, _), known in self._others.items():  # Rules that only set the pace need no new way.
                is_same = replace(other, rules=task.rules) == task and known.steps == problem.steps
                is_same &= known.on_route == on_route and known.rules_of_way == problem.rules_of_way
                if is_same and problem.avoids:
                    Avoidance.of(known).share_with(problem)
            self._others = dict(list(self._others.items())[-MAX_TASKS:]) | {key: problem}
        return self._others[key]

    def _base(self, on_route: bool) -> Problem:
        if on_route not in self._bases:
            is_recipes = self._spec.features is None and not on_route
            self._bases[on_route] = (
                self._recipe.problem if is_recipes else self._with_listed_features(on_route)
            )
        return self._bases[on_route]

    def _with_its_goal(
        self, model: Model, steps: int, terms: Mapping[str, CostTerm], on_route: bool
    ) -> tuple[Model, Mapping[str, CostTerm]]:
        """A route needs a goal to end at, as anchors do."""
        model = with_goal(self._robot, model, self._spec.dt, steps) if on_route else model
        return anchored(self._robot, model, self._spec.dt, steps, terms)

    def objects_for(self, task: TaskEndpoints) -> Objects:
        return changed(self._spec.world.objects, task.objects)

    def rules_for(self, task: TaskEndpoints) -> Rules:
        return self._reader.read_text(task.rules) if task.rules else self.rules

    def _with_time_for_its_way(self, problem: Problem) -> Problem:
        """A task whose straight way is blocked may need more steps, however near its target is."""
        if not problem.avoids or (problem.steps >= self._steps and not self._robot.flown):
            return problem
        avoidance = Avoidance.of(problem)
        straight, steps = avoidance.straight.corners, self._steps
        if not any(avoidance.blockage(*leg) for leg in pairwise(straight)):
            return problem
        if self._robot.flown and (way := avoidance.way(0)):
            steps = self._steps_in(
                self._robot.duration_along(way.corners, straight, problem.steps * problem.dt)
            )
        elif problem.via:
            steps = problem.steps
        longer = problem.for_task(problem.model, steps, problem.objects, problem.rules, problem.via)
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

    def _build(self, model: Model, terms: Mapping[str, CostTerm], on_route: bool = False) -> Problem:
        return Problem(self._robot, model, self._spec.dt, self._steps, terms, on_route)

    @cached_property
    def _recipe(self) -> Recipe:
        model = self._own_model()
        with self._fields["model"].blamed():
            return Recipe(self._robot, model, self._spec.dt, self._steps)

    def _with_listed_features(self, on_route: bool) -> Problem:
        """A route's automatic features are only effort, until the stations are laid."""
        model = self._own_model()
        terms = self._terms or {each.name: each.term for each in self._spec.features or ()}
        if not terms:
            effort = {"effort": self._spec.cost_versions["product"]("effort")}
            terms = effort if self._has_only_routes else self._recipe.terms
        try:
            problem = self._build(*self._with_its_goal(model, self._steps, terms, on_route), on_route)
            if self.runs_own_code:
                check_derivatives(problem)
            return problem
        except InputError as error:
            entry = self._fields["model"]
            if isinstance(error, FeatureError):
                entry = list(self._fields["features"].fields().values())[error.index]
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
