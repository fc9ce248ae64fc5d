"""Lessons on disk: JSON Lines, append-only, one writer at a time."""

from __future__ import annotations

import dataclasses
import fcntl
import json
import os
import secrets
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from functools import lru_cache
from inspect import signature
from itertools import chain
from pathlib import Path
from types import UnionType
from typing import Any, get_args, get_origin, get_type_hints

from dircorr_ros.errors import DircorrError, InputError
from dircorr_ros.files.folders import MOVE_DATA, data_dir, stored_files, why_unwritable
from dircorr_ros.teaching.storage.records import FORMAT, SPARSE, TYPES, Header, Record

MAX_BYTES = 500_000_000
_OPENING = b'{"type":"lesson",'
_KINDS = {name: kind for kind, name in TYPES.items()}


def new_lesson_path(scenario_name: str) -> Path:
    """Say where a lesson goes if nobody says."""
    folder = data_dir() / "lessons"
    if cause := why_unwritable(folder):
        raise InputError(f"{folder}: cannot hold lessons: {cause}. {MOVE_DATA}, or name a lesson file.")
    return folder / f"{scenario_name}-{datetime.now():%Y%m%d-%H%M%S}-{secrets.token_hex(2)}.jsonl"


def latest_lesson() -> Path:
    folder = data_dir() / "lessons"
    if lessons := stored_files(folder, ".jsonl"):
        return max(lessons, key=lambda path: path.stat().st_mtime)
    raise InputError(f"there are no lessons in {folder} yet. Teach one first, or name a lesson file.")


def is_lesson(path: Path) -> bool:
    """Say whether a file is a lesson, by its name or else by how it begins."""
    if path.suffix.lower() == ".jsonl":
        return True
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return _OPENING in file.read(len(_OPENING) + 3)  # after a byte order mark
    return False


def read_lesson(path: Path, without: Collection[type] = ()) -> tuple[Header, list[Record]]:
    """Return every whole record. A last line that was cut off is left out. No code is imported.

    To save time, records of the kinds in ``without`` may be left out too, and are then not checked.
    """
    skipped = tuple(f'{{"type":"{TYPES[kind]}",'.encode() for kind in without)
    with _reading(path), path.open("rb") as file:
        header, records, _ = _parse(path, file.read(MAX_BYTES + 1), skipped)
    if header is None:
        raise InputError(f"{path}: is empty, so there is no lesson to open")
    return header, records


class LessonFile:
    """This holds a lesson's lock until it is closed. Nothing on disk changes before the first ``append``."""

    def __init__(self, path: Path, durable: bool = True) -> None:
        """With ``durable``, ``append`` waits until the disk has the record, not only the operating system."""
        self.path, self._durable = path, durable
        with _reading(path):
            path.parent.mkdir(parents=True, exist_ok=True)
            self._file = path.open("a+b", buffering=0)
        try:
            try:
                fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(
                    f"{path}: another lesson is writing to it. End that one first, or close() it."
                ) from None
            with _reading(path):
                self._file.seek(0)
                raw = self._file.read(min(os.fstat(self._file.fileno()).st_size, MAX_BYTES + 1))
            self.header, self.records, self._torn = _parse(path, raw)
        except BaseException:
            self.close()
            raise
        self._size = len(raw) - len(self._torn)
        self._missing_newline = b"\n" if self._size and raw[self._size - 1 : self._size] != b"\n" else b""

    def append(self, record: Header | Record) -> None:
        fields = {"type": TYPES[type(record)], **vars(record)}
        for field in dataclasses.fields(record):
            if field.metadata == SPARSE and not fields[field.name]:
                del fields[field.name]
        line = (
            self._missing_newline
            + json.dumps(fields, separators=(",", ":"), allow_nan=False).encode()
            + b"\n"
        )
        if self._size + len(line) > MAX_BYTES:  # or it could not be opened again
            raise DircorrError(f"{self.path}: is full, at the limit of {MAX_BYTES // 10**6} MB")
        try:
            if self._torn:  # set aside, not thrown away
                with Path(f"{self.path}.torn").open("ab") as aside:
                    aside.write(self._torn + b"\n")
                self._torn = b""
            self._file.truncate(self._size)  # also clears what a failed append left
            if self._file.write(line) != len(line):
                raise OSError(28, "the disk is full")
            if self._durable:
                os.fsync(self._file.fileno())
                if not self._size:
                    _sync_folder(self.path.parent)
        except OSError as error:
            raise DircorrError(f"{self.path}: cannot be written: {error.strerror}") from None
        self._size, self._missing_newline = self._size + len(line), b""

    def close(self) -> None:
        self._file.close()


