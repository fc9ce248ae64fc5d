"""The teleop_wrench node takes pushes. It sends no heartbeat, as a force sensor cannot stop a robot."""

from geometry_msgs.msg import WrenchStamped
from rclpy.qos import qos_profile_sensor_data

from dircorr_ros.nodes.adapters.console import ConsoleNode
from dircorr_ros.nodes.adapters.conversions import to_vector
from dircorr_ros.nodes.adapters.runtime import run
from dircorr_ros.protocol import Trajectory
from dircorr_ros.teaching.storage.loading import load_scenario
from dircorr_ros.ui.push_console import PushConsole
from dircorr_ros.ui.pushes import Pushes


class WrenchNode(ConsoleNode):
    def __init__(self) -> None:
        super().__init__("teleop_wrench")
        scenario = load_scenario(self.setting("scenario", "arm_game"))
        pushes = Pushes(self.setting("threshold", 3.0), self.setting("sign", 1.0))
        self._pushed = PushConsole(
            *self.connection(), scenario, pushes, self.setting("frame", self.world_frame)
        )
        self.begin(self._pushed)
        self.listen(Trajectory, self._pushed.take_trajectory)
        self.create_subscription(WrenchStamped, "wrench", self._take_wrench, qos_profile_sensor_data)

    def _take_wrench(self, wrench: WrenchStamped) -> None:
        self._pushed.take_force(to_vector(wrench.wrench.force), wrench.header.frame_id)


if __name__ == "__main__":
    run(WrenchNode)
