"""The teleop_joy node makes a gamepad the teacher's console."""

from time import monotonic

from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import Joy

from dircorr_ros import msg
from dircorr_ros.nodes.adapters.console import ConsoleNode
from dircorr_ros.nodes.adapters.runtime import run
from dircorr_ros.ui.gamepad.console import GamepadConsole
from dircorr_ros.ui.gamepad.pad import Gamepad


class JoyNode(ConsoleNode):
    def __init__(self) -> None:
        super().__init__("teleop_joy")
        pad = Gamepad(self.setting("map", ""))
        console = GamepadConsole(*self.connection(), pad, lambda text: self.get_logger().info(text))
        self.begin(console)
        self.create_subscription(
            Joy, "joy", lambda joy: console.take_joy(joy.axes, joy.buttons), qos_profile_sensor_data
        )
        self.beat(msg.Heartbeat.CONSOLE, alive=lambda: pad.live(monotonic()))


if __name__ == "__main__":
    run(JoyNode)
