"""Each fault at a random moment of a Crazyflie's flight, against the ending that docs/safety.md promises.

The flight is a take-off, a plan through a gate at a random place, and a hover. Half of the drones are
nominal, and the others lie anywhere in their range.
"""

from __future__ import annotations

import argparse
import math
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np

from benchmarks.drones import DRONES
from benchmarks.flight_plans import GATE_RANGE, smooth_path
from dircorr_ros.execution.flight.signals import PERIOD
from dircorr_ros.execution.flight.sim.rig import Rig
from dircorr_ros.protocol import Trajectory
from dircorr_ros.teaching.storage.loading import load_scenario

STEPS, DT = 80, 0.1
LATEST = 17.0  # s after the request; the plan ends after about 14
WATCHED = 20.0  # s after the fault, at the most
# For each fault: the reason that is given, and the ending on a route of its own and under setpoints.
PROMISES = {
    **dict.fromkeys(("packet_loss", "malformed_frames", "pose_jumps"), ("", "arrives", "arrives")),
    **dict.fromkeys(
        ("pose_silent", "pose_nan", "pose_frozen", "pose_untracked"), ("pose_lost", "lands", "lands")
    ),
    "stall": ("link_lost", "lands", "lands"),
    "link_lost": ("link_lost", "lands", "falls"),
    "low_battery": ("low_battery", "lands", "lands"),
    **{role: (f"{role}_lost", "lands", "lands") for role in ("console", "planner", "learner")},
    "stop": ("teacher_stop", "hovers", "hovers"),
    "land": ("teacher_land", "lands", "lands"),
    "kill": ("killed", "is cut", "is cut"),
    "signal": ("shutdown", "lands", "lands"),
    "bridge_hangs": ("", "lands", "lands"),
    "bridge_dies": ("", "lands", "falls"),
}


class Ending(NamedTuple):
    streamed: bool  # the drone was under our setpoints when the fault came
    promised: bool  # it ended as it should, for the reason that it should
    touched: bool  # the gate
    strayed: bool  # out of the fence
    what: str


def befall(rig: Rig, fault: str) -> None:
    if fault == "bridge_hangs":  # its link's thread goes on, but no pose is read
        rig.period = lambda: math.inf
        rig.drone.inject(rig.now, "" if rig.driver.senses.onboard else "pose_silent")
    elif fault == "bridge_dies":
        rig.pause(WATCHED / 2)
    else:
        rig.befall(fault)


def end(fault: str, drone: str, seed: int) -> Ending:
    rng, kind = np.random.default_rng(seed), DRONES[drone]
    scenario = load_scenario("mambo_gate", {"gate": {"center": rng.uniform(*GATE_RANGE).tolist()}})
    path = smooth_path(scenario, STEPS, via=scenario.world.gates[0].center)
    build = kind.any_build(rng) if seed % 2 else kind.usual[0]
    rig = kind.rig(scenario.world, scenario.limits, path[0], build, seed)
    firmware, status, pilot = rig.drone.firmware, rig.status, rig.driver.pilot
    rig.fly(Trajectory("through", path, DT))
    rig.wait_until(lambda: not rig.drone.body.on_floor)
    rig.wait(rng.uniform(0.0, LATEST))
    streamed, idle, reasons, until = firmware.commander.streamed, status.ready, {""}, rig.now + WATCHED
    befall(rig, fault)

    def is_over() -> bool:
        reasons.add(status.reason)
        at_rest = fault in ("stop", "packet_loss", "malformed_frames", "pose_jumps") and status.ready
        return rig.now > until or at_rest or (rig.drone.body.on_floor and not firmware.supervisor.flying)

    rig.wait(2 * PERIOD)
    rig.wait_until(is_over)
    fell, touched, strayed = (word in str(rig.drone.contacts) for word in ("floor", "gate", "fence"))
    if rig.drone.body.on_floor:
        what = "is cut" if firmware.killed else "falls" if fell else "lands"
    else:
        what = "arrives" if pilot.at_target and fault != "stop" else "hovers" if status.ready else "flies on"
    reason, *endings = PROMISES[fault]
    told = reason in reasons or (fault == "stop" and idle)
    promised = told and what == endings[streamed]
    return Ending(streamed, promised, touched, strayed, f"{what} ({', '.join(sorted(reasons - {''}))})")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("faults", nargs="*", default=PROMISES)
    parser.add_argument("--drone", choices=("crazyflie", "lighthouse"), default="crazyflie")
    parser.add_argument("--flights", type=int, default=100)
    parser.add_argument("--first-seed", type=int, default=10_000)
    args = parser.parse_args()
    seeds = range(args.first_seed, args.first_seed + args.flights)
    print("| Fault | As promised | Under setpoints | Touched the gate | Left the fence | Other endings |")
    print("|---|---|---|---|---|---|")
    with ProcessPoolExecutor() as pool:
        for fault in args.faults:
            endings = list(pool.map(partial(end, fault, args.drone), seeds))
            names = ("promised", "streamed", "touched", "strayed")
            counts = " | ".join(str(sum(getattr(each, name) for each in endings)) for name in names)
            others = {seed: each.what for seed, each in zip(seeds, endings, strict=True) if not each.promised}
            print(f"| {fault} | {counts} | {others or ''} |", flush=True)


if __name__ == "__main__":
    main()
