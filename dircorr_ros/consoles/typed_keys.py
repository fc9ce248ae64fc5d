"""The bytes that a terminal sends, as keys."""

from __future__ import annotations

import re

_KEY = re.compile(r"\x1b[\[O][0-9;?]*([@-~])|\x1b|(.)", re.DOTALL)
_UNFINISHED = re.compile(r"\x1b([\[O][0-9;?]*)?\Z")
_ARROWS = {"A": "up", "B": "down", "C": "right", "D": "left"}
_NAMES = {"\n": "enter", "\r": "enter", " ": "space"}


class TypedKeys:
    def __init__(self) -> None:
        self._unread = ""

    def read(self, typed: bytes) -> list[str]:
        """Characters, or ``enter``, ``space`` and the arrows' names. Call it also when nothing has come."""
        if not typed:
            self._unread = ""  # a lone Escape
        text = self._unread + typed.decode(errors="ignore")
        unfinished = _UNFINISHED.search(text)
        text, self._unread = (text[: unfinished.start()], unfinished[0]) if unfinished else (text, "")
        keys = (_ARROWS.get(ending, "") or _NAMES.get(plain, plain) for ending, plain in _KEY.findall(text))
        return [key for key in keys if key and key.isprintable()]
