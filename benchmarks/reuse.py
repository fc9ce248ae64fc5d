"""How well taught weights serve starts and targets that the lesson never saw, and how quickly.

python -m benchmarks.reuse [--first-seed 1000] [--rooms 10] [--unseen 50] [--shuffle]

Each room is taught on the middle and the four corners of a rectangle of starts, of targets or of both.
"""

import argparse
import tempfile
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from itertools import product, repeat
from pathlib import Path
from statistics import mean
from time import perf_counter

import numpy as np

from benchmarks.room_kinds import KINDS, pillar, room, two_gates
from dircorr_ros.errors import InputError
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.loop import teach
from dircorr_ros.teaching.storage.loading import load_scenario
from dircorr_ros.teaching.taught import Taught, load_taught
from dircorr_ros.teaching.teachers.simulated import GradientTeacher, Habits, Person, Teacher, Watcher

MOST_UPDATES = 30
SIDES, HEIGHTS = (-0.5, 0.5), (0.6, 1.2)  # m
X = {"start": -2.0, "target": 2.0}
TEACHERS = {
    "Correct single presses": lambda scenario, seed: Person(scenario, seed, Habits((0.3, 1.0), taps=(1, 1))),
    "`watcher`": Watcher,
    "`person`, 10 % reversed": lambda scenario, seed: Person(scenario, seed, Habits(wrong_rate=0.1)),
}
# What is taught at the corners, and what is then drawn anew.
CASES = {
    "One task; unseen starts": ((), ("start",)),
    "Five starts; unseen starts": (("start",), ("start",)),
    "Five starts; unseen targets": (("start",), ("target",)),
    "Five targets; unseen targets": (("target",), ("target",)),
    "Nine tasks; both unseen": (("start", "target"), ("start", "target")),
}
TIMED = (
    "pendulum",
    "arm_game",
    "quadrotor_game",
    "mambo_gate",
    "examples/slalom.yaml",
    "examples/diagonal.yaml",
)


@dataclass(frozen=True)
class Result:
    updates: int
    taught: bool  # every task of the lesson passes
    passed: int  # of the unseen tasks, with no warning that the drone would refuse or halt


def taught_by(teacher: Teacher, scenario: Scenario, seed: int) -> tuple[Taught, int, bool]:
    """By way of the lesson's file, as a user would have it."""
    with tempfile.TemporaryDirectory() as folder:
        with LessonEngine(scenario, seed=seed, path=Path(folder, "lesson.jsonl"), durable=False) as lesson:
            passes = teach(lesson, teacher, MOST_UPDATES) == "success"
        return load_taught(Path(folder, "lesson.jsonl")), lesson.history.updates, passes


def in_room(kind: int, seed: int, case: str, args: argparse.Namespace) -> list[Result]:
    varied, unseen = CASES[case]
    tasks = [{}, *({end: [X[end], y, z]} for end in varied for y, z in product(SIDES, HEIGHTS))]
    if args.shuffle:
        tasks = [tasks[at] for at in np.random.default_rng(seed).permutation(len(tasks))]
    scenario, results = load_scenario("drone_room", room(kind, seed) | {"tasks": tasks}), []
    for make in TEACHERS.values():
        taught, updates, passes = taught_by(make(scenario, seed), scenario, seed)
        rng = np.random.default_rng([seed, kind, 12])
        plans = [
            taught.plan(**{end: [X[end], rng.uniform(*SIDES), rng.uniform(*HEIGHTS)] for end in unseen})
            for _ in range(args.unseen)
        ]
        good = [plan.success and not any("drone would" in text for text in plan.warnings) for plan in plans]
        results.append(Result(updates, passes, sum(map(bool, good))))
    return results


def cell(results: tuple[Result, ...], unseen: int) -> str:
    share = 100 * sum(each.passed for each in results) / (unseen * len(results))
    lessons = f"{sum(each.taught for each in results)}/{len(results)}"
    return f"{lessons} in {mean(each.updates for each in results):.1f}; {share:.1f} %"


def milliseconds(name: str) -> str:
    """For ``Taught.plan``, with its verdict: ends moved by up to 0.3 m or rad, and anywhere in the fence."""
    scenario, rng = load_scenario(name), np.random.default_rng(0)
    taught, *_ = taught_by(
        (Watcher if scenario.true_weights is None else GradientTeacher)(scenario, 0), scenario, 0
    )
    own, fence = np.array([scenario.own.start, scenario.own.target]), scenario.world.fence
    ranges = [(own - 0.3, own + 0.3), *([(fence.lower + 0.2, fence.upper - 0.2)] if fence else [])]
    cells = []
    for lower, upper in ranges:
        times: list[float] = []
        while len(times) < 200:
            ends, began = rng.uniform(lower, upper, own.shape), perf_counter()
            try:
                taught.plan(*ends)
            except InputError:  # in a gate's frame or an obstacle
                continue
            times.append(1000 * (perf_counter() - began))
        cells.append(f"{np.median(times):.1f} ({np.percentile(times, 99):.0f})")
    return f"| `{name}` | {' | '.join([*cells, ''][:2])} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=1000)
    parser.add_argument("--rooms", type=int, default=10, help="with a pillar, and as many with two gates")
    parser.add_argument("--unseen", type=int, default=50, help="tasks in each room")
    parser.add_argument("--shuffle", action="store_true", help="teach the tasks in a random order")
    args = parser.parse_args()
    seeds = range(args.first_seed, args.first_seed + args.rooms)
    kinds, seeds_of = zip(*product(map(KINDS.index, (pillar, two_gates)), seeds), strict=True)
    print(f"| Taught; tried | {' | '.join(TEACHERS)} |\n" + "|---" * (1 + len(TEACHERS)) + "|")
    with ProcessPoolExecutor() as pool:
        for case in CASES:
            rooms = pool.map(in_room, kinds, seeds_of, repeat(case), repeat(args))
            cells = [cell(results, args.unseen) for results in zip(*rooms, strict=True)]
            print(f"| {case} | {' | '.join(cells)} |", flush=True)
    print("\n| Scenario | Nearby, ms | Anywhere, ms |\n|---|---|---|")
    for name in TIMED:
        print(milliseconds(name), flush=True)


if __name__ == "__main__":
    main()
