"""A study on disk. It holds people's lessons or simulated ones, never both.

study.json                      the format, and whether the study is simulated
arm_game.yaml, ...              the games as they were when the study began
participants/ID/order.json      which of the orders that participant has
participants/ID/part1-practice.jsonl, part1-lesson1.jsonl, ...
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from random import Random
from typing import Any

import yaml

from dircorr_ros.errors import InputError
from dircorr_ros.files.outputs import DRAFT_SUFFIX, write_whole
from dircorr_ros.files.text import quote, read_text
from dircorr_ros.research.study.design import GAMES, METHODS, ORDERS, Slot, next_order, schedule
from dircorr_ros.research.study.rules import Result, decide
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.storage.lesson_file import read_lesson
from dircorr_ros.teaching.storage.loading import load_scenario, stored_scenario
from dircorr_ros.teaching.storage.records import Header, Pressed, Record

FORMAT = 1
_TEACHERS = {False: "study participant", True: "simulated study participant"}  # as lesson files name them
_KINDS = {False: "a study with real participants", True: "a dry run with simulated teachers"}


def participant_id(text: str) -> str:
    """``P01`` and ``p01`` are one person."""
    if not re.fullmatch(r"[A-Za-z0-9][A-Za-z0-9_-]{0,31}", text.strip()):
        raise InputError(
            f"{quote(text)} cannot name a participant. Use up to 32 letters, digits, - and _, such as P01."
        )
    return text.strip().upper()


class Study:
    def __init__(self, folder: Path) -> None:
        """Open an existing study."""
        self.folder, manifest = folder, folder / "study.json"
        with _at(folder):
            if not manifest.is_file():
                raise InputError(f"{folder}: holds no study. `dircorr study play FOLDER ID` begins one.")
        if _read_field(manifest, "format", int) != FORMAT:
            raise InputError(f"{manifest}: is not of study format {FORMAT}. Upgrade dircorr_ros to open it.")
        self.simulated: bool = _read_field(manifest, "simulated", bool)
        self.games = {game: _load_game(folder / f"{game}.yaml") for game in GAMES}

    @classmethod
    def begin(cls, folder: Path, simulated: bool) -> Study:
        """Open the study in ``folder``, or make one if the folder is new or empty."""
        with _at(folder):
            if not (folder / "study.json").exists():
                _create(folder, simulated)
        study = cls(folder)
        if study.simulated != simulated:
            raise InputError(
                f"{folder}: is {_KINDS[study.simulated]}, so {_KINDS[simulated]} needs another folder"
            )
        return study

    def participants(self) -> list[str]:
        return sorted(path.parent.name for path in self.folder.glob("participants/*/order.json"))

    def enrol(self, participant: str, chance: Random) -> bool:
        """Give a newcomer an order. False if the participant has one."""
        path = self._home(participant) / "order.json"
        with _at(path):
            if path.exists():
                return False
            if any(path.parent.glob("*.jsonl")):
                raise InputError(f"{path}: is missing, although {participant} has lessons. Restore it.")
            _write_json(path, {"order": next_order(map(self.order, self.participants()), chance)})
        return True

    def order(self, participant: str) -> int:
        path = self._home(participant) / "order.json"
        if (order := _read_field(path, "order", int)) not in range(len(ORDERS)):
            raise InputError(f"{path}: order must be from 0 to {len(ORDERS) - 1}, not {order}")
        return order

    def schedule(self, participant: str) -> list[Slot]:
        return schedule(self.order(participant))

    def cap(self, game: str) -> int:
        """The most presses that a successful lesson may take."""
        return self.games[game].most_updates

    def path(self, participant: str, slot: Slot) -> Path:
        return self._home(participant) / f"{slot.name}.jsonl"

    def lesson(self, participant: str, slot: Slot, seed: int = 0) -> LessonEngine:
        """Begin or resume a lesson. Its file then names the learner, so no command line has to."""
        scenario, path = self.games[slot.game], self.path(participant, slot)
        teacher, durable = _TEACHERS[self.simulated], not self.simulated
        return LessonEngine(scenario, METHODS[slot.method], seed, path, teacher=teacher, durable=durable)

    def result(self, participant: str, slot: Slot) -> Result:
        path = self.path(participant, slot)
        with _at(path):
            if not (path.exists() and b"\n" in path.read_bytes()):  # not even a whole header
                return Result(None, 0)
        header, records = read_lesson(path)
        if problem := self._misfit(path, slot, header, records):
            raise InputError(f"{path}: {problem}")
        return decide(records, self.cap(slot.game))

    def open_slots(self, participant: str) -> list[Slot]:
        """What the participant has still to play, in order."""
        return [slot for slot in self.schedule(participant) if self.result(participant, slot).success is None]

    def _misfit(self, path: Path, slot: Slot, header: Header, records: list[Record]) -> str:
        # Simulated teachers and files of presses name each press after its plan. Consoles draw a name.
        scripted = any(isinstance(each, Pressed) and each.id.startswith(f"{header.id}-") for each in records)
        if header.teacher != _TEACHERS[self.simulated] or (scripted and not self.simulated):
            return f"was not taught as part of {_KINDS[self.simulated]}. Move it out of the study."
        if (header.name, header.learner) != (slot.game, METHODS[slot.method]):
            return "belongs to another part or participant. Move it back."
        played, game = stored_scenario(header, path), self.games[slot.game]
        if played.to_settings(spelt_out=True) != game.to_settings(spelt_out=True):
            return f"was played before {slot.game}.yaml was changed. Change it back, or begin another study."
        return ""

    def _home(self, participant: str) -> Path:
        return self.folder / "participants" / participant


def _create(folder: Path, simulated: bool) -> None:
    own = {f"{game}.yaml" for game in GAMES}
    found = folder.iterdir() if folder.exists() else ()
    if any(path.name not in own and path.suffix != DRAFT_SUFFIX for path in found):
        raise InputError(f"{folder}: holds other files and no study. Name a new or empty folder.")
    folder.mkdir(parents=True, exist_ok=True)
    for game in GAMES:
        if not (path := folder / f"{game}.yaml").exists():  # else the laboratory brings its own version
            write_whole(
                path,
                yaml.safe_dump(
                    load_scenario(game).to_settings(spelt_out=True), sort_keys=False, default_flow_style=None
                ),
            )
        _load_game(path)
    _write_json(folder / "study.json", {"format": FORMAT, "simulated": simulated})


def _load_game(path: Path) -> Scenario:
    scenario = load_scenario(path)
    if scenario.robot.flown or not scenario.world.solids:
        raise InputError(f"{path}: a study's game needs a gate or an obstacle, and cannot be a drone's room")
    return scenario


def _read_field(path: Path, name: str, kind: type) -> Any:
    try:
        fields = json.loads(read_text(path, 10_000))
    except (ValueError, RecursionError):
        fields = None
    if not isinstance(fields, dict) or type(fields.get(name)) is not kind:
        raise InputError(f"{path}: its {name} is damaged. The file was left as it is.")
    return fields[name]


def _write_json(path: Path, fields: dict[str, Any]) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    write_whole(path, json.dumps(fields) + "\n")


@contextmanager
def _at(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be used for a study: {error.strerror}") from None
