"""Keeping learned weights as a scenario in which all of them are pinned."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any

import yaml

from dircorr_ros.arrays import Vector
from dircorr_ros.costs.features import setting_of
from dircorr_ros.errors import InputError
from dircorr_ros.files.outputs import write_whole
from dircorr_ros.robots.registry import BUILT_IN
from dircorr_ros.robots.task import TaskEndpoints
from dircorr_ros.scenarios.scenario import Scenario

_TITLE = "# Taught with dircorr. Every weight is pinned.\n"
_FIRST = ("model", "dt", "steps", "start", "target", "tasks", "fence", "gates", "obstacles")
_ONLY_FOR_LEARNING = ("learner", "trust", "iterations", "tolerance", "magnitude", "detour", "true_weights")


class _Line(dict):
    """Settings that are written on one line."""


class _Writer(yaml.SafeDumper):
    def ignore_aliases(self, data: object) -> bool:
        return True


_Writer.add_representer(
    _Line, lambda writer, line: writer.represent_mapping("tag:yaml.org,2002:map", line, True)
)


def pinned(scenario: Scenario, weights: Vector, task: TaskEndpoints | None = None) -> Scenario:
    """With ``weights`` (n_weights,) for bounds, and with ``task`` in place of all others."""
    shapes = scenario.problem.shapes.items()
    features = {
        name: setting_of(shape, weight)
        for (name, shape), weight in zip(shapes, weights.tolist(), strict=True)
    }
    changes: dict[str, Any] = {"steps": scenario.steps, **scenario.own.settings}
    if task:
        changes = {"steps": scenario.problem_for(task).steps, "tasks": None, **task.settings}
    return scenario.changed({"features": None}).changed(changes | {"features": features})


def write_scenario(path: Path, scenario: Scenario) -> None:
    """A file that needs no other, but for the code of a model that is not built in."""
    data: dict[str, Any] = {name: scenario.data.get(name) for name in _FIRST} | scenario.data
    features = data.pop("features")  # so that they come last
    if robot := data.pop("robot", None):
        lists = ("joints", "branches", "capsules")
        data["robot"] = robot | {name: [_Line(item) for item in robot[name]] for name in lists}
    data["features"] = {name: _one_number(feature) for name, feature in features.items()}
    for name in ("tasks", "gates", "obstacles"):
        data[name] = [_Line(item) for item in data[name] or ()]
    kept = {
        name: value
        for name, value in data.items()
        if value not in (None, []) and name not in _ONLY_FOR_LEARNING
    }
    text = _TITLE
    if data["model"] not in BUILT_IN and ":" in data["model"]:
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


def _one_number(feature: dict[str, Any] | list[float]) -> object:
    return _Line(feature, bounds=feature["bounds"][0]) if isinstance(feature, dict) else feature[0]
