"""Teaching rules: lessons with one to three hidden rules, tried on unseen tasks with the objects placed anew.

python -m benchmarks.rules [--spheres FOLDER] [--robots Panda UR5 Drone] [--lessons 100] [--first-seed 2000]

It needs `pip install -e ".[arms]"`. docs/explanation/figures.md has the method.
"""

import argparse
import multiprocessing
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any

import numpy as np
import yaml

from benchmarks.objects import Settings
from benchmarks.rule_rooms import GRIPS, Room, room_of
from dircorr_ros import DircorrError, Lesson, Taught, load_scenario, load_taught
from dircorr_ros.teaching.teachers.simulated import Press
from dircorr_ros.teaching.teachers.with_rules import TeacherWithRules

WAYS = "rules", "rules, 1 in 5 wrong", "rules, objects never moved", "automatic features", "untaught"
FIRST_TASKS = 3 * len(GRIPS)  # with which lessons begin. Each has its automatic features compiled.
MOST_PLANS, PATIENCE = 30, 4  # that a teacher watches; corrected runs of one task before it asks for another
Correcting = Callable[[Lesson, TeacherWithRules, list[Press]], int]


@dataclass
class Outcome:
    presses: int = 0  # with every tap
    watched: int = 0
    seconds: list[float] = field(default_factory=list)  # from a run's presses to the next plan
    shown: list[Settings] = field(default_factory=list)  # the tasks
    rules: list[Settings] = field(default_factory=list)
    kept: list[bool] = field(default_factory=list)  # for each unseen task that can be done
    ratios: list[list[float]] = field(default_factory=list)  # of way and duration, for each that was kept
    false_successes: int = 0  # plans for the true rules that the verdict passed, and the judge did not
    faults: list[str] = field(default_factory=list)


def next_task(lesson: Lesson, listed: Iterator[int] | None) -> int | None:
    return lesson.suggest() if listed is None else next(listed, None)


def by_keys(lesson: Lesson, teacher: TeacherWithRules, presses: list[Press]) -> int:
    """Correct the plan as the ``teacher`` would, and return how many corrections that took."""
    for press in presses:
        lesson.press(press.step, press.key)
    lesson.update()
    return len(presses)


def teach(path: Path, seed: int, way: str, tasks: int = 0, correct: Correcting = by_keys) -> Outcome:
    """With a number of listed ``tasks``, these are taught in turn with automatic features."""
    scenario, outcome, tries = load_scenario(path), Outcome(), 0
    teacher = TeacherWithRules(scenario, seed, 0.2 * ("wrong" in way), has_rule_keys=not tasks)
    listed = iter(range(2, tasks + 1)) if tasks else None
    with Lesson(
        scenario,
        "robust" if tasks else "",
        seed,
        path.with_suffix(".jsonl"),
        durable=False,
        simulated="never" not in way,
    ) as lesson:
        began = None
        while outcome.watched < MOST_PLANS:
            try:
                plan = lesson.plan()
            except DircorrError:  # The person can only ask for another task.
                plan = None
            if began is not None:
                outcome.seconds.append(perf_counter() - began)
            began, presses = None, plan and teacher.presses(plan, outcome.watched)
            if plan:
                outcome.watched += 1
                ends = plan.states[[0, -1], : len(scenario.own.start)].round(5).tolist()
                outcome.shown.append(dict(zip(("start", "target"), ends, strict=True)))
            if presses:
                began, tries = perf_counter(), tries + 1
                outcome.presses += correct(lesson, teacher, presses)
            elif plan and not tasks:
                lesson.approve()
            if not presses or tries == PATIENCE:
                if task := next_task(lesson, listed):
                    lesson.switch(task)
                    began, tries = None, 0
                elif not presses:
                    break
        outcome.rules = lesson.rules
    return outcome


