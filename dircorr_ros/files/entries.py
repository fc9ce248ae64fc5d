"""Settings that remember where they were written, so that every error can say so."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, fields, is_dataclass, replace
from typing import Any

from dircorr_ros.errors import InputError, suggest
from dircorr_ros.files.text import fold, parse_number, quote

_FLAGS = dict.fromkeys(("true", "yes", "on"), True) | dict.fromkeys(("false", "no", "off"), False)
_COMMA_HINT = "Inside [ ] and { }, write decimals with a point."


@dataclass(frozen=True)
class Entry:
    """One setting. A plain value stays text until it is asked for as a number or a flag."""

    value: str | list[Entry] | dict[str, Entry] | None
    where: str  # "lab.yaml:3"
    name: str = ""  # "gate.width"
    spelling: str = ""  # of its own key as it was written, for the names that users give to things

    @classmethod
    def of(cls, data: object, where: str, name: str = "") -> Entry:
        """Wrap plain Python data."""
        if hasattr(data, "tolist"):
            data = data.tolist()
        if isinstance(data, Mapping):
            children = {
                fold(str(key)): replace(cls.of(value, where, join(name, fold(str(key)))), spelling=str(key))
                for key, value in data.items()
            }
            return cls(children, where, name)
        if isinstance(data, list | tuple):
            return cls([cls.of(item, where, name) for item in data], where, name)
        return cls(None if data is None else str(data), where, name)

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.where}: {self.name or 'the file'} {problem}")

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Give the errors raised inside the place where this was written."""
        try:
            yield
        except InputError as error:
            raise self.error(f"cannot be used: {error}") from None

    def text(self) -> str:
        if not isinstance(self.value, str):
            raise self.error("must be a single value")
        return self.value.strip()

    def flag(self) -> bool:
        if fold(self.text()) not in _FLAGS:
            raise self.error(f"must be true or false, not {quote(self.text())}")
        return _FLAGS[fold(self.text())]

    def number(self, least: float = -1e9, most: float = 1e9) -> float:
        value = parse_number(self.text())
        if value is None:
            raise self.error(f"must be a number, not {quote(self.text())}")
        if not least <= value <= most:
            raise self.error(f"must be between {least:g} and {most:g}, not {value:g}")
        return value

    def positive(self) -> float:
        return self.number(1e-6, 1e6)

    def point(self) -> tuple[float, ...]:
        """Read x, y and z. A point with two coordinates lies in the plane z = 0."""
        return (*self.numbers(), 0.0) if len(self.items()) == 2 else tuple(self.numbers(3))

    def integer(self, least: int, most: int) -> int:
        value = self.number(least, most)
        if not value.is_integer():
            raise self.error(f"must be a whole number, not {value:g}")
        if self.text()[-4:] in (",000", ".000"):
            raise self.error(f"could be {value:g} or {value * 1000:g}. Write it plainly.")
        return int(value)

    def items(self, most: float = math.inf) -> list[Entry]:
        if not isinstance(self.value, list):
            raise self.error("must be a list, such as [1, 2]")
        if len(self.value) > most:
            raise self.error(f"has {len(self.value)} entries; the limit is {most}")
        return self.value

    def numbers(self, count: int | None = None) -> list[float]:
        items = self.items()
        if count is not None and len(items) != count:
            hint = self.pose_hint() or (f" {_COMMA_HINT}" if len(items) > count else "")
            raise self.error(f"needs {count} numbers, not {len(items)}.{hint}")
        return [item.number() for item in items]

    def pose_hint(self) -> str:
        """As the function ``pose_hint``, for a list that may hold anything."""
        words = [item.value for item in self.items() if isinstance(item.value, str)]
        return pose_hint([parse_number(word) or 0.0 for word in words])

    def angle(self, least: float, most: float) -> float:
        """A number in rad. One that would be in range as degrees gets a hint."""
        value = self.number(-math.inf, math.inf)
        if not least <= value <= most and least <= (radians := math.radians(value)) <= most:
            raise self.error(
                f"is in radians, so it cannot be {value:g}. For {value:g}°, write {radians:.4g}."
            )
        return self.number(least, most)

    def fields(
        self, known: Collection[str] | None = None, required: Collection[str] = ()
    ) -> dict[str, Entry]:
        """The settings under this one, less those set to ``null``."""
        if not isinstance(self.value, dict):
            raise self.error("must hold settings, each written as name: value")
        for key, entry in self.value.items():
            if known is not None and key not in known:
                hint = _COMMA_HINT if key.isdigit() else suggest(key, known, join(self.name, ""))
                raise entry.error(f"is not a setting. {hint}")
        present = {key: entry for key, entry in self.value.items() if entry.value is not None}
        for key in required:
            if key not in present:
                raise self.error(f"needs the setting {key}")
        return present

    def group(self, readers: Mapping[str, Reader], **defaults: Any) -> dict[str, Any]:
        """Read each setting under this one with its reader. Those without a default are required."""
        given = self.fields(readers, required=[name for name in readers if name not in defaults])
        return {
            name: read(given[name]) if name in given else defaults[name] for name, read in readers.items()
        }

    def record(self, texts: str, points: str, numbers: str = "", **others: Reader) -> dict[str, Any]:
        """Read those settings under this one that are there. Each text names the settings of one kind."""
        readers: dict[str, Reader] = dict.fromkeys(texts.split(), Entry.text)
        readers |= dict.fromkeys(points.split(), lambda field: field.numbers(3))
        readers |= dict.fromkeys(numbers.split(), lambda field: field.number(-math.inf, math.inf)) | others
        return {name: readers[name](field) for name, field in self.fields(readers).items()}

    def one_of(self, choices: Collection[str]) -> str:
        if self.text() not in choices:
            raise self.error(f"must be one of {', '.join(choices)}")
        return self.text()

    def choice(self, choices: Collection[str]) -> str:
        """Read one of the ``choices`` that people type, in any case."""
        if (name := fold(self.text())) not in choices:
            raise self.error(f"cannot be {quote(name)}. {suggest(name, choices)}")
        return name

    def replacing(self, **changes: Entry) -> Entry:
        """Return these settings with ``changes`` in place of the ones that have their names."""
        assert isinstance(self.value, dict)
        return replace(self, value=self.value | changes)

    def over(self, base: Entry | None) -> Entry:
        """These settings laid over ``base``: mappings merge, and anything else replaces."""
        if base is None or not (isinstance(self.value, dict) and isinstance(base.value, dict)):
            return self
        changed = {key: entry.over(base.value.get(key)) for key, entry in self.value.items()}
        return replace(self, value=base.value | changed)


Reader = Callable[[Entry], Any]


def plain(value: Any) -> Any:
    """Turn dataclasses, tuples and arrays into the lists and mappings of a file, leaving out ``None``."""
    if is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in fields(value)}
    if isinstance(value, dict):
        return {name: plain(each) for name, each in value.items() if each is not None}
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    return value.tolist() if hasattr(value, "tolist") else value


def pose_hint(numbers: Sequence[float]) -> str:
    """A sentence, after a space, if ``numbers`` look like a position and a unit quaternion."""
    if len(numbers) != 7 or abs(math.hypot(*numbers[3:]) - 1) > 0.005:
        return ""
    place = ", ".join(f"{number:g}" for number in numbers[:3])
    turn = ", ".join(f"{number:g}" for number in numbers[3:])
    return (
        f" These look like a pose. The position alone is [{place}], "
        f"and an arm also takes {{hand: [{place}], quaternion: [{turn}]}}."
    )


def join(parent: str, key: str) -> str:
    return f"{parent}.{key}" if parent else key
