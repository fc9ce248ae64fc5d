"""How long a long lesson takes to resume.

python -m benchmarks.resume [--updates 2000]

Resuming is opening the file, planning, judging every task and working out what the page shows.
The times are the processor's.
"""

import argparse
from pathlib import Path
from tempfile import TemporaryDirectory
from time import process_time

import numpy as np

from benchmarks.scale import bumps
from dircorr_ros.learning.learners import WEIGHT_LEARNERS
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.learner import SNAPSHOT_EVERY
from dircorr_ros.teaching.progress import progress
from dircorr_ros.teaching.storage.loading import load_scenario

EXAMPLES = Path(__file__).parents[1] / "examples"


def teach_at_random(lesson: LessonEngine, updates: int) -> None:
    """Random keys, each task in turn, and an undo after every fiftieth press."""
    rng, keys, presses = np.random.default_rng(0), list(lesson.scenario.controls.keys), 0
    while lesson.history.updates < updates:
        lesson.switch(1 + presses % len(lesson.history.tasks))
        lesson.press(int(rng.integers(lesson.plan().steps)), str(rng.choice(keys)))
        lesson.update()
        presses += 1
        if not presses % 50:
            lesson.undo()


def row(title: str, scenario: Scenario, learner: str, updates: int, path: Path) -> str:
    """The lesson is first cut off just before a snapshot of the belief is due, and then ended."""
    with LessonEngine(scenario, learner, path=path, durable=False) as lesson:
        teach_at_random(lesson, updates - updates % SNAPSHOT_EVERY + SNAPSHOT_EVERY - 1)
    cells = [f"{title}, `{learner}`", str(lesson.history.updates), f"{path.stat().st_size / 1e6:.0f}"]
    for _ in range(2):
        began = process_time()
        with LessonEngine(load_scenario(path), path=path) as resumed:
            resumed.plan(), resumed.verdicts(), progress(resumed)
            cells.append(f"{process_time() - began:.1f}")
            assert np.array_equal(resumed.belief.guess, lesson.belief.guess)
            resumed.end("quit")
    return f"| {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--updates", type=int, default=2000)
    args = parser.parse_args()
    cases = [
        ("`examples/five_starts.yaml`", load_scenario(EXAMPLES / "five_starts.yaml"), "robust"),
        *(("`mambo_gate`", load_scenario("mambo_gate"), learner) for learner in WEIGHT_LEARNERS),
        ("`mambo_gate`, 70 weights", load_scenario("mambo_gate", bumps(70)), "robust"),
    ]
    print("| Case | Updates | File, MB | After a crash, s | After an ending, s |\n" + "|---" * 5 + "|")
    for case in cases:
        with TemporaryDirectory() as folder:
            print(row(*case, args.updates, Path(folder) / "lesson.jsonl"), flush=True)


if __name__ == "__main__":
    main()
