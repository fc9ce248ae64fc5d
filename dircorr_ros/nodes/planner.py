"""The planner node sends a Trajectory for every Weights, and for every request to its service."""

from dataclasses import replace
from time import perf_counter

import numpy as np
from trajectory_msgs.msg import JointTrajectory

from dircorr_ros import msg, srv
from dircorr_ros.errors import DircorrError
from dircorr_ros.nodes.adapters.conversions import to_message
from dircorr_ros.nodes.adapters.runtime import LATCHED, GraphNode, run
from dircorr_ros.protocol import UNJUDGED, Trajectory, Weights, success_code
from dircorr_ros.results.joint_trajectory import joint_trajectory
from dircorr_ros.teaching.live.messages import to_trajectory
from dircorr_ros.teaching.live.planning import PlanServer


class PlannerNode(GraphNode):
    def __init__(self) -> None:
        super().__init__("planner")
        taught = self.setting("taught", "")
        name, lesson = self.setting("scenario", taught or "mambo_gate"), self.setting("lesson", "")
        self._server = PlanServer(self.outlet(Trajectory), name, lesson, taught)
        self._joints = self._server.joint_names
        if self._joints:  # A controller listens on joint_trajectory, and would run a plan unchecked.
            self._named = self.create_publisher(JointTrajectory, "planned_joint_trajectory", LATCHED)
        self.listen(Weights, self._server.answer)
        self.create_service(srv.PlanTask, "~/plan", self._serve)
        self.beat(msg.Heartbeat.PLANNER)

    def send(self, data: object) -> None:
        super().send(data)
        if self._joints and isinstance(data, Trajectory):
            self._named.publish(self._with_names(data))

    def _with_names(self, plan: Trajectory) -> JointTrajectory:
        """It has no points if the solve failed. It has no stamp, as a controller would start by that."""
        message = JointTrajectory(joint_names=list(self._joints))
        if self._joints and plan.is_sound:
            times = np.arange(plan.steps + 1, dtype=float) * plan.dt
            message = joint_trajectory(self._joints, times, plan.joint_positions(len(self._joints)))
        message.header.frame_id = self.world_frame
        return message

    def _serve(self, request: srv.PlanTask.Request, response: srv.PlanTask.Response) -> srv.PlanTask.Response:
        began, response.success = perf_counter(), UNJUDGED
        try:
            plan = self._server.plan_task(request.start, request.target, request.objects)
            trajectory, response.success = (
                replace(to_trajectory(plan), objects=plan.task.objects),
                success_code(plan.success),
            )
            response.verdict, response.warnings = plan.verdict, list(plan.warnings)
        except DircorrError as error:
            trajectory = Trajectory(failure=str(error))
        response.trajectory = to_message(replace(trajectory, seconds=perf_counter() - began), self.header)
        response.joint_trajectory = self._with_names(trajectory)
        return response


if __name__ == "__main__":
    run(PlannerNode)
