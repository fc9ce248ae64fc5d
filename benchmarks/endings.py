"""Each fault at a random moment of a Crazyflie's flight, against the ending that the manual promises.

The flight is a take-off, a plan and a hover. The plan goes through a gate at a random place. With --scenario
it is the last of a simulated lesson, or an untaught one among random objects. Half of the drones are nominal,
and the others lie anywhere in their range.
"""

from __future__ import annotations

import argparse
import math
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np

from benchmarks import objects
from benchmarks.drones import DRONES
from benchmarks.flight_plans import GATE_RANGE, smooth_path, taught
from dircorr_ros.execution.flight.signals import PERIOD
from dircorr_ros.execution.flight.sim.drone import STEP
from dircorr_ros.execution.flight.sim.rig import Rig
from dircorr_ros.protocol import Trajectory
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.storage.loading import load_scenario

STEPS, DT = 80, 0.1
BEYOND_PLAN = 9.0  # s more than the plan takes, within which the fault comes; a take-off takes about 6
WATCHED = 20.0  # s after the fault, at the most
LONGEST_BREAK = 5.0  # s for which a link that returns is gone
AT_REST = 0.15  # m/s, sideways
CARRIES_ON = ("packet_loss", "malformed_frames", "pose_jumps")
# For each fault: the reason that is given, and the endings that may follow.
PROMISES = {
    **dict.fromkeys(CARRIES_ON, ("", "arrives")),
    **dict.fromkeys(("pose_silent", "pose_nan", "pose_frozen", "pose_untracked"), ("pose_lost", "lands")),
    "stall": ("link_lost", "lands"),
    "link_lost": ("link_lost", "lands"),
    "low_battery": ("low_battery", "lands"),
    **{role: (f"{role}_lost", "lands") for role in ("console", "planner", "learner")},
    "stop": ("teacher_stop", "hovers"),
    "land": ("teacher_land", "lands"),
    "kill": ("killed", "is cut"),
    "signal": ("shutdown", "lands"),
    "bridge_hangs": ("", "lands"),
    "bridge_dies": ("", "lands"),
    "link_returns": ("", "lands", "hovers", "arrives"),
}


class Ending(NamedTuple):
    promised: bool  # it ended as it should, for the reason that it should
    fell: bool
    touched: bool  # a gate, an obstacle or an object
    strayed: bool  # out of the fence
    rests_after: float  # s from the fault; NaN unless it was under way, and came to rest
    down_after: float  # s from the fault; NaN unless it landed
    jump: float  # m, the largest of its setpoint in the air since the fault
    what: str


class Watch:
    """This looks at the simulated drone after each of its steps, even while the bridge stands still."""

    def __init__(self, rig: Rig) -> None:
        self.rests_after = self.down_after = math.nan
        self.jump = 0.0
        self._drone, self._step, self._began = rig.drone, rig.drone.step, rig.now
        self._was_under_way = abs(rig.drone.body.velocity) > 2 * AT_REST
        rig.drone.step = self._look

    def _look(self, now: float) -> None:
        body, firmware = self._drone.body, self._drone.firmware
        before = firmware.commander.setpoint
        self._step(now)
        after = firmware.commander.setpoint
        if self._was_under_way and abs(body.velocity) < AT_REST and math.isnan(self.rests_after):
            self.rests_after = now - self._began
        if body.on_floor and math.isnan(self.down_after):
            self.down_after = now - self._began
        if after is not None and firmware.thrusts:
            expected = body.position if before is None else before.position + STEP * before.velocity
            self.jump = max(self.jump, math.dist(after.position, expected))


def befall(rig: Rig, fault: str, rng: np.random.Generator) -> None:
    if fault == "bridge_hangs":  # its link's thread goes on, but no pose is read
        rig.period = lambda: math.inf
        rig.drone.inject(rig.now, "" if rig.driver.senses.onboard else "pose_silent")
    elif fault == "bridge_dies":
        rig.pause(WATCHED / 2)
    elif fault == "link_returns":
        seconds = LONGEST_BREAK * rng.random() ** 2  # short breaks are the harder case
        rig.befall(f"stall={seconds}")
        rig.wait(seconds + 1.0)
    else:
        rig.befall(fault)


