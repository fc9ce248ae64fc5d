"""A Mambo's hardest planned halt: head-on towards a wall near the speed limit, with the longest stated delay.

Gain and drag take their extreme values in turn, and the control period is uneven, as over Bluetooth.
"""

from __future__ import annotations

import argparse
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import numpy as np

from benchmarks.campaign import uneven_period
from benchmarks.drones import MAMBO
from benchmarks.flight_plans import smooth_path
from dircorr_ros.execution.vehicles.mambo.sim.rig import MamboRig
from dircorr_ros.geometry.shapes import Box
from dircorr_ros.protocol import Trajectory
from dircorr_ros.teaching.storage.loading import load_scenario

SLOW = [corner for corner in MAMBO.corners if corner.delay == max(MAMBO.spans["delay"])]
STEPS, DT = 56, 0.1  # for a top speed of 1.12 m/s


def closest_approach(seed: int) -> float:
    """In m, between the drone's edge and a wall placed at random across its path."""
    rng, scenario = np.random.default_rng(seed), load_scenario("mambo_gate")
    path = smooth_path(scenario, STEPS)
    x = rng.uniform(-1.1, 1.0)
    wall = Box(np.array([x, -2.0, 0.0]), np.array([x + 0.1, 2.0, 3.0]))
    world = replace(scenario.world, gates=(), obstacles=(wall,))
    rig = MamboRig(world, scenario.limits, path[0], SLOW[seed % len(SLOW)], seed)
    rig.period = lambda: uneven_period(rng)
    rig.fly(Trajectory("head-on", path, DT))
    flown = []
    while not rig.status.ready:
        rig.step()
        flown.append(rig.drone.body.position)
    return float(world.clearance(np.array(flown)).min())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--flights", type=int, default=1000)
    parser.add_argument("--first-seed", type=int, default=10_000)
    args = parser.parse_args()
    with ProcessPoolExecutor() as pool:
        gaps = np.array(list(pool.map(closest_approach, args.first_seed + np.arange(args.flights))))
    print(f"{(gaps <= 0).sum()} contacts in {len(gaps)} halts")
    print(f"Closest approach: {gaps.min():.3f} m at worst, {np.median(gaps):.3f} m at the median")


if __name__ == "__main__":
    main()
