"""The page in Chromium with software WebGL: the pointer to a redrawn plan, the stop key, and an idle page.

python -m benchmarks.page [--seconds 12] [SCENARIO ...]

Each lesson is a whole ``dircorr sim``, with an empty cache of meshes. The Panda needs the extra ``arms``.
"""

import argparse
import math
import os
import re
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from itertools import count
from pathlib import Path

import numpy as np
import psutil
import rclpy

from benchmarks.browser import ADDRESS, chromium, mirror, pixel_of
from benchmarks.objects import saved
from benchmarks.online import running
from dircorr_ros import msg
from dircorr_ros.cli.domains import loopback_only, reserve_domain
from dircorr_ros.files.folders import cache_path
from dircorr_ros.nodes.adapters.runtime import TOPICS

SCENARIOS = ("mambo_gate", "examples/slalom.yaml", "examples/arm/arm.yaml", "cup", "Panda")
STOPS = 30
SWING = 0.1  # of the way from the start to the target, by which the pointer circles round the plan
# For each place of the pointer, this notes the time until a plan for it, or for a later one, has been drawn.
STOPWATCH = """async () => {
    const { stage } = await import("./main.js");
    const [waiting, view] = [[], stage.views[0]];
    window.waits = [];
    const note = ({ timeStamp }) => stage.drag.held && waiting.push([stage.drag.held.to, timeStamp]);
    addEventListener("pointermove", note);
    const paint = view.paint.bind(view);
    view.paint = (...all) => {
        paint(...all);
        const { held } = stage.drag;
        if (!held?.draft || String(view.moment.path) !== String(held.draft.plan.path)) return;
        const answered = waiting.splice(0, waiting.findLastIndex(([to]) => to === held.answered) + 1);
        waits.push(...answered.map(([, movedAt]) => performance.now() - movedAt));
    };
}"""
KEY_CLOCK = """addEventListener(
    "keydown", ({ timeStamp }) => (window.pressedAt = performance.timeOrigin + timeStamp), true
)"""


def panda() -> str:
    from benchmarks.published_arms import robot_of

    robot = robot_of("Franka Panda") | {"tip": "panda_hand_tcp"}
    ends = {
        end: {"hand": [0.45, y, 0.2], "rpy": [3.14, 0, 0]} for end, y in (("start", -0.45), ("target", 0.45))
    }
    objects = {
        "table": {"box": {"center": [0.4, 0, -0.03], "size": [1.3, 1.5, 0.04]}},
        "laptop": {"box": {"center": [0.66, 0, 0], "size": [0.22, 0.3, 0.02]}},
    }
    robot["srdf"] = str(Path(robot["file"]).parents[1] / "srdf/panda.srdf")
    return str(
        saved({"model": "urdf", "robot": robot, "radius": 0, "margin": 0.01, "objects": objects} | ends)
    )


