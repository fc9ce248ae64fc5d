"""Flights through a 0.6 m gate with the poses of a real laboratory: noisy, late, uneven or wrongly turned.

Gates are random. On even seeds a fault is there from the start, and on odd ones it begins at a random moment.
Drones are nominal or as fitted to real flights; with --corners they take the corners in turn.
"""

from __future__ import annotations

import argparse
import math
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from benchmarks.drones import DRONES, add_drone
from benchmarks.flight_plans import GATE_RANGE, smooth_path
from dircorr_ros.protocol import Trajectory
from dircorr_ros.teaching.storage.loading import load_scenario

WRONG_HEADING = "pose_turned"  # by a random angle of 30° to 180°, either way
FAULTS = (
    "",
    "pose_noisy=0.01",
    "pose_late=0.15",
    "pose_uneven=0.15",
    "pose_noisy=0.01,pose_late=0.15,pose_uneven=0.15",
    "pose_uneven=0.15,stamps_zero",
    "pose_bunched",
    "pose_late=0.15,stamps_on_arrival",
    "pose_late=3",
    "pose_late=3,stamps_on_arrival",
    WRONG_HEADING,
)
STEPS, DT = 80, 0.1
LATEST = 10.0  # s after the request at which a fault may begin
NEARBY = np.linspace(-1.0, 1.0, 401)  # s early or late, within which the nearest point is sought


@dataclass(frozen=True)
class Flight:
    contacts: list[str]
    reason: str  # of its first stop or refusal; empty if there was none
    error: float  # m, RMS of the true distance from the reference while tracking; NaN if it never did
    aside: float  # m, likewise from the reference's nearest point, whenever that was due


def rms(values: ArrayLike) -> float:
    return math.sqrt(np.mean(np.square(values))) if np.size(values) else math.nan


def fly(fault: str, seed: int, corners: bool = False, drone: str = "mambo") -> Flight:
    rng = np.random.default_rng(seed)
    scenario = load_scenario("mambo_gate", {"gate": {"center": rng.uniform(*GATE_RANGE).tolist()}})
    path = smooth_path(scenario, STEPS, via=scenario.world.gates[0].center)
    builds = DRONES[drone].corners if corners else DRONES[drone].usual
    rig = DRONES[drone].rig(scenario.world, scenario.limits, path[0], builds[seed // 2 % len(builds)], seed)
    if fault == WRONG_HEADING:
        fault += f"={rng.choice([-1, 1]) * rng.uniform(math.pi / 6, math.pi)}"
    rig.drone.inject(rig.now, "" if seed % 2 else fault)
    rig.wait(4.0)
    rig.fly(Trajectory("through", path, DT))
    begins, errors, asides, reason = rig.now + rng.uniform(0.0, LATEST), [], [], ""
    while not rig.status.ready:
        if rig.now > begins:
            rig.drone.inject(rig.now, fault)
            begins = math.inf
        rig.step()
        reason = reason or rig.status.reason
        if rig.status.phase == "tracking":
            position, reference = rig.drone.body.position, rig.driver.pilot.reference
            errors.append(math.dist(position, reference.at(rig.now)))
            asides.append(np.linalg.norm(reference.at(rig.now + NEARBY) - position, axis=1).min())
    rig.executor.halt(rig.now, "land")
    rig.wait_until(lambda: rig.status.phase == "landed")
    return Flight(rig.drone.contacts, reason, rms(errors), rms(asides))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("faults", nargs="*", default=FAULTS, help="as for sim_drone")
    parser.add_argument("--flights", type=int, default=200)
    parser.add_argument("--first-seed", type=int, default=10_000)
    parser.add_argument("--corners", action="store_true")
    add_drone(parser)
    args = parser.parse_args()
    seeds = range(args.first_seed, args.first_seed + args.flights)
    print(f"| Of {len(seeds)} flights | Contacts | RMS, m | Worst RMS | RMS aside | Stopped or refused |")
    print("|---|---|---|---|---|---|")
    with ProcessPoolExecutor() as pool:
        for fault in args.faults:
            flights = list(pool.map(partial(fly, fault, corners=args.corners, drone=args.drone), seeds))
            whole = [flight for flight in flights if not flight.reason]
            errors, asides = [flight.error for flight in whole], [flight.aside for flight in whole]
            figures = f"{rms(errors):.3f} | {max(errors):.3f} | {rms(asides):.3f}" if whole else "| |"
            reasons = Counter(flight.reason for flight in flights if flight.reason)
            stops = ", ".join(f"{number} {reason}" for reason, number in reasons.most_common())
            touched = [seed for seed, flight in zip(seeds, flights, strict=True) if flight.contacts]
            print(
                f"| {fault or 'none'} | {len(touched)} {touched or ''} | {figures} | {stops or 0} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
