"""The ROS side of a console, which the keyboard, the page, the gamepad and the simulated teacher share."""

from dircorr_ros.nodes.adapters.audience import Audience
from dircorr_ros.nodes.adapters.runtime import GraphNode
from dircorr_ros.protocol import Command, Correction, ExecutionState, LessonState, Outlet, Receipt
from dircorr_ros.ui.console import TICK, Console


class ConsoleNode(GraphNode):
    """A subclass makes its console from the ``connection``, and then calls ``begin``."""

    def connection(self, *more: type) -> tuple[Outlet, Audience]:
        return self.outlet(Correction, Command, *more), Audience(self)

    def begin(self, console: Console) -> None:
        self.console = console
        self.listen(LessonState, console.take_lesson)
        self.listen(ExecutionState, self.take_execution)
        self.listen(Receipt, console.take_receipt)
        self.listen(Command, console.take_command)
        self.create_timer(TICK, console.tick)

    def take_execution(self, state: ExecutionState) -> None:
        self.console.take_execution(state)

    def interrupted(self, signal_name: str) -> None:
        self.console.interrupted(signal_name)

    def close(self) -> None:
        self.console.close()
