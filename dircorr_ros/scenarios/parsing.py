"""The scenario format: what may be written, and what it is read as. docs/formats.md describes it."""

from __future__ import annotations

import math
import re
from collections.abc import Callable
from typing import Any

from dircorr_ros.errors import suggest
from dircorr_ros.files.entries import Entry
from dircorr_ros.files.text import fold, quote
from dircorr_ros.geometry.world import Limits
from dircorr_ros.learning.learners import LEARNERS
from dircorr_ros.robots.arm.chain_settings import read_chain
from dircorr_ros.robots.arm.resolving import spelt_out
from dircorr_ros.robots.registry import FLOWN, URDF
from dircorr_ros.robots.task import TaskEndpoints, most_central, seconds_to_fly

MAX_STEPS = 2000
MAX_WEIGHTS = 100
MAX_UPDATES = 5000
MAX_SHAPES = 100
MAX_TASKS = 50
AUTO = "auto"  # in place of a list of features
ENDS = ("start", "target")

Reader = Callable[[Entry], Any]


def with_robot(root: Entry, may_read: bool) -> Entry:
    """The settings with an arm's file read, if they are an arm's. Only those can be checked."""
    fields = root.fields([*SETTINGS, "extends"], required=("model", "dt"))
    if SETTINGS["model"](fields["model"]) == URDF:
        return spelt_out(root, may_read)
    if "robot" in fields:
        raise fields["robot"].error(f"is only for model: {URDF}, not {quote(fields['model'].text())}")
    return root


def check_settings(root: Entry) -> dict[str, Any]:
    """The settings as plain data with every default filled in. ``features`` may still be ``AUTO``."""
    fields = root.fields([*SETTINGS, "extends"], required=("model", "dt"))
    data = {name: read(fields[name]) for name, read in SETTINGS.items() if name in fields}
    if "gate" in data:
        if "gates" in data:
            raise fields["gate"].error("and gates are both set. List every gate under gates.")
        data["gates"] = [data.pop("gate")]
    if data.setdefault("features", AUTO) == AUTO:
        if "true_weights" in data:
            raise fields["true_weights"].error("need a list of features to belong to, not features: auto")
        data = WITH_AUTO | data
    if "true_weights" in data:
        fields["true_weights"].numbers(len(data["features"]))
    if "tasks" in data:
        data |= _spelt_out_tasks(fields["tasks"], data)
    data = _DEFAULTS | data
    data["limits"] = _DEFAULTS["limits"] | data["limits"]
    if data["model"] in FLOWN and "steps" not in data:
        data["steps"] = _steps_to_fly(root, data)
    if "steps" not in data:
        raise root.error("needs the setting steps")
    for gate in data["gates"]:
        if min(gate["width"], gate["height"]) <= 2 * (room := max(data["margin"], data["radius"])):
            raise (fields.get("gate") or fields["gates"]).error(
                f"is too small: a path must keep {room:g} m from the frame on every side (see margin)"
            )
    return data


def ends_entries(root: Entry) -> list[tuple[str, Entry]]:
    """Every start and target that is written, each with its name."""
    fields = root.fields()
    groups = [fields, *(task.fields() for task in fields["tasks"].items())] if "tasks" in fields else [fields]
    for name in ENDS:
        if not any(name in group for group in groups):
            raise root.error(f"needs the setting {name}")
    return [(name, group[name]) for group in groups for name in ENDS if name in group]


def _spelt_out_tasks(entry: Entry, data: dict[str, Any]) -> dict[str, Any]:
    """The tasks in full, and the scenario's own start and target: by default the most central task's."""
    own = {name: data[name] for name in ENDS if name in data}
    tasks = [own | task for task in data["tasks"]]
    for number, (item, task) in enumerate(zip(entry.items(), tasks, strict=True)):
        for name in ENDS:
            given = item.fields(required=() if name in own else [name]).get(name)
            if given and len(task[name]) != (count := len((tasks[0] | own)[name])):
                raise given.error(f"needs {count} numbers, not {len(task[name])}")
        if task in tasks[:number]:
            raise item.error(f"lists task {tasks.index(task) + 1} twice. Remove one of them.")
    ends = [TaskEndpoints.of(task) for task in tasks]
    return most_central(ends).settings | own | {"tasks": [task.settings for task in ends]}


