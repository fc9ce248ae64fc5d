"""The teleop_keyboard node: the teacher's console in a terminal."""

from __future__ import annotations

import math
from time import monotonic

from dircorr_ros import msg
from dircorr_ros.keys import action_of, urgency
from dircorr_ros.nodes.adapters.console import AT_REST, LONGEST_LANDING, SILENCE, ConsoleNode
from dircorr_ros.nodes.adapters.panel import panel
from dircorr_ros.nodes.adapters.runtime import run
from dircorr_ros.ui.terminal.held_keys import HeldKeys, KeyEvent
from dircorr_ros.ui.terminal.screen import Terminal


class KeyboardNode(ConsoleNode):
    def __init__(self) -> None:
        # Before joining the graph: a node that leaves at once can keep Fast DDS from matching the others.
        self._terminal = Terminal()
        try:
            super().__init__("teleop_keyboard")
        except BaseException:
            self.close()
            raise
        self._held = HeldKeys()
        self._leaving_since = math.inf
        self.create_timer(0.01, self._read)
        self.create_timer(0.1, self._draw)
        self.beat(msg.Heartbeat.CONSOLE, alive=lambda: not self._terminal.lost)

    def _read(self) -> None:
        now = monotonic()
        for key in self._terminal.typed():
            self._handle(self._held.typed(key, now))
        self._handle(self._held.elapsed(now))
        if self._terminal.lost:
            self.interrupted("SIGHUP")

    def _handle(self, events: list[KeyEvent]) -> None:
        for event in events:
            if not event.down:
                self.key_up(event.key, event.held)
            elif self._leaving_since == math.inf or urgency(event.key):
                self.key_down(event.key)
                if action_of(event.key) == msg.Command.QUIT:
                    self._leave()

    def _draw(self) -> None:
        now = monotonic()
        robot = self.execution if now - self.execution_at < SILENCE else msg.ExecutionState()
        terminal = self._terminal
        capitals, width = terminal.capitals, terminal.size[0]
        terminal.show(panel(self.lesson, robot, self.receipts, self.hint, capitals, width, self.stop_is_past))
        waited = now - self._leaving_since
        if waited > LONGEST_LANDING or (waited > 0.3 and (robot.done or robot.phase in AT_REST)):
            self.finished = True
        if self.lesson.outcome and (robot.done or not robot.phase):
            self.finished = True

    def _leave(self, signal_name: str = "") -> None:
        """Land, and stay until it is done: the teacher may yet need the kill key."""
        if self._leaving_since == math.inf:
            self._leaving_since = monotonic()
            if self.execution.phase in AT_REST:
                return
            if signal_name:
                self.land_for_signal(signal_name)
            else:
                self.act(msg.Command.LAND)

    def interrupted(self, signal_name: str) -> None:
        self._leave(signal_name)

    def close(self) -> None:
        self._terminal.close()


def main() -> None:
    run(KeyboardNode)


if __name__ == "__main__":
    main()
