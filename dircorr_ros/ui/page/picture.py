"""What the page's views and RViz draw: the robot, the objects, the plans and the presses."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from dircorr_ros.arrays import Vector, rows
from dircorr_ros.errors import InputError
from dircorr_ros.geometry.world import Objects
from dircorr_ros.protocol import Draft, ExecutionState, LessonState, ObjectPose, Receipt, Trajectory
from dircorr_ros.rules.settings import Rules
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.scenarios.sightings import Sightings
from dircorr_ros.teaching.live.whereabouts import Whereabouts
from dircorr_ros.ui.figure import Figure
from dircorr_ros.ui.page.rule_marks import rule_marks
from dircorr_ros.ui.page.story import ShownPlan, ShownPress, Story
from dircorr_ros.ui.page.views import draft_view, plans_view, robot_view
from dircorr_ros.ui.scene import describe_shape, rounded

_TREMBLE = 1e-3  # rad or m by which a real arm's readings may change, and it still be drawn as it was
_LARGE = 0.02  # of the square of the scene's size: an object with a larger face is drawn as furniture


class Picture:
    def __init__(self, scenario: Scenario, show: Callable[..., None]) -> None:
        """``show`` takes entries for the page, by name, whenever they may have changed."""
        self._scenario, self._show, self._n_states = scenario, show, scenario.builder.bare.n_states
        self.figure, self.sightings = Figure(scenario), Sightings(scenario)
        self.story = Story(spacing=self.figure.size / 250)
        self.objects, self.changes = self.sightings.world("").objects, ""  # those of the newest plan's task
        self.links: list[list[float]] = []
        self._lesson, self._robot = LessonState(), ExecutionState()
        self._whereabouts = Whereabouts(self._n_states)
        self._posed = np.full(self._n_states, np.inf)  # the state that the robot was drawn in
        self._marked: tuple[object, ...] = ()  # the plan, the rules and the objects that the marks are for
        self._objects_have_moved = True

    def refresh(self) -> None:
        """Call this a few times a second. A tracker may move the objects far more often."""
        self._show_pose()
        if self._objects_have_moved:
            self._show_objects()

    def take_object(self, pose: ObjectPose) -> None:
        self._objects_have_moved |= self.sightings.take(pose)

    def take_lesson(self, lesson: LessonState) -> None:
        self._lesson = lesson
        self._show_story()

    def take_receipt(self, receipt: Receipt) -> None:
        place, arrow = receipt.position.tolist(), receipt.arrow.tolist()
        if not receipt.refusal and receipt.iteration and np.isfinite([place, arrow]).all():
            self.story.add_press(
                ShownPress(
                    receipt.id, receipt.iteration, receipt.step, receipt.key, place, arrow, receipt.task or 1
                )
            )
            self._show_story()

    def take_execution(self, robot: ExecutionState) -> None:
        before, self._robot, position = self._robot, robot, robot_view(robot)["position"]
        self._whereabouts.see(robot)
        self._show_pose()
        if robot.run != before.run:
            self.story.begin_run()
        if position and not robot.preview and (robot.running or robot.phase == "braking"):
            self.story.visit(self.links[-1] if self.links else position)
        if (robot.running, robot.plan_id) != (before.running, before.plan_id):
            self._show_story()

    def take_trajectory(self, trajectory: Trajectory) -> None:
        """Raises ``InputError`` if it is not of this robot."""
        if trajectory.objects != self.changes:
            self.changes = trajectory.objects
            self._show_objects()
        if not trajectory.failure:
            plan = self._as_shown(trajectory)
            self.story.add_plan(plan)
            self._whereabouts.add_plan(plan.id, np.array(plan.states))
            self._show_story()

    def take_draft(self, draft: Draft) -> None:
        view = draft_view(draft)
        with suppress(InputError):  # It has no plan for that place.
            plan, objects = self._as_shown(draft.plan), self.sightings.world(draft.plan.objects).objects
            view |= {"plan": plan.motion, "marks": self._marks(plan, draft.rules, objects)}
        self._show(draft=view)

    def shown_plan(self) -> ShownPlan | None:
        """Return the plan that is being run, or else the newest."""
        story, robot = self.story, self._robot
        if not story.plans:
            return None
        return (story.plan(robot.plan_id) if robot.running else None) or story.plans[-1]

    def ends_of(self, plan: ShownPlan) -> tuple[Vector, Vector | None]:
        """Return the positions (3,) of its task's start and target, in m."""
        for task in self._lesson.tasks[plan.task - 1 : plan.task]:
            return task.start, task.goal if math.isfinite(task.goal[0]) else None
        return self.figure.start, self.figure.target

    def rules_in(self, text: str) -> Rules:
        try:
            return self._scenario.rule_reader.read_text(text or "[]")
        except InputError:  # The executor says what is wrong with such rules.
            return ()

    def _as_shown(self, trajectory: Trajectory) -> ShownPlan:
        count, dt = max(len(trajectory.path), 2), trajectory.dt if 0 < trajectory.dt < math.inf else 0.0
        states = rows(trajectory.states, count, self._n_states, "a trajectory's states")
        path = rows(trajectory.path, count, 3, "a trajectory's path")
        motion, task = self.figure.motion(states, path, dt), trajectory.task or 1
        return ShownPlan(trajectory.plan_id, rounded(path), trajectory.first_step, states, task, dt, motion)

    def _marks(self, plan: ShownPlan, rules: str, objects: Objects) -> dict[str, Any]:
        return rule_marks(self._scenario.robot, self.rules_in(rules), objects, plan)

    def _show_objects(self) -> None:
        self._objects_have_moved, large = False, _LARGE * self.figure.size**2
        with suppress(InputError):  # The executor says what is wrong with such a plan.
            self.objects = self.sightings.world(self.changes).objects
        self._show(
            objects=[
                describe_shape(shape)
                | {"name": name, "isLarge": bool(np.sort(2 * shape.half_size)[1:].prod() > large)}
                for name, shape in self.objects.items()
            ]
        )
        self._show_story()

    def _show_story(self) -> None:
        story = self.story
        if plan := self.shown_plan():
            self._show(plans=plans_view(story, plan), presses=[vars(press) for press in story.presses])
            if (marked := (plan, self._lesson.rules, self.objects)) != self._marked:
                self._marked = marked
                self._show(marks=self._marks(*marked))

    def _state_to_draw(self) -> Vector:
        """Return the state of a preview while it plays, else the robot's own, else the plan's start."""
        robot, plan = self._robot, self.shown_plan()
        previewing = robot.running and robot.preview
        if not previewing and self._whereabouts.state is not None:
            return self._whereabouts.state
        return self.figure.state_at(plan.states if plan else None, robot.progress if previewing else 0.0)

    def _show_pose(self) -> None:
        state = self._state_to_draw()
        if np.abs(state - self._posed).max() > _TREMBLE:
            (stance,) = self.figure.stances(state[None])
            self._posed, self.links = state, stance["links"]
            self._show(pose=stance | {"pushes": self.figure.pushes(state)})
