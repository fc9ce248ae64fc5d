"""Learning in flight over the whole simulation graph: latency, the bridge's period and memory.

python -m benchmarks.online [--presses 200] [--browser] [--scenario examples/slalom.yaml]

It presses about three times a second, toward the gate, or at random while the plan passes it. No key
comes twice running, so that each press is an update and none is just a further tap of a burst.
"""

import argparse
import contextlib
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator

import numpy as np
import psutil
import rclpy

from benchmarks.browser import QUIET, SOFTWARE_WEBGL
from dircorr_ros import msg
from dircorr_ros.cli.domains import loopback_only, reserve_domain
from dircorr_ros.execution.flight.signals import PERIOD
from dircorr_ros.geometry.verdict import judge
from dircorr_ros.nodes.adapters.console import ConsoleNode
from dircorr_ros.protocol import Trajectory
from dircorr_ros.teaching.storage.loading import load_scenario
from dircorr_ros.ui.console import Console

KEYS = {"left": [0, 1, 0], "right": [0, -1, 0], "up": [0, 0, 1], "down": [0, 0, -1]}


class Stopwatch(ConsoleNode):
    def __init__(self, scenario: str) -> None:
        super().__init__("stopwatch")
        self.latencies: list[float] = []  # s from a press to the plan that takes over
        self.periods: list[float] = []  # s between the bridge's decisions during a run
        self.stops: list[str] = []
        self._world, self._rng = load_scenario(scenario).world, np.random.default_rng(0)
        self._plan, self._pressed_at, self._stamp, self._robot = Trajectory(), 0.0, 0.0, msg.ExecutionState()
        self._key = ""
        self.begin(Console(*self.connection()))
        self.listen(Trajectory, self._take_plan)
        self.subscribe(msg.ExecutionState, self._time_decision)
        self.beat(msg.Heartbeat.CONSOLE)
        self.create_timer(0.33, self._teach)

    def _take_plan(self, plan: Trajectory) -> None:
        if plan.first_step:
            self.latencies.append(time.perf_counter() - self._pressed_at)
        self._plan = plan

    def _time_decision(self, robot: msg.ExecutionState) -> None:
        stamp = robot.header.stamp.sec + robot.header.stamp.nanosec / 1e9
        if robot.running and self._robot.running and robot.step > 1:
            self.periods.append(stamp - self._stamp)
        if robot.stops != self._robot.stops and self._robot.running:
            self.stops.append(robot.reason)
        self._stamp, self._robot = stamp, robot

    def _teach(self) -> None:
        robot, lesson = self.console.execution, self.console.lesson
        if robot.ready:
            self.console.act("preview" if robot.reason == "unsafe_plan" else "fly")
        elif robot.running and robot.plan_id == self._plan.plan_id and robot.step < lesson.steps - 10:
            misses = judge(self._world, self._plan.path).misses
            toward = misses[0].toward if misses and misses[0].step > robot.step else self._rng.normal(size=3)
            self._pressed_at = time.perf_counter()
            others = self._rng.permutation([key for key in KEYS if key != self._key]).tolist()
            self._key = max(others, key=lambda key: toward @ KEYS[key])
            self.console.key_down(self._key)


@contextlib.contextmanager
def running(command: list[str], **options: object) -> Iterator[psutil.Popen]:
    with psutil.Popen(command, stdout=subprocess.DEVNULL, start_new_session=True, **options) as process:
        try:
            yield process
        finally:
            process.terminate()
            process.communicate()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--presses", type=int, default=200)
    parser.add_argument("--browser", action="store_true", help="also show the page in headless Chromium")
    parser.add_argument("--scenario", default="mambo_gate", help="a room that is crossed along x")
    args = parser.parse_args()
    domain, reservation = reserve_domain()
    with reservation, tempfile.TemporaryDirectory() as data, contextlib.ExitStack() as stack:
        os.environ.update(loopback_only(), ROS_DOMAIN_ID=str(domain), XDG_DATA_HOME=data)
        sim = [sys.executable, "-m", "dircorr_ros", "sim", args.scenario]
        sim += ["--online", "--no-browser", "--iterations", "5000"]
        graph = stack.enter_context(running(sim, stderr=subprocess.PIPE, text=True))
        address = next(found[0] for line in graph.stderr if (found := re.search(r"http://\S+", line)))
        if args.browser:
            flags = [
                *QUIET,
                SOFTWARE_WEBGL,
                "--headless",
                f"--user-data-dir={data}/browser",
                "--remote-debugging-port=0",
            ]
            flags += ["--no-sandbox"] if os.geteuid() == 0 else []
            stack.enter_context(running(["chromium", *flags, address], stderr=subprocess.DEVNULL))
        rclpy.init()
        watch, memory = Stopwatch(args.scenario), {}
        for count in (args.presses // 10, args.presses // 2, args.presses):
            while len(watch.latencies) < count:
                rclpy.spin_once(watch, timeout_sec=0.1)
                if graph.poll() is not None or (
                    watch.console.execution.phase == "landed" and watch.console.execution.battery < 30
                ):
                    sys.exit(f"ended after {len(watch.latencies)} presses: {watch.console.execution.detail}")
            memory[count] = (
                sum(part.memory_info().rss for part in [graph, *graph.children(recursive=True)]) / 1e6
            )

    print("| Measure | Count | Median | 99th percentile | Longest |\n|---|---|---|---|---|")
    for name, times in (
        ("Press to new trajectory", watch.latencies),
        (f"Control period ({PERIOD * 1000:.0f} ms)", watch.periods),
    ):
        print(
            f"| {name} | {len(times)} | "
            + " | ".join(f"{ms:.0f} ms" for ms in 1000 * np.percentile(times, [50, 99, 100]))
            + " |"
        )
    print(
        "\nResident memory:",
        ", ".join(f"{size:.0f} MB after {count} updates" for count, size in memory.items()),
    )
    print(
        "Stops:",
        ", ".join(f"{watch.stops.count(reason)} {reason}" for reason in sorted(set(watch.stops))) or "none",
    )


if __name__ == "__main__":
    main()
