"""How time and memory grow with weights and cuts, with steps, and with an arm's joints.

python -m benchmarks.scale [--only updates | steps | joints | reports]
"""

import argparse
import itertools
import json
import multiprocessing
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from time import perf_counter

import numpy as np
import psutil

from dircorr_ros.arrays import Vector
from dircorr_ros.learning.bounds import Bounds
from dircorr_ros.learning.learners import first_belief
from dircorr_ros.planning.codegen import stages
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.loop import teach
from dircorr_ros.teaching.storage.loading import load_scenario
from dircorr_ros.teaching.teachers.simulated import Fallible, GradientTeacher, Watcher, at_random

QUADROTOR = {"true_weights": [0.45, -3.11, 0.55, 4.89, 0.65, -2.67, 0.2]}
HALL = {  # long enough for 40 free weights
    "start": [-12.3, 0, 0.8],
    "target": [12.3, 0, 0.8],
    "fence": {"lower": [-13, -1.5, 0.4], "upper": [13, 1.5, 2]},
    "gates": [{"center": [3 * n, 0.6 * (-1) ** n, 1.2], "width": 0.7, "height": 0.7} for n in range(-3, 4)],
}
EXAMPLES = Path(__file__).parents[1] / "examples"
STEPS = (500, 1000, 2000)
LONG = (("slalom.yaml", 20.0), ("arm/arm.yaml", 5.0), ("rover/rover.yaml", 8.0))  # with a plan's seconds
JOINTS = (7, 16, 32)
FALLBACK = """
import sys
from dircorr_ros import load_scenario
from dircorr_ros.planning.planner import Planner
scenario = load_scenario(sys.argv[1])
Planner(scenario.problem, [sys.argv[2]]).plan(scenario.bounds.center)
"""


def bumps(count: int) -> dict:
    """``mambo_gate`` with a grid of bumps, and true weights among them."""
    grid = itertools.product(np.linspace(-1.5, 1.5, 7), (-0.5, 0, 0.5), (0.8, 1.2, 1.6))
    features = {
        f"bump {n}": {"bump": place, "radius": 0.5, "bounds": [-0.3, 0.3]} for n, place in enumerate(grid)
    }
    truth = [0.1, 0.1, 1.0, -1.4, 1.0, -0.9, 4.7, *np.random.default_rng(0).uniform(-0.2, 0.2, count - 7)]
    return {"features": dict(itertools.islice(features.items(), count - 7)), "true_weights": truth}


def row(title: str, times: Vector, *others: str) -> str:
    return f"| {title} | {len(times)} | {np.median(times):.3g} | {times.max():.3g} | {' | '.join(others)} |"


def lesson_row(title: str, name: str, changes: dict, learner: str, updates: int) -> str:
    """Run in a process of its own, so that its memory can be told apart."""
    before = psutil.Process().memory_info().rss
    scenario = load_scenario(name, changes)
    lesson = LessonEngine(scenario, learner)
    if scenario.true_weights is None:  # it errs, so that the lesson goes on
        teacher = Fallible(Watcher(scenario, 0), scenario.controls, at_random(0.3, 0))
    else:
        teacher = GradientTeacher(scenario, 0)
    outcome = teach(lesson, teacher, updates)
    megabytes = (psutil.Process().memory_info().rss - before) / 1e6
    times = 1000 * np.array([guess.seconds for guess in lesson.history.guesses[1:]])
    held = "" if learner != "mve" else "yes" if lesson.belief.space.contains(scenario.true_weights) else "NO"
    title = title.format(free=scenario.bounds.free.sum(), steps=scenario.steps)
    return row(title, times, f"{megabytes:.0f}", outcome, held)


def cuts_row(size: int, cuts: int) -> str:
    """Random cuts alone: no planner limits how many can be made."""
    rng, belief, times = (
        np.random.default_rng(0),
        first_belief("mve", Bounds(-np.ones(size), np.ones(size)), 0),
        [],
    )
    truth = rng.uniform(-0.9, 0.9, size)
    while len(times) < cuts and not belief.exhausted:
        normal = rng.normal(size=size)
        normal *= np.sign(normal @ (belief.guess - truth))
        began = perf_counter()
        belief = belief.updated(np.append(normal, -normal @ belief.guess)[None], belief.guess)
        times.append(1000 * (perf_counter() - began))
    outcome, held = (
        "converged" if belief.exhausted else "limit",
        "yes" if belief.space.contains(truth) else "NO",
    )
    return row(f"{size} weights, random cuts, centre only", np.array(times), "", outcome, held)


