"""Beginning a lesson file, or checking that an existing one may be continued."""

from __future__ import annotations

import secrets
from dataclasses import dataclass, replace
from datetime import datetime, timezone
from pathlib import Path

from dircorr_ros.errors import InputError
from dircorr_ros.learning.learners import LEARNERS, RULES, LearnerChoice, learner_name
from dircorr_ros.robots.task import TaskEndpoints
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.scenarios.stored import as_stored, differences
from dircorr_ros.teaching.rereading import reread
from dircorr_ros.teaching.storage.history import History
from dircorr_ros.teaching.storage.loading import (
    latest_header,
    load_for_lesson,
    stored_history,
    stored_scenario,
)
from dircorr_ros.teaching.storage.records import FORMAT, WITHOUT_ROUTES, WITHOUT_RULES, Header, Record, Reread


def new_header(scenario: Scenario, learner: LearnerChoice, seed: int, teacher: str) -> Header:
    problem = scenario.problem
    scenario.check_teachable()
    name = learner_name(learner) or scenario.spec.learner
    has_routes = any(map(scenario.builder.on_route, scenario.tasks))
    return Header(
        format=FORMAT if has_routes else WITHOUT_ROUTES if scenario.rules or name == RULES else WITHOUT_RULES,
        id=secrets.token_hex(3),
        created=datetime.now(timezone.utc).isoformat(timespec="seconds"),
        name=scenario.name,
        scenario=scenario.to_settings(spelt_out=True),
        features=list(scenario.feature_names),
        learner=name,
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


def resume(
    first: Header, found: list[Record], path: Path, scenario: Scenario, learner: LearnerChoice
) -> Resumed:
    """Go on if ``scenario`` is the stored one but for wider bounds, more tasks or automatic features."""
    header = latest_header(first, found)
    stored = stored_scenario(header, path)
    scenario = as_stored(scenario, stored)
    turns_auto = scenario.spec.features is None
    changed = differences(stored, scenario, any_features=turns_auto)
    if not (changed or turns_auto or stored.bounds.within(scenario.bounds)):
        changed = ["bounds, which may only be widened"]
    if not changed and scenario.tasks[: len(stored.tasks)] != stored.tasks:
        listed = "; ".join(map(str, stored.tasks))
        changed = [f"tasks, which may only be added after the lesson's own ({listed})"]
    if changed:
        raise InputError(
            f"{path}: was taught on a different scenario. {header.name} as stored and {scenario.name} "
            f"differ in {', '.join(changed)}. Name the same scenario, or another lesson file. A lesson file "
            f"can also stand for its own scenario. {scenario.robot.difference_from(stored.robot)}".strip()
        )
    name, is_own = learner_name(learner), ":" in header.learner
    if not (header.learner in LEARNERS or is_own) or header.seed < 0:
        raise InputError(f"{path}:1: the learner or its seed is damaged. The file was left as it is.")
    if not turns_auto and name not in ("", header.learner):
        raise InputError(f"{path}: was taught with the {header.learner} learner, not {name}")
    if not turns_auto and is_own and not name:
        raise InputError(
            f"{path}: its learner {header.learner} is code, which a lesson may not import. "
            "Name it again with --learner."
        )
    history = stored_history(first, found, path)
    if not turns_auto:
        return Resumed(scenario, header, history, None)
    if RULES in (header.learner, name or scenario.spec.learner):
        raise InputError(
            f"{path}: cannot change its features, as the rules learner is used. Begin a new lesson."
        )
    old = scenario.changed({"features": stored.to_settings()["features"]})  # ``stored`` lacks the model.
    try:
        record = reread(found, history, old, scenario, learner or scenario.spec.learner, header.seed)
    except InputError as error:
        raise InputError(
            f"{path}: cannot go on with features: auto, as {error}. It was left as it is."
        ) from None
    return Resumed(scenario, latest_header(header, [record]), history, record)


def objects_put_back(
    scenario: Scenario, history: History, simulated: bool
) -> tuple[dict[int, TaskEndpoints], int]:
    """Objects that were moved in an earlier sitting are taken to be where the scenario has them.

    Return the tasks that this changes, by number, and the task to go on with. A made-up task may need the
    objects where it had them, so a simulated lesson leaves those. A real robot goes on with the first task
    instead, and so does any drone, as one may stand where it takes off.
    """
    made_up, present, listed, moved = history.made_up, history.task, iter(scenario.tasks), {}
    for task, now in enumerate(history.tasks, start=1):
        own = next(listed, now) if task not in made_up else now if simulated else scenario.own
        if now.objects != own.objects:
            moved[task] = replace(now, objects=own.objects)
    is_rearranged = present in made_up and history.tasks[present - 1].objects != scenario.own.objects
    return moved, 1 if is_rearranged and (scenario.robot.flown or not simulated) else present


def with_its_model(stored: Scenario, name: str | Path, lesson: Path) -> Scenario:
    """Return a lesson's scenario, able to import its model as the user has named the scenario's file."""
    scenario = load_for_lesson(name, str(lesson))
    if changed := differences(stored, scenario):
        raise InputError(f"{lesson}: was not taught on {name}. They differ in {', '.join(changed)}.")
    return scenario.changed({"tasks": stored.to_settings().get("tasks"), **stored.own.ends})
