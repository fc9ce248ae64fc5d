"""The keys that every console shares."""

from __future__ import annotations

import math
from collections.abc import Collection
from difflib import get_close_matches

from dircorr_ros.arrays import Vector
from dircorr_ros.errors import InputError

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
NEXT_TASK = "n"
# A lesson that learns rules has these keys too. Like those for tasks, they give way to a direction key.
SLOWER, FASTER, LEVEL = "slower", "faster", "level"
RULE_KEYS = {SLOWER: "z", FASTER: "x", LEVEL: "v"}  # the character of each
APPROVE_KEY = "o"
TEACHING_ACTIONS = ("repeat", "undo", "widen", "accept")
SAFETY_ACTIONS = ("stop", "land", "kill")  # the gravest last


def action_of(key: str) -> str:
    """Return a key's action, which is empty for a direction key. Only kill minds the case."""
    return COMMAND_KEYS.get(key) or COMMAND_KEYS.get(key.lower(), "")


def does(verb: str) -> str:
    """Conjugate a robot's verb, as in "Enter flies this plan". A robot that names none runs its plans."""
    return "flies" if verb == "fly" else f"{verb or 'run'}s"


def rule_keys(keys: Collection[str]) -> dict[str, str]:
    """Map characters to slower, faster and level, where these are among a lesson's ``keys``."""
    return {
        character: name for name, character in RULE_KEYS.items() if name in keys and character not in keys
    }


def task_keys(count: int, directions: Collection[str], offered: int = 0) -> dict[str, int]:
    """Map keys to ``count`` tasks, with 0 for the ``offered`` one. A direction key keeps its meaning."""
    keys = {NEXT_TASK: 0} | {str(task): task for task in range(1, min(count, 9) + 1)}
    return {key: task for key, task in keys.items() if max(count, offered) > 1 and key not in directions}


def urgency(key: str) -> int:
    """Rank a key: 0 if it does not stop the robot, and highest for kill."""
    action = action_of(key)
    return SAFETY_ACTIONS.index(action) + 1 if action in SAFETY_ACTIONS else 0


def check_any_key(word: str) -> None:
    """Refuse a word that is not a command's key, and that no scenario could have as a direction key."""
    if action_of(word) or word in (*RULE_KEYS, "approve") or (_is_key(word.lower()) and word != "k"):
        return
    meant = {name: name for name in (*ARROWS, *RULE_KEYS, "approve", "enter", "space")}
    meant |= {action: f"{key}, the key for {action}" for key, action in COMMAND_KEYS.items()}
    close = get_close_matches("kill" if word == "k" else word.lower(), meant, n=1)
    others = "Use one ASCII character, or enter, space, up, down, left or right."
    raise InputError(f"{word!r} is not a key. {f'Did you mean {meant[close[0]]}?' if close else others}")


def _is_key(key: str) -> bool:
    return key in ARROWS or (len(key) == 1 and key.isascii() and key.isprintable())


def check_key(key: str) -> None:
    """Refuse a direction key that no console could send, or that would hide a command."""
    for taken, action in COMMAND_KEYS.items():
        if key == taken.lower():
            raise InputError(f"the key {taken} is taken: it means {action}. Choose another.")
    if not _is_key(key):
        raise InputError(f"{key!r} is not a key. Use one character, or up, down, left or right.")


def in_words(arrow: Vector, heading: float = 0.0) -> str:
    """Name ``arrow`` (3,) as seen along ``heading``, unless it lies nearer to one of the world's axes."""
    (x, y, z), cos, sin = arrow, math.cos(heading), math.sin(heading)
    seen = [x * cos + y * sin, y * cos - x * sin, z]
    axis, world_axis = max(range(3), key=lambda at: abs(seen[at])), int(abs(arrow).argmax())
    if abs(arrow[world_axis]) > abs(seen[axis]) + 1e-3:
        return "+−"[int(arrow[world_axis] < 0)] + "xyz"[world_axis]
    return _AXIS_WORDS[axis][int(seen[axis] < 0)]
