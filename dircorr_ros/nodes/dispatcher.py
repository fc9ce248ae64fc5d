"""The dispatcher node stands in for the learner, and sends the robot to targets with what was taught."""

import sys

from dircorr_ros.errors import InputError
from dircorr_ros.files.folders import user_path
from dircorr_ros.nodes.adapters.host import HostNode
from dircorr_ros.nodes.adapters.runtime import run
from dircorr_ros.protocol import Draft, LessonState, Receipt, Weights
from dircorr_ros.teaching.live.dispatching import DispatchingHost
from dircorr_ros.teaching.taught import load_taught


class DispatcherNode(HostNode):
    def __init__(self) -> None:
        super().__init__("dispatcher")
        path, scenario = self.setting("taught", ""), self.setting("scenario", "")
        once, prints_json = self.setting("once", False), self.setting("json", False)
        if not path:
            raise InputError("name a lesson with the parameter taught")
        taught, path = load_taught(path, scenario), str(user_path(path).absolute())
        outlet, simulated = (
            self.outlet(Weights, LessonState, Receipt, Draft),
            self.setting("simulated", False),
        )
        host = DispatchingHost(outlet, taught, path, once, simulated)
        self.hand_on_goals(host.take_goal)  # first, so that a console that has found `command` has this too
        self.begin(host, prints_json)
        print(f"using what was taught in {path}", file=sys.stderr, flush=True)


if __name__ == "__main__":
    run(DispatcherNode)
