"""A scenario's model for any task: its factory's, with the scenario's say on its steps, cost and keys."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from dircorr_ros.errors import InputError, suggest
from dircorr_ros.files.entries import Entry
from dircorr_ros.keys import check_key
from dircorr_ros.robots.model import Model, Task
from dircorr_ros.robots.registry import BUILT_IN, build_model
from dircorr_ros.robots.task import TaskEndpoints

if TYPE_CHECKING:
    from dircorr_ros.scenarios.scenario import Scenario


class Maker:
    def __init__(self, scenario: Scenario, settings: Entry, source: Path | Model | None) -> None:
        self._scenario, self._fields, self._source = scenario, settings.fields(), source
        self._written = scenario.written
        self.runs_own_code = source is not None and self._written["model"] not in BUILT_IN

    @cached_property
    def substeps(self) -> int:
        """A user's model is looked at here. Ours keep their Euler steps, as do lessons that name no other."""
        if not self.runs_own_code:
            return self._written.get("substeps", 0)
        from dircorr_ros.planning.causes import check_derivatives
        from dircorr_ros.planning.integration import substeps_needed
        from dircorr_ros.planning.problem import Problem

        scenario = self._scenario
        with self._fields["model"].blamed():
            problem = Problem(self._as_written(scenario.own), scenario.dt, scenario.steps, {"effort": None})
            check_derivatives(problem)
            return self._written["substeps"] if "substeps" in self._written else substeps_needed(problem)

    def own_model(self) -> Model:
        """For the scenario's own task, and with its keys."""
        _ = self.substeps  # whose errors already say where they come from
        with self._fields["model"].blamed():
            model = self.model_for(self._scenario.own)
            for key in () if "keys" in self._written else model.keys:
                check_key(key.lower())
        return replace(model, keys=self._keys(model)) if "keys" in self._written else model

    def model_for(self, ends: TaskEndpoints) -> Model:
        """With steps that suit it. Nothing is compiled."""
        from dircorr_ros.planning.integration import integrated

        model = self._as_written(ends)
        return integrated(model, self._scenario.dt, self.substeps) if self.substeps else model

    def _as_written(self, ends: TaskEndpoints) -> Model:
        scenario, source, name = self._scenario, self._source, self._written["model"]
        if source is None and name not in BUILT_IN:
            raise InputError(
                f"{name} is code, which a lesson may not import. Name the scenario file as well."
            )
        task = Task(np.array(ends.start), np.array(ends.target), scenario.world.fence, scenario.limits)
        arm = (
            {"chain": scenario.chain, "seconds": scenario.dt * (scenario.steps - 1)} if scenario.chain else {}
        )
        model = source if isinstance(source, Model) else build_model(name, task, source, **arm)
        return model if self._written["final_cost"] else replace(model, final_cost=0.0)

    def _keys(self, model: Model) -> dict[str, Any]:
        """The scenario's key map, which replaces the model's."""
        from dircorr_ros.costs.features import column

        keys = {}
        for key, entry in self._fields["keys"].fields().items():
            with entry.blamed():
                check_key(key)
            meaning = self._written["keys"][key]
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
