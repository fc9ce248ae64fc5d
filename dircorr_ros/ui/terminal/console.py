"""The keyboard node's logic: keys come from the terminal, and the panel is drawn in it."""

from __future__ import annotations

import math

from dircorr_ros.keys import action_of, urgency
from dircorr_ros.protocol import LAND, QUIT, ExecutionState, Outlet
from dircorr_ros.ui.console import AT_REST, LONGEST_LANDING, SILENCE, Audience, Console
from dircorr_ros.ui.terminal.held_keys import FIRST_REPEAT, HeldKeys, KeyEvent
from dircorr_ros.ui.terminal.panel import panel
from dircorr_ros.ui.terminal.screen import Terminal


class TerminalConsole(Console):
    def __init__(self, outlet: Outlet, audience: Audience, terminal: Terminal) -> None:
        super().__init__(outlet, audience)
        self._terminal, self._held = terminal, HeldKeys()
        self._leaving_since = math.inf

    def read(self) -> bool:
        """Take what was typed, and say whether to look again soon, as silence tells that a key is up."""
        now = self.outlet.clock()
        for key in self._terminal.typed():
            self._handle(self._held.typed(key, now))
        self._handle(self._held.elapsed(now))
        if self._terminal.lost:
            self.interrupted("SIGHUP")
        return self.outlet.clock() - self._terminal.typed_at < 2 * FIRST_REPEAT

    def _handle(self, events: list[KeyEvent]) -> None:
        for event in events:
            if not event.down:
                self.key_up(event.key, event.held)
            elif self._leaving_since == math.inf or urgency(event.key):
                self.key_down(event.key)
                if action_of(event.key) == QUIT:
                    self._leave()

    def tick(self) -> None:
        super().tick()
        now = self.outlet.clock()
        robot = self.execution if now - self.execution_at < SILENCE else ExecutionState()
        terminal = self._terminal
        capitals, width = terminal.capitals, terminal.size[0]
        terminal.show(panel(self.lesson, robot, self.receipts, self.hint, capitals, width, self.stop_is_past))
        waited = now - self._leaving_since
        if waited > LONGEST_LANDING or (waited > 0.3 and (robot.done or robot.phase in AT_REST)):
            self.outlet.finish(0)
        if self.lesson.outcome and (robot.done or not robot.phase):
            self.outlet.finish(0)

    def _leave(self, signal_name: str = "") -> None:
        """Land, and stay until it is done: the teacher may yet need the kill key."""
        if self._leaving_since == math.inf:
            self._leaving_since = self.outlet.clock()
            if self.execution.phase in AT_REST:
                return
            if signal_name:
                self.land_for_signal(signal_name)
            else:
                self.act(LAND)

    def interrupted(self, signal_name: str) -> None:
        self._leave(signal_name)

    def close(self) -> None:
        self._terminal.close()
