"""The web node is the teacher's console in a browser, and publishes the displays for RViz."""

import gc
import sys

from dircorr_ros import msg
from dircorr_ros.nodes.adapters.console import ConsoleNode
from dircorr_ros.nodes.adapters.displays import Displays
from dircorr_ros.nodes.adapters.object_poses import ObjectPoses
from dircorr_ros.nodes.adapters.runtime import HEARTBEAT_PERIOD, run
from dircorr_ros.protocol import Draft, Drag, ExecutionState, Goal, Trajectory
from dircorr_ros.teaching.storage.loading import load_for_lesson
from dircorr_ros.ui.page.access import Door, open_browser
from dircorr_ros.ui.page.console import PageConsole
from dircorr_ros.ui.page.fan_worker import FanWorker
from dircorr_ros.ui.page.views import robot_view

DEFAULT_PORT = 8642


class WebNode(ConsoleNode):
    def __init__(self) -> None:
        super().__init__("web")
        names = self.setting("scenario", "mambo_gate"), self.setting("lesson", "")
        scenario, blind, banner = (
            load_for_lesson(*names),
            self.setting("blind", False),
            self.setting("banner", ""),
        )
        opens = self.setting("open_browser", True)
        door = Door(self.setting("host", "127.0.0.1"), self.setting("port", DEFAULT_PORT))
        self._page = page = PageConsole(*self.connection(Goal, Drag), scenario, FanWorker(*names), blind)
        self._displays = Displays(self, scenario.world, page.picture.figure, page.picture.story)
        page.serve(door, banner, self.waker(page.read))
        self.begin(page)
        self.listen(Trajectory, page.take_trajectory)
        self.listen(Draft, page.take_draft)
        ObjectPoses(self, page.picture.sightings.names, page.picture.take_object)
        self.create_timer(HEARTBEAT_PERIOD, self._keep_time)
        self.beat(msg.Heartbeat.CONSOLE, alive=lambda: page.is_live)
        gc.freeze()  # or collecting garbage would look through every library, while the stop key waits

        print(f"teaching page: {door.address}", file=sys.stderr, flush=True)
        if not door.private:
            self.get_logger().warning("the page is served unencrypted beyond this computer")
        if opens:
            open_browser(door.address)

    def take_execution(self, state: ExecutionState) -> None:
        super().take_execution(state)
        self._displays.show_robot(robot_view(state)["position"], self._page.picture.links)

    def _keep_time(self) -> None:
        self._page.keep_time()
        picture = self._page.picture
        if plan := picture.shown_plan():  # Markers are slow to build, so not at the moment of a press.
            self._displays.show_story(plan, picture.ends_of(plan), picture.objects)
        self._displays.show_trail()


if __name__ == "__main__":
    run(WebNode)
