"""The logic of a learner, the planner and a console round one table, with no ROS and no waiting."""

import numpy as np
import yaml

from dircorr_ros import load_scenario
from dircorr_ros.protocol import (
    Command,
    Correction,
    Draft,
    Drag,
    ExecutionState,
    LessonState,
    Receipt,
    Trajectory,
    Weights,
)
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.live.drafting import Drafter
from dircorr_ros.teaching.live.planning import PlanServer
from dircorr_ros.teaching.live.rule_teaching import RuleTeachingHost
from dircorr_ros.ui.console import Console
from dircorr_ros.ui.terminal.panel import panel
from support.outlet import Recorder
from support.rules import PLANT, ROOM, WORKSPACE, from_plant


class Everyone:
    def is_complete(self, now):
        return True

    def count(self):
        return 2


def of_rules(outlet, path, simulated=False):
    return RuleTeachingHost(outlet, LessonEngine(load_scenario(path)), 20, 1.0, simulated)


class Table:
    """It hands each message to whoever listens for it."""

    def __init__(self, folder, make_host=None, **settings):
        """``make_host`` takes the outlet and the scenario's path. By default the lesson learns rules."""
        path = folder / "room.yaml"
        path.write_text(
            yaml.safe_dump(
                {"extends": "drone_room", **ROOM, **WORKSPACE, "objects": {"plant": PLANT}} | settings
            )
        )
        self.out, self.runs, self._handed = Recorder(), 0, 0
        self.host = (make_host or of_rules)(self.out.outlet, path)
        self.drafter = Drafter(self.host)
        self.planner, self.console = (
            PlanServer(self.out.outlet, str(path), taught=str(path) if self.host.state.taught else ""),
            Console(self.out.outlet, Everyone()),
        )
        self.robot = ExecutionState("idle", ready=True)
        self.wait(0.3)

    @property
    def state(self):
        return self.out.last(LessonState)

    def wait(self, seconds):
        takers = {
            Weights: self.planner.answer,
            Trajectory: self.host.take_trajectory,
            LessonState: self.console.take_lesson,
            Command: self.host.take_command,
            Correction: self.host.take_correction,
            Receipt: self.console.take_receipt,
        }
        for _ in range(round(10 * seconds)):
            self.out.now += 0.1
            self.host.take_execution(self.robot)
            self.console.take_execution(self.robot)
            self.host.tick()
            while self._handed < len(self.out.sent):
                message, self._handed = self.out.sent[self._handed], self._handed + 1
                takers.get(type(message), id)(message)

    def watch(self, key="", preview=False):
        """Run the plan to its end, with a press just before the plant."""
        self.runs, plan = self.runs + 1, self.out.last(Trajectory)
        run = {"plan_id": plan.plan_id, "run": self.runs, "preview": preview}
        self.robot = ExecutionState(
            "playing", running=True, step=int(from_plant(plan.path).argmin()) - 4, **run
        )
        self.wait(0.2)
        if key:
            self.type(key)
        self.robot = ExecutionState("idle", ready=True, progress=1.0, **run)
        self.wait(1.5)

    def drag(self, to, released=True, **grip):
        """Return the answer, before the planner has heard of it."""
        grip.setdefault("plan_id", self.state.plan_id)
        self.drafter.take_drag(Drag(id="a", to=np.array(to, float), released=released, **grip))
        return self.out.last(Draft)

    def type(self, key):
        self.console.key_down(key)
        self.wait(0.3)

    def screen(self):
        return "\n".join(panel(self.state, self.robot, [], "", False, 120))
