"""Teaching rules by dragging the plan, beside the same lessons of benchmarks.rules taught with keys alone.

python -m benchmarks.rule_drags [--spheres FOLDER] [--robots Panda UR5 Drone] [--lessons 20]

It needs `pip install -e ".[arms]"`. docs/explanation/figures.md has the method.
"""

import argparse
import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import count, islice
from pathlib import Path
from time import process_time

import numpy as np

from benchmarks.rule_rooms import room_of
from benchmarks.rules import Outcome, by_keys, lesson_rng, naming, one_lesson
from dircorr_ros import Lesson
from dircorr_ros.arrays import rows_at
from dircorr_ros.geometry.polyline import nearest_step
from dircorr_ros.keys import RULE_KEYS
from dircorr_ros.rules.giving_way import kept_margins
from dircorr_ros.teaching.teachers.simulated import Press
from dircorr_ros.teaching.teachers.with_rules import TeacherWithRules, way_out

GRIP = 0.04  # of the plan's steps: the deviation of its grip from the worst place
AIM = 0.2  # the deviation of its direction, along each axis
SPARE = 0.005, 0.03  # of the robot's size, between which it goes beyond what the rule needs
MOVES, FURTHER = 4, 3  # pulls on the pointer's way; further ones, while the plan still breaks the rule


@dataclass
class Hand:
    """A simulated teacher's hand drags for rules about places, and presses keys for the others."""

    rng: np.random.Generator
    seconds: list[float] = field(default_factory=list)  # of the processor, for each pull
    # These are the m from the plan to the pointer as each drag ends: in all, and in the drag's direction.
    misses: list[list[float]] = field(default_factory=list)
    hindrances: list[str] = field(default_factory=list)  # of each drag

    def correct(self, lesson: Lesson, teacher: TeacherWithRules, presses: list[Press]) -> int:
        keys = [press for press in presses if press.key in RULE_KEYS]
        return by_keys(lesson, teacher, keys) + (len(keys) < len(presses) and self._drag(lesson, teacher))

    def _drag(self, lesson: Lesson, teacher: TeacherWithRules) -> bool:
        engine, rng, plan = lesson._engine, self.rng, lesson.plan()
        breach = next((each for each in teacher.breaches(plan, rng) if each[0].unit == "m"), None)
        if breach is None:
            return False
        (rule, track, excess), robot = breach, engine.scenario.robot
        worst, size = int(excess.argmax()), robot.scale(math.dist(*plan.path[[0, -1]]))
        step = int(np.clip(round(worst + GRIP * plan.steps * rng.normal()), 0, plan.steps - 1))
        way = way_out(rule, track, worst, plan.objects) + AIM * rng.normal(size=3)
        way, spare = way / np.linalg.norm(way), size * rng.uniform(*SPARE)

        # It first goes as far as the worst place would have to go.
        lengths, place = size * np.linspace(0, 0.5, 200), track.at([worst])
        moved = replace(place, positions=place.positions + lengths[:, None] * way)
        gains = rule.margins(moved, plan.objects) - rule.margins(place, plan.objects)
        is_enough = gains + kept_margins(rule, track, plan.objects)[worst] >= spare
        length = lengths[is_enough.argmax() if is_enough.any() else gains.argmax()]

        drag, pull = engine.grab(step), None
        for number in range(1, MOVES + FURTHER + 1):
            to = plan.path[step] + min(number / MOVES, 1.0) * length * way
            began, pull = process_time(), drag.pull(to)
            self.seconds.append(process_time() - began)
            shown = pull.plan
            left = kept_margins(rule, robot.track(shown.states, shown.path, shown.dt), plan.objects).min()
            if number >= MOVES and left >= 0:
                break
            if number >= MOVES:
                length = min(length + min(spare - left, length / 2), lengths[-1])
        engine.release(pull)
        miss = to - rows_at(nearest_step(shown.path, to, 0, shown.steps), shown.path)
        self.misses.append([float(np.linalg.norm(miss)), abs(miss @ way)])
        self.hindrances.append(pull.hindrance)
        return True


def seeds_with_places(robot: str, spheres: Path | None, first: int) -> Iterator[int]:
    """Yield the seeds whose teacher has a rule about places in mind."""
    for seed in count(first):
        hidden = room_of(robot, spheres).hidden_rules(lesson_rng(seed))
        if any(not {"speed", "tilt"} & set(rule) for rule in hidden):
            yield seed


def row(robot: str, way: str, outcomes: list[Outcome], hands: list[Hand]) -> str:
    kept = [each for outcome in outcomes for each in outcome.kept]
    longer = 100 * (np.mean([each[0] for outcome in outcomes for each in outcome.ratios]) - 1)
    cells = [
        f"{100 * np.mean(kept):.1f} % of {len(kept)}",
        *(f"{np.mean([getattr(each, name) for each in outcomes]):.1f}" for name in ("presses", "watched")),
        f"{longer:+.0f} %",
    ]
    if misses := [each for hand in hands for each in hand.misses]:
        seconds = [each for hand in hands for each in hand.seconds]
        reached = sum(not each for hand in hands for each in hand.hindrances)
        cells += [
            f"{reached} of {len(misses)}",
            *("{:.1f} ({:.0f})".format(*100 * each) for each in np.percentile(misses, [50, 90], axis=0).T),
            "{:.0f} ({:.0f}, {:.0f})".format(*1000 * np.percentile(seconds, [50, 95, 100])),
        ]
    return f"| {robot} | {way} | {' | '.join(cells)} |"


def main() -> None:
    robots = ["Panda", "UR5", "Drone"]
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--robots", nargs="+", default=robots, choices=robots)
    parser.add_argument("--spheres", type=Path, metavar="FOLDER", help="as for benchmarks.motion_bench_maker")
    parser.add_argument("--lessons", type=int, default=20, help="with a rule about places, for each robot")
    parser.add_argument("--tasks", type=int, default=10)
    parser.add_argument("--first-seed", type=int, default=3000, help="seeds below 3000 were tuned on")
    parser.add_argument("--only-drags", action="store_true")
    parser.add_argument("--verbose", action="store_true", help="print each lesson's rules and hindrances")
    args = parser.parse_args()
    columns = (
        "Robot",
        "Taught with",
        "Kept",
        "Corrections",
        "Plans",
        "Way",
        "Reached",
        "Miss",
        "Along",
        "Pull, ms",
    )
    print(f"| {' | '.join(columns)} |\n{'|---' * len(columns)}|")
    for robot in args.robots:
        seeds = list(islice(seeds_with_places(robot, args.spheres, args.first_seed), args.lessons))
        for way in ("Drags", "Keys")[: 2 - args.only_drags]:
            hands, lessons = [Hand(np.random.default_rng([seed, 25])) for seed in seeds], []
            for seed, hand in zip(seeds, hands, strict=True):
                correct = hand.correct if way == "Drags" else by_keys
                lessons.append(found := one_lesson(robot, args.spheres, seed, args.tasks, ["rules"], correct))
                if args.verbose:
                    own = found["rules"]
                    print(
                        seed, f"{own.presses} corrections, {sum(own.kept)} of {len(own.kept)} kept:", end=" "
                    )
                    print(found["truth"].rules, own.rules, hand.hindrances, sep="\n    ", flush=True)
            print(row(robot, way, [each["rules"] for each in lessons], hands))
            print(naming([(each["truth"].rules, each["rules"].rules) for each in lessons]), flush=True)


if __name__ == "__main__":
    main()
