"""The keys that every console shares."""

from __future__ import annotations

from typing import TYPE_CHECKING

from dircorr_ros.errors import InputError

if TYPE_CHECKING:
    from dircorr_ros.models.problem import Problem

_AXIS_WORDS = (("forward", "back"), ("left", "right"), ("up", "down"))
ARROWS = {"up": "↑", "down": "↓", "left": "←", "right": "→"}

# Key -> action, in the order consoles list them. The actions are those of the Command message.
COMMAND_KEYS = {
    "enter": "fly",
    "space": "stop",
    "l": "land",
    "K": "kill",
    "p": "preview",
    "r": "repeat",
    "u": "undo",
    "+": "widen",
    "y": "accept",
    "q": "quit",
}


def check_key(key: str) -> None:
    """Refuse a direction key that no console could send, or that would hide a command."""
    for taken, action in COMMAND_KEYS.items():
        if key == taken.lower():
            raise InputError(f"the key {taken} is taken: it means {action}. Choose another.")
    if key not in ARROWS and not (len(key) == 1 and key.isascii() and key.isprintable()):
        raise InputError(f"{key!r} is not a key. Use one character, or up, down, left or right.")


def key_hints(problem: Problem) -> dict[str, str]:
    """What each direction key does at the start, in a few words."""
    hints = {}
    for key in problem.keys:
        direction = problem.direction(key, problem.start)
        if problem.model.joints is None:
            arrow = problem.arrow(problem.start, direction)
            axis = int(abs(arrow).argmax())
            hints[key] = _AXIS_WORDS[axis][int(arrow[axis] < 0)] if arrow.any() else key
        else:
            joint = int(abs(direction).argmax())
            hints[key] = f"joint {joint + 1} {'clockwise' if direction[joint] < 0 else 'anticlockwise'}"
    return hints
