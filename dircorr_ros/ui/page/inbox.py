"""What pages send, on its way from the server's thread to the node's."""

from __future__ import annotations

import json
import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, fields
from threading import Lock

from dircorr_ros.keys import SAFETY_ACTIONS, action_of

RATE = 40.0  # messages a second from one page; ten fingers do not reach it
BURST = 80
MAX_WAITING = 200
_TYPES = ("down", "up", "alive", "task", "goal", "rule", "drag")


@dataclass(frozen=True)
class Event:
    type: str  # down or up for a key; alive for a page on screen; task, goal or rule for a click; or drag
    clock: float = 0.0  # s: the node's latest clock reading that the page had
    key: str = ""
    held: float = 0.0  # s, when a key comes up
    plan: str = ""  # the plan and step that a press would correct; no plan if there was none
    step: int = 0
    shown: str = ""  # the plan on screen
    task: int = 0
    x: float = 0.0  # m, world frame: the place that was clicked
    y: float = 0.0
    z: float = 0.0
    rule: int = 0  # its number, and its settings as in a Command
    settings: str = ""
    id: str = ""  # These four are as in a Drag, whose plan, step and place are above.
    what: str = ""
    name: str = ""
    released: bool = False

    @property
    def action(self) -> str:
        """This is empty for a direction key."""
        return action_of(self.key)

    @property
    def urgent(self) -> bool:
        return self.type == "down" and self.action in SAFETY_ACTIONS


def parse_event(text: str) -> Event | None:
    """Return ``None`` for anything that our page would not have sent."""
    try:
        event = Event(**json.loads(text))
    except (ValueError, TypeError, RecursionError):
        return None
    kinds = {"str": (str,), "int": (int,), "bool": (bool,), "float": (int, float)}
    if any(type(getattr(event, field.name)) not in kinds[str(field.type)] for field in fields(event)):
        return None
    in_range = 0 <= event.clock < 1e12 and 0 <= event.held < 1e6 and 0 <= event.step < 1e6
    in_range &= (
        0 <= event.task < 1e6
        and 0 <= event.rule < 1e6
        and all(abs(value) < 1e9 for value in (event.x, event.y, event.z))
    )
    printable = all(value.isprintable() for value in vars(event).values() if isinstance(value, str))
    return event if in_range and printable and event.type in _TYPES else None


class Allowance:
    """This is one page's token bucket."""

    def __init__(self) -> None:
        self._left, self._at = float(BURST), -math.inf

    def spend(self, now: float) -> bool:
        self._left, self._at = min(BURST, self._left + RATE * (now - self._at)), now
        if self._left < 1:
            return False
        self._left -= 1
        return True


class Inbox:
    """The inbox is bounded, but always has room for stop, land and kill."""

    def __init__(self, wake: Callable[[], object]) -> None:
        """``wake`` is called from the server's thread when there is something to take."""
        self._wake, self._lock = wake, Lock()
        self._ordinary: deque[Event] = deque(maxlen=MAX_WAITING)
        self._urgent: dict[str, Event] = {}

    def put(self, event: Event) -> None:
        with self._lock:
            if event.urgent:
                self._urgent[event.action] = event
            else:
                self._ordinary.append(event)
        self._wake()

    def take(self) -> list[Event]:
        """Urgent events come last, the gravest last of all, so that none that waited undoes them."""
        with self._lock:
            urgent = [self._urgent.pop(action) for action in SAFETY_ACTIONS if action in self._urgent]
            events = [*self._ordinary, *urgent]
            self._ordinary.clear()
        return events
