"""A Mambo's tracking error on ``mambo_gate`` plans, beside the PD law of zehuilu/Mambo-Tracking-Interface.

Both fly the same simulated drone, with its trim, gusts and noise, from the same pose filter.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from benchmarks.drones import MAMBO
from benchmarks.flight_plans import taught
from dircorr_ros.arrays import Vector
from dircorr_ros.execution.flight.control.pose_filter import PoseFilter
from dircorr_ros.execution.flight.control.reference import Reference
from dircorr_ros.execution.flight.signals import PERIOD, Motion, wrap
from dircorr_ros.execution.flight.sim.drone import STEP
from dircorr_ros.execution.vehicles.mambo.control.tracker import Tracker
from dircorr_ros.execution.vehicles.mambo.dynamics import MAX_CLIMB, REAL_FLIGHTS, Dynamics
from dircorr_ros.execution.vehicles.mambo.signals import Sticks
from dircorr_ros.execution.vehicles.mambo.sim.drone import SimulatedMambo
from dircorr_ros.geometry.world import World
from dircorr_ros.protocol import Trajectory

NOMINAL, CORNERS = MAMBO.usual[0], MAMBO.corners
HOVER = 2.0  # s at the start before the plan begins

Law = Callable[[float, Motion, Reference], Sticks]


def ours(heading: float) -> Law:
    return Tracker(NOMINAL, heading).steer


def laboratory(heading: float) -> Law:
    def steer(now: float, estimate: Motion, reference: Reference) -> Sticks:
        position, velocity, _ = reference.derivatives(now + 0.3)
        error, slip = position - estimate.position, velocity - estimate.velocity
        stick = complex(*(30 * error + 25 * slip)[:2]) * cmath.exp(-1j * estimate.yaw)
        climb = 20 * error[2] + 100 * velocity[2] / MAX_CLIMB
        return Sticks(-stick.imag, stick.real, 40 * wrap(estimate.yaw - heading), climb)

    return steer


def errors(make_law: Callable[[float], Law], plan: Trajectory, actual: Dynamics, seed: int) -> Vector:
    """The true distance in m from the plan, at each step of the simulation."""
    drone, poses = SimulatedMambo(World(), plan.path[0], actual, seed), PoseFilter()
    drone.body.height = plan.path[0, 2]
    law = make_law(drone.body.yaw)
    reference = Reference(HOVER + plan.dt * np.arange(plan.steps + 1), plan.path)
    times = np.arange(0.0, reference.end, STEP)
    flown = []
    for tick, now in enumerate(times.tolist()):
        drone.body.fly(now, STEP)
        flown.append(drone.body.position)
        poses.update(drone.pose(now))
        if tick % round(PERIOD / STEP) == 0:
            sticks = law(now, poses.estimate, reference)
            drone.body.steer(now, Sticks(*np.clip(list(vars(sticks).values()), -100, 100).round().tolist()))
    return np.linalg.norm(flown - reference.at(times), axis=1)[times >= HOVER]


def measure(make_law: Callable[[float], Law], plans: Sequence[Trajectory], actual: Dynamics) -> Vector:
    """RMS over all plans, RMS of the worst plan, and the peak."""
    flights = [errors(make_law, plan, actual, seed) for seed, plan in enumerate(plans)]
    squares = [np.mean(flight**2) for flight in flights]
    return np.array([math.sqrt(np.mean(squares)), math.sqrt(max(squares)), max(map(max, flights))])


def final_plans(seeds: Iterable[int]) -> list[Trajectory]:
    return [taught(seed).plans[-1] for seed in seeds]


def main() -> None:
    plans = final_plans(range(1000, 1020))
    print(f"Errors in m on {len(plans)} taught plans. The tracker is never retuned.\n")
    print("| Simulated drone | RMS | Worst plan's RMS | Peak | PD law's RMS | Ratio | Target |")
    print("|---|---|---|---|---|---|---|")

    def row(name: str, mine: Vector, theirs: Vector, target: str) -> None:
        figures = " | ".join(f"{value:.3f}" for value in (*mine, theirs[0]))
        print(f"| {name} | {figures} | {mine[0] / theirs[0]:.2f} | {target} |")

    def both(actual: Dynamics) -> tuple[Vector, Vector]:
        return measure(ours, plans, actual), measure(laboratory, plans, actual)

    row("Nominal", *both(NOMINAL), "0.05, ratio 0.33")
    row("As fitted to real flights", *both(REAL_FLIGHTS), "")
    row("Nominal, but a climb lag of 0.4 s", *both(Dynamics(climb_delay=0.4)), "")
    corners = [both(corner) for corner in CORNERS]
    row(f"Worst of {len(CORNERS)} corners", *max(corners, key=lambda pair: pair[0][0]), "0.12")
    row("Corner with the worst ratio", *max(corners, key=lambda pair: pair[0][0] / pair[1][0]), "ratio 0.33")


if __name__ == "__main__":
    main()