def _steps_to_fly(root: Entry, data: dict[str, Any]) -> int:
    written = ends_entries(root)
    for _, entry in written:
        entry.numbers(3)
    seconds = seconds_to_fly(TaskEndpoints.of(data), Limits(**data["limits"]))
    if (steps := max(round(seconds / data["dt"]), 2)) > MAX_STEPS:
        raise next(entry for name, entry in written if name == "target").error(
            f"is {seconds:.0f} s away, which takes {steps} steps; the limit is {MAX_STEPS}. "
            "Raise dt or limits.speed."
        )
    return steps


def is_auto(features: Entry | None) -> bool:
    return features is not None and isinstance(features.value, str) and fold(features.text()) == AUTO


def _positive(entry: Entry) -> float:
    return entry.number(1e-6, 1e6)


def _point(entry: Entry) -> list[float]:
    return [*entry.numbers(), 0.0] if len(entry.items()) == 2 else entry.numbers(3)


def _numbers(entry: Entry) -> list[float]:
    return entry.numbers() if isinstance(entry.value, list) else [entry.number()]


def task_fields(entry: Entry) -> list[dict[str, Entry]]:
    if not isinstance(entry.value, list) or not entry.value:
        raise entry.error("must be a list of tasks, such as [{start: [-2, 0.5, 1]}, {start: [-2, -0.5, 1]}]")
    return [task.fields(ENDS) for task in entry.items(MAX_TASKS)]


def _tasks(entry: Entry) -> list[dict[str, list[float]]]:
    return [{name: _numbers(field) for name, field in task.items()} for task in task_fields(entry)]


def _group(entry: Entry, readers: dict[str, Reader], **defaults: float) -> dict[str, Any]:
    fields = entry.fields(readers, required=[name for name in readers if name not in defaults])
    return {name: read(fields[name]) if name in fields else defaults[name] for name, read in readers.items()}


def _bounds(entry: Entry) -> list[float]:
    low, high = entry.numbers(2) if isinstance(entry.value, list) else [entry.number()] * 2
    if low > high:
        raise entry.error(f"has its bounds the wrong way round. Write [{high:g}, {low:g}].")
    return [low, high]


def _features(entry: Entry) -> dict[str, Any] | str:
    if is_auto(entry):
        return AUTO
    if isinstance(entry.value, str):
        raise entry.error(f"must be auto, or settings written as name: bounds, not {quote(entry.text())}")
    fields = entry.fields()
    if not 1 <= len(fields) <= MAX_WEIGHTS:
        raise entry.error(f"must list between 1 and {MAX_WEIGHTS} features, not {len(fields)}")
    features: dict[str, Any] = {}
    for written, field in fields.items():
        name = re.sub(r" ?([*^]) ?", r"\1", written.replace("**", "^").replace("²", "^2"))
        if name in features:
            raise field.error(f"is the same feature as {name}. Remove one of them.")
        if not isinstance(field.value, dict):
            features[name] = _bounds(field)
        elif "offset" in field.value:
            features[name] = _offset(field)
        else:
            features[name] = _group(field, {"bump": _point, "radius": _positive, "bounds": _bounds})
    return features


def _offset(entry: Entry) -> dict[str, Any]:
    line = ("start", "end") if {"start", "end"} & set(entry.fields()) else ()
    readers: dict[str, Reader] = dict.fromkeys(("offset", *line), _point)
    readers["power"] = lambda power: power.integer(1, 8)
    readers |= dict.fromkeys(("station", "stations"), lambda count: count.integer(1, MAX_WEIGHTS))
    offset = _group(entry, readers | {"bounds": _bounds}, power=1, station=1, stations=1)
    if offset["station"] > offset["stations"]:
        raise entry.error(f"has no station {offset['station']}, as stations is {offset['stations']}")
    if offset["stations"] > 1 and (not line or math.dist(offset["start"], offset["end"]) < 1e-6):
        raise entry.error("needs a start and an end that differ, to put its stations between")
    return offset


