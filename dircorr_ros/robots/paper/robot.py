"""The paper's robots. Their costs are the paper's own, and never change."""

import math
from collections.abc import Iterator, Sequence

from dircorr_ros.geometry.world import Limits
from dircorr_ros.model import Model
from dircorr_ros.robots.paper.pendulum import pendulum
from dircorr_ros.robots.paper.quadrotor import quadrotor
from dircorr_ros.robots.paper.two_link_arm import two_link_arm
from dircorr_ros.robots.robot import Robot
from dircorr_ros.robots.task import TaskEndpoints

_MODELS = {"pendulum": pendulum, "arm": two_link_arm, "quadrotor": quadrotor}


class PaperRobot(Robot):
    arrival_slack = 1 / 3  # The paper's final costs are soft: its quadrotor wins a fifth of the way short.

    def model(self, task: TaskEndpoints, duration: float) -> Model:
        return _MODELS[self.setup.model](self.task(task))

    def warnings(self, tasks: Sequence[TaskEndpoints]) -> Iterator[str]:
        if self.setup.limits != Limits():
            yield f"The setting limits does not apply to the model {self.setup.model}."


class Linkage(PaperRobot):
    models = ("pendulum", "arm")

    def warnings(self, tasks: Sequence[TaskEndpoints]) -> Iterator[str]:
        widest = max((angle for task in tasks for angle in task.start + task.target), key=abs, default=0.0)
        if abs(widest) > 10:
            yield f"Angles are in radians. For {widest:g}°, write {math.radians(widest):.5g}."
        yield from super().warnings(tasks)


class Quadrotor(PaperRobot):
    models = ("quadrotor",)
    verb = "fly"
