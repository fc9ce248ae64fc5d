"""The keys that every console shares."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from dircorr_ros.arrays import Vector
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


def facing(problem: Problem) -> float:
    """The heading in rad along which a teacher looks, to whom the left arrow means left. 0 is along x."""
    if "left" not in problem.keys or problem.position[2].is_zero() or problem.model.joints is not None:
        return 0.0
    x, y, z = problem.arrow(problem.start, problem.direction("left", problem.start))
    return round(math.atan2(-x, y), 3) + 0.0 if math.hypot(x, y) > abs(z) else 0.0


def key_hints(problem: Problem) -> dict[str, str]:
    """What each direction key does at the start, in a few words."""
    hints, heading = {}, facing(problem)
    for key in problem.keys:
        direction = problem.direction(key, problem.start)
        if problem.model.joints is None:
            arrow = problem.arrow(problem.start, direction)
            hints[key] = _in_words(arrow, heading) if arrow.any() else key
        else:
            joint = int(abs(direction).argmax())
            hints[key] = f"joint {joint + 1} {'clockwise' if direction[joint] < 0 else 'anticlockwise'}"
    return hints


def _in_words(arrow: Vector, heading: float) -> str:
    """As seen along ``heading``, unless ``arrow`` (3,) lies nearer to one of the world's axes."""
    (x, y, z), cos, sin = arrow, math.cos(heading), math.sin(heading)
    seen = [x * cos + y * sin, y * cos - x * sin, z]
    axis, world_axis = max(range(3), key=lambda at: abs(seen[at])), int(abs(arrow).argmax())
    if abs(arrow[world_axis]) > abs(seen[axis]) + 1e-3:
        return "+−"[int(arrow[world_axis] < 0)] + "xyz"[world_axis]
    return _AXIS_WORDS[axis][int(seen[axis] < 0)]
