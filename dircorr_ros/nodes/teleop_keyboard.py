"""The teleop_keyboard node is the teacher's console in a terminal."""

from dircorr_ros import msg
from dircorr_ros.nodes.adapters.console import ConsoleNode
from dircorr_ros.nodes.adapters.runtime import run
from dircorr_ros.ui.terminal.console import TerminalConsole
from dircorr_ros.ui.terminal.screen import Terminal

POLL = 0.01  # s between looks at the terminal, while a key may be down


class KeyboardNode(ConsoleNode):
    def __init__(self) -> None:
        # Before joining the graph: a node that leaves at once can keep Fast DDS from matching the others.
        terminal = Terminal()
        try:
            super().__init__("teleop_keyboard")
            self._keyboard = TerminalConsole(*self.connection(), terminal)
        except BaseException:
            terminal.close()
            raise
        self.begin(self._keyboard)
        self._polling = self.create_timer(POLL, self._read)
        terminal.on_input(self.waker(self._read))
        self.beat(msg.Heartbeat.CONSOLE, alive=lambda: not terminal.lost)

    def _read(self) -> None:
        if self._keyboard.read():
            self._polling.reset()
        else:
            self._polling.cancel()


if __name__ == "__main__":
    run(KeyboardNode)
