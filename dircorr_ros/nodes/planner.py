"""The planner node: a Trajectory for every Weights, and for every request to its service."""

from contextlib import suppress
from time import perf_counter

import numpy as np

from dircorr_ros import msg, srv
from dircorr_ros.errors import DircorrError, InputError
from dircorr_ros.files.folders import user_path
from dircorr_ros.nodes.adapters.conversions import rows, to_success, to_trajectory
from dircorr_ros.nodes.adapters.runtime import GraphNode, header_now, run
from dircorr_ros.planning.plan import Plan
from dircorr_ros.planning.planner import Planner
from dircorr_ros.robots.task import TaskEndpoints
from dircorr_ros.scenarios.parsing import MAX_TASKS
from dircorr_ros.teaching.storage.lesson_file import read_lesson
from dircorr_ros.teaching.storage.loading import load_for_lesson, stored_history
from dircorr_ros.teaching.task_plans import TaskPlans
from dircorr_ros.teaching.taught import Taught, load_taught


class PlannerNode(GraphNode):
    def __init__(self) -> None:
        super().__init__("planner")
        path = self.setting("taught", "")
        name, self._lesson = self.setting("scenario", path or "mambo_gate"), self.setting("lesson", "")
        self._taught = load_taught(path, name) if path else None
        self._scenario = self._taught.scenario if self._taught else load_for_lesson(name, self._lesson)
        Planner(self._scenario.problem_for(self._scenario.tasks[0]))  # compiled before a lesson waits
        self._last: dict[TaskEndpoints, Plan] = {}  # for a learner that names no plan to begin with
        self._latest: msg.Weights | None = None  # what the service plans with, if nothing was taught
        self._served = self._taught
        self._answered: str | None = None
        self._trajectories = self.publisher(msg.Trajectory)
        self.subscribe(msg.Weights, self._answer)
        self.create_service(srv.PlanTask, "~/plan", self._serve)
        self.beat(msg.Heartbeat.PLANNER)

    def _answer(self, weights: msg.Weights) -> None:
        if weights.plan_id and weights.plan_id == self._answered:  # a learner that has been restarted
            return
        began = perf_counter()
        try:
            trajectory = to_trajectory(self._plan(weights))
        except DircorrError as error:
            self.get_logger().warning(str(error))
            trajectory = msg.Trajectory(failure=str(error))
        trajectory.plan_id = self._answered = weights.plan_id
        trajectory.task = weights.task
        self._trajectories.publish(self._stamped(trajectory, began))

    def _serve(self, request: srv.PlanTask.Request, response: srv.PlanTask.Response) -> srv.PlanTask.Response:
        began, response.success = perf_counter(), to_success(None)
        try:
            self._served = self._served or self._as_the_lesson_stands()
            plan = self._served.plan(request.start or None, request.target or None)
            trajectory, response.success = to_trajectory(plan), to_success(plan.success)
            response.verdict, response.warnings = plan.verdict, list(plan.warnings)
        except DircorrError as error:
            trajectory = msg.Trajectory(failure=str(error))
        response.trajectory = self._stamped(trajectory, began)
        return response

    def _as_the_lesson_stands(self) -> Taught:
        """The latest weights. Each task's solve begins where the lesson's does, if its file can be read."""
        if self._latest is None:
            raise InputError("there are no weights yet. Start a lesson, or give the parameter taught.")
        weights = np.array(self._latest.values)
        if self._lesson:
            with suppress(DircorrError):
                path = user_path(self._lesson)
                history = stored_history(*read_lesson(path), path)
                if np.array_equal(history.guesses[-1].weights, weights):
                    return Taught(self._scenario, weights, TaskPlans(self._scenario, history).starting_plan)
        return Taught(self._scenario, weights, self._last.get)

    def _stamped(self, trajectory: msg.Trajectory, began: float) -> msg.Trajectory:
        trajectory.seconds = perf_counter() - began
        trajectory.header = header_now(self)
        return trajectory

    def _plan(self, weights: msg.Weights) -> Plan:
        values = np.array(weights.values)
        ends = self._scenario.own.replaced(weights.start or None, weights.target or None)
        problem = self._scenario.problem_for(ends)
        if weights.names and tuple(weights.names) != problem.feature_names:
            raise InputError("the weights are for other features. Do all nodes have the same scenario?")
        if self._taught and np.array_equal(values, self._taught.weights):
            return self._taught.solve(ends)
        self._latest, self._served = weights, self._taught
        kept = None
        if count := min(len(weights.kept_inputs) // problem.n_inputs, problem.steps - 1):
            states = rows(weights.kept_states, count + 1, problem.n_states, "the kept states")
            kept = states, rows(weights.kept_inputs, count, problem.n_inputs, "the kept inputs")
        like = self._last.get(ends)
        if weights.like_states:
            states = rows(weights.like_states, problem.steps + 1, problem.n_states, "the like states")
            inputs = rows(weights.like_inputs, problem.steps, problem.n_inputs, "the like inputs")
            like = Plan(values, problem.dt, states, inputs, problem.path(states))
        plan = Planner(problem, like=like).plan(values, kept)
        self._last = dict(list(self._last.items())[-MAX_TASKS:]) | {ends: plan}
        return plan


def main() -> None:
    run(PlannerNode)


if __name__ == "__main__":
    main()
