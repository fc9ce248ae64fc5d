"""Beginning a lesson file, or checking that an existing one may be continued."""

from __future__ import annotations

import secrets
from datetime import datetime, timezone
from pathlib import Path
from typing import Any

from dircorr_ros.errors import InputError
from dircorr_ros.learning.learners import LEARNERS
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.teaching.history import History
from dircorr_ros.teaching.loading import stored_scenario
from dircorr_ros.teaching.records import FORMAT, Header, Record

# These say how to run a lesson, not what it is about, so they may change between sittings.
_FREE_TO_CHANGE = ("learner", "iterations", "tolerance", "magnitude")


def new_header(scenario: Scenario, learner: str, seed: int, teacher: str) -> Header:
    problem = scenario.problem
    goal = problem.model.goal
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
        start=problem.skeleton(problem.start)[-1].tolist(),
        target=None if goal is None else [*map(float, goal), 0.0][:3],
    )


def resume(header: Header, found: list[Record], path: Path, scenario: Scenario, learner: str) -> History:
    """The lesson's history, if ``scenario`` is the stored one, perhaps with wider bounds."""
    stored = stored_scenario(header, path)
    before, now = _subject(stored), _subject(scenario)
    changed = sorted(name for name in before | now if before.get(name) != now.get(name))
    if not changed and not stored.bounds.within(scenario.bounds):
        changed = ["bounds, which may only be widened"]
    if changed:
        raise InputError(
            f"{path}: was taught on a different scenario. {header.name} as stored and {scenario.name} "
            f"differ in {', '.join(changed)}. Name the same scenario, or another lesson file."
        )
    if header.learner not in LEARNERS or header.seed < 0:
        raise InputError(f"{path}:1: the learner or its seed is damaged. The file was left as it is.")
    if learner not in ("", header.learner):
        raise InputError(f"{path}: was taught with the {header.learner} learner, not {learner}")
    return History.replay(stored.bounds, found, path)


def _subject(scenario: Scenario) -> dict[str, Any]:
    data = {name: value for name, value in scenario.data.items() if name not in _FREE_TO_CHANGE}
    data["features"] = [
        (name, value | {"bounds": None} if isinstance(value, dict) else None)
        for name, value in data["features"].items()
    ]
    return data
