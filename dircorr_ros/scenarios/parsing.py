"""Parsing a scenario's settings into a ``ScenarioSpec``. No file is opened, and no user's code is run."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from dircorr_ros.costs.term import CostVersions, known_terms
from dircorr_ros.files.entries import Entry, Reader
from dircorr_ros.files.text import fold, quote
from dircorr_ros.geometry.shape_settings import read_corners
from dircorr_ros.geometry.shapes import Box
from dircorr_ros.geometry.world import Limits
from dircorr_ros.learning.learners import LEARNERS, RULES
from dircorr_ros.learning.magnitude import Gains
from dircorr_ros.learning.robust import Trust
from dircorr_ros.model import Model
from dircorr_ros.planning.problem import FINAL
from dircorr_ros.robots.registry import import_robots, is_built_in, robot_class
from dircorr_ros.robots.robot import BY_KIND
from dircorr_ros.robots.task import ENDS
from dircorr_ros.scenarios.spec import (
    AUTO,
    MAX_PULLS,
    MAX_STEPS,
    MAX_TASKS,
    MAX_UPDATES,
    Feature,
    ScenarioSpec,
)
from dircorr_ros.scenarios.world_settings import WORLD_SETTINGS, read_world

MAX_WEIGHTS = 100
RULE_LISTS = ("rules", "true_rules")
# A path has many weights to find, so a press must neither move it far nor take many more to outvote.
WITH_AUTO: dict[str, Any] = {"detour": 2.0, "learner": "robust", "trust": Trust(right=21.0, wrong=9.0)}


def parse_scenario(name: str, entry: Entry, source: Path | Model | None) -> ScenarioSpec:
    """Check the settings, and fill in their defaults. Raises ``InputError``, with the place of the fault."""
    import_robots()
    fields = entry.fields([*SETTINGS, "extends"], required=["model"])
    values = {key: read(fields[key]) for key, read in _READERS.items() if key in fields}
    if "dt" not in values:
        if not (default_dt := robot_class(values["model"]).default_dt):
            model = quote(values["model"])
            raise entry.error(f"needs the setting dt, which only model: urdf does without, and not {model}")
        values["dt"] = default_dt
    if (
        "kind" in values
        and is_built_in(values["model"])
        and robot_class(values["model"]).kind != values["kind"]
    ):
        raise fields["kind"].error(f"is only for a model of your own, not {quote(values['model'])}")
    versions = _cost_versions(fields.get("cost_versions"), is_taught=source is None)
    if "features" not in fields or is_auto(fields["features"]):
        if "true_weights" in fields:
            raise fields["true_weights"].error("need a list of features to belong to, not features: auto")
        values = WITH_AUTO | values
    else:
        written = _feature_entries(fields["features"])
        # No release without versions had these.
        is_new = "objects" in fields or "via" in fields or "dt" not in fields
        if not is_new and all(lower == upper for _, (lower, upper) in written.values()):
            versions = replace(versions, is_taught=True)
        values["features"] = tuple(_feature(key, *each, versions) for key, each in written.items())
        if "true_weights" in fields:
            fields["true_weights"].numbers(len(written))
    world = read_world(fields)
    knows_things = world.objects or any(name in fields for name in (*RULE_LISTS, "workspace"))
    if knows_things and not (world.gates or world.obstacles or {"features", "learner"} & set(fields)):
        values["learner"] = RULES
    return ScenarioSpec(name=name, entry=entry, source=source, cost_versions=versions, world=world, **values)


def is_auto(features: Entry | None) -> bool:
    return features is not None and isinstance(features.value, str) and fold(features.text()) == AUTO


def task_fields(entry: Entry) -> list[dict[str, Entry]]:
    if not isinstance(entry.value, list) or not entry.value:
        raise entry.error("must be a list of tasks, such as [{start: [-2, 0.5, 1]}, {start: [-2, -0.5, 1]}]")
    return [task.fields([*ENDS, "via", "objects"]) for task in entry.items(MAX_TASKS)]


def _cost_versions(entry: Entry | None, is_taught: bool) -> CostVersions:
    named = {}
    for key, field in entry.fields(known_terms()).items() if entry else ():
        named[key] = field.integer(1, 10**6)
        if named[key] not in known_terms()[key]:
            raise field.error(f"is {named[key]}, which this release does not have. Upgrade dircorr_ros.")
    return CostVersions(tuple(named.items()), is_taught)


def _feature_entries(entry: Entry) -> dict[str, tuple[Entry, tuple[float, float]]]:
    """Return each feature's settings and its bounds, by its name in the one spelling that we store."""
    if isinstance(entry.value, str):
        raise entry.error(f"must be auto, or settings written as name: bounds, not {quote(entry.text())}")
    fields, features = entry.fields(), {}
    has_pulls = any(isinstance(field.value, dict) and "pull" in field.value for field in fields.values())
    if not 1 <= len(fields) <= (most := MAX_PULLS if has_pulls else MAX_WEIGHTS):
        raise entry.error(f"must list between 1 and {most} features, not {len(fields)}")
    settings = [name for terms in known_terms().values() for term in terms.values() for name in term.readers]
    for written, field in fields.items():
        name = re.sub(r" ?([*^]) ?", r"\1", written.replace("**", "^").replace("²", "^2"))
        if name in features:
            raise field.error(f"is the same feature as {name}. Remove one of them.")
        is_group = isinstance(field.value, dict)
        bounds = (
            field.fields(dict.fromkeys([*settings, "bounds"]), ["bounds"])["bounds"] if is_group else field
        )
        lower, upper = bounds.numbers(2) if isinstance(bounds.value, list) else [bounds.number()] * 2
        if lower > upper:
            raise bounds.error(f"has its bounds the wrong way round. Write [{upper:g}, {lower:g}].")
        features[name] = field, (lower, upper)
    return features


