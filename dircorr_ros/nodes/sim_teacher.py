"""The sim_teacher node puts a simulated teacher, or a file of presses, at the console."""

from dircorr_ros import msg
from dircorr_ros.nodes.adapters.console import ConsoleNode
from dircorr_ros.nodes.adapters.runtime import run
from dircorr_ros.protocol import Trajectory
from dircorr_ros.teaching.settings import LessonSettings
from dircorr_ros.ui.simulated_console import SimulatedConsole


class SimTeacherNode(ConsoleNode):
    def __init__(self) -> None:
        super().__init__("sim_teacher")
        names = "scenario", "teacher", "seed", "wrong_rate", "online", "lesson"
        settings = self.settings(LessonSettings(teacher="watcher"), *names)
        drives, presses = self.setting("drives", True), self.setting("presses", True)
        console = SimulatedConsole(*self.connection(), settings, drives, presses)
        self.begin(console)
        self.listen(Trajectory, console.take_trajectory)
        self.create_timer(0.02, console.teach)
        if drives:  # With a real drone a person must be the one who watches.
            self.beat(msg.Heartbeat.CONSOLE)


if __name__ == "__main__":
    run(SimTeacherNode)
