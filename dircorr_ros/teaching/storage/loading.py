"""Finding a scenario: among the built-in ones, in a YAML file, or inside a lesson."""

from __future__ import annotations

import os.path
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from dircorr_ros.errors import InputError
from dircorr_ros.files.entries import Entry
from dircorr_ros.files.folders import user_path
from dircorr_ros.scenarios.layers import find_scenario, found_from, lay_over, read_settings
from dircorr_ros.scenarios.parsing import parse_scenario
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.scenarios.stored import as_stored
from dircorr_ros.teaching.storage.history import History
from dircorr_ros.teaching.storage.lesson_file import is_lesson, read_lesson
from dircorr_ros.teaching.storage.records import (
    NOT_TEACHING,
    Ended,
    Header,
    Planned,
    Pressed,
    Ran,
    Record,
    Relaid,
    Reread,
    Switched,
    Updated,
)


def load_scenario(name: str | Path, changes: Mapping[str, Any] | None = None) -> Scenario:
    """Load a built-in scenario, a YAML file or the scenario inside a lesson file.

    ``changes`` are settings to lay over it. Raises ``InputError``, which names the line of any fault.
    """
    path = find_scenario(str(name))
    if is_lesson(path):
        header = read_header(path)
        title, settings, folder = header.name, Entry.of(header.scenario, f"{path}:1"), None
    else:
        title, (settings, folder) = path.stem, read_settings(path)
    if changes:
        settings = lay_over(found_from(Entry.of(changes, title), Path()), settings)
    return Scenario(parse_scenario(title, settings, folder))


def load_for_lesson(name: str | Path, lesson: str) -> Scenario:
    """Return a scenario as the lesson at that path has it, if there is one yet. The lesson is not locked."""
    scenario, path = load_scenario(name), user_path(lesson)
    if not os.path.isfile(path):  # noqa: PTH113 (Path.is_file raises in a folder that we may not read)
        return scenario
    try:
        stored = stored_scenario(read_header(path), path)
    except InputError:  # the learner is just beginning the file, or will say what is wrong with it
        return scenario
    return as_stored(scenario, stored)


def read_header(path: Path) -> Header:
    """Return the ``latest_header`` of the lesson at ``path``, without decoding most of a long file."""
    return latest_header(*read_lesson(path, without=(Planned, Pressed, Updated, Ran)))


def latest_header(header: Header, found: Iterable[Record]) -> Header:
    """Return the header, with the features and the listed tasks that the lesson has now."""
    made_up: set[int] = set()
    for record in found:
        if isinstance(record, Reread):
            header = replace(
                header, scenario=record.scenario, features=record.features, learner=record.learner
            )
        elif isinstance(record, Relaid):
            scenario = header.scenario | {"features": record.features}
            header = replace(header, scenario=scenario, features=list(record.features))
        elif isinstance(record, Switched) and record.made_up:
            made_up.add(record.task)
        elif isinstance(record, Switched):
            tasks = header.scenario.get("tasks", [{}])
            if isinstance(tasks, list) and record.task > len(tasks) + len(made_up):
                added = record.endpoints.settings
                if "via" in header.scenario:  # which it must not inherit
                    added.setdefault("via", [])
                header = replace(header, scenario=header.scenario | {"tasks": [*tasks, added]})
    return header


def ending_of(found: Iterable[Record]) -> Ended | None:
    """Return the lesson's ending, or ``None`` if it was cut off or still runs."""
    teaching = [record for record in found if not isinstance(record, NOT_TEACHING)]
    return teaching[-1] if teaching and isinstance(teaching[-1], Ended) else None


def stored_scenario(header: Header, path: Path) -> Scenario:
    """Return the scenario inside a lesson file. It imports no code but our own."""
    settings = Entry.of(header.scenario, f"{path}:1")
    settings.fields(required=["features"])["features"].fields()  # a lesson spells them out
    return Scenario(parse_scenario(header.name, settings, None))


def stored_history(header: Header, found: Iterable[Record], path: Path) -> History:
    """``header`` is the file's own, not the latest."""
    return History.replay(stored_scenario(header, path), header.learner, found, path)
