"""The planner node: a Trajectory for every Weights."""

from time import perf_counter

import numpy as np

from dircorr_ros import msg
from dircorr_ros.errors import DircorrError, InputError
from dircorr_ros.nodes.adapters.conversions import rows, to_trajectory
from dircorr_ros.nodes.adapters.runtime import WORLD_FRAME, GraphNode, run
from dircorr_ros.planning.plan import Plan
from dircorr_ros.planning.planner import Planner
from dircorr_ros.teaching.loading import load_for_lesson


class PlannerNode(GraphNode):
    def __init__(self) -> None:
        super().__init__("planner")
        self._problem = load_for_lesson(
            self.setting("scenario", "mambo_gate"), self.setting("lesson", "")
        ).problem
        self._planner = Planner(self._problem)
        self._answered: str | None = None
        self._trajectories = self.publisher(msg.Trajectory)
        self.subscribe(msg.Weights, self._answer)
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
        trajectory.seconds = perf_counter() - began
        trajectory.header.frame_id = WORLD_FRAME
        trajectory.header.stamp = self.get_clock().now().to_msg()
        self._trajectories.publish(trajectory)

    def _plan(self, weights: msg.Weights) -> Plan:
        problem = self._problem
        if weights.names and tuple(weights.names) != problem.feature_names:
            raise InputError("the weights are for other features. Do all nodes have the same scenario?")
        count = min(len(weights.kept_inputs) // problem.n_inputs, problem.steps - 1)
        if not count:
            return self._planner.plan(np.array(weights.values))
        states = rows(weights.kept_states, count + 1, problem.n_states, "the kept states")
        inputs = rows(weights.kept_inputs, count, problem.n_inputs, "the kept inputs")
        return self._planner.plan(np.array(weights.values), (states, inputs))


def main() -> None:
    run(PlannerNode)


if __name__ == "__main__":
    main()
