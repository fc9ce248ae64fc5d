"""Automatic features in random rooms, and on other robots, with simulated teachers.

python -m benchmarks.rooms [--first-seed 1000] [--rooms 20]

The recipe and the learner's trust were chosen on seeds below 200.
"""

import argparse
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from itertools import repeat
from pathlib import Path
from statistics import mean

from benchmarks.room_kinds import KINDS, STANDARD, room
from dircorr_ros.execution.flight.safety.plan_check import plan_hazard
from dircorr_ros.protocol import Trajectory
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.loop import teach
from dircorr_ros.teaching.storage.loading import load_scenario
from dircorr_ros.teaching.teachers.simulated import Habits, Person

MOST_UPDATES = 14  # so that the plan which passes is at most the fifteenth
EARLY = (0.3, 1.0)  # s
TEACHERS = {
    "Correct single presses": Habits(EARLY, taps=(1, 1)),
    "Bursts, 20 % reversed": Habits(EARLY, pause=(0.2, 0.2), wrong_rate=0.2),
    "`person`, 10 % reversed": Habits(wrong_rate=0.1),
    "Single presses, up to the first halt": Habits(EARLY, taps=(1, 1), sees_past_halts=False),
    "Bursts, up to the first halt": Habits(EARLY, pause=(0.2, 0.2), wrong_rate=0.2, sees_past_halts=False),
}
NEAR_WALL = {"obstacles": [{"box": {"lower": [0.3, -1], "upper": [3, 1]}}]}
ROBOTS = {
    "The rover example": (Path(__file__).parents[1] / "examples/rover/rover.yaml", {}),
    "`arm_game`": ("arm_game", {}),
    "`arm_game`, with its wall at x = 0.3": ("arm_game", NEAR_WALL),
    "`quadrotor_game`": ("quadrotor_game", {}),
}


@dataclass(frozen=True)
class Result:
    passed: bool
    flights: int  # that were corrected
    refused: bool  # the plan passes, but the bridge would not fly it


def taught_by_each(scenario: Scenario, seed: int) -> list[Result]:
    results = []
    for habits in TEACHERS.values():
        if not (habits.sees_past_halts or scenario.robot.flown):  # Only a drone's halts are simulated.
            continue
        lesson = LessonEngine(scenario, seed=seed)
        passed = teach(lesson, Person(scenario, seed, habits), MOST_UPDATES) == "success"
        plan = Trajectory("", lesson.plan().path, scenario.dt)
        refused = passed and scenario.robot.flown and bool(plan_hazard(plan, scenario.world, scenario.limits))
        results.append(Result(passed, lesson.history.updates, refused))
    return results


def in_room(kind: int, seed: int) -> list[Result]:
    return taught_by_each(load_scenario("drone_room", room(kind, seed)), len(KINDS) * seed + kind)


def on_robot(title: str, seed: int) -> list[Result]:
    name, changes = ROBOTS[title]
    return taught_by_each(load_scenario(name, changes | {"features": "auto"}), seed)


def heading(title: str) -> str:
    return f"| {title} | {' | '.join(TEACHERS)} |\n" + "|---" * (1 + len(TEACHERS)) + "|"


def row(title: str, lessons: list[list[Result]]) -> str:
    cells = []
    for results in zip(*lessons, strict=True):
        flights = [result.flights for result in results if result.passed]
        cells.append(f"{len(flights)}/{len(results)}" + (f" in {mean(flights):.1f}" if flights else ""))
    return f"| {title} | {' | '.join(cells)} |" + " |" * (len(TEACHERS) - len(cells))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=1000)
    parser.add_argument("--rooms", type=int, default=20, help="of each kind")
    args = parser.parse_args()
    seeds, lessons = range(args.first_seed, args.first_seed + args.rooms), []
    print(heading("Room"))
    with ProcessPoolExecutor() as pool:
        for kind, make in enumerate(KINDS):
            lessons += pool.map(in_room, repeat(kind), seeds)
            print(row(str(make.__doc__), lessons[-len(seeds) :]), flush=True)
            if make is STANDARD[-1]:
                print(row("**These six together**", lessons))
        for title in ROBOTS:
            print(row(title, list(pool.map(on_robot, repeat(title), seeds))), flush=True)
    results = [result for lesson in lessons for result in lesson]
    refused, passed = sum(each.refused for each in results), sum(each.passed for each in results)
    print(f"\nThe bridge's plan check refuses {refused} of the {passed} plans that pass a drone's room.")


if __name__ == "__main__":
    main()