def cost(*arguments: object) -> str:
    """The peak memory and the processor time of ``python ARGUMENTS``, with the processes that it starts."""
    command = [sys.executable, *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
        _, status, used = os.wait4(process.pid, 0)
    figures = f"{used.ru_maxrss * 1024 / 1e6:.0f} MB, {used.ru_utime + used.ru_stime:.1f} s"
    return f"{figures} FAILED" if status else figures


def compile_kernels(scenario: Path) -> None:
    stages(load_scenario(scenario).problem)


def commands_row(title: str, settings: dict, folder: Path) -> str:
    """What it costs to teach three updates, to plan with that lesson, and to report on it."""
    scenario, lesson = folder / "scenario.yaml", folder / "lesson.jsonl"
    scenario.write_text(json.dumps(settings))
    lesson.unlink(missing_ok=True)
    with multiprocessing.Pool(1) as pool:
        pool.apply(compile_kernels, [scenario])
    cells = [
        cost("-m", "dircorr_ros", "learn", scenario, "--iterations", 3, "--lesson", lesson),
        *(cost("-m", "dircorr_ros", name, lesson, "--scenario", scenario) for name in ("plan", "report")),
    ]
    return f"| {title} | {' | '.join(cells)} |"


def snake(joints: int, folder: Path) -> dict:
    """An arm of 1.2 m that is bent into an arc, and swings past a crate."""
    length = 1.2 / joints
    shape = (
        f'<origin xyz="0 0 {length / 2}"/><geometry><cylinder radius="0.02" length="{length}"/></geometry>'
    )
    axes = ["0 0 1", *itertools.islice(itertools.cycle(["0 1 0", "1 0 0"]), joints - 1)]
    parts = [
        f'<link name="link{n + 1}"><collision>{shape}</collision></link>'
        f'<joint name="joint{n}" type="revolute">'
        f'<parent link="link{n}"/><child link="link{n + 1}"/><origin xyz="0 0 {length}"/><axis xyz="{axis}"/>'
        '<limit lower="-2" upper="2" velocity="2" effort="1"/></joint>'
        for n, axis in enumerate(axes)
    ]
    (folder / "snake.urdf").write_text(f'<robot name="snake"><link name="link0"/>{"".join(parts)}</robot>')
    bends = [3.6 / joints * (axis == "0 1 0") for axis in axes[1:]]
    return {
        "extends": str(EXAMPLES / "arm/arm.yaml"),
        "robot": {"file": "snake.urdf", "tip": f"link{joints}"},
        "start": [-0.9, *bends],
        "target": [0.9, *bends],
        "obstacles": [{"box": {"lower": [0.6, -0.1, 0], "upper": [0.9, 0.1, 0.8]}}],
    }


def steps_table(folder: Path) -> None:
    print("| Case | `learn` | `plan` | `report` |\n" + "|---" * 4 + "|")
    for (name, seconds), steps in itertools.product(LONG, STEPS):
        settings = {"extends": str(EXAMPLES / name), "steps": steps, "dt": seconds / steps}
        print(commands_row(f"`{Path(name).name}`, {steps:,} steps", settings, folder), flush=True)

    print("\n| One plan by a fallback solver | Fatrop | IPOPT |\n" + "|---" * 3 + "|")
    for steps in STEPS:
        scenario = folder / "scenario.yaml"
        scenario.write_text(json.dumps({"extends": "mambo_gate", "steps": steps, "dt": 20 / steps}))
        cells = [cost("-c", FALLBACK, scenario, solver) for solver in ("fatrop", "ipopt")]
        print(f"| `mambo_gate`, {steps:,} steps | {' | '.join(cells)} |", flush=True)


def joints_table(folder: Path) -> None:
    print("| Case | `learn` | `plan` | `report` |\n" + "|---" * 4 + "|")
    for joints in JOINTS:
        print(commands_row(f"An arm of {joints} joints, 50 steps", snake(joints, folder), folder), flush=True)


def reports_table(folder: Path) -> None:
    """The time from typing ``report`` to its exit, for lessons that the default simulated teacher gives."""
    print("| Lesson | Plans | Median s | Longest s |\n" + "|---" * 4 + "|")
    for scenario in ("mambo_gate", EXAMPLES / "diagonal.yaml", EXAMPLES / "five_starts.yaml", "cup"):
        dircorr, lesson = [sys.executable, "-m", "dircorr_ros"], folder / f"{Path(scenario).stem}.jsonl"
        subprocess.run([*dircorr, "learn", scenario, "--lesson", lesson], check=True, capture_output=True)
        seconds = []
        for _ in range(7):
            began = perf_counter()
            subprocess.run([*dircorr, "report", lesson], check=True, capture_output=True)
            seconds.append(perf_counter() - began)
        plans = lesson.read_text().count('{"type":"plan"')
        print(f"| `{Path(scenario).name}` | {plans} | {np.median(seconds):.1f} | {max(seconds):.1f} |")


def updates_table(_: Path) -> None:
    print("| Case | Updates | Median ms | Longest ms | Added MB | Ending | θ* kept |\n" + "|---" * 7 + "|")
    rows = [
        ("`arm`, 50 steps", "arm", {}, "mve", 20),
        ("`arm`, 500 steps", "arm", {"steps": 500, "dt": 0.02}, "mve", 20),
        ("`quadrotor_game`, 50 steps", "quadrotor_game", QUADROTOR, "mve", 20),
        ("`quadrotor_game`, 500 steps", "quadrotor_game", QUADROTOR | {"steps": 500, "dt": 0.01}, "mve", 20),
        ("`arm`, up to 830 cuts", "arm", {}, "mve", 830),
        ("`mambo_gate`, 40 weights, `robust`", "mambo_gate", bumps(40), "robust", 100),
        ("`mambo_gate`, 70 weights", "mambo_gate", bumps(70), "mve", 830),
        ("the same, `robust`", "mambo_gate", bumps(70), "robust", 830),
        ("`drone_room`, {free} free weights, {steps} steps, `robust`", "drone_room", HALL, "robust", 100),
    ]
    for case in rows:
        with multiprocessing.Pool(1) as pool:
            print(pool.apply(lesson_row, case), flush=True)
    print(cuts_row(30, 830))


def main() -> None:
    # A command's peak memory counts what this process held as it started it, so the updates come last.
    tables = {
        "steps": steps_table,
        "joints": joints_table,
        "reports": reports_table,
        "updates": updates_table,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=tables)
    only = parser.parse_args().only
    with tempfile.TemporaryDirectory() as folder:
        for name in [only] if only else tables:
            tables[name](Path(folder))
            print()


if __name__ == "__main__":
    main()
