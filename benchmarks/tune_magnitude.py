"""Choose the magnitude learner's ``rate`` and ``scale`` by one grid search for every scenario.

python -m benchmarks.tune_magnitude [SCENARIO ...]

Tuning uses seeds from 500 to 522, which no other benchmark or command reports.
docs/explanation/study.md has the method.
"""

import argparse
import multiprocessing
from functools import cache
from itertools import product
from statistics import mean, median

from dircorr_ros.cli.main import use_one_blas_thread

use_one_blas_thread()

import numpy as np  # noqa: E402

from benchmarks.learners import random_gate  # noqa: E402
from dircorr_ros.errors import SolveError  # noqa: E402
from dircorr_ros.learning.magnitude import Deformation, coactive_step  # noqa: E402
from dircorr_ros.planning.planner import Planner  # noqa: E402
from dircorr_ros.scenarios.scenario import Scenario  # noqa: E402
from dircorr_ros.teaching.engine import LessonEngine  # noqa: E402
from dircorr_ros.teaching.loop import teach  # noqa: E402
from dircorr_ros.teaching.storage.loading import load_scenario  # noqa: E402
from dircorr_ros.teaching.teachers.simulated import Fallible, GradientTeacher, Watcher, at_random  # noqa: E402

SCENARIOS = ("pendulum", "arm", "arm_game", "quadrotor_game", "mambo_gate")
SCALES = (1e-5, 1e-3, 0.01, 0.1, 0.3)
STRIDES = (0.005, 0.015, 0.05, 0.1, 0.2, 0.4, 0.8)  # share of the box that a full press moves the first guess
HEATS, FINAL = range(500, 503), range(503, 523)  # seeds
FINALISTS = 5
WRONG_RATE = 0.1  # of the watcher's presses
MOST_PRESSES = 20
WILD = 30  # times its first trajectory error, at which a lesson counts as failed

built_in = cache(load_scenario)
gate_of = cache(random_gate)


def rate_for(scenario: Scenario, scale: float, stride: float) -> float | None:
    """The rate at which the median full press on the first plan moves the weights by ``stride``."""
    problem, bounds, deformation = scenario.problem, scenario.bounds, Deformation(scenario.problem)
    plan, moves = Planner(problem).plan(bounds.center), []
    for step, key in product(range(0, plan.steps, 5), scenario.controls.keys):
        push = scale * scenario.controls.direction(key, plan.states[step])
        move = coactive_step(deformation.feature_change(plan.inputs, step, push), bounds)
        moves.append(np.linalg.norm(move[bounds.free] / bounds.width[bounds.free]))
    rate = float(f"{stride / median(moves):.2g}")
    return rate if 1e-6 <= rate <= 1e6 else None  # what a scenario may hold


class StrictLesson(LessonEngine):
    """Fails at the first guess that Newton's method cannot solve. Rescuing one takes seconds."""

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario, "magnitude")
        self._planner = Planner(scenario.problem, ["ddp"])

    def retreat(self, failure: str) -> None:
        raise SolveError(failure)


def loss(name: str, rate: float, scale: float, seed: int) -> float:
    """Presses until success, twice the cap for a failure; with true weights, the late trajectory error."""
    changes: dict = {"magnitude": {"rate": rate, "scale": scale}}
    if name == "mambo_gate":
        changes["gate"] = {"center": gate_of(seed).world.gates[0].center}
    scenario = load_scenario(name, changes)
    scenario.problem = problem = built_in(name).problem
    lesson = StrictLesson(scenario)
    if scenario.true_weights is None:
        cap = min(scenario.most_updates, MOST_PRESSES)
        teacher = Fallible(Watcher(scenario, seed), scenario.controls, at_random(WRONG_RATE, seed))
        try:
            teach(lesson, teacher, cap)
        except SolveError:
            return 2 * cap
        return lesson.history.updates if lesson.verdict.success else 2 * cap

    best, errors = Planner(problem).plan(scenario.true_weights), []

    def observe(lesson: LessonEngine, _: object) -> None:
        plan = lesson.plan()
        errors.append(np.sum((plan.states - best.states) ** 2) + np.sum((plan.inputs - best.inputs) ** 2))
        if errors[-1] > WILD * errors[0]:
            raise SolveError("the plan has run wild")

    try:
        teach(lesson, GradientTeacher(scenario, seed), scenario.most_updates, observe=observe)
    except SolveError:
        return np.inf
    return float(np.mean(errors[-10:]))


def score(name: str, rate: float, scale: float, seeds: range) -> float:
    typical = mean if built_in(name).true_weights is None else median
    return typical(loss(name, rate, scale, seed) for seed in seeds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", nargs="*", default=SCENARIOS, metavar="SCENARIO")
    names = parser.parse_args().scenarios
    print(
        "| Scenario | rate | scale | Stride | Score on the tuning seeds | As configured |\n"
        + "|---" * 6
        + "|"
    )
    with multiprocessing.Pool() as pool:
        for name in names:
            scenario = built_in(name)
            grid = {(rate_for(scenario, *cell), cell[0]): cell[1] for cell in product(SCALES, STRIDES)}
            cells = [cell for cell in grid if cell[0]]
            for seeds in (HEATS, FINAL):
                scores = pool.starmap(score, [(name, *cell, seeds) for cell in cells], chunksize=1)
                cells = [cells[index] for index in np.argsort(scores, kind="stable")[:FINALISTS]]
            (rate, scale), unit = (
                cells[0],
                "presses" if scenario.true_weights is None else "trajectory error",
            )
            same = vars(scenario.spec.magnitude) == {"rate": rate, "scale": scale}
            print(
                f"| `{name}` | {rate:g} | {scale:g} | {grid[rate, scale]:g} | {min(scores):.3g} {unit} "
                f"| {'yes' if same else 'no'} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
