"""A gamepad's axes and buttons, as keys that go down and come up."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

from dircorr_ros.errors import InputError

# An Xbox pad under joy_node: left stick and cross, right stick, then A, B, X, Y and the bumpers.
DEFAULT_MAP = (
    "axis0+=left axis0-=right axis1+=up axis1-=down axis6+=left axis6-=right axis7+=up axis7-=down "
    "axis3+=a axis3-=d axis4+=w axis4-=s "
    "button0=enter button1=space button2=l button3=y button4=u button5=p"
)
PRESSED, RELEASED = 0.6, 0.3  # apart, so that a trembling stick counts once
SILENCE = 1.0  # s without a message after which the pad is not a live console
_BINDING = re.compile(r"(?:axis([0-9]+)([+-])|button([0-9]+))=(\S+)")


class Gamepad:
    def __init__(self, written_map: str) -> None:
        self._bindings = [_binding(word) for word in written_map.split()]
        self._active = set(self._bindings)  # a control counts only once it has been seen at rest
        self._heard_at = -math.inf

    def live(self, now: float) -> bool:
        return now - self._heard_at < SILENCE

    def read(self, axes: Sequence[float], buttons: Sequence[int], now: float) -> list[tuple[str, bool]]:
        """Each key that has changed, and whether it is now down."""
        self._heard_at, events = now, []
        for binding in self._bindings:
            field, index, sign, key = binding
            values = axes if field == "axes" else buttons
            value = sign * values[index] if index < len(values) else 0
            if value > PRESSED and binding not in self._active:
                self._active.add(binding)
                events.append((key, True))
            elif value < RELEASED and binding in self._active:
                self._active.remove(binding)
                events.append((key, False))
        return events


def _binding(word: str) -> tuple[str, int, int, str]:
    """The Joy field, the index in it, the sign that counts as pressed, and the key."""
    match = _BINDING.fullmatch(word)
    if not match:
        raise InputError(f"parameter map: {word!r} is not like axis1+=up or button0=enter")
    axis, sign, button, key = match.groups()
    return ("buttons", int(button), 1, key) if button else ("axes", int(axis), int(sign + "1"), key)
