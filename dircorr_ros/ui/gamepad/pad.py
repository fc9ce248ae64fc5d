"""A gamepad's axes and buttons, as keys that go down and come up."""

from __future__ import annotations

import math
from collections.abc import Sequence

from dircorr_ros.keys import action_of, urgency
from dircorr_ros.ui.gamepad.layouts import LAYOUTS, Layout, candidates, recognise
from dircorr_ros.ui.gamepad.maps import Binding, parse_map
from dircorr_ros.ui.terminal.held_keys import KeyEvent

PRESSED, RELEASED = 0.6, 0.3  # apart, so that a trembling stick counts once
SILENCE = 1.0  # s without a message after which the pad is not a live console
STEADY = 1.0  # s that a pad must show another layout, as a stick can pass for a trigger for a moment
_TRIGGERS = "Squeeze both triggers, then let go of everything for a second. If that does not help: "
_OWN_MAP = (
    "Use the joy package's game_controller_node, or read the numbers from `ros2 topic echo joy` and give "
    'a map, such as -p map:="axis0+=left axis0-=right button0=enter button1=space button2=l".'
)


class Gamepad:
    def __init__(self, written_map: str = "") -> None:
        """With no map, the pad's layout must be recognised."""
        self._own = parse_map(written_map)
        self._layout: Layout | None = None  # the one in use
        self._shown: Layout | None = None  # the one that the latest message fits
        self._shown_since = self._heard_at = -math.inf
        self._bindings: list[Binding] = []
        self._armed: set[Binding] = set()  # those whose next press counts
        self._down: list[Binding] = []
        self._last: tuple[list[float], list[int]] | None = None
        self._repeats = False  # the driver repeats unchanged messages, so silence means that the pad has gone
        self.status = ""  # what the pad is taken for
        self.warning = ""  # what is wrong with it

    @property
    def landing(self) -> str:
        """These words follow the ``status`` if the robot is a drone."""
        return f", {self._layout.lands} lands" if self._layout else ""

    def live(self, now: float) -> bool:
        return bool(self._own or self._layout) and now - self._heard_at < SILENCE

    def read(self, axes: Sequence[float], buttons: Sequence[int], now: float) -> list[KeyEvent]:
        """Return what this message changes. Stop, land and kill come last, so that nothing undoes them."""
        released: list[Binding] = []
        pressed: list[Binding] = []
        if self._identify(axes, buttons, now):
            released, self._down = self._down, []
            self._bind(axes, buttons)
        for binding in self._bindings:
            value = binding.value(axes, buttons) or 0.0
            if value > PRESSED and binding in self._armed:
                self._armed.remove(binding)
                pressed.append(binding)
            elif value < RELEASED:
                self._armed.add(binding)
                if binding in self._down:
                    self._down.remove(binding)
                    released.append(binding)
        if any(urgency(binding.key) for binding in pressed):
            pressed = [binding for binding in pressed if action_of(binding.key) not in ("fly", "repeat")]
        self._down += pressed
        return [
            *(KeyEvent(binding.key, down=False) for binding in released),
            *(KeyEvent(key, down=True) for key in sorted((binding.key for binding in pressed), key=urgency)),
        ]

    def _identify(self, axes: Sequence[float], buttons: Sequence[int], now: float) -> bool:
        """Say whether this may be another pad, or is not the pad that it seemed."""
        new_pad = (
            self._last is None
            or [len(values) for values in self._last] != [len(axes), len(buttons)]
            or (self._repeats and now - self._heard_at >= SILENCE)
        )
        message, before = (list(axes), list(buttons)), self._layout
        self._repeats |= message == self._last
        self._last, self._heard_at = message, now

        shown = None if self._own else recognise(axes, buttons)
        if shown != self._shown:
            self._shown, self._shown_since = shown, now
        if new_pad or (shown and now - self._shown_since >= STEADY):
            self._layout = shown
        return new_pad or self._layout != before

    def _bind(self, axes: Sequence[float], buttons: Sequence[int]) -> None:
        pad = f"a pad with {len(axes)} axes and {len(buttons)} buttons"
        self.status = self.warning = ""
        if self._own:
            self._bindings, self.status = self._own, f"using your map for {pad}"
            present = [binding for binding in self._own if binding.value(axes, buttons) is not None]
            if not any(urgency(binding.key) for binding in present):
                self.warning = f"your map has no control that stops the robot on {pad}"
        elif self._layout:
            self._bindings, self.status = parse_map(self._layout.map), f"taking this for {self._layout.name}"
        else:  # a stop or a landing by mistake does less harm than none
            alike = candidates(axes, buttons)
            possible = parse_map(" ".join(layout.map for layout in alike or LAYOUTS[:1]))
            self._bindings = [binding for binding in possible if urgency(binding.key)]
            self.warning = (
                f"{pad} is not recognised, so it can only stop the robot, and is not a live console. "
                f"{_TRIGGERS if alike else ''}{_OWN_MAP}"
            )
        self._armed = set(filter(_counts_at_once, self._bindings))


def _counts_at_once(binding: Binding) -> bool:
    """Any other control must first be seen at rest. A trigger rests at +1, which must never drop a drone."""
    if action_of(binding.key) == "kill":
        return not (binding.on_axis and binding.sign > 0)
    return urgency(binding.key) > 0
