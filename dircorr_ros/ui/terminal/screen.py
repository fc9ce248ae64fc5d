"""The controlling terminal: keys in, and a panel at the bottom above which other output scrolls as usual."""

from __future__ import annotations

import contextlib
import math
import os
import termios
from collections.abc import Callable
from select import select
from threading import Event, Thread
from time import monotonic

from dircorr_ros.errors import InputError
from dircorr_ros.ui.terminal.typed_keys import TypedKeys

NO_TERMINAL = (
    "the keyboard needs a terminal, and there is none here. Use the teaching page, or run "
    "`ros2 run dircorr_ros teleop_keyboard` (or `dircorr node teleop_keyboard`) in a terminal, "
    "or let a simulated teacher press with `--teacher watcher`."
)


class Terminal:
    """It uses /dev/tty, as under ``ros2 launch`` a node's standard streams are pipes."""

    def __init__(self) -> None:
        try:
            self._tty = os.open("/dev/tty", os.O_RDWR | os.O_NONBLOCK)
            in_front = os.tcgetpgrp(self._tty) == os.getpgrp()
            self._saved = termios.tcgetattr(self._tty)
        except (OSError, termios.error):
            raise InputError(NO_TERMINAL) from None
        if not in_front:  # reading would suspend the whole job
            raise InputError(NO_TERMINAL)
        mode = termios.tcgetattr(self._tty)
        mode[0] &= ~termios.IXON  # Ctrl-S would freeze the screen in flight
        mode[3] &= ~(termios.ICANON | termios.ECHO)
        mode[6][termios.VMIN], mode[6][termios.VTIME] = 1, 0
        mode[6][termios.VSUSP] = mode[6][termios.VQUIT] = b"\0"  # nor may Ctrl-Z or Ctrl-\ halt the pilot
        termios.tcsetattr(self._tty, termios.TCSAFLUSH, mode)
        self.lost = False  # the terminal has been closed
        self._keys = TypedKeys()
        self._layout = (0, 0, 0)  # columns, rows, and rows of the panel
        self._shown: list[str] = []
        self.typed_at, self._was_read = -math.inf, Event()  # s, on the steady clock

    def on_input(self, wake: Callable[[], object]) -> None:
        """Have another thread call ``wake`` whenever there is something for ``typed`` to take."""

        def wait() -> None:
            with contextlib.suppress(Exception):  # The terminal or the node is gone.
                while not self.lost:
                    select([self._tty], [], [])
                    self._was_read.clear()
                    wake()
                    self._was_read.wait()

        Thread(target=wait, name="terminal", daemon=True).start()

    @property
    def size(self) -> tuple[int, int]:
        """This is the number of columns and of rows."""
        with contextlib.suppress(OSError):
            columns, rows = os.get_terminal_size(self._tty)
            return columns or 80, rows or 24
        return 80, 24

    @property
    def capitals(self) -> bool:
        """This is true if what is typed suggests that Caps Lock is on."""
        return self._keys.capitals

    def typed(self) -> list[str]:
        """Return the keys since the last call: characters, or ``enter``, ``space`` and the arrows' names."""
        try:
            typed = os.read(self._tty, 1024)
        except BlockingIOError:
            typed = None
        except OSError:
            typed = b""
        self.lost = typed == b""
        self.typed_at = monotonic() if typed else self.typed_at
        self._was_read.set()
        return self._keys.read(typed or b"")

    def show(self, lines: list[str]) -> None:
        """Draw the panel. Lines may hold colour codes, and are cut off at the terminal's edge."""
        columns, rows = self.size
        lines = lines[: max(1, rows - 2)]
        layout, text = (columns, rows, len(lines)), ""
        if layout != self._layout:
            text = self._clear() + "\n" * len(lines) + f"\x1b[{len(lines)}A"  # make room
            text += f"\x1b7\x1b[1;{max(2, rows - len(lines))}r\x1b8"  # and keep scrolling out of it
        elif lines == self._shown:
            return
        top = rows - len(lines) + 1
        body = "".join(f"\x1b[{top + index};1H\x1b[2K{line}\x1b[0m" for index, line in enumerate(lines))
        if self._write(f"{text}\x1b7\x1b[?25l\x1b[?7l{body}\x1b[?7h\x1b8"):
            self._layout, self._shown = layout, lines

    def close(self) -> None:
        self._write(self._clear() + "\x1b[0m\x1b[?7h\x1b[?25h")
        with contextlib.suppress(termios.error):
            termios.tcsetattr(self._tty, termios.TCSANOW, self._saved)
            termios.tcflush(self._tty, termios.TCIFLUSH)  # or a held key would spill into the shell
        os.close(self._tty)

    def _clear(self) -> str:
        return "\x1b7\x1b[r\x1b8\x1b[J" if self._shown else ""

    def _write(self, text: str) -> bool:
        """A stuck terminal must never hold up the stop key, so this may drop a frame."""
        try:
            return os.write(self._tty, text.encode()) == len(text.encode())
        except OSError:
            return False