def _sync_folder(folder: Path) -> None:
    handle = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(handle)
    finally:
        os.close(handle)


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot be opened as a lesson: {error.strerror}") from None


def _parse(
    path: Path, raw: bytes, skipped: tuple[bytes, ...] = ()
) -> tuple[Header | None, list[Record], bytes]:
    """Give the header, the records, and a last line that was cut off. ``skipped`` are beginnings of lines."""
    if len(raw) > MAX_BYTES:
        raise InputError(f"{path}: is larger than the limit of {MAX_BYTES // 10**6} MB")
    if raw.startswith((b"\xff\xfe", b"\xfe\xff")):
        raise InputError(f"{path}: is UTF-16, but a lesson is UTF-8. Save it as that.")
    lines = raw.removeprefix(b"\xef\xbb\xbf").replace(b"\r\n", b"\n").replace(b"\r", b"\n").split(b"\n")
    parsed: list[Any] = []
    for number, line in enumerate(lines, start=1):
        if not line.strip() or (parsed and line.startswith(skipped)):
            continue
        try:
            fields = json.loads(line)
        except (ValueError, RecursionError):
            if number == len(lines) and (parsed or _OPENING.startswith(line[: len(_OPENING)])):
                return (parsed[0] if parsed else None), parsed[1:], line
            fields = None
        if not parsed:
            _check_format(path, fields)
        parsed.append(_decode(fields, f"{path}:{number}", first=not parsed))
    return (parsed[0] if parsed else None), parsed[1:], b""


def _check_format(path: Path, fields: Any) -> None:
    if not (isinstance(fields, dict) and isinstance(fields.get("format"), int)):
        raise InputError(f"{path}: is not a lesson file, and was left as it is")
    if not 1 <= fields["format"] <= FORMAT:
        raise InputError(
            f"{path}: has lesson format {fields['format']}, and this version reads formats 1 to {FORMAT}. "
            "Upgrade dircorr_ros to open it."
        )


def _decode(fields: Any, where: str, first: bool) -> Any:
    kind = _KINDS.get(str(fields.get("type"))) if isinstance(fields, dict) else None
    if kind is None or (kind is Header) != first:
        raise InputError(f"{where}: this line is damaged. The file was left as it is.")
    hints = {
        name: hint for name, hint in _hints(kind).items() if name in fields or name not in _optional(kind)
    }
    for name, hint in hints.items():
        if name not in fields or not _fits(fields[name], hint):
            raise InputError(
                f"{where}: the {TYPES[kind]} record's {name} is damaged. The file was left as it is."
            )
    stored = fields["scenario"].get("features") if "scenario" in _hints(kind) else None
    if isinstance(stored, dict) and list(stored) != fields["features"]:
        raise InputError(
            f"{where}: the scenario's features were changed or reordered, so the weights no longer fit"
        )
    return kind(**{name: fields[name] for name in hints})


@lru_cache
def _hints(kind: type) -> dict[str, Any]:
    return get_type_hints(kind)


@lru_cache
def _optional(kind: type) -> set[str]:
    return {name for name, each in signature(kind).parameters.items() if each.default is not each.empty}


def _fits(value: Any, hint: Any) -> bool:
    return _all_fit([value], hint)


def _all_fit(values: list[Any], hint: Any) -> bool:
    """A long lesson has millions of numbers, so lists are checked whole and not item by item."""
    kinds, origin = set(map(type, values)), get_origin(hint)
    if hint is int:
        return kinds <= {int} and all(abs(value) < 2**63 for value in values)
    if hint is float:
        if kinds != {float}:
            return all(_fits(value, float if type(value) is float else int) for value in values)
        return sum(map(abs, values)) < 1e100  # which NaN is not
    if origin is UnionType:
        return all(any(_fits(value, option) for option in get_args(hint)) for value in values)
    if origin is list:
        return kinds <= {list} and _all_fit(list(chain.from_iterable(values)), get_args(hint)[0])
    return kinds <= {origin or hint}
