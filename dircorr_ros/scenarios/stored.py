"""Matching the scenario that a user names with the one that a lesson has stored."""

from dataclasses import replace
from typing import Any

from dircorr_ros.files.entries import Entry
from dircorr_ros.robots.registry import is_built_in
from dircorr_ros.robots.task import ENDS, TaskEndpoints
from dircorr_ros.scenarios.parsing import WITH_AUTO, parse_scenario
from dircorr_ros.scenarios.scenario import Scenario

# These say how to run a lesson, not what its weights mean, so they may change between sittings.
_FREE_TO_CHANGE = (
    "learner",
    "iterations",
    "tolerance",
    "magnitude",
    "tasks",
    "workspace",
    "brief",
    "true_rules",
)
_OF_THE_FEATURES = ("features", "detour", "trust", "true_weights")


def as_stored(scenario: Scenario, stored: Scenario) -> Scenario:
    """Take all that ``scenario`` leaves to be worked out from ``stored``, whatever today's recipe is."""
    spec, before = scenario.spec, stored.to_settings()
    if stored.spec.model != spec.model:
        return scenario
    given, worked_out = spec.entry.fields(), ["steps", *ENDS]
    if spec.features is None and stored.automatic:
        given.pop("features", None)
        worked_out += ["features", *WITH_AUTO]
    changes = {name: before[name] for name in worked_out if name not in given and name in before}
    if "via" in before and not given.keys() & {"via", *ENDS}:  # It is that of the most central task.
        changes |= {"via": before["via"], "tasks": scenario.task_settings(scenario.tasks)}
    changes["cost_versions"] = before["cost_versions"] | dict(spec.cost_versions.named)
    if "substeps" not in given and not is_built_in(spec.model):
        changes["substeps"] = before.get("substeps", 0)
    if kept := scenario.robot.as_stored(stored.robot, scenario.typed):
        description, targets_hold = kept
        entry = (spec.entry if targets_hold else scenario.typed).replacing(
            robot=Entry.of(description, spec.name, "robot")
        )
        scenario = Scenario(parse_scenario(spec.name, entry, spec.source))
        changes |= _stored_ends(scenario, stored)
    scenario = scenario.changed(changes)
    scenario.has_lesson = True
    return scenario


def _stored_ends(scenario: Scenario, stored: Scenario) -> dict[str, Any]:
    """Return the changes that put back the starts and targets as the lesson worked them out."""

    def kept(now: TaskEndpoints, before: TaskEndpoints) -> dict[str, Any]:
        start, target = (
            old if stored.robot.is_same_target(new, old) else new
            for new, old in ((now.start, before.start), (now.target, before.target))
        )
        return scenario.task_settings([replace(now, start=start, target=target)])[0]

    changes = {name: end for name, end in kept(scenario.own, stored.own).items() if name in ENDS}
    if "tasks" in scenario.spec.entry.fields():
        added = scenario.tasks[len(stored.tasks) :]
        changes["tasks"] = [*map(kept, scenario.tasks, stored.tasks + added)]
    return changes


def differences(stored: Scenario, scenario: Scenario, any_features: bool = False) -> list[str]:
    """Name the settings in which the two are about different things. Bounds are not among them."""
    before, now = _subject(stored), _subject(scenario)
    now["cost_versions"] = {
        key: now["cost_versions"].get(key, old) for key, old in before["cost_versions"].items()
    }
    ignored = _FREE_TO_CHANGE + (_OF_THE_FEATURES if any_features else ())
    return sorted(name for name in before | now if name not in ignored and before.get(name) != now.get(name))


def _subject(scenario: Scenario) -> dict[str, Any]:
    features = scenario.spec.features
    return scenario.to_settings() | {
        "substeps": scenario.spec.substeps or 0,
        "robot": scenario.robot.description(as_planned=True),
        "features": features and [(feature.name, feature.term.settings()) for feature in features],
    }
