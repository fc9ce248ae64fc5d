"""The one place where a user's file becomes text."""

from __future__ import annotations

import codecs
import math
import re
from pathlib import Path

from dircorr_ros.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_NUMBER = re.compile(r"[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]+)?")


def read_text(path: Path, max_bytes: int) -> str:
    """The file's text with plain newlines, from UTF-8, UTF-16, UTF-32 or Windows-1252."""
    try:
        with path.open("rb") as file:
            raw = file.read(max_bytes + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if len(raw) > max_bytes:
        raise InputError(f"{path}: is larger than the limit of {max_bytes // 1000:,} kB")
    for encoding in _encodings(raw):
        try:
            text = raw.decode(encoding, "replace" if encoding == "cp1252" else "strict")
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    raise InputError(f"{path}: is not a text file. Save it as UTF-8 text.")


def _encodings(raw: bytes) -> list[str]:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return [encoding]
    if 0 in raw[:2]:
        return ["utf-16-be" if raw[0] == 0 else "utf-16-le"]
    # Names and numbers are ASCII, so taking one code page for another changes only comments and titles.
    return ["utf-8", "cp1252"]


def fold(text: str) -> str:
    """A name without its letter case and stray spaces."""
    return " ".join(text.replace("\u200b", "").replace("\ufeff", "").split()).lower()


def parse_number(text: str) -> float | None:
    """A finite number written with a decimal point or comma, or ``None``."""
    text = fold(text).replace("\u2212", "-")
    if len(text) > 64 or not _NUMBER.fullmatch(text):
        return None
    value = float(text.replace(",", "."))
    return value if math.isfinite(value) else None


def is_ros_name(text: str) -> bool:
    """Of a topic or a node, with or without its namespace."""
    return bool(re.fullmatch(r"/?[A-Za-z_]\w*(/[A-Za-z_]\w*)*", text, re.ASCII))


def counted(count: int, one: str, several: str = "") -> str:
    """Return a number with its noun, such as "1 press" or "2 runs"."""
    return f"{count} {one if count == 1 else several or one + 's'}"


def quote(text: str) -> str:
    """Part of a user's file, short and safe enough for a message."""
    return repr(text if len(text) <= 40 else text[:40] + "…")
