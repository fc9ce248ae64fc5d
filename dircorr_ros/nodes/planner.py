"""The planner node sends a Trajectory for every Weights, and for every request to its service."""

from dataclasses import replace
from time import perf_counter

from dircorr_ros import msg, srv
from dircorr_ros.errors import DircorrError
from dircorr_ros.nodes.adapters.conversions import to_message
from dircorr_ros.nodes.adapters.runtime import GraphNode, run
from dircorr_ros.protocol import UNJUDGED, Trajectory, Weights, success_code
from dircorr_ros.teaching.live.messages import to_trajectory
from dircorr_ros.teaching.live.planning import PlanServer


class PlannerNode(GraphNode):
    def __init__(self) -> None:
        super().__init__("planner")
        taught = self.setting("taught", "")
        name, lesson = self.setting("scenario", taught or "mambo_gate"), self.setting("lesson", "")
        self._server = PlanServer(self.outlet(Trajectory), name, lesson, taught)
        self.listen(Weights, self._server.answer)
        self.create_service(srv.PlanTask, "~/plan", self._serve)
        self.beat(msg.Heartbeat.PLANNER)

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
        return response


if __name__ == "__main__":
    run(PlannerNode)
