"""From Space in the real keyboard node to the braking packet, and the bridge's control period.

The bridge flies ``sim_drone`` through a relay that times each packet, while the planner solves without pause.
"""

from __future__ import annotations

import contextlib
import json
import os
import socket
import struct
import subprocess
import tempfile
import threading
import time
from collections.abc import Callable
from itertools import count, pairwise
from select import select

import numpy as np
import pexpect

from dircorr_ros.cli.domains import loopback_only, reserve_domain
from dircorr_ros.cli.main import use_one_blas_thread
from dircorr_ros.cli.node import node_command
from dircorr_ros.cli.ros_setup import use_ros
from dircorr_ros.execution.flight.signals import PERIOD
from dircorr_ros.execution.flight.sim.radio import LOOPBACK, free_port
from dircorr_ros.teaching.storage.loading import load_scenario

TRIALS = 16
STOP_AT = 18  # step, by which the drone cruises
BRAKING = 30  # % of tilt, more than cruising takes
PILOTING = bytes([2, 0, 2, 0])
BESIDE_THE_GATE = [0.1, 0.0, 1.0, 0.5, 1.0, 0.0, 5.0]  # weights


class Relay(threading.Thread):
    """Passes one connection on to the drone, and notes when the sticks ask for a hard tilt."""

    def __init__(self, drone_port: int) -> None:
        super().__init__(daemon=True)
        self._drone_port = drone_port
        self._server = socket.create_server((LOOPBACK, 0))
        self.port = self._server.getsockname()[1]
        self.braked_at: list[float] = []

    def run(self) -> None:
        wire = socket.socket(type=socket.SOCK_DGRAM)
        wire.bind((LOOPBACK, 0))
        ours = wire.getsockname()[1]
        with (
            self._server.accept()[0] as caller,
            socket.create_connection((LOOPBACK, self._drone_port)) as callee,
        ):
            bridge = json.loads(caller.recv(4096))["d2c_port"]
            callee.sendall(json.dumps({"d2c_port": ours}).encode())
            drone = json.loads(callee.recv(4096)[:-1])["c2d_port"]
            caller.sendall(json.dumps({"status": 0, "c2d_port": ours}).encode() + b"\0")
        while select([wire], [], []):
            datagram, (_, sender) = wire.recvfrom(65536)
            if datagram[7:11] == PILOTING and np.hypot(*struct.unpack_from("bb", datagram, 12)) > BRAKING:
                self.braked_at.append(time.monotonic())
            wire.sendto(datagram, (LOOPBACK, drone if sender == bridge else bridge))


def measure(stack: contextlib.ExitStack) -> tuple[list[float], list[float], int]:
    """Latencies and control periods in s, and the number of plans solved meanwhile."""
    import rclpy

    from dircorr_ros import msg
    from dircorr_ros.nodes.adapters.runtime import GraphNode

    def start(name: str, **parameters: str | int) -> None:
        process = stack.enter_context(
            subprocess.Popen(node_command(name, parameters), stderr=subprocess.DEVNULL)
        )
        stack.callback(process.kill)

    def until(condition: Callable[[], object], limit: float = 60.0) -> None:
        end = time.monotonic() + limit
        while not condition():
            if time.monotonic() > end:
                raise TimeoutError(f"the graph is stuck at {states[-1:]}")
            keyboard.expect([pexpect.TIMEOUT], timeout=0)  # drains its terminal
            rclpy.spin_once(node, timeout_sec=0.01)

    def new_weights() -> None:
        values = (BESIDE_THE_GATE + rng.normal(0.0, 0.02, 7)).tolist()
        weights.publish(msg.Weights(plan_id=str(next(ids)), names=names, values=values))

    def on_plan(plan: msg.Trajectory) -> None:
        plans.append(plan.plan_id)
        if not states or not states[-1].ready:
            new_weights()

    rclpy.init()
    node, rng, ids = GraphNode("benchmark"), np.random.default_rng(0), count()
    names = list(load_scenario("mambo_gate").feature_names)
    states: list[msg.ExecutionState] = []
    plans: list[str] = []
    node.subscribe(msg.ExecutionState, states.append)
    node.subscribe(msg.Trajectory, on_plan)
    node.beat("learner")
    weights, commands = node.publisher(msg.Weights), node.publisher(msg.Command)
    relay = Relay(port := free_port())
    start("sim_drone", port=port)
    start("planner")
    program, *arguments = node_command("teleop_keyboard", {})
    keyboard = stack.enter_context(pexpect.spawn(program, arguments))
    keyboard.delaybeforesend = None
    until(lambda: node.count_publishers("pose") and node.count_publishers("trajectory"))
    relay.start()
    start("mambo_bridge", drone=f"{LOOPBACK}:{relay.port}")
    new_weights()

    latencies, periods, lost = [], [], 0
    while len(latencies) < TRIALS:
        until(lambda: states and states[-1].ready and plans)
        quiet = time.monotonic() + 0.3
        until(lambda quiet=quiet: time.monotonic() > quiet)
        commands.publish(msg.Command(action="fly", plan_id=plans[-1]))
        until(lambda: not states[-1].ready)
        first = len(states) + 1  # the command itself causes a decision between two periods
        new_weights()
        until(lambda: states[-1].ready or (states[-1].running and states[-1].step >= STOP_AT))
        if states[-1].ready:
            print(f"A trial was lost to {states[-1].reason}: {states[-1].detail}\n")
            if (lost := lost + 1) > TRIALS // 4:
                raise RuntimeError("too many trials were lost")
            continue
        stamps = [state.header.stamp for state in states[first:]]
        periods += [b.sec - a.sec + 1e-9 * (b.nanosec - a.nanosec) for a, b in pairwise(stamps)]
        moment = time.monotonic() + rng.uniform(0.0, PERIOD)
        until(lambda moment=moment: time.monotonic() > moment)
        relay.braked_at.clear()
        pressed = time.monotonic()
        keyboard.send(" ")
        until(lambda: relay.braked_at and states[-1].reason == "teacher_stop")
        latencies.append(relay.braked_at[0] - pressed)
    return latencies, periods, len(plans)


def main() -> None:
    use_one_blas_thread()
    domain, reservation = reserve_domain()
    with reservation, contextlib.ExitStack() as stack:
        scratch = stack.enter_context(tempfile.TemporaryDirectory())
        os.environ.update(loopback_only(), ROS_DOMAIN_ID=str(domain), XDG_DATA_HOME=scratch)
        use_ros()
        latencies, periods, solved = measure(stack)
    print("| Measure | Samples | Median | 99th percentile | Worst | Target |\n|---|---|---|---|---|---|")
    for name, seconds, target in (
        ("Stop key to braking packet, WiFi protocol on loopback", latencies, "worst 50 ms"),
        (f"Control period while {solved} plans were solved", periods, "99th percentile 120 ms"),
    ):
        figures = " | ".join(f"{1000 * value:.0f} ms" for value in np.percentile(seconds, [50, 99, 100]))
        print(f"| {name} | {len(seconds)} | {figures} | {target} |")


if __name__ == "__main__":
    main()
