"""Which control of a gamepad is which key, as the parameter ``map`` writes it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from dircorr_ros.errors import InputError
from dircorr_ros.keys import check_any_key

_BINDING = re.compile(r"(?:axis([0-9]{1,9})([+-])|button([0-9]{1,9}))=(\S+)")


@dataclass(frozen=True)
class Binding:
    on_axis: bool  # or else on a button
    index: int
    sign: int  # of the value that counts as pressed
    key: str

    def value(self, axes: Sequence[float], buttons: Sequence[int]) -> float | None:
        """Return 1 when the control is fully pressed, and ``None`` if the pad has no such control."""
        values = axes if self.on_axis else buttons
        return self.sign * values[self.index] if self.index < len(values) else None


def parse_map(written: str) -> list[Binding]:
    return list(dict.fromkeys(map(_binding, written.split())))


def _binding(word: str) -> Binding:
    match = _BINDING.fullmatch(word)
    if not match:
        raise InputError(f"parameter map: {word!r} is not like axis1+=up or button0=enter")
    axis, sign, button, key = match.groups()
    try:
        check_any_key(key)
    except InputError as error:
        raise InputError(f"parameter map: in {word}, {error}") from None
    return Binding(bool(axis), int(axis or button), -1 if sign == "-" else 1, key)