def _gate(entry: Entry) -> dict[str, Any]:
    sizes = dict.fromkeys(("width", "height", "bar"), _positive)
    return _group(
        entry, {"center": _point, **sizes, "yaw": lambda yaw: yaw.angle(-6.3, 6.3)}, bar=0.04, yaw=0.0
    )


def _box(entry: Entry) -> dict[str, Any]:
    """With two coordinates, a box reaches 1 m above and below the plane."""
    box = _group(entry, {"lower": _point, "upper": _point})
    if all(len(corner.items()) == 2 for corner in entry.fields().values()):
        box["lower"][2], box["upper"][2] = -1.0, 1.0
    if any(low >= high for low, high in zip(box["lower"], box["upper"], strict=True)):
        raise entry.error("must have lower below upper on every axis")
    return box


def _cylinder(entry: Entry) -> dict[str, Any]:
    """With two coordinates and no height, a cylinder reaches 1 m above and below the plane."""
    cylinder = _group(entry, {"base": _point, "radius": _positive, "height": _positive}, height=2.0)
    if "height" not in entry.fields() and len(entry.fields()["base"].items()) == 2:
        cylinder["base"][2] = -1.0
    return cylinder


def _obstacle(entry: Entry) -> dict[str, Any]:
    readers = {"box": _box, "cylinder": _cylinder}
    fields = entry.fields(readers)
    if len(fields) != 1:
        raise entry.error("must each be one box or one cylinder")
    return {kind: readers[kind](shape) for kind, shape in fields.items()}


def _keys(entry: Entry) -> dict[str, Any]:
    """Each key is a direction, or the name of one of the model's keys."""
    return {
        key: field.numbers() if isinstance(field.value, list) else fold(field.text())
        for key, field in entry.fields().items()
    }


def _learner(entry: Entry) -> str:
    name = fold(entry.text())
    if name not in LEARNERS:
        raise entry.error(f"cannot be {quote(name)}. {suggest(name, LEARNERS)}")
    return name


def _limits(entry: Entry) -> dict[str, float]:
    return {
        name: field.angle(0.01, 1.5) if name == "tilt" else field.number(0.01, 100.0)
        for name, field in entry.fields(("speed", "tilt", "climb")).items()
    }


SETTINGS: dict[str, Reader] = {
    "model": lambda entry: entry.text() if ":" in entry.text() else fold(entry.text()),
    "robot": read_chain,
    "dt": lambda entry: entry.number(1e-4, 60),
    "steps": lambda entry: entry.integer(2, MAX_STEPS),
    "substeps": lambda entry: entry.integer(0, 100),
    "start": _numbers,
    "target": _numbers,
    "tasks": _tasks,
    "features": _features,
    "final_cost": Entry.flag,
    "keys": _keys,
    "detour": lambda entry: entry.number(0, 1000),
    "true_weights": Entry.numbers,
    "learner": _learner,
    "trust": lambda entry: _group(entry, dict.fromkeys(("right", "wrong"), _positive)),
    "iterations": lambda entry: entry.integer(1, MAX_UPDATES),
    "tolerance": _positive,
    "magnitude": lambda entry: _group(
        entry, {"rate": _positive, "scale": _positive}, **_DEFAULTS["magnitude"]
    ),
    "fence": _box,
    "gate": _gate,
    "gates": lambda entry: [_gate(item) for item in entry.items(MAX_SHAPES)],
    "obstacles": lambda entry: [_obstacle(item) for item in entry.items(MAX_SHAPES)],
    "radius": lambda entry: entry.number(0, 100),
    "margin": lambda entry: entry.number(0, 100),
    "limits": _limits,
}
# A path has many weights to find, so a press must neither move it far nor take many more to outvote.
WITH_AUTO: dict[str, Any] = {"detour": 2.0, "learner": "robust", "trust": {"right": 21.0, "wrong": 9.0}}
_DEFAULTS: dict[str, Any] = {
    "start": [],
    "target": [],
    "final_cost": True,
    "detour": 0.0,
    "learner": "mve",
    "tolerance": 0.1,
    "magnitude": {"rate": 0.0002, "scale": 0.001},
    "gates": [],
    "obstacles": [],
    "radius": 0.0,
    "margin": 0.0,
    "limits": {"speed": 1.2, "tilt": 0.26, "climb": 0.8},
}
