"""The bytes that a terminal sends, as keys.

A terminal sends the character and not the key's place. So a Latin letter keeps its meaning wherever it is,
and in other scripts land and kill are known by what the keys L and K type, as xkeyboard-config has it.
"""

from __future__ import annotations

import codecs
import os
import re

_KEY = re.compile(r"\x1b[\[O][0-9;?]*([@-~])|\x1b|(.)", re.DOTALL)
_UNFINISHED = re.compile(r"\x1b([\[O][0-9;?]*)?\Z")
_ARROWS = {"A": "up", "B": "down", "C": "right", "D": "left"}
_SPACES = " \N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{IDEOGRAPHIC SPACE}\N{ZERO WIDTH NON-JOINER}"
_NAMES = {"\n": "enter", "\r": "enter"} | dict.fromkeys(_SPACES, "space")
_FULL_WIDTH = {chr(code + 0xFEE0): chr(code) for code in range(ord("!"), ord("~") + 1)}

# What is typed by L, by K, and by K with Shift. Only a character that takes Shift in every layout may kill.
_SCRIPTS = (
    ("λΛ", "κ", "Κ"),  # Greek
    ("ך", "ל", ""),  # Hebrew, where Shift types a Latin K
    ("ლ", "კ", ""),  # Georgian, the same
    ("م", "ن", ""),  # Arabic and Persian, where Shift types a mark that other layouts type without it
    ("ㅣ", "ㅏ", ""),  # Korean, where Shift changes nothing
    ("สศ", "า", "ษ"),  # Thai
    ("तथ", "क", "ख"),  # Devanagari
)
_RUSSIAN = ("дД", "л", "Л")  # also Ukrainian, Belarusian and Kazakh
_BY_LETTER = ("лЛ", "к", "К")
_LANGUAGES_BY_LETTER = ("bg", "mk", "mn", "sr")  # Л is not on their K, and is mostly on their L


class TypedKeys:
    def __init__(self) -> None:
        locale = next(filter(None, map(os.environ.get, ("LC_ALL", "LC_CTYPE", "LANG"))), "")
        cyrillic = _BY_LETTER if re.split("[_.@]", locale)[0] in _LANGUAGES_BY_LETTER else _RUSSIAN
        self._names = _NAMES | _FULL_WIDTH
        for script in (*_SCRIPTS, cyrillic):
            self._names |= {typed: key for key, group in zip("lkK", script, strict=True) for typed in group}
        self._decoder = codecs.getincrementaldecoder("utf-8")(errors="ignore")  # a read may end mid-character
        self._unread = ""
        self.capitals = False  # the latest letter other than K was a capital, so Caps Lock may be on

    def read(self, typed: bytes) -> list[str]:
        """Return characters, or ``enter``, ``space`` and arrows' names. Call it even with nothing new."""
        if not typed:
            self._unread = ""  # a lone Escape
        text = self._unread + self._decoder.decode(typed)
        unfinished = _UNFINISHED.search(text)
        text, self._unread = (text[: unfinished.start()], unfinished[0]) if unfinished else (text, "")
        keys = []
        for ending, character in _KEY.findall(text):
            keys.append(_ARROWS.get(ending) or self._names.get(character, character))
            if character.lower() != character.upper() and keys[-1] != "K":
                self.capitals = character.isupper()
        return [key for key in keys if key and key.isprintable()]
