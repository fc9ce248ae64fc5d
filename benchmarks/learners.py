"""Every learner against simulated teachers who sometimes press the wrong way.

python -m benchmarks.learners [--learners robust mve] [--first-seed 1000] [--lessons N]

The robust learner's constants were chosen on seeds below 200.
"""

import argparse
import multiprocessing
from dataclasses import dataclass
from functools import cache
from statistics import mean, median

import numpy as np

from dircorr_ros.errors import SolveError
from dircorr_ros.learning.learners import WEIGHT_LEARNERS
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.loop import teach
from dircorr_ros.teaching.storage.loading import load_scenario
from dircorr_ros.teaching.teachers.simulated import Fallible, GradientTeacher, Watcher, at_random

LEARNED = 0.01  # ‖θ − θ*‖²
GATE_PRESSES = 15
FIRST_WRONG = -1.0  # in place of a rate


@dataclass(frozen=True)
class Case:
    scenario: str
    wrong: float
    budget: int = 1  # in units of K
    seeds: int = 20

    @property
    def title(self) -> str:
        wrong = {0: "none wrong", FIRST_WRONG: "first wrong"}.get(self.wrong, f"{self.wrong:.0%} reversed")
        within = (
            f"{GATE_PRESSES} presses"
            if self.scenario == "mambo_gate"
            else f"{self.budget}K".replace("1K", "K")
        )
        return f"`{self.scenario}`, {wrong}, by {within}"


CASES = [
    *(
        Case(name, wrong, budget)
        for wrong, budget in ((0, 1), (0.1, 2), (0.2, 3))
        for name in ("pendulum", "arm")
    ),
    *(Case("mambo_gate", wrong, seeds=40) for wrong in (0, FIRST_WRONG, 0.2)),
]
built_in = cache(load_scenario)


def random_gate(seed: int) -> Scenario:
    """``mambo_gate`` with its gate anywhere that fits the fence and that the first plan misses."""
    rng = np.random.default_rng([seed, 7])
    while True:
        center = rng.uniform([-0.5, -0.8, 0.75], [0.5, 0.8, 1.65])
        scenario = load_scenario("mambo_gate", {"gate": {"center": center}})
        scenario.problem = built_in("mambo_gate").problem  # which does not depend on the gate
        lesson = LessonEngine(scenario)
        lesson.plan()
        if not lesson.verdict.success:
            return scenario


def trial(case: Case, learner: str, seed: int) -> tuple[bool, int]:
    """Whether the lesson ended well, and the updates it took to get there first."""
    gate = case.scenario == "mambo_gate"
    scenario = random_gate(seed) if gate else built_in(case.scenario)
    errs = (lambda updates: updates == 0) if case.wrong == FIRST_WRONG else at_random(case.wrong, seed)
    teacher = Fallible((Watcher if gate else GradientTeacher)(scenario, seed), scenario.controls, errs)
    lesson = LessonEngine(scenario, learner, seed)
    try:
        teach(lesson, teacher, GATE_PRESSES if gate else case.budget * scenario.most_updates)
    except SolveError:
        return False, 0
    if gate:
        return bool(lesson.verdict.success), lesson.history.updates
    errors = [np.sum((guess.weights - scenario.true_weights) ** 2) for guess in lesson.history.guesses]
    return errors[-1] < LEARNED, int(np.argmax(np.array(errors) < LEARNED))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--learners", nargs="+", default=WEIGHT_LEARNERS, choices=WEIGHT_LEARNERS)
    parser.add_argument("--first-seed", type=int, default=1000)
    parser.add_argument("--lessons", type=int, help="per case, in place of 20, or 40 for the gate")
    args = parser.parse_args()
    print(
        f"| Case | {' | '.join(f'`{name}`' for name in args.learners)} |\n|---|{'---|' * len(args.learners)}"
    )
    with multiprocessing.Pool() as pool:
        for case in CASES:
            cells, seeds = [], range(args.first_seed, args.first_seed + (args.lessons or case.seeds))
            for learner in args.learners:
                results = pool.starmap(trial, [(case, learner, seed) for seed in seeds])
                counts = [updates for success, updates in results if success]
                typical = (mean if case.scenario == "mambo_gate" else median)(counts) if counts else None
                cells.append(f"{len(counts)}/{len(seeds)}" + (f" in {typical:.3g}" if typical else ""))
            print(f"| {case.title} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
