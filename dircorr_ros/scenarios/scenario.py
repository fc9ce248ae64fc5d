"""A scenario: a robot, its features and their bounds, its keys and its world."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from dircorr_ros.errors import InputError, suggest
from dircorr_ros.files.entries import Entry
from dircorr_ros.learning.bounds import Bounds
from dircorr_ros.models.model import Model, Task
from dircorr_ros.models.registry import BUILT_IN, FLOWN, build_model
from dircorr_ros.models.shapes import Box, Cylinder, Gate, Obstacle
from dircorr_ros.models.world import Limits, World
from dircorr_ros.scenarios.keys import check_key
from dircorr_ros.scenarios.scenario_file import (
    AUTO,
    MAX_UPDATES,
    WITH_AUTO,
    check_settings,
    lay_over,
)

if TYPE_CHECKING:
    from dircorr_ros.models.problem import Problem
    from dircorr_ros.scenarios.automatic import Recipe


class Scenario:
    """Made by ``load_scenario`` or ``make_scenario``.

    The model's code is imported only by ``problem``, and by what needs automatic features to be made.
    """

    def __init__(self, name: str, settings: Entry, source: Path | Model | None) -> None:
        """``source`` is the model, the folder that may hold its module, or ``None`` to import nothing."""
        self.name = name
        self.written = data = check_settings(settings)  # as ``data``, but the features may be just "auto"
        self._settings, self._source = settings, source

        self.dt: float = data["dt"]  # s
        self.steps: int = data["steps"]
        self.flown: bool = data["model"] in FLOWN
        if data["features"] != AUTO and not self.bounds.free.any():
            raise settings.fields()["features"].error("are all pinned. Give one the bounds [low, high].")
        self.true_weights = np.array(data["true_weights"]) if "true_weights" in data else None
        self.limits = Limits(**data["limits"])
        self.world = World(
            gates=tuple(Gate(**_arrays(gate)) for gate in data["gates"]),
            obstacles=tuple(map(_obstacle, data["obstacles"])),
            fence=Box(**_arrays(data["fence"])) if "fence" in data else None,
            radius=data["radius"],
            margin=data["margin"],
        )
        if self.flown:
            self._check_ends()

    @cached_property
    def data(self) -> dict[str, Any]:
        """Every setting, with the features spelt out: what a lesson file stores."""
        if self.written["features"] != AUTO:
            return self.written
        recipe = self._recipe
        with _at(self._settings.fields()["model"]):
            features = {
                name: bounds if (shape := recipe.shapes[name]) is None else asdict(shape) | {"bounds": bounds}
                for name, bounds in recipe.bounds().items()
            }
        return self.written | {"features": features}

    @property
    def automatic(self) -> bool:
        """Whether the features are made from the task, be it now or when a lesson stored them."""
        features = self.written["features"]
        return features == AUTO or any(
            isinstance(each, dict) and "offset" in each for each in features.values()
        )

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
        """The scenario's own limit, or else the paper's bound K."""
        return self.data.get("iterations") or min(
            self.bounds.iteration_bound(self.data["tolerance"]), MAX_UPDATES
        )

    @cached_property
    def problem(self) -> Problem:
        """What the planner and the learner get to see."""
        from dircorr_ros.models.features import shape_of
        from dircorr_ros.models.problem import FeatureError, Problem

        if self.written["features"] == AUTO:
            return self._recipe.problem
        model, shapes = (
            self._keyed_model(),
            {name: shape_of(each) for name, each in self.data["features"].items()},
        )
        try:
            return Problem(model, self.dt, self.steps, shapes)
        except InputError as error:
            fields = self._settings.fields()
            features = list(fields["features"].fields().values())
            entry = features[error.index] if isinstance(error, FeatureError) else fields["model"]
            raise entry.error(f"cannot be used: {error}") from None

    def changed(self, changes: Mapping[str, Any]) -> Scenario:
        """The same model, with ``changes`` laid over the settings."""
        return Scenario(self.name, lay_over(Entry.of(changes, self.name), self._settings), self._source)

    def as_made_for(self, stored: Scenario) -> Scenario:
        """With what was left to be worked out as a lesson has ``stored`` it, whatever today's recipe is."""
        if stored.written["model"] != self.written["model"]:
            return self
        given, made = self._settings.fields(), ["steps"]
        if self.written["features"] == AUTO and stored.automatic:
            given.pop("features", None)
            made += ["features", *WITH_AUTO]
        changes = {name: stored.data[name] for name in made if name not in given and name in stored.data}
        return self.changed(changes) if changes else self

    @cached_property
    def _recipe(self) -> Recipe:
        from dircorr_ros.scenarios.automatic import Recipe

        model = self._keyed_model()
        with _at(self._settings.fields()["model"]):
            return Recipe(model, self.dt, self.steps, self.world.fence)

    def _keyed_model(self) -> Model:
        """The model, with the scenario's say on its keys and final cost."""
        with _at(self._settings.fields()["model"]):
            model = self._model()
            for key in () if "keys" in self.written else model.keys:
                check_key(key.lower())
        if not self.written["final_cost"]:
            model = replace(model, final_cost=0.0)
        return replace(model, keys=self._keys(model)) if "keys" in self.written else model

    def _model(self) -> Model:
        name = self.written["model"]
        if isinstance(self._source, Model):
            return self._source
        if self._source is None and name not in BUILT_IN:
            raise InputError(
                f"{name} is code, which a lesson may not import. Name the scenario file as well."
            )
        task = Task(
            np.array(self.written["start"]), np.array(self.written["target"]), self.world.fence, self.limits
        )
        return build_model(name, task, self._source)

    def _keys(self, model: Model) -> dict[str, Any]:
        """The scenario's key map, which replaces the model's."""
        from dircorr_ros.models.features import column

        keys = {}
        for key, entry in self._settings.fields()["keys"].fields().items():
            with _at(entry):
                check_key(key)
            meaning = self.written["keys"][key]
            if isinstance(meaning, str) and meaning not in model.keys:
                raise entry.error(
                    f"must be a direction or one of the model's keys. {suggest(meaning, model.keys)}"
                )
            keys[key] = (
                model.keys[meaning]
                if isinstance(meaning, str)
                else entry.numbers(column(model.inputs).numel())
            )
        return keys

    def _check_ends(self) -> None:
        fields = self._settings.fields(required=("start", "target", "fence"))
        assert self.world.fence is not None
        for entry in (fields["start"], fields["target"]):
            place = np.array(entry.numbers(3))
            if self.world.fence.distance(place) >= 0:
                raise entry.error("lies outside the fence")
            if self.world.clearance(place) < 0:
                raise entry.error("lies in a gate's frame or an obstacle")


@contextmanager
def _at(entry: Entry) -> Iterator[None]:
    """Give the errors raised inside the place where ``entry`` was written."""
    try:
        yield
    except InputError as error:
        raise entry.error(f"cannot be used: {error}") from None


def _arrays(shape: Mapping[str, Any]) -> dict[str, Any]:
    return {name: np.array(value) if isinstance(value, list) else value for name, value in shape.items()}


def _obstacle(data: Mapping[str, Any]) -> Obstacle:
    return Box(**_arrays(data["box"])) if "box" in data else Cylinder(**_arrays(data["cylinder"]))


def make_scenario(model: Model, name: str = "custom", **settings: Any) -> Scenario:
    """A scenario for a model in hand. ``settings`` are those of a YAML file."""
    return Scenario(name, Entry.of({"model": name + ":model", **settings}, name), model)
