"""Finding a scenario: among the built-in ones, in a YAML file, or inside a lesson."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from dircorr_ros.files.entries import Entry
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.scenarios.scenario_file import find_scenario, lay_over, read_settings
from dircorr_ros.teaching.lesson_file import read_lesson
from dircorr_ros.teaching.records import Header


def load_scenario(name: str | Path, changes: Mapping[str, Any] | None = None) -> Scenario:
    """A built-in scenario, a YAML file or a lesson file's scenario, with ``changes`` laid over it."""
    path = find_scenario(str(name))
    if path.suffix.lower() == ".jsonl":
        header, _ = read_lesson(path)
        title, settings, folder = header.name, Entry.of(header.scenario, f"{path}:1"), None
    else:
        title, (settings, folder) = path.stem, read_settings(path)
    if changes:
        settings = lay_over(Entry.of(changes, title), settings)
    return Scenario(title, settings, folder)


def stored_scenario(header: Header, path: Path) -> Scenario:
    """The scenario inside a lesson file. It imports no code but our own."""
    return Scenario(header.name, Entry.of(header.scenario, f"{path}:1"), None)
