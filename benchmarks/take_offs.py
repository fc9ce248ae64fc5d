"""A Mambo's take-off over a poor link, with a heading that is right or reversed.

A stall lasts 0.1 to 0.5 s, and begins within a second of the first hover, which is when the drone is nudged.
Half of the drones lie anywhere between the corners. A drone that is let fly goes on through the gate.
"""

from __future__ import annotations

import argparse
import math
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product

import numpy as np

from benchmarks.drones import MAMBO
from benchmarks.flight_plans import smooth_path
from dircorr_ros.execution.flight.signals import FlyingState
from dircorr_ros.protocol import Trajectory
from dircorr_ros.teaching.storage.loading import load_scenario

HEADINGS = {"right": 0.0, "reversed": math.pi}  # rad of error
LINKS = ("packet_loss", "stall")
STEPS, DT = 80, 0.1


def take_off(heading: str, link: str, seed: int) -> tuple[str, bool]:
    """How the take-off ends, and whether the drone touches anything before it has landed."""
    rng, scenario = np.random.default_rng(seed), load_scenario("mambo_gate")
    path = smooth_path(scenario, STEPS, via=scenario.world.gates[0].center)
    build = MAMBO.any_build(rng) if seed % 2 else MAMBO.usual[seed // 2 % len(MAMBO.usual)]
    rig = MAMBO.rig(scenario.world, scenario.limits, path[0], build, seed)
    turned = f"pose_turned={HEADINGS[heading]}"
    rig.befall(turned if link == "stall" else f"{turned},{link}")
    rig.fly(Trajectory("through", path, DT))
    if link == "stall":
        rig.wait_until(lambda: rig.drone.firmware.state is FlyingState.HOVERING)
        rig.wait(rng.uniform(0.0, 1.0))
        rig.befall(f"{turned},stall={rng.uniform(0.1, 0.5)}")
    rig.wait_until(lambda: rig.status.ready or rig.status.phase not in ("landed", "taking_off"))
    ending = rig.status.reason or "flown"
    rig.wait_until(lambda: rig.status.ready)
    rig.befall("land")
    rig.wait_until(lambda: rig.status.phase == "landed")
    return ending, bool(rig.drone.contacts)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--flights", type=int, default=1000)
    parser.add_argument("--first-seed", type=int, default=40_000)
    args = parser.parse_args()
    seeds = range(args.first_seed, args.first_seed + args.flights)
    print(f"| Heading | Link | Endings of {len(seeds)} take-offs | Contacts |\n|---|---|---|---|")
    with ProcessPoolExecutor() as pool:
        for heading, link in product(HEADINGS, LINKS):
            endings, touched = zip(*pool.map(partial(take_off, heading, link), seeds), strict=True)
            counts = ", ".join(f"{number} {ending}" for ending, number in Counter(endings).most_common())
            print(f"| {heading} | {link} | {counts} | {sum(touched)} |", flush=True)


if __name__ == "__main__":
    main()
