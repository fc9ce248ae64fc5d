"""The web node: the teacher's console in a browser, and the displays for RViz."""

from __future__ import annotations

import math
import os.path
import sys
from pathlib import Path
from time import monotonic

import numpy as np
from geometry_msgs.msg import Pose, PoseStamped

from dircorr_ros import msg
from dircorr_ros.arrays import Vector
from dircorr_ros.errors import InputError
from dircorr_ros.keys import COMMAND_KEYS, TEACHING_ACTIONS
from dircorr_ros.nodes.adapters.console import AT_REST, LONGEST_LANDING, SILENCE, ConsoleNode
from dircorr_ros.nodes.adapters.conversions import path_of, rows, to_point, to_vector
from dircorr_ros.nodes.adapters.displays import Displays
from dircorr_ros.nodes.adapters.page_messages import learner_view, lesson_view, plans_view, robot_view
from dircorr_ros.nodes.adapters.runtime import HEARTBEAT_PERIOD, header_now, run
from dircorr_ros.nodes.adapters.whereabouts import Whereabouts
from dircorr_ros.teaching.storage.loading import load_for_lesson
from dircorr_ros.ui.figure import Figure
from dircorr_ros.ui.page.access import Door, open_browser
from dircorr_ros.ui.page.fan_worker import FanWorker
from dircorr_ros.ui.page.inbox import Event, Inbox
from dircorr_ros.ui.page.server import PageServer
from dircorr_ros.ui.page.story import ShownPlan, ShownPress, Story
from dircorr_ros.ui.scene import rounded

DEFAULT_PORT = 8642
LIVE = 1.0  # s: a page is live while it has answered a clock reading no older than this
STALE = 2.5  # s: a key from a page that far behind is dropped, unless it stops the robot


