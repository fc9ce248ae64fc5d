"""The teleop_joy node: a gamepad as the teacher's console."""

from __future__ import annotations

from time import monotonic

from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import Joy

from dircorr_ros import msg
from dircorr_ros.nodes.adapters.console import ConsoleNode
from dircorr_ros.nodes.adapters.runtime import run
from dircorr_ros.ui.gamepad.pad import Gamepad


class JoyNode(ConsoleNode):
    def __init__(self) -> None:
        super().__init__("teleop_joy")
        self._pad = Gamepad(self.setting("map", ""))
        self.create_subscription(Joy, "joy", self._take_joy, qos_profile_sensor_data)
        self.beat(msg.Heartbeat.CONSOLE, alive=lambda: self._pad.live(monotonic()))

    def take_lesson(self, lesson: msg.LessonState) -> None:
        """A gamepad has no screen, so the learner's question about a Y is logged."""
        if lesson.confirming and not self.lesson.confirming:
            self.get_logger().warning(lesson.notice)
        super().take_lesson(lesson)

    def _take_joy(self, joy: Joy) -> None:
        pad = self._pad
        said = pad.status, pad.warning
        for event in pad.read(joy.axes, joy.buttons, monotonic()):
            if not event.down:
                self.key_up(event.key)
                continue
            self.key_down(event.key)
            if self.hint:
                self.get_logger().warning(self.hint)
        if (pad.status, pad.warning) != said:
            if pad.status:
                self.get_logger().info(pad.status)
            if pad.warning:
                self.get_logger().warning(pad.warning)


def main() -> None:
    run(JoyNode)


if __name__ == "__main__":
    main()