def _feature(name: str, entry: Entry, bounds: tuple[float, float], versions: CostVersions) -> Feature:
    """A feature with settings is the cost term whose key is among them."""
    if not isinstance(entry.value, dict):
        return Feature(name, versions["product"](name.removeprefix(FINAL)), bounds)
    settings = {key: field for key, field in entry.value.items() if key != "bounds"}
    keys = [key for key in known_terms() if key in versions[key].readers]
    if not (given := [key for key in keys if key in settings]):
        raise entry.error(f"needs the setting {' or '.join(keys)}")
    return Feature(name, versions[given[-1]].read(replace(entry, value=settings)), bounds)


def _keys(entry: Entry) -> tuple[tuple[str, str | tuple[float, ...]], ...]:
    """Each key is a direction, or the name of one of the model's keys."""
    return tuple(
        (key, tuple(field.numbers()) if isinstance(field.value, list) else fold(field.text()))
        for key, field in entry.fields().items()
    )


def _limits(entry: Entry) -> Limits:
    given = entry.fields(("speed", "tilt", "climb")).items()
    return Limits(
        **{key: each.angle(0.01, 1.5) if key == "tilt" else each.number(0.01, 100) for key, each in given}
    )


def _workspace(entry: Entry) -> Box:
    entry.fields(("lower", "upper"))
    return read_corners(entry)


_READERS: dict[str, Reader] = {
    "model": lambda entry: entry.text() if ":" in entry.text() else fold(entry.text()),
    "kind": lambda entry: entry.choice(BY_KIND),
    "dt": lambda entry: entry.number(1e-4, 60),
    "steps": lambda entry: entry.integer(2, MAX_STEPS),
    "substeps": lambda entry: entry.integer(0, 100),
    "final_cost": Entry.flag,
    "keys": _keys,
    "detour": lambda entry: entry.number(0, 1000),
    "true_weights": lambda entry: tuple(entry.numbers()),
    "learner": lambda entry: entry.choice(LEARNERS),
    "trust": lambda entry: Trust(**entry.group(dict.fromkeys(("right", "wrong"), Entry.positive))),
    "iterations": lambda entry: entry.integer(1, MAX_UPDATES),
    "tolerance": Entry.positive,
    "magnitude": lambda entry: Gains(
        **entry.group(dict.fromkeys(vars(Gains()), Entry.positive), **vars(Gains()))
    ),
    "limits": _limits,
    "workspace": _workspace,
    "brief": lambda entry: " ".join(entry.text().split())[:300],
}
PLAIN_SETTINGS = tuple(_READERS)  # A spec has a field for each of these.
SETTINGS = (
    *PLAIN_SETTINGS,
    "robot",
    *ENDS,
    "via",
    "tasks",
    "features",
    "cost_versions",
    *RULE_LISTS,
    *WORLD_SETTINGS,
)
