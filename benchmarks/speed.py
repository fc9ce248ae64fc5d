"""One iteration of our loop beside the plain baseline, on the same lessons in one process.

python -m benchmarks.speed [--lessons 10]

The paper's gradient teacher presses. The games have no true weights, so they are given some. None is
at the centre of its bounds, where the gradient can vanish and rounding would choose the teacher's key.
Ours is timed through ``Lesson``, with its checks and its verdict on each plan, but no file.
"""

import argparse
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from time import perf_counter
from typing import Any

import numpy as np

from benchmarks.baseline import Baseline
from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.planning.plan import Plan
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.storage.loading import load_scenario
from dircorr_ros.teaching.teachers.simulated import GradientTeacher

ITERATIONS = 20
COMPARED, SAME_WEIGHTS = 5, 0.001  # two lessons agree if that many guesses are that close
OTHER_PLAN = 0.1  # between states. Weights so close cannot move one minimum this far
CASES = [
    ("pendulum", "mve", {}),
    ("arm", "mve", {}),
    ("quadrotor_game", "mve", {"true_weights": [0.45, -3.11, 0.55, 4.89, 0.65, -2.67, 0.2]}),
    ("mambo_gate", "robust", {"true_weights": [0.1, 0.1, 1.0, -1.4, 1.0, -0.9, 4.7]}),
]


@dataclass
class Trace:
    """One lesson, by iteration."""

    seconds: list[float] = field(default_factory=list)  # for plan, cut and centre in turn
    states: list[Matrix] = field(default_factory=list)  # of each plan
    guesses: list[Vector] = field(default_factory=list)  # that follow it

    def timed(self, work: Callable[..., Any], *arguments: Any) -> Any:
        began = perf_counter()
        result = work(*arguments)
        self.seconds.append(perf_counter() - began)
        return result


def ours(scenario: Scenario, learner: str, seed: int) -> Trace:
    lesson, teacher, trace = LessonEngine(scenario, learner, seed), GradientTeacher(scenario, seed), Trace()
    for iteration in range(ITERATIONS):
        plan = trace.timed(lesson.plan)
        (press,) = teacher.presses(plan, iteration)
        trace.timed(lesson.press, press.step, press.key, press.direction)
        trace.states.append(plan.states)
        trace.guesses.append(trace.timed(lesson.update))
    return trace


def plain(scenario: Scenario, seed: int) -> Trace:
    baseline, teacher, trace = Baseline(scenario), GradientTeacher(scenario, seed), Trace()
    weights = scenario.bounds.center
    for iteration in range(ITERATIONS):
        states, inputs = trace.timed(baseline.plan, weights)
        (press,) = teacher.presses(Plan(weights, scenario.dt, states, inputs, states), iteration)
        cut = press.direction @ trace.timed(baseline.gradient, states, inputs)[press.step]
        trace.states.append(states)
        trace.guesses.append(weights := trace.timed(baseline.centre, cut))
    return trace


def compare(first: Trace, second: Trace) -> str:
    for iteration in range(COMPARED):
        if np.abs(first.guesses[iteration] - second.guesses[iteration]).max() > SAME_WEIGHTS:
            apart = np.abs(first.states[iteration] - second.states[iteration]).max()
            return "part at another local minimum" if apart > OTHER_PLAN else "DIFFER"
    return "agree"


def milliseconds(traces: Sequence[Trace]) -> Matrix:
    """A row per iteration: plan, cut, centre and their sum."""
    parts = 1000 * np.reshape([trace.seconds for trace in traces], (-1, 3))
    return np.column_stack([parts, parts.sum(axis=1)])


def cells(times: Matrix) -> str:
    return " | ".join(f"{np.median(part):.3g} ({np.percentile(part, 99):.3g})" for part in times.T)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lessons", type=int, default=10)
    seeds = range(parser.parse_args().lessons)
    print("Milliseconds: median (99th percentile).\n")
    print("| Scenario | Loop | Plan | Cut | Centre | Iteration | Speed-up | Lessons |\n" + "|---" * 8 + "|")
    for name, learner, changes in CASES:
        scenario = load_scenario(name, changes)
        ours(scenario, learner, 0)  # compiles, if this is the first time
        pairs = [(plain(scenario, seed), ours(scenario, learner, seed)) for seed in seeds]
        slow, fast = map(milliseconds, zip(*pairs, strict=True))
        gain = np.median(slow[:, -1]) / np.median(fast[:, -1])
        verdicts = Counter(compare(*pair) for pair in pairs if learner == "mve")
        agreement = ", ".join(f"{count} {verdict}" for verdict, count in verdicts.most_common())
        print(f"| `{name}` | baseline | {cells(slow)} | | |")
        print(f"| | `{learner}` | {cells(fast)} | {gain:.0f}× | {agreement} |", flush=True)


if __name__ == "__main__":
    main()