class Visit:
    """A visit is a page, and a node that notes when each of its stops arrives."""

    def __init__(self, page, heard: list[float]) -> None:
        self.page, self.state, self._heard = page, mirror(page), heard
        self._rng = np.random.default_rng(0)

    def stop(self) -> float:
        """Return the time in ms from the key's event to the command, as any node hears it."""
        self._heard.clear()
        self.page.keyboard.press("Space")
        while not self._heard:
            time.sleep(0.001)
        return 1000 * self._heard[0] - self.page.evaluate("pressedAt")

    def stops_while(self, condition, most: int = STOPS) -> list[float]:
        times: list[float] = []
        while len(times) < most and condition():
            self.page.wait_for_timeout(self._rng.uniform(50, 150))
            times.append(self.stop())
        return times

    def circle(self, seconds: float) -> None:
        """Take the middle of the plan in the view from above, and move the pointer 60 times a second."""
        path = self.state["plans"]["path"]
        start, middle, end = (
            np.array(pixel_of(self.page, "top", path[at])) for at in (0, len(path) // 2, -1)
        )
        radius, began = SWING * math.dist(start, end), time.monotonic()
        self.page.mouse.move(*middle)
        self.page.mouse.down()
        for tick in count(1):
            angle = 2 * (time.monotonic() - began)
            self.page.mouse.move(*middle + radius * np.array([math.sin(angle), 1 - math.cos(angle)]))
            time.sleep(max(0.0, began + tick / 60 - time.monotonic()))
            if angle > 2 * seconds:
                return

    def stop_in_a_drag(self) -> float:
        self.circle(self._rng.uniform(0.4, 0.9))
        took = self.stop()  # which also drops the drag
        self.page.mouse.up()
        return took

    def share_of_a_core(self, seconds: float = 5.0) -> tuple[int, float]:
        """Return the frames that an idle page draws, and the browser's share of one core."""
        browser = [each for each in psutil.Process().children(recursive=True) if "chrom" in each.name()]

        def totals() -> np.ndarray:
            frames = self.page.get_attribute("#main-view", "data-frames")
            return np.array([int(frames), sum(sum(each.cpu_times()[:2]) for each in browser)])

        before = totals()
        self.page.wait_for_timeout(1000 * seconds)
        frames, used = totals() - before
        return int(frames), used / seconds


def spread(times: list[float]) -> str:
    return "{:.0f}; {:.0f}".format(*np.percentile(times, [50, 95])) if times else "–"


def measure(scenario: str, heard: list[float], seconds: float) -> str:
    sim = [
        sys.executable,
        "-m",
        "dircorr_ros",
        "sim",
        panda() if scenario == "Panda" else scenario,
        "--no-browser",
    ]
    with (
        running(sim, stdin=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as graph,
        chromium() as browser,
    ):
        address = next(found[1] for line in graph.stderr if (found := re.search(ADDRESS, line)))
        visit = Visit(page := browser.new_page(viewport={"width": 1366, "height": 720}), heard)
        page.add_init_script(KEY_CLOCK)
        time.sleep(8)  # The graph starts.
        page.goto(address)
        page.wait_for_selector('#fly[aria-disabled="false"]', timeout=120_000)
        loading = visit.stops_while(lambda: not page.get_attribute("#main-view", "data-meshes"), most=300)
        page.wait_for_timeout(8000)  # The fan is solved.
        frames, share = visit.share_of_a_core()
        resting = visit.stops_while(lambda: True)
        page.evaluate(STOPWATCH)
        visit.circle(seconds)
        waits = page.evaluate("waits")
        page.keyboard.press("Escape")
        page.mouse.up()
        dragging = [visit.stop_in_a_drag() for _ in range(STOPS)]
    times = " | ".join(map(spread, (waits, resting, dragging, loading)))
    return f"| `{scenario}` | {times} | {frames}; {100 * share:.0f} % |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", nargs="*", default=SCENARIOS)
    parser.add_argument("--seconds", type=float, default=12.0, help="for which the plan is dragged")
    args, heard = parser.parse_args(), []
    domain, reservation = reserve_domain()
    with reservation, tempfile.TemporaryDirectory() as data:
        os.environ.update(loopback_only(), ROS_DOMAIN_ID=str(domain), XDG_DATA_HOME=data)
        shutil.rmtree(cache_path("meshes"), ignore_errors=True)
        rclpy.init()
        node, (topic, quality) = rclpy.create_node("stopwatch"), TOPICS[msg.Command]
        node.create_subscription(msg.Command, topic, lambda _: heard.append(time.time()), quality)
        threading.Thread(target=rclpy.spin, args=[node], daemon=True).start()
        print("In ms, the median and the 95th percentile.\n")
        print(
            "| Lesson | Pointer to plan | Stop at rest | In a drag | While meshes load | Idle: frames; core |"
        )
        print("|---" * 6 + "|")
        for scenario in args.scenarios:
            print(measure(scenario, heard, args.seconds), flush=True)


if __name__ == "__main__":
    main()