class WebNode(ConsoleNode):
    def __init__(self) -> None:
        super().__init__("web")
        names = self.setting("scenario", "mambo_gate"), self.setting("lesson", "")
        scenario, self._fan = load_for_lesson(*names), FanWorker(*names)
        self._blind, banner = self.setting("blind", False), self.setting("banner", "")
        self.times_every_press = self._blind  # or the moment an arrow appears would name the learner
        opens = self.setting("open_browser", True)
        door = Door(self.setting("host", "127.0.0.1"), self.setting("port", DEFAULT_PORT))
        self._problem, self._figure = scenario.problem, Figure(scenario)
        self._story = Story(spacing=self._figure.size / 250)
        self._displays = Displays(self, scenario.world, self._figure, self._story)
        self._whereabouts = Whereabouts(self._problem.n_states)
        self._posed: list[float] = []  # the state that the robot was drawn in
        self._links: list[list[float]] = []
        self._event = Event("alive")  # the one being handled
        self._answered, self._leaving_since = -math.inf, math.inf

        self._goals = self.publisher(PoseStamped)
        self._inbox = Inbox(self.create_guard_condition(self._read).trigger)
        self._server = PageServer(door, self._inbox)
        self._commands_offered = {
            action: key
            for key, action in COMMAND_KEYS.items()
            if not (self._blind and action in TEACHING_ACTIONS)
        }
        self._server.show(
            scene=self._figure.describe() | {"commands": self._commands_offered, "banner": banner}
        )
        self._show_pose()
        self.subscribe(msg.Trajectory, self._take_trajectory)
        self.create_timer(HEARTBEAT_PERIOD, self._keep_time)
        self.beat(msg.Heartbeat.CONSOLE, alive=lambda: monotonic() - self._answered < LIVE)

        print(f"teaching page: {door.address}", file=sys.stderr, flush=True)
        if not door.private:
            self.get_logger().warning("the page is served unencrypted beyond this computer")
        if opens:
            open_browser(door.address)

    def take_lesson(self, lesson: msg.LessonState) -> None:
        before = self.lesson
        super().take_lesson(lesson)
        if lesson.path == before.path or lesson.taught:
            self._story.take_back(before.presses - lesson.presses)
        elif os.path.isfile(lesson.path):  # noqa: PTH113 (Path.is_file raises in a folder that we may not read)
            try:
                self._story.recall(Path(lesson.path), lesson.plan_id)
            except InputError as error:
                self.get_logger().warning(f"not showing earlier plans: {error}")
        self._server.show(lesson=lesson_view(lesson, self._blind))
        if not self._blind:
            self._server.show(learner=learner_view(lesson))
        self._show_robot()
        self._show_story()

    def take_receipt(self, receipt: msg.Receipt) -> None:
        super().take_receipt(receipt)
        place, arrow = ([part.x, part.y, part.z] for part in (receipt.position, receipt.arrow))
        if not receipt.refusal and receipt.iteration and np.isfinite([place, arrow]).all():
            self._story.add_press(
                ShownPress(
                    receipt.id, receipt.iteration, receipt.step, receipt.key, place, arrow, receipt.task or 1
                )
            )
            self._show_story()

    def take_execution(self, execution: msg.ExecutionState) -> None:
        before = self.execution
        super().take_execution(execution)
        position = robot_view(execution)["position"]
        self._whereabouts.see(execution)
        self._show_pose()
        if execution.run != before.run:
            self._story.begin_run()
        if position and not execution.preview and (execution.running or execution.phase == "braking"):
            self._story.visit(self._links[-1] if self._links else position)
        if (execution.running, execution.plan_id) != (before.running, before.plan_id):
            self._show_story()
        self._show_robot()
        self._displays.show_robot(position, self._links)

    def _show_robot(self) -> None:
        if self.execution_at > -math.inf:
            more = {"stop_is_past": self.stop_is_past, "plan_to_correct": self.plan_to_correct()}
            self._server.show(
                robot=robot_view(self.execution) | more, trail=self._story.trail, hint=self.hint
            )

    def _take_trajectory(self, trajectory: msg.Trajectory) -> None:
        if trajectory.failure:
            return
        count, path = max(len(trajectory.path), 2), path_of(trajectory)
        try:
            states = rows(trajectory.states, count, self._problem.n_states, "a trajectory's states")
            path = rows(path.ravel().tolist(), count, 3, "a trajectory's path")
        except InputError as error:
            self.hint = f"Cannot show the plan: {error}"
            return
        curve = self._figure.curve(states)
        self._story.add_plan(
            ShownPlan(
                trajectory.plan_id, rounded(path), trajectory.first_step, states, curve, trajectory.task or 1
            )
        )
        self._whereabouts.add_plan(trajectory.plan_id, states)
        self._show_story()

    def _show_story(self) -> None:
        story = self._story
        if plan := self._shown_plan():
            self._server.show(plans=plans_view(story, plan), presses=[vars(press) for press in story.presses])

    def _shown_plan(self) -> ShownPlan | None:
        """The one being run, or else the newest."""
        story, robot = self._story, self.execution
        if not story.plans:
            return None
        return (story.plan(robot.plan_id) if robot.running else None) or story.plans[-1]

    def _ends_of(self, plan: ShownPlan) -> tuple[Vector, Vector | None]:
        """(3,) each, m."""
        for task in self.lesson.tasks[plan.task - 1 : plan.task]:
            return to_vector(task.start), to_vector(task.goal) if math.isfinite(task.goal.x) else None
        return self._figure.start, self._figure.target

    def _state_to_draw(self) -> Vector:
        """(n_states,): that of a preview while it plays, else the robot's own, else the plan's start."""
        robot, plan = self.execution, self._shown_plan()
        previewing = robot.running and robot.preview
        if not previewing and self._whereabouts.state is not None:
            return self._whereabouts.state
        return self._figure.state_at(plan.states if plan else None, robot.progress if previewing else 0.0)

    def _show_pose(self) -> None:
        state = self._state_to_draw()
        if (posed := state.round(3).tolist()) != self._posed:  # rounded, as a real arm's readings tremble
            self._posed = posed
            self._links = self._figure.links(state)
            capsules, pushes = self._figure.capsules(state), self._figure.pushes(state)
            self._server.show(pose={"links": self._links, "capsules": capsules, "pushes": pushes})

    def _read(self) -> None:
        for event in self._inbox.take():
            self._event, age = event, monotonic() - event.clock
            if event.type == "alive":
                self._answered = max(self._answered, event.clock if age >= 0 else -math.inf)
            elif event.type == "up":
                self.key_up(event.key, event.held)
            elif event.urgent:
                self.key_down(event.key)
            elif not 0 <= age < STALE:
                self.hint = "The page had fallen behind, so that key was ignored. Press again."
            elif event.action and event.action not in self._commands_offered:
                self.hint = f"{event.key!r} is not a key here."
            elif self._leaving_since == math.inf:
                self._obey(event)
        self._server.show(hint=self.hint)

    def _obey(self, event: Event) -> None:
        self.hint = ""
        if event.type == "task":
            self.choose(event.task)
        elif event.type == "goal":
            pose = Pose(position=to_point([event.x, event.y, event.z]))
            self._goals.publish(PoseStamped(header=header_now(self), pose=pose))
            self.expect_new_plan()
        else:
            self.key_down(event.key)

    def moment_of_press(self) -> tuple[str, int]:
        """A press belongs to what the page showed as the key or finger went down, which was a while ago."""
        return self._event.plan, self._event.step

    def plan_on_screen(self) -> str:
        return self._event.shown

    def _keep_time(self) -> None:
        now = monotonic()
        missing = now - self.execution_at > SILENCE
        self._server.show(clock=math.floor(now * 1000) / 1000, hint=self.hint, missing=missing)
        if plan := self._shown_plan():  # markers are slow to build, so not at the moment of a press
            self._displays.show_story(plan, self._ends_of(plan))
        self._displays.show_trail()
        if self._server.watched and not self._blind:
            self._fan.want(self.lesson.samples, self.lesson.task or 1)
            self._server.show(fan=self._fan.paths)
        waited = now - self._leaving_since
        if waited > LONGEST_LANDING or (waited > 0 and self._at_rest()):
            self.finished = True

    def _at_rest(self) -> bool:
        robot = self.execution
        return robot.done or robot.phase in AT_REST or monotonic() - self.execution_at > SILENCE

    def interrupted(self, signal_name: str) -> None:
        """Land, and stay until it is done: the teacher may yet need the kill button."""
        if self._at_rest():
            self.finished = True
        elif self._leaving_since == math.inf:
            self._leaving_since = monotonic()
            self.land_for_signal(signal_name)

    def close(self) -> None:
        """The page raises an alarm when it loses this node, unless it is told that the robot is at rest."""
        self._server.show(closed=self.finished and (self.execution.done or self.execution.phase in AT_REST))
        self._server.close()
        self._fan.close()


def main() -> None:
    run(WebNode)


if __name__ == "__main__":
    main()
