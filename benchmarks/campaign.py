"""A seeded campaign of whole lessons, flown in one process through the bridge's logic and its library.

Gates are random. Half of the drones are nominal; the rest lie anywhere in the stated range, with an uneven
control period as over Bluetooth. Simulated teachers reverse up to 40 % of their presses, and stop or land
a fifth of the flights at a random moment.
"""

from __future__ import annotations

import argparse
import math
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from itertools import count, islice, repeat

import numpy as np

from benchmarks.drones import DRONES, add_drone
from benchmarks.flight_plans import ANY_ROOM, taught
from dircorr_ros.arrays import interpolate
from dircorr_ros.execution.flight.control.run import PASSABLE
from dircorr_ros.execution.flight.signals import PERIOD
from dircorr_ros.geometry.verdict import judge
from dircorr_ros.protocol import Trajectory

FIRST_SEED = 10_000
REFUSALS = ("preflight", "unsafe_plan")


@dataclass
class Tally:
    counts: Counter[str] = field(default_factory=Counter)
    endings: Counter[str] = field(default_factory=Counter)
    contacts: list[str] = field(default_factory=list)
    errors: list[float] = field(default_factory=list)  # m RMS, of each flight of a plan that succeeds
    closest: float = math.inf  # m between the drone and a gate

    def __add__(self, other: Tally) -> Tally:
        return Tally(
            self.counts + other.counts,
            self.endings + other.endings,
            self.contacts + other.contacts,
            self.errors + other.errors,
            min(self.closest, other.closest),
        )


def uneven_period(rng: np.random.Generator) -> float:
    return PERIOD + min(rng.exponential(0.025), 0.12)


def fly_lesson(seed: int, room: str = "", drone: str = "mambo") -> Tally:
    rng = np.random.default_rng([seed, 1])
    lesson = taught(seed, wrong_rate=rng.choice([0.0, 0.2, 0.4]), room=room)
    scenario, nominal = lesson.scenario, seed % 2 == 0
    make = DRONES[drone]
    actual = make.usual[0] if nominal else make.any_build(rng)
    rig = make.rig(scenario.world, scenario.limits, scenario.own.start, actual, seed)
    if not nominal:
        rig.period = lambda: uneven_period(rng)
    tally, flown, squares = Tally(), [], []

    def ready() -> bool:
        flown.append(rig.drone.body.position)
        if rig.status.phase == "tracking":
            squares.append(math.dist(flown[-1], rig.driver.pilot.reference.at(rig.now)) ** 2)
        return rig.status.ready or rig.status.done

    def fly(plan: Trajectory, interrupt_after: float = math.inf) -> None:
        stops, deadline = rig.status.stops, rig.now + interrupt_after
        squares.clear()
        rig.fly(plan)
        rig.wait_until(lambda: ready() or rig.now > deadline)
        if not ready():
            rig.executor.halt(rig.now, "stop" if rng.random() < 0.5 else "land")
            rig.wait_until(ready)
        reason = rig.status.reason if rig.status.stops > stops else "flown to the end"
        tally.endings[reason] += 1
        tally.counts["flights"] += reason not in REFUSALS
        if reason.startswith("teacher"):
            return
        if judge(scenario.world, plan.path).success:
            kind = "nominal" if nominal else "other"
            tally.errors += [math.sqrt(np.mean(squares))] if squares else []
        else:
            steps = np.arange(plan.steps + 1.0)
            gap = scenario.world.clearance(interpolate(np.arange(0, plan.steps, 0.1), steps, plan.path)).min()
            kind = "hits" if gap <= 0 else "grazes" if gap < PASSABLE else "misses"
        tally.counts[kind] += 1
        tally.counts[f"{kind}, stopped"] += rig.status.stops > stops

    for plan in lesson.plans + lesson.plans[-1:] * (2 * lesson.succeeded):  # a success is admired twice more
        if rng.random() < 0.25:
            fly(plan, interrupt_after=rng.uniform(0.0, 12.0))
        fly(plan)
    rig.executor.end_lesson(rig.now, lesson.plans[-1].plan_id if lesson.succeeded else "")
    rig.wait(PERIOD * 3)
    rig.wait_until(ready)
    tally.counts["lessons"] = 1
    tally.counts["left in the air"] = int(not rig.drone.body.on_floor)
    tally.contacts = [f"seed {seed}: {contact}" for contact in rig.drone.contacts]
    tally.closest = float(scenario.world.clearance(np.array(flown)).min())
    return tally


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--flights", type=int, default=1000)
    parser.add_argument("--first-seed", type=int, default=FIRST_SEED)
    parser.add_argument("--scenario", default="", help=f"a room to use, or {ANY_ROOM!r} for random ones")
    add_drone(parser)
    args = parser.parse_args()
    total, seeds = Tally(), count(args.first_seed)
    with ProcessPoolExecutor() as pool:
        while total.counts["flights"] < args.flights:
            total = sum(
                pool.map(fly_lesson, islice(seeds, 10), repeat(args.scenario), repeat(args.drone)), total
            )

    counts = total.counts
    print("| Measure | Result | Target |\n|---|---|---|")
    print(f"| Flights, in {counts['lessons']} simulated lessons | {counts['flights']} | 1000 |")
    print(f"| Contacts with gate, floor or fence | {len(total.contacts)} | 0 |")
    print(f"| Closest approach to a gate or obstacle | {total.closest:.3f} m | |")
    errors = f"{math.sqrt(np.mean(np.square(total.errors))):.3f} m, and {max(total.errors):.3f} m at worst"
    print(f"| RMS error on plans that succeed | {errors} | |")
    print(f"| Lessons that ended in the air | {counts['left in the air']} | 0 |")
    for kind, plans, target in (
        ("nominal", "clear the gate, nominal dynamics", "under 2 %"),
        ("other", "clear the gate, other dynamics", ""),
        ("misses", f"fail, but keep {PASSABLE:g} m from the frame", ""),
        ("grazes", "pass closer than that", "all"),
        ("hits", "hit the frame", "all"),
    ):
        print(
            f"| Stopped, of plans that {plans} | {counts[f'{kind}, stopped']} of {counts[kind]} | {target} |"
        )
    for reason, number in total.endings.most_common():
        print(f"| Ending: {reason} | {number} | |")
    for contact in total.contacts:
        print(f"\nContact at {contact}")


if __name__ == "__main__":
    main()
