"""Teaching laps and figures of eight through four gates, and flying the plans that pass.

python -m benchmarks.laps [--first-seed 1000] [--rooms 60] [--no-flights]

The stations' bounds and the route's spring were chosen on seeds below 200.
"""

from __future__ import annotations

import argparse
import math
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from itertools import pairwise, repeat
from statistics import mean, median
from time import perf_counter

import numpy as np

from benchmarks.drones import DRONES
from benchmarks.lap_kinds import Room, lap
from benchmarks.rooms import MOST_UPDATES, TEACHERS, Result, heading, row
from dircorr_ros.arrays import Matrix, rows_at
from dircorr_ros.execution.flight.safety.plan_check import plan_hazard
from dircorr_ros.protocol import Trajectory
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.loop import teach
from dircorr_ros.teaching.storage.loading import load_scenario
from dircorr_ros.teaching.teachers.simulated import Person

RADIUS = 0.09  # m, of the drone


@dataclass(frozen=True)
class Flight:
    squared_error: float  # m², the mean along the plan
    clearance: float  # m, the least from take-off until it has begun a second lap
    passes: bool  # its true path went through every gate in order
    between: float  # s from the end of the lap until it could begin another


def goes_through(room: Room, path: Matrix) -> bool:
    """Say whether the drone fits through each gate in turn, forwards. This uses none of our judge."""
    waiting = list(room["gates"])
    for before, after in pairwise(path.tolist()):
        if not waiting:
            break
        gate, cos, sin = waiting[0], math.cos(waiting[0]["yaw"]), math.sin(waiting[0]["yaw"])
        (x0, y0, _), (x1, y1, z1) = (np.subtract(point, gate["center"]) for point in (before, after))
        crosses = x0 * cos + y0 * sin < 0 <= x1 * cos + y1 * sin
        if crosses and max(abs(y1 * cos - x1 * sin), abs(z1)) < gate["width"] / 2 - RADIUS:
            waiting.pop(0)
    return not waiting


def taught(seed: int) -> list[tuple[Result, Trajectory]]:
    room, found = lap(seed), []
    scenario = load_scenario("drone_room", room)
    for habits in TEACHERS.values():
        lesson = LessonEngine(scenario, seed=seed)
        succeeds = teach(lesson, Person(scenario, seed, habits), MOST_UPDATES) == "success"
        plan = Trajectory("lap", lesson.plan().path, scenario.dt)
        refused = succeeds and bool(plan_hazard(plan, scenario.world, scenario.limits))
        passed = succeeds and not refused and goes_through(room, plan.path)
        found.append((Result(passed, lesson.history.updates, refused), plan))
    return found


def flown(drone: str, seed: int, plan: Trajectory) -> Flight:
    """Stop or land at a random moment of the lap. Then go back, fly all of it, and begin another."""
    room, builds, rng = (
        lap(seed),
        DRONES[drone].usual,
        np.random.default_rng([seed, int(plan.path.std() * 1e6)]),
    )
    scenario = load_scenario("drone_room", room)
    rig = DRONES[drone].rig(scenario.world, scenario.limits, plan.path[0], builds[seed % len(builds)], seed)
    everywhere, on_lap, wanted = [], [], []

    def fly_until(is_over: Callable[[], bool]) -> None:
        while not (is_over() or rig.status.ready):
            rig.step()
            everywhere.append(rig.drone.body.position)
            if rig.status.running and (run := rig.driver.pilot.run):
                on_lap.append(everywhere[-1])
                wanted.append(run.step(rig.now))

    rig.fly(plan)
    share = rng.uniform(0.02, 0.98)
    fly_until(lambda: rig.status.running and rig.status.progress >= share)
    rig.befall(str(rng.choice(["stop", "land"])))
    fly_until(lambda: False)
    del on_lap[:], wanted[:]
    rig.fly(plan)
    fly_until(lambda: False)
    ended, passes = rig.now, rig.status.ran_to_end and goes_through(room, np.array(on_lap))
    errors = np.reshape(on_lap, (-1, 3)) - rows_at(np.array(wanted), plan.path)
    rig.fly(plan)
    fly_until(lambda: rig.status.running)
    clearance = float(scenario.world.clearance(np.array(everywhere)).min())
    return Flight(float((errors**2).sum(axis=1).mean()), clearance, passes, rig.now - ended)


def press_to_plan(seeds: range) -> list[float]:
    """Time one press, its update and the next plan with its verdict, on the laps that last about 30 s."""
    times = []
    for seed in seeds:
        scenario, rng = load_scenario("drone_room", lap(seed)), np.random.default_rng(seed)
        if not 28 <= scenario.dt * scenario.steps <= 33:
            continue
        lesson = LessonEngine(scenario, seed=seed)
        for _ in range(5):
            step, key = int(rng.integers(lesson.plan().steps)), str(rng.choice(list(scenario.controls.keys)))
            began = perf_counter()
            lesson.press(step, key)
            lesson.update()
            lesson.plan()
            times.append(perf_counter() - began)
    return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=1000)
    parser.add_argument("--rooms", type=int, default=60)
    parser.add_argument("--no-flights", action="store_true")
    args = parser.parse_args()
    seeds = range(args.first_seed, args.first_seed + args.rooms)
    with ProcessPoolExecutor() as pool:
        lessons = dict(zip(seeds, pool.map(taught, seeds), strict=True))
        results = {seed: [result for result, _ in each] for seed, each in lessons.items()}
        print(heading("Route"))
        for title, kinds in (("Laps", [0]), ("Figures of eight", [1]), ("**Together**", [0, 1])):
            print(row(title, [each for seed, each in results.items() if seed % 2 in kinds]))
        refused = sum(result.refused for each in results.values() for result in each)
        print(f"\nThe bridge's plan check refuses {refused} of the plans that pass.\n", flush=True)
        plans = [(seed, plan) for seed, each in lessons.items() for result, plan in each[:2] if result.passed]
        print("| Drone | Completed | Contacts | Least gap | RMS | Worst lap's RMS | Between laps |")
        for drone in () if args.no_flights else ("mambo", "crazyflie"):
            flights = list(pool.map(flown, repeat(drone), *zip(*plans, strict=True)))
            squares, gaps = [each.squared_error for each in flights], [each.clearance for each in flights]
            print(
                f"| {drone} | {sum(each.passes for each in flights)}/{len(flights)} | "
                f"{sum(gap <= 0 for gap in gaps)} | {min(gaps):.3f} m | {math.sqrt(mean(squares)):.3f} m | "
                f"{math.sqrt(max(squares)):.3f} m | {max(each.between for each in flights):.1f} s |",
                flush=True,
            )
    times = 1000 * np.array(press_to_plan(seeds))
    print(f"\nPress to plan, {len(times)} times: median {median(times):.0f} ms, longest {max(times):.0f} ms")


if __name__ == "__main__":
    main()
