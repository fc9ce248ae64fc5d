"""Beginning a lesson file, or checking that an existing one may be continued."""

from __future__ import annotations

import secrets
from dataclasses import dataclass
from datetime import datetime, timezone
from itertools import zip_longest
from pathlib import Path
from typing import Any

from dircorr_ros.errors import InputError
from dircorr_ros.learning.learners import LEARNERS
from dircorr_ros.robots.arm.resuming import as_planned
from dircorr_ros.scenarios.parsing import AUTO
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.teaching.rereading import reread
from dircorr_ros.teaching.storage.history import History
from dircorr_ros.teaching.storage.loading import (
    latest_header,
    load_for_lesson,
    stored_history,
    stored_scenario,
)
from dircorr_ros.teaching.storage.records import FORMAT, Header, Record, Reread

# These say how to run a lesson, not what its weights mean, so they may change between sittings.
_FREE_TO_CHANGE = ("learner", "iterations", "tolerance", "magnitude", "tasks")
_OF_THE_FEATURES = ("features", "detour", "trust", "true_weights")


def new_header(scenario: Scenario, learner: str, seed: int, teacher: str) -> Header:
    problem = scenario.problem
    scenario.check_teachable()
    return Header(
        format=FORMAT,
        id=secrets.token_hex(3),
        created=datetime.now(timezone.utc).isoformat(timespec="seconds"),
        name=scenario.name,
        scenario=scenario.data,
        features=list(scenario.feature_names),
        learner=learner or scenario.data["learner"],
        seed=seed,
        teacher=teacher,
        start=problem.origin.tolist(),
        target=None if problem.goal is None else problem.goal.tolist(),
    )


@dataclass(frozen=True)
class Resumed:
    scenario: Scenario  # the one that was asked for, with the automatic features that the lesson has stored
    header: Header  # the latest
    history: History
    reread: Reread | None  # to be recorded, if the lesson is to go on with automatic features


def resume(first: Header, found: list[Record], path: Path, scenario: Scenario, learner: str) -> Resumed:
    """Go on if ``scenario`` is the stored one but for wider bounds, more tasks or automatic features."""
    header = latest_header(first, found)
    stored = stored_scenario(header, path)
    scenario = scenario.as_made_for(stored)
    turns_auto = scenario.written["features"] == AUTO
    changed = differences(stored, scenario, any_features=turns_auto)
    if not (changed or turns_auto or stored.bounds.within(scenario.bounds)):
        changed = ["bounds, which may only be widened"]
    if not changed and scenario.tasks[: len(stored.tasks)] != stored.tasks:
        listed = "; ".join(map(str, stored.tasks))
        changed = [f"tasks, which may only be added after the lesson's own ({listed})"]
    if changed:
        raise InputError(
            f"{path}: was taught on a different scenario. {header.name} as stored and {scenario.name} "
            f"differ in {', '.join(changed)}. Name the same scenario, or another lesson file. "
            f"A lesson file can also stand for its own scenario.{_other_arm(stored, scenario)}"
        )
    if header.learner not in LEARNERS or header.seed < 0:
        raise InputError(f"{path}:1: the learner or its seed is damaged. The file was left as it is.")
    if not turns_auto and learner not in ("", header.learner):
        raise InputError(f"{path}: was taught with the {header.learner} learner, not {learner}")
    history = stored_history(first, found, path)
    if not turns_auto:
        return Resumed(scenario, header, history, None)
    old = scenario.changed({"features": stored.data["features"]})  # which, unlike ``stored``, has the model
    try:
        record = reread(found, history, old, scenario, learner or scenario.data["learner"], header.seed)
    except InputError as error:
        raise InputError(
            f"{path}: cannot go on with features: auto, as {error}. It was left as it is."
        ) from None
    return Resumed(scenario, latest_header(header, [record]), history, record)


def with_its_model(stored: Scenario, name: str | Path, lesson: Path) -> Scenario:
    """A lesson's scenario, able to import its model because the user has named the scenario's file."""
    scenario = load_for_lesson(name, str(lesson))
    if changed := differences(stored, scenario):
        raise InputError(f"{lesson}: was not taught on {name}. They differ in {', '.join(changed)}.")
    return scenario.changed({"tasks": stored.written.get("tasks"), **stored.own.settings})


def differences(stored: Scenario, scenario: Scenario, any_features: bool = False) -> list[str]:
    """The settings in which the two are about different things. Bounds are not among them."""
    before, now = _subject(stored, any_features), _subject(scenario, any_features)
    return sorted(name for name in before | now if before.get(name) != now.get(name))


def _other_arm(stored: Scenario, scenario: Scenario) -> str:
    """Sentences, after a space, on where two arms' joints differ. Empty if they do not."""
    if not (stored.chain and scenario.chain):
        return ""
    before, now = (each.written["robot"]["joints"] for each in (stored, scenario))
    absent: dict[str, Any] = {}
    for old, new in zip_longest(before, now, fillvalue=absent):
        if names := sorted(name for name in old | new if old.get(name) != new.get(name)):
            return (
                f" The joint {(new or old)['name']} differs in {', '.join(names)}. If the robot's file has "
                "not changed, it was misread when the lesson was made. Then the lesson's plans were checked "
                "for an arm of another shape, and are not safe to run: teach a new lesson."
            )
    return ""


def _subject(scenario: Scenario, any_features: bool) -> dict[str, Any]:
    ignored = _FREE_TO_CHANGE + (_OF_THE_FEATURES if any_features else ())
    data = {name: value for name, value in scenario.written.items() if name not in ignored}
    data.setdefault("substeps", 0)
    if "robot" in data:
        data["robot"] = as_planned(data["robot"])
    if data.get("features", AUTO) != AUTO:
        data["features"] = [
            (name, value | {"bounds": None} if isinstance(value, dict) else None)
            for name, value in data["features"].items()
        ]
    return data
