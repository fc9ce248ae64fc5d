"""The teleop_joy node: a gamepad as the teacher's console."""

from __future__ import annotations

import math
import re
from time import monotonic

from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import Joy

from dircorr_ros import msg
from dircorr_ros.errors import InputError
from dircorr_ros.nodes.adapters.console import ConsoleNode
from dircorr_ros.nodes.adapters.runtime import run

# An Xbox pad under joy_node: left stick and cross, right stick, then A, B, X, Y and the bumpers.
DEFAULT_MAP = (
    "axis0+=left axis0-=right axis1+=up axis1-=down axis6+=left axis6-=right axis7+=up axis7-=down "
    "axis3+=a axis3-=d axis4+=w axis4-=s "
    "button0=enter button1=space button2=l button3=y button4=u button5=p"
)
PRESSED, RELEASED = 0.6, 0.3  # apart, so that a trembling stick counts once
SILENCE = 1.0  # s without a Joy message after which the pad is not a live console
_BINDING = re.compile(r"(?:axis([0-9]+)([+-])|button([0-9]+))=(\S+)")


class JoyNode(ConsoleNode):
    def __init__(self) -> None:
        super().__init__("teleop_joy")
        self._bindings = [_binding(word) for word in self.setting("map", DEFAULT_MAP).split()]
        self._active = set(self._bindings)  # a control counts only once it has been seen at rest
        self._heard_at = -math.inf
        self.create_subscription(Joy, "joy", self._take_joy, qos_profile_sensor_data)
        self.beat(msg.Heartbeat.CONSOLE, alive=lambda: monotonic() - self._heard_at < SILENCE)

    def _take_joy(self, joy: Joy) -> None:
        self._heard_at = monotonic()
        for binding in self._bindings:
            field, index, sign, key = binding
            values = getattr(joy, field)
            value = sign * values[index] if index < len(values) else 0
            if value > PRESSED and binding not in self._active:
                self._active.add(binding)
                self.key_down(key)
                if self.hint:
                    self.get_logger().warning(self.hint)
            elif value < RELEASED and binding in self._active:
                self._active.remove(binding)
                self.key_up(key)


def _binding(word: str) -> tuple[str, int, int, str]:
    """The Joy field, the index in it, the sign that counts as pressed, and the key."""
    match = _BINDING.fullmatch(word)
    if not match:
        raise InputError(f"parameter map: {word!r} is not like axis1+=up or button0=enter")
    axis, sign, button, key = match.groups()
    return ("buttons", int(button), 1, key) if button else ("axes", int(axis), int(sign + "1"), key)


def main() -> None:
    run(JoyNode)


if __name__ == "__main__":
    main()
