"""A terminal reports a held key as a stream of presses. This recovers when keys went down and came up."""

from __future__ import annotations

from dataclasses import dataclass

from dircorr_ros.keys import urgency

FIRST_REPEAT = 0.75  # s; keyboards begin to repeat within this
NEXT_REPEAT = 0.13  # s; and then repeat faster than anyone taps


@dataclass(frozen=True)
class KeyEvent:
    key: str
    down: bool
    held: float = 0.0  # s, when it comes up; 0 for a tap too short to measure


class HeldKeys:
    """The first press passes at once. A second one is a tap only if no third follows on its heels."""

    def __init__(self) -> None:
        self._key = ""  # the key that may be down
        self._since = self._last = 0.0
        self._repeating = self._doubtful = False

    def typed(self, key: str, now: float) -> list[KeyEvent]:
        if urgency(key):  # never held back, not even as a repeat
            self._key, self._doubtful = "", False  # or a doubtful Enter could follow the stop
            return [KeyEvent(key, down=True)]
        events = self.elapsed(now)
        if key != self._key:
            events += self._release() + self._press(key, now)
        elif now - self._last <= NEXT_REPEAT:
            self._repeating, self._doubtful = True, False
        else:
            self._doubtful = True
        self._last = now
        return events

    def elapsed(self, now: float) -> list[KeyEvent]:
        """Call often: silence is what tells that a key has come up."""
        quiet = now - self._last
        if self._doubtful and quiet > NEXT_REPEAT:
            return self._second_tap()
        if self._key and quiet > (3 * NEXT_REPEAT if self._repeating else FIRST_REPEAT):
            return self._release()
        return []

    def _press(self, key: str, now: float) -> list[KeyEvent]:
        self._key, self._since, self._repeating, self._doubtful = key, now, False, False
        return [KeyEvent(key, down=True)]

    def _second_tap(self) -> list[KeyEvent]:
        key, self._doubtful = self._key, False
        return self._release() + self._press(key, self._last)

    def _release(self) -> list[KeyEvent]:
        events = self._second_tap() if self._doubtful else []
        if self._key:
            events.append(
                KeyEvent(self._key, down=False, held=self._last - self._since if self._repeating else 0.0)
            )
        self._key = ""
        return events
