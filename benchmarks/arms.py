"""Arms from their published URDFs: kinematics against Pinocchio, and lessons that MuJoCo then follows.

pip install -e ".[arms]"
python -m benchmarks.arms [--first-seed 2000] [--lessons 20]

The arm's costs were chosen on seeds below 1020.
"""

import argparse
from pathlib import Path
from statistics import mean, median
from time import perf_counter
from typing import Any

import numpy as np

from benchmarks.published_arms import ROBOTS, mujoco_follows, pinocchio_hands, robot_of
from dircorr_ros.files.entries import Entry
from dircorr_ros.resources import share_dir
from dircorr_ros.robots.arm.chain_settings import chain_of
from dircorr_ros.robots.arm.urdf.description import describe
from dircorr_ros.scenarios.parsing import parse_scenario
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.teachers.simulated import Fallible, Watcher, at_random

MOST_UPDATES = 14
POSTURES = {  # halfway through a sweep of the first joint
    "Franka Panda": [0, 0.3, 0, -1.8, 0, 2.1, 0.8],
    "UR5": [0, -1.15, 1.45, -1.87, -1.57, 0],
}


def kinematics() -> None:
    print("| Robot | Joints | Worst error of the hand |\n|---|---|---|")
    for title in ROBOTS:
        robot = robot_of(title)
        chain = chain_of(describe(Path(robot["file"]), robot["tip"], {}))
        lower, upper = np.array([[joint.lower, joint.upper] for joint in chain.driven]).T.clip(-7, 7)
        positions = np.random.default_rng(0).uniform(lower, upper, (200, len(lower)))
        errors = np.linalg.norm(
            chain.hand(positions) - pinocchio_hands(robot, chain.names, positions), axis=1
        )
        print(f"| {title} | {len(lower)} | {errors.max():.0e} m |", flush=True)


def with_obstacle(title: str, rng: np.random.Generator, floats: bool) -> Scenario:
    """A random sweep, either way, and a box or a pillar that its first plan hits well away from both ends."""
    ends = POSTURES[title] + rng.uniform(-0.15, 0.15, (2, len(POSTURES[title])))
    ends[:, 0] += rng.permutation([-0.9, 0.9])
    settings = {"model": "urdf", "robot": robot_of(title), "dt": 0.1, "steps": 50, "radius": 0.05}
    empty = Scenario(
        parse_scenario(title, Entry.of(settings | {"start": ends[0], "target": ends[1]}, title), share_dir())
    )
    plan, chain = LessonEngine(empty).plan(), empty.robot.chain
    assert chain
    while True:
        (x, y, z), half = (
            plan.path[rng.integers(19, 32)] + rng.uniform(-0.08, 0.08, 3),
            rng.uniform(0.04, 0.12, 3),
        )
        bottom, top = (z - half[2], z + half[2]) if floats else (0.0, z + rng.uniform(-0.05, 0.05))
        box = {"lower": [x - half[0], y - half[1], bottom], "upper": [x + half[0], y + half[1], top]}
        pillar = {"base": [x, y, bottom], "radius": half[0], "height": top - bottom}
        obstacle: dict[str, Any] = {"box": box} if rng.random() < 0.5 else {"cylinder": pillar}
        scenario = empty.changed({"obstacles": [obstacle]})
        if not scenario.judge(plan).success and chain.sweep(ends).clearance(scenario.world).min() > 0.03:
            return scenario


def lessons(title: str, seeds: range, floats: bool, wrong_rate: float) -> str:
    presses, seconds, gaps, lags, first_hits = [], [], [], [], 0
    iterations: list[float] = []  # s for plan, cut and next guess, as the lesson has timed them
    for seed in seeds:
        scenario = with_obstacle(title, np.random.default_rng([seed, floats]), floats)
        lesson, chain, obstacle = (
            LessonEngine(scenario, seed=seed),
            scenario.robot.chain,
            scenario.world.obstacles[0],
        )
        assert chain
        teacher = Fallible(Watcher(scenario, seed), scenario.controls, at_random(wrong_rate, seed))
        plans = [lesson.plan()]
        while not lesson.verdict.success and lesson.history.updates < MOST_UPDATES:
            (press,) = teacher.presses(lesson.plan(), lesson.history.updates) or ()
            began = perf_counter()
            lesson.press(press.step, press.key)
            lesson.update()
            plans.append(lesson.plan())  # with its verdict
            seconds.append(perf_counter() - began)
        iterations += [guess.seconds for guess in lesson.history.guesses if guess.presses]
        if lesson.verdict.success:
            presses.append(len(lesson.history.presses))
            (first, _), (gap, lag) = (
                mujoco_follows(
                    robot_of(title), chain.names, plan.states[:, : len(chain.names)], plan.dt, obstacle
                )
                for plan in (plans[0], plans[-1])
            )
            gaps, lags, first_hits = [*gaps, gap], [*lags, lag], first_hits + (first <= 0)
    cells = [
        f"{title}, {'in the air' if floats else 'on the floor'}, {wrong_rate:.0%} reversed",
        f"{len(presses)}/{len(seeds)} in {mean(presses):.1f}",
        *(
            f"{1000 * median(each):.0f} ({1000 * np.percentile(each, 95):.0f})"
            for each in (iterations, seconds)
        ),
        f"{first_hits}; {sum(gap <= 0 for gap in gaps)}",
        f"{1000 * min(gaps):.0f} mm",
        f"{1000 * max(lags):.1f} mrad",
    ]
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=2000)
    parser.add_argument("--lessons", type=int, default=20, help="of each kind")
    args = parser.parse_args()
    kinematics()
    print("\n| Arm, obstacle and presses | Taught, and mean presses | Iteration | With its verdict", end=" ")
    print("| Contacts: first plans; final plans | Least gap | Worst lag |\n" + "|---" * 7 + "|")
    for floats, wrong_rate in ((False, 0.0), (True, 0.0), (False, 0.2)):
        for title in POSTURES:
            seeds = range(args.first_seed, args.first_seed + args.lessons)
            print(lessons(title, seeds, floats, wrong_rate), flush=True)


if __name__ == "__main__":
    main()
