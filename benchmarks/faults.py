"""Each fault at a random moment of a Mambo's flight through the gate, and of a hover at its start.

Half of the drones are nominal, and the others take the corners in turn. Each lands 5 s after its fault.
"""

from __future__ import annotations

import argparse
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

from benchmarks.flight_plans import smooth_path
from benchmarks.tracking import CORNERS
from dircorr_ros.execution.vehicles.mambo.dynamics import Dynamics
from dircorr_ros.execution.vehicles.mambo.sim.rig import MamboRig
from dircorr_ros.protocol import Trajectory
from dircorr_ros.teaching.storage.loading import load_scenario

FAULTS = ("pose_silent", "pose_jumps", "link_lost", "stall", "packet_loss", "low_battery", "console")
STEPS, DT = 80, 0.1
LASTING = 5.0  # s


def touches(fault: str, hovering: bool, seed: int) -> bool:
    """Whether the drone touches gate, fence or floor before it has landed."""
    rng, scenario = np.random.default_rng(seed), load_scenario("mambo_gate")
    path = smooth_path(scenario, STEPS, via=scenario.world.gates[0].center)
    actual = CORNERS[seed // 2 % len(CORNERS)] if seed % 2 else Dynamics()
    rig = MamboRig(scenario.world, scenario.limits, path[0], actual, seed)
    rig.fly(Trajectory("through", path, DT))
    rig.wait_until(lambda: rig.status.phase == "tracking")
    if hovering:
        rig.executor.halt(rig.now, "stop")
    rig.wait(rng.uniform(0, STEPS * DT))
    rig.befall(fault)
    rig.wait(LASTING)
    rig.drone.inject(rig.now, "")
    rig.executor.halt(rig.now, "land")
    rig.wait_until(lambda: rig.status.phase == "landed")
    return bool(rig.drone.contacts)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--flights", type=int, default=500)
    parser.add_argument("--first-seed", type=int, default=10_000)
    args = parser.parse_args()
    seeds = range(args.first_seed, args.first_seed + args.flights)
    print(f"Flights with a contact, of {len(seeds)}\n{'':12} through the gate  hovering")
    with ProcessPoolExecutor() as pool:
        for fault in FAULTS:
            flying, still = (sum(pool.map(partial(touches, fault, hover), seeds)) for hover in (False, True))
            print(f"{fault:12} {flying:16} {still:9}", flush=True)


if __name__ == "__main__":
    main()
