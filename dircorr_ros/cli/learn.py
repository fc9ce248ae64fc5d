"""``dircorr learn``: lessons in one process, with no ROS and no waiting."""

from __future__ import annotations

import argparse
import json
import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dircorr_ros.cli.options import add_lesson_options, lesson_settings, scenario_of
from dircorr_ros.errors import InputError

if TYPE_CHECKING:
    from dircorr_ros.teaching.engine import LessonEngine
    from dircorr_ros.teaching.settings import LessonSettings
    from dircorr_ros.teaching.teachers.simulated import Press

MAX_RUNS = 100_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_lesson_options(parser, default_teacher="")
    parser.add_argument("--runs", type=int, default=1, metavar="N", help="N lessons, with seeds S, S+1, …")
    parser.add_argument("--no-save", action="store_true", help="write no lesson file")
    parser.epilog = (
        "The default teacher is rules where the scenario has true_rules, gradient where it has true_weights, "
        "and otherwise watcher."
    )


def run(args: argparse.Namespace) -> int:
    from dircorr_ros.teaching.batch import run_lesson, run_lessons
    from dircorr_ros.teaching.progress import describe

    settings = _settings(args)
    scenario = settings.check()
    if scenario.caveat:
        print(f"warning: {scenario.caveat}", file=sys.stderr)
    if args.runs == 1:
        result = run_lesson(settings, scenario, None if args.json else _Table())
        if args.json and result["lesson"]:
            print(f"Lesson saved: {result['lesson']}", file=sys.stderr)
        print(json.dumps(result) if args.json else "\n" + describe(result, scenario))
        return 0

    results: list[tuple[bool | None, str]] = []
    for result in run_lessons([_numbered(settings, index) for index in range(args.runs)]):
        print(json.dumps(result) if args.json else _run_row(result, first=not results), flush=True)
        results.append((result["success"], result["outcome"]))
    if not args.json and results[0][0] is not None:
        print(f"\n{sum(bool(success) for success, _ in results)} of {args.runs} succeeded.")
    if settings.lesson:
        print(f"Lessons saved: {Path(settings.lesson).with_suffix('')}-seed*", file=sys.stderr)
    return int(any(outcome == "unsolvable" for _, outcome in results))


def _settings(args: argparse.Namespace) -> LessonSettings:
    from dircorr_ros.teaching.storage.lesson_file import new_lesson_path
    from dircorr_ros.teaching.storage.loading import load_scenario

    if not 1 <= args.runs <= MAX_RUNS:
        raise InputError(f"--runs must be between 1 and {MAX_RUNS}, not {args.runs}")
    if args.teacher == "keyboard":
        raise InputError(
            "`dircorr learn` shows no robot to press keys for. Use `dircorr sim` for the keyboard."
        )
    if args.no_save and args.lesson:
        raise InputError("--no-save and --lesson contradict each other")
    scenario = load_scenario(scenario_of(args))
    return replace(
        lesson_settings(args),
        teacher=args.teacher
        or ("rules" if scenario.true_rules else "watcher" if scenario.true_weights is None else "gradient"),
        lesson=args.lesson or ("" if args.no_save else str(new_lesson_path(scenario.name))),
    )


def _numbered(settings: LessonSettings, index: int) -> LessonSettings:
    seed, path = settings.seed + index, Path(settings.lesson)
    lesson = settings.lesson and f"{path.with_suffix('')}-seed{seed}{path.suffix}"
    return replace(settings, seed=seed, lesson=lesson)


class _Table:
    """Prints a row for each plan."""

    def __init__(self) -> None:
        self._widths: list[int] | None = None

    def __call__(self, lesson: LessonEngine, presses: Sequence[Press]) -> None:
        from dircorr_ros.teaching.rules.telling import sentences

        truth = lesson.scenario.true_weights
        names = () if lesson.scenario.automatic else lesson.scenario.feature_names
        several = len(lesson.history.tasks) > 1 or lesson.learns_rules
        # Its plans keep whatever rules it believes, so those say more than the verdict.
        believed = "; ".join(sentences(lesson.scenario, lesson.history)) or "None yet"
        title, outcome = ("rules", believed) if lesson.learns_rules else ("plan", lesson.verdict.text)
        if self._widths is None:
            self._widths = [max(len(name), 6) + 2 for name in names]
            error = "" if truth is None else "‖θ−θ*‖²"
            self._row("k  task" if several else "k", names, error, "presses", outcome and title)
        weights = [f"{round(value, 3) + 0:.3f}" for value in lesson.weights[: len(names)]]
        error = "" if truth is None else f"{((lesson.weights - truth) ** 2).sum():.2e}"
        pressed = ", ".join(f"{press.key} at {press.step}" for press in presses)
        place = f"{lesson.iteration}{lesson.task:6}" if several else str(lesson.iteration)
        self._row(place, weights, error, pressed or ("none" if lesson.learns_rules else ""), outcome)

    def _row(self, place: str, weights: Sequence[str], error: str, presses: str, verdict: str) -> None:
        cells = "".join(cell.rjust(width) for cell, width in zip(weights, self._widths or (), strict=True))
        place = place.rjust(10 if " " in place else 4)
        print(f"{place}{cells}{error and error.rjust(11)}  {presses:<18} {verdict}".rstrip())


def _run_row(result: dict[str, Any], first: bool) -> str:
    error = "" if result["weight_error"] is None else f"{result['weight_error']:.2e}"
    header = f"{'seed':>6}{'presses':>9}  {'outcome':<14}{'‖θ−θ*‖²' if error else 'plan'}\n" if first else ""
    ending = f"{error} {result['verdict']}".strip()
    return f"{header}{result['seed']:6d}{result['presses']:9d}  {result['outcome']:<14}{ending}"
