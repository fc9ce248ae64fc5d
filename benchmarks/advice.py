"""Whether the learner says so when `mambo_gate`'s features are at fault, and only then.

python -m benchmarks.advice [--first-seed 2000] [--rooms 20]

The rule's constants were chosen on seeds below 20.
"""

import argparse
import math
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.optimize import differential_evolution

from benchmarks.room_kinds import KINDS, room
from dircorr_ros.arrays import Vector
from dircorr_ros.errors import SolveError
from dircorr_ros.geometry.verdict import judge
from dircorr_ros.planning.planner import Planner
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.loop import teach
from dircorr_ros.teaching.progress import progress
from dircorr_ros.teaching.storage.loading import load_scenario
from dircorr_ros.teaching.teachers.simulated import Habits, Person, Teacher, Watcher

MOST_UPDATES, SOON = 20, 10
TEACHERS = ("`watcher`", "`person`", "`person`, 10 % reversed")
GROUPS = {  # with the updates within which advice is counted
    "No weights pass": SOON,
    "A search finds weights that pass, but neither correct teacher does": SOON,
    "One of the two correct teachers succeeds": MOST_UPDATES,
    "Both succeed": MOST_UPDATES,
}


@dataclass(frozen=True)
class Result:
    passed: bool
    advised_after: float  # updates; infinite if never


def can_pass(scenario: Scenario) -> bool:
    """Whether a search that does see the room finds a passing plan, among up to 1,000."""
    planner, bounds = Planner(scenario.problem, ["ddp"]), scenario.bounds

    def miss(weights: Vector) -> float:
        try:
            return sum(each.distance for each in judge(scenario.world, planner.plan(weights).path).misses)
        except SolveError:
            return 10.0

    best = differential_evolution(
        miss,
        np.column_stack([bounds.lower, bounds.upper]),
        popsize=4,
        maxiter=34,
        polish=False,
        seed=0,
        callback=lambda intermediate_result: intermediate_result.fun == 0,
    )
    return best.fun == 0


def watched(scenario: Scenario, teacher: Teacher, seed: int) -> Result:
    advised = [math.inf]

    def observe(lesson: LessonEngine, _: object) -> None:
        if "features: auto" in progress(lesson).advice.text:
            advised.append(lesson.history.updates)

    outcome = teach(LessonEngine(scenario, seed=seed), teacher, MOST_UPDATES, observe=observe)
    return Result(outcome == "success", min(advised))


def in_room(case: tuple[int, int]) -> tuple[str, list[Result]]:
    scenario = load_scenario("mambo_gate", room(*case) | {"steps": None})
    seed = len(KINDS) * case[1] + case[0]
    people = [Person(scenario, seed, Habits(wrong_rate=rate)) for rate in (0, 0.1)]
    results = [watched(scenario, teacher, seed) for teacher in (Watcher(scenario, seed), *people)]
    possible = any(result.passed for result in results) or can_pass(scenario)
    return list(GROUPS)[int(possible) + results[0].passed + results[1].passed], results


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=2000)
    parser.add_argument("--rooms", type=int, default=20, help="of each kind")
    args = parser.parse_args()
    cases = product(range(len(KINDS)), range(args.first_seed, args.first_seed + args.rooms))
    with ProcessPoolExecutor() as pool:
        rooms = list(pool.map(in_room, cases))
    print(f"| Rooms | Within | {' | '.join(TEACHERS)} |\n" + "|---" * (2 + len(TEACHERS)) + "|")
    for title, within in GROUPS.items():
        columns = zip(*(results for group, results in rooms if group == title), strict=True)
        cells = [
            f"{sum(each.advised_after <= within for each in column)}/{len(column)}" for column in columns
        ]
        print(f"| {title} | {within} | {' | '.join(cells)} |")
    passed = [each for _, results in rooms for each in results if each.passed]
    alarmed = sum(each.advised_after <= MOST_UPDATES for each in passed)
    print(f"\nOf the {len(passed)} lessons that succeeded, {alarmed} had had the advice.")


if __name__ == "__main__":
    main()
