"""The plan of the Python API: a motion with its verdict, which can plot and export itself."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.errors import InputError
from dircorr_ros.files.figures import figure_path, save_figure
from dircorr_ros.geometry.verdict import Verdict
from dircorr_ros.planning import plan as planning
from dircorr_ros.results.joint_trajectory import joint_trajectory
from dircorr_ros.results.markup import Html, picture, tag
from dircorr_ros.results.sketch import Sketch, Sketcher, bare_sketch
from dircorr_ros.robots.task import TaskEndpoints
from dircorr_ros.scenarios.scenario import Scenario

if TYPE_CHECKING:
    from trajectory_msgs.msg import JointTrajectory

    from dircorr_ros.results.style import Plot


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Plan(planning.Plan):
    """A plan is the motion that minimises the cost for one task, with the verdict on it.

    It can be pickled, and in a notebook it shows its verdict and its plot.

    Attributes:
        success: Whether it passes its gates, touches nothing, keeps its rules and arrives. This is ``None``
            if the scenario has nothing to judge it by.
        verdict: The same in words that can follow "The plan", such as "passes the gate".
        warnings: Sentences that you should read before you run it.
        dt: The time in s from one step to the next.
        steps: The number of steps.
        path: The position (steps + 1, 3) of the robot or of an arm's tip, in m, in the world frame.
        states: The model's states (steps + 1, n_states). An arm's are its joints' positions, and then their
            velocities.
        inputs: The model's inputs (steps, n_inputs). An arm's are its joints' accelerations.
        joint_names: The driven joints of an arm from a URDF, in the order of ``states``. Any other robot
            has none.
        weights: The weights (n_weights,) of the cost.
        start: The task's start, as the scenario writes it.
        target: The task's target, likewise.
        first_step: Earlier steps were kept from the plan that was running. It is 0 for a whole plan.
    """

    success: bool | None = None
    verdict: str = ""
    warnings: tuple[str, ...] = ()
    joint_names: tuple[str, ...] = ()
    start: tuple[float, ...] = ()
    target: tuple[float, ...] = ()
    task: TaskEndpoints = field(default=TaskEndpoints((), ()))  # the same, with its changes to the objects
    _sketcher: Sketcher | None = None

    @property
    def times(self) -> Vector:
        """These are the times (steps + 1,) in s of the rows of ``path`` and ``states``, from 0."""
        return np.arange(self.steps + 1, dtype=float) * self.dt

    def plot(self, file: str | Path | None = None, *, views: bool = True, charts: bool = True) -> Plot:
        """Return a Matplotlib figure of the plan, and save it as a PDF, SVG or PNG ``file`` if one is named.

        The ``views`` show the room and the path, with the robot at five moments. The ``charts`` show its
        speed, tilt and clearance against time, with the limits of its rules. Either may be left out.
        """
        from dircorr_ros.results.plots import plot_plan

        if not (views or charts):
            raise InputError("there is nothing to plot, as both views and charts are left out")
        destination = None if file is None else figure_path(file)
        figure = plot_plan(sketch_of(self), self.path, self.success, self.verdict, views, charts)
        if destination:
            save_figure(figure, destination)
        return figure

    def to_joint_trajectory(self) -> JointTrajectory:
        """Return an arm's plan as a ``trajectory_msgs/JointTrajectory``, with one point for each step.

        Its velocities are central differences and zero at both ends, which is what a controller's splines
        need. A plan that fails is converted too, so check ``success`` before you run it.
        """
        if not self.joint_names:
            raise InputError("only the plan of an arm from a URDF has joints. Use its times and its path.")
        return joint_trajectory(self.joint_names, self.times, self.states[:, : len(self.joint_names)])

    def __repr__(self) -> str:
        verdict = f" that {self.verdict}" if self.verdict else ""
        return f"<Plan of {self.steps} steps in {self.steps * self.dt:.1f} s{verdict}>"

    def _repr_html_(self) -> Html:
        verdict = f" and {self.verdict}" if self.verdict else ""
        return tag(
            "div",
            tag("p", f"The plan takes {self.steps * self.dt:.1f} s{verdict}."),
            *(tag("p", tag("b", "Warning: "), warning) for warning in self.warnings),
            picture(self.plot()._repr_png_(), "The plan's path, speed and clearance", "png"),
        )


TaughtPlan = Plan  # the name under which programs know the plans of a Taught


def sketch_of(plan: Plan) -> Sketch:
    return plan._sketcher.sketch if plan._sketcher else bare_sketch(plan)


def judged_plan(
    scenario: Scenario,
    plan: planning.Plan,
    task: TaskEndpoints,
    verdict: Verdict,
    warnings: Iterable[str] = (),
) -> Plan:
    """Give a planner's ``plan`` all that a user gets with it."""
    return Plan(
        **vars(plan),
        success=verdict.success,
        verdict=verdict.text,
        warnings=tuple(warnings),
        joint_names=tuple(scenario.robot.joint_names),
        start=task.start,
        target=task.target,
        task=task,
        _sketcher=Sketcher(scenario, plan, task),
    )
