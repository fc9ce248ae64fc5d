"""How long the commands take to start once set up, and the memory of the simulation graph.

python -m benchmarks.startup
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

import psutil
import rclpy

from dircorr_ros import msg
from dircorr_ros.cli.domains import loopback_only, reserve_domain
from dircorr_ros.nodes.adapters.runtime import TOPICS

DIRCORR = [sys.executable, "-m", "dircorr_ros"]
RUN = Path(__file__).resolve().parents[1] / "run"
REPEATS = 5
PATIENCE = 60.0  # s


def seconds(command: list[str]) -> float:
    began = time.perf_counter()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - began


def start_simulation() -> tuple[float, float, float]:
    """Seconds to the first plan, seconds until the drone is ready too, and MB resident then."""
    heard: dict[str, float] = {}

    def note(event: str, happened: bool) -> None:
        if happened:
            heard.setdefault(event, time.perf_counter())

    node = rclpy.create_node("stopwatch")
    for kind, callback in (
        (msg.Trajectory, lambda plan: note("plan", not plan.failure)),
        (msg.ExecutionState, lambda robot: note("ready", robot.phase != "connecting")),
    ):
        node.create_subscription(kind, TOPICS[kind][0], callback, TOPICS[kind][1])
    began = time.perf_counter()
    command = [*DIRCORR, "sim", "--teacher", "watcher", "--no-browser"]
    with psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as graph:
        try:
            while len(heard) < 2:
                rclpy.spin_once(node, timeout_sec=0.1)
                if time.perf_counter() > began + PATIENCE:
                    raise TimeoutError("dircorr sim did not get ready")
            resident = sum(process.memory_info().rss for process in [graph, *graph.children(recursive=True)])
        finally:
            graph.terminate()
            node.destroy_node()
    return heard["plan"] - began, max(heard.values()) - began, resident / 1e6


def main() -> None:
    # ROS's wheels restart Python once, unless this says that they have: start as a user's shell does.
    os.environ.pop("_ROS_WHEELS_BOOTSTRAP_COMPLETE", None)
    domain, reservation = reserve_domain()
    with reservation, tempfile.TemporaryDirectory() as data:
        os.environ.update(loopback_only(), ROS_DOMAIN_ID=str(domain), XDG_DATA_HOME=data)
        rclpy.init()
        start_simulation()  # fills the caches
        plan, ready, memory = zip(*(start_simulation() for _ in range(REPEATS)), strict=True)
        rclpy.shutdown()
    rows = [
        ("`dircorr --help`", [seconds([*DIRCORR, "--help"]) for _ in range(REPEATS)], "{:.2f} s"),
        ("`./run --help`", [seconds([str(RUN), "--help"]) for _ in range(REPEATS)], "{:.2f} s"),
        ("`dircorr sim` to the first plan", plan, "{:.1f} s"),
        ("`dircorr sim` to ready to fly", ready, "{:.1f} s"),
        ("Resident memory of all its processes then", memory, "{:.0f} MB"),
    ]
    print(f"| Measure | Median of {REPEATS} | Worst |\n|---|---|---|")
    for name, values, form in rows:
        print(f"| {name} | {form.format(median(values))} | {form.format(max(values))} |")


if __name__ == "__main__":
    main()