def flight(room: str, seed: int, rng: np.random.Generator) -> tuple[Scenario, Trajectory]:
    if room == "objects":
        things, start, target = objects.drone_task(seed)
        fence = dict(zip(("lower", "upper"), objects.FENCE.tolist(), strict=True))
        task = {"start": start.tolist(), "target": target.tolist()}
        scenario = load_scenario("drone_room", {"objects": things, "fence": fence, **task})
        return scenario, Trajectory("round", LessonEngine(scenario).plan().path, scenario.dt)
    if room:
        lesson = taught(seed, room=room)
        return lesson.scenario, lesson.plans[-1]
    scenario = load_scenario("mambo_gate", {"gate": {"center": rng.uniform(*GATE_RANGE).tolist()}})
    return scenario, Trajectory("through", smooth_path(scenario, STEPS, scenario.world.gates[0].center), DT)


def end(fault: str, drone: str, seed: int, room: str = "") -> Ending | None:
    """Return how the flight ended, or ``None`` if the bridge refused its plan."""
    rng, kind = np.random.default_rng(seed), DRONES[drone]
    scenario, plan = flight(room, seed, rng)
    build = kind.any_build(rng) if seed % 2 else kind.usual[0]
    rig = kind.rig(scenario.world, scenario.limits, plan.path[0], build, seed)
    firmware, status, pilot = rig.drone.firmware, rig.status, rig.driver.pilot
    rig.fly(plan)
    if status.reason == "unsafe_plan":
        return None
    rig.wait_until(lambda: not rig.drone.body.on_floor)
    rig.wait(rng.uniform(0.0, plan.steps * plan.dt + BEYOND_PLAN))
    idle, reasons, until, watch = status.ready, {""}, rig.now + WATCHED, Watch(rig)
    befall(rig, fault, rng)

    def is_over() -> bool:
        reasons.add(status.reason)
        at_rest = fault in ("stop", "link_returns", *CARRIES_ON) and status.ready
        return rig.now > until or at_rest or (rig.drone.body.on_floor and not firmware.supervisor.flying)

    rig.wait(2 * PERIOD)
    rig.wait_until(is_over)
    things = {contact.split()[1] for contact in rig.drone.contacts}
    fell, strayed, touched = "floor" in things, "fence" in things, bool(things - {"floor", "fence"})
    if rig.drone.body.on_floor:
        what = "is cut" if firmware.killed else "falls" if fell else "lands"
    else:
        what = "arrives" if pilot.at_target and fault != "stop" else "hovers" if status.ready else "flies on"
    reason, *endings = PROMISES[fault]
    told = reason in reasons or (fault == "stop" and idle)
    story = f"{what} ({', '.join(sorted(reasons - {''}))}) {'; '.join(rig.drone.contacts)}"
    promised = told and what in endings
    return Ending(promised, fell, touched, strayed, watch.rests_after, watch.down_after, watch.jump, story)


def spread(seconds: list[float]) -> str:
    known = [each for each in seconds if not math.isnan(each)]
    return f"{np.median(known):.2f}, {max(known):.2f} in {len(known)}" if known else ""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("faults", nargs="*", default=PROMISES)
    parser.add_argument("--drone", choices=("crazyflie", "lighthouse"), default="crazyflie")
    parser.add_argument("--scenario", default="", help="a scenario, objects, or any for each kind of room")
    parser.add_argument("--flights", type=int, default=100)
    parser.add_argument("--first-seed", type=int, default=10_000)
    args = parser.parse_args()
    seeds = range(args.first_seed, args.first_seed + args.flights)
    times = "At rest after: median and longest s | On the floor after"
    print(f"| Fault | Flown | As promised | Fell | Touched | Left the fence | {times} | Jump, m | Others |")
    print("|---" * 10 + "|")
    with ProcessPoolExecutor() as pool:
        for fault in args.faults:
            results = pool.map(partial(end, fault, args.drone, room=args.scenario), seeds)
            flown = {seed: each for seed, each in zip(seeds, results, strict=True) if each is not None}
            promised, fell, touched, strayed, rests, downs, jumps, _ = zip(*flown.values(), strict=True)
            counts = " | ".join(str(sum(column)) for column in (promised, fell, touched, strayed))
            others = {seed: each.what for seed, each in flown.items() if each.touched or not each.promised}
            figures = f"{spread(rests)} | {spread(downs)} | {max(jumps):.3f}"
            print(f"| {fault} | {len(flown)} | {counts} | {figures} | {others or ''} |", flush=True)


if __name__ == "__main__":
    main()
