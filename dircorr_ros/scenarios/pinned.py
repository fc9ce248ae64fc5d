"""Keeping what was learned as a scenario: its rules, and its weights with all of them pinned."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any

import yaml

from dircorr_ros.arrays import Vector
from dircorr_ros.errors import InputError
from dircorr_ros.files.outputs import write_whole
from dircorr_ros.learning.learners import RULES
from dircorr_ros.robots.task import TaskEndpoints
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.scenarios.spec import Feature

_TITLE = "# Taught with dircorr."
_FIRST = (
    "rules",
    "learner",
    "model",
    "dt",
    "steps",
    "start",
    "via",
    "target",
    "tasks",
    "fence",
    "gates",
    "obstacles",
    "objects",
)
_ONLY_FOR_LEARNING = (
    "trust",
    "iterations",
    "tolerance",
    "magnitude",
    "detour",
    "true_weights",
    "true_rules",
    "brief",
)


class _Line(dict):
    """These settings are written on one line."""


class _Writer(yaml.SafeDumper):
    def ignore_aliases(self, data: object) -> bool:
        return True


_Writer.add_representer(
    _Line, lambda writer, line: writer.represent_mapping("tag:yaml.org,2002:map", line, True)
)


def pinned(scenario: Scenario, weights: Vector, task: TaskEndpoints | None = None) -> Scenario:
    """Return the scenario with ``weights`` (n_weights,) for bounds, and ``task`` in place of all others."""
    terms = zip(scenario.problem.terms.items(), weights.tolist(), strict=True)
    features = {name: Feature(name, term, (weight, weight)).setting() for (name, term), weight in terms}
    changes = _as_planned(scenario, task) | {"features": features, "learner": "mve"}
    return scenario.changed({"features": None, "true_weights": None}).changed(changes)


def teachable(scenario: Scenario, task: TaskEndpoints | None = None) -> Scenario:
    """Return the scenario with no features, so that its rules stand alone and may be taught further."""
    return scenario.changed(_as_planned(scenario, task) | {"features": None, "learner": RULES})


def _as_planned(scenario: Scenario, task: TaskEndpoints | None) -> dict[str, Any]:
    """Return the settings that were worked out for the scenario's tasks, or else for ``task``."""
    changes = {
        "cost_versions": scenario.to_settings()["cost_versions"],
        "steps": scenario.steps,
        **scenario.own.ends,
    }
    if task:
        changes |= {
            "steps": scenario.problem_for(task).steps,
            "tasks": [task.settings] if task.objects else None,
        }
        changes |= {"via": None} | task.ends
    return changes


def untaught(scenario: Scenario) -> Scenario:
    """Return the scenario with its first guess pinned, less automatic features, which would pull."""
    if scenario.spec.features is not None:
        return pinned(scenario, scenario.bounds.center)
    versions = scenario.to_settings()["cost_versions"]
    return scenario.changed({"features": scenario.builder.unpulled_weights(), "cost_versions": versions})


def write_scenario(path: Path, scenario: Scenario) -> None:
    """Write a file that needs no other, but for the code of a model that is not built in."""
    data: dict[str, Any] = dict.fromkeys(_FIRST) | scenario.to_settings(
        spelt_out=scenario.spec.features is not None
    )
    features = data.pop("features")  # so that they come last
    if robot := data.pop("robot", None):
        data["robot"] = {name: _one_a_line(value) for name, value in robot.items()}
    text = f"{_TITLE} You may edit its rules, and teach it further.\n"
    if scenario.spec.features is not None:
        text, data["learner"] = f"{_TITLE} Every weight is pinned.\n", None
        data["features"] = {name: _one_number(feature) for name, feature in features.items()}
    for name in ("rules", "tasks", "gates", "obstacles"):
        data[name] = _one_a_line(data[name])
    data["objects"] = {name: _Line(shape) for name, shape in (data["objects"] or {}).items()} or None
    kept = {
        name: value
        for name, value in data.items()
        if value not in (None, []) and name not in _ONLY_FOR_LEARNING
    }
    if ":" in data["model"]:
        text += "# Keep it beside the model's module, unless that is on Python's path.\n"
    text += yaml.dump(
        kept, None, _Writer, sort_keys=False, default_flow_style=None, width=math.inf, allow_unicode=True
    )
    try:
        if path.is_file() and not path.read_bytes().startswith(_TITLE.encode()):
            raise InputError(f"{path}: exists, and was not written by dircorr. Choose another name.")
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    write_whole(path, text)


def _one_a_line(value: Any) -> Any:
    return (
        [_Line(item) if isinstance(item, dict) else item for item in value]
        if isinstance(value, list)
        else value
    )


def _one_number(feature: dict[str, Any] | list[float]) -> object:
    return _Line(feature, bounds=feature["bounds"][0]) if isinstance(feature, dict) else feature[0]