def attempt(taught: Taught, room: Room, task: Settings, rules: list[Settings]) -> tuple[Any, list[str]]:
    try:
        plan = taught.plan(**task)
    except DircorrError as error:
        return None, [str(error)]
    faults = room.judge.faults(plan, np.array(task["target"]), rules, task["objects"])
    return plan, faults or [plan.verdict] * (not plan.success)


def size_of(plan: Any) -> np.ndarray:
    return np.array([np.linalg.norm(np.diff(plan.path, axis=0), axis=1).sum(), plan.steps * plan.dt])


def lesson_rng(seed: int) -> np.random.Generator:
    """A lesson draws its hidden rules from this first, and then its tasks."""
    return np.random.default_rng([seed, 24])


def one_lesson(
    robot: str, spheres: Path | None, seed: int, count: int, ways: list[str], correct: Correcting = by_keys
) -> dict[str, Outcome]:
    room, rng = room_of(robot, spheres), lesson_rng(seed)
    grip, hidden = seed % len(GRIPS), room.hidden_rules(rng)
    first = room.task(np.random.default_rng([seed // 1000, seed % FIRST_TASKS]), grip)
    settings, outcomes = room.settings | room.task(rng, grip, np.array([first["start"], first["target"]])), {}
    with TemporaryDirectory() as folder:

        def written(name: str, **more: Any) -> Path:
            Path(folder, f"{name}.yaml").write_text(yaml.safe_dump(settings | more))
            return Path(folder, f"{name}.yaml")

        # A task can be done if its ends keep the true rules, and the judge passes its plan for them.
        truth, doable = load_taught(written("truth", rules=hidden)), []
        for task in (room.task(rng, grip) for _ in range(count)):
            if room.keeps_at_ends(task, hidden):
                plan, faults = attempt(truth, room, task, hidden)
                doable += [] if faults else [(task, size_of(plan))]
                outcomes.setdefault("truth", Outcome()).kept.append(not faults)
                outcomes["truth"].faults += faults
                outcomes["truth"].false_successes += bool(faults and plan and plan.success)

        attempts: dict[str, list[tuple[Any, list[str]]]] = {}
        for way in ways:
            if way == "untaught":
                outcome, source = Outcome(), written(way)
            else:
                tasks = (
                    _distinct(outcomes["rules, objects never moved"].shown)
                    if way == "automatic features"
                    else []
                )
                path = written(way, true_rules=hidden, **({"tasks": tasks} if tasks else {}))
                outcome, source = teach(path, seed, way, len(tasks), correct), path.with_suffix(".jsonl")
            has_learned = outcome.presses or way.startswith("rules")
            key = str(outcome.rules) if way.startswith("rules") or not outcome.presses else way
            if key not in attempts:  # Rules are all that a plan depends on, so the same ones are tried once.
                taught = load_taught(source if has_learned else written("untaught"))
                attempts[key] = [attempt(taught, room, task, hidden) for task, _ in doable]
            for (plan, faults), (_, best) in zip(attempts[key], doable, strict=True):
                outcome.kept.append(not faults)
                outcome.ratios += [] if faults else [(size_of(plan) / best).tolist()]
                outcome.faults += faults
            outcomes[way] = outcome
    outcomes.setdefault("truth", Outcome()).rules = hidden
    return outcomes


def _distinct(tasks: list[Settings]) -> list[Settings]:
    return list({str(np.round(task["start"] + task["target"], 1).tolist()): task for task in tasks}.values())


def _run(job: tuple[Any, ...]) -> dict[str, Outcome]:
    return one_lesson(*job)


def row(robot: str, way: str, outcomes: list[Outcome]) -> str:
    kept = [each for outcome in outcomes for each in outcome.kept]
    ratios = 100 * (np.array([each for outcome in outcomes for each in outcome.ratios]).mean(axis=0) - 1)
    seconds = [each for outcome in outcomes for each in outcome.seconds] or [np.nan]
    silent = [outcome for outcome in outcomes if not outcome.presses]
    cells = [
        f"{100 * np.mean(kept):.1f} % of {len(kept)}",
        *(
            f"{np.mean([getattr(outcome, name) for outcome in outcomes]):.1f}"
            for name in ("presses", "watched")
        ),
        *(f"{ratio:+.0f} %" for ratio in ratios),
        f"{sum(bool(outcome.rules) for outcome in silent)} of {len(silent)}",
        "{:.0f} ms, {:.0f} ms".format(*1000 * np.percentile(seconds, [50, 95])),
    ]
    return f"| {robot} | {way} | {' | '.join(cells)} |"


def naming(lessons: list[tuple[list[Settings], list[Settings]]]) -> str:
    """Compare each lesson's hidden rules with its learned ones, by their kinds and objects."""

    def subjects(rules: list[Settings]) -> set[str]:
        return {
            str(sorted((name, str(each) * isinstance(each, str)) for name, each in rule.items()))
            for rule in rules
        }

    pairs = [(subjects(hidden), subjects(learned)) for hidden, learned in lessons]
    hidden, named, others = np.sum([(len(a), len(a & b), len(b - a)) for a, b in pairs], axis=0)
    return f"Of {hidden} hidden rules it named {named}, and it believed {others} others."


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument(
        "--robots", nargs="+", default=["Panda", "UR5", "Drone"], choices=["Panda", "UR5", "Drone"]
    )
    parser.add_argument("--spheres", type=Path, metavar="FOLDER", help="as for benchmarks.motion_bench_maker")
    parser.add_argument("--lessons", type=int, default=100)
    parser.add_argument("--tasks", type=int, default=20)
    parser.add_argument("--first-seed", type=int, default=2000, help="seeds below 2000 were tuned on")
    parser.add_argument(
        "--ways", type=int, default=len(WAYS), help=f"only the first few of: {'; '.join(WAYS)}"
    )
    parser.add_argument("--verbose", action="store_true", help="print each lesson's rules and faults")
    args = parser.parse_args()
    ways, seeds = list(WAYS)[: args.ways], range(args.first_seed, args.first_seed + args.lessons)
    columns = (
        "Robot",
        "Taught with",
        "Kept",
        "Presses",
        "Plans",
        "Way",
        "Duration",
        "Invented",
        "Median, 95 %",
    )
    print(f"| {' | '.join(columns)} |\n{'|---' * len(columns)}|")
    for robot in args.robots:
        for grip in range(len(GRIPS)):  # so that the workers need not each find these postures
            room_of(robot, args.spheres).ends(np.random.default_rng(0), grip)
        with multiprocessing.Pool() as pool:
            lessons = []
            for seed, found in zip(
                seeds,
                pool.imap(_run, product([robot], [args.spheres], seeds, [args.tasks], [ways])),
                strict=True,
            ):
                lessons.append(found)
                for way, each in found.items() if args.verbose else ():
                    print(
                        f"{seed} {way}: {each.presses} presses, {each.watched} plans, {sum(each.kept)} of",
                        end=" ",
                    )
                    print(
                        len(each.kept),
                        np.round(np.mean(each.ratios or [[0, 0]], axis=0), 2),
                        each.rules,
                        each.faults[:3],
                        flush=True,
                    )
        print("\n".join(row(robot, way, [each[way] for each in lessons]) for way in ways))
        truths = [each["truth"] for each in lessons]
        false = sum(each.false_successes for each in truths)
        done, free = sum(sum(each.kept) for each in truths), sum(len(each.kept) for each in truths)
        print(
            f"{robot}: of {args.tasks * args.lessons} tasks, {free} have ends that keep the true rules,",
            f"and {done} can be done. The judge failed {false} that the verdict passed.",
            naming([(each["truth"].rules, each[ways[0]].rules) for each in lessons]),
            flush=True,
        )


if __name__ == "__main__":
    main()
