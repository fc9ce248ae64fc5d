"""The gamepad node's logic. A pad has no screen, so all that a console would show is logged."""

from collections.abc import Callable, Sequence

from dircorr_ros.protocol import LessonState, Outlet
from dircorr_ros.ui.console import Audience, Console
from dircorr_ros.ui.gamepad.pad import Gamepad


class GamepadConsole(Console):
    def __init__(
        self, outlet: Outlet, audience: Audience, pad: Gamepad, tell: Callable[[str], object]
    ) -> None:
        super().__init__(outlet, audience)
        self._pad, self._tell, self._said = pad, tell, ("", "")

    def take_lesson(self, lesson: LessonState) -> None:
        if lesson.confirming and not self.lesson.confirming:
            self.outlet.warn(lesson.notice)
        for sentence in lesson.rule_sentences:
            if sentence not in self.lesson.rule_sentences:
                self._tell(f"rule: {sentence}")
        if lesson.has_asked_all and not self.lesson.has_asked_all:
            self._tell("the lesson has nothing more to ask")
        super().take_lesson(lesson)

    def take_joy(self, axes: Sequence[float], buttons: Sequence[int]) -> None:
        pad = self._pad
        for event in pad.read(axes, buttons, self.outlet.clock()):
            if not event.down:
                self.key_up(event.key)
                continue
            self.key_down(event.key)
            if self.hint:
                self.outlet.warn(self.hint)
        status = pad.status + (pad.landing if self.lesson.flown else "")
        if (status, pad.warning) != self._said:
            self._said = status, pad.warning
            if status:
                self._tell(status)
            if pad.warning:
                self.outlet.warn(pad.warning)
