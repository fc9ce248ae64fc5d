"""``dircorr report``: write a lesson up as one HTML page, with its weights and trajectory as CSV."""

from __future__ import annotations

import argparse
import sys
from pathlib import Path

from dircorr_ros.cli.library_folders import place_matplotlib_cache
from dircorr_ros.errors import InputError
from dircorr_ros.files.folders import user_path
from dircorr_ros.files.outputs import write_whole

_ADVICE = "--output moves it."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("lesson", nargs="?", metavar="LESSON", help="a lesson file (default: the latest one)")
    description = "a folder, or a file ending in .html (default: beside the lesson)"
    parser.add_argument("-o", "--output", metavar="PATH", help=description)
    description = "the lesson's scenario file: with a robot of your own, the fan of plans needs it"
    parser.add_argument("--scenario", metavar="FILE", help=description)


def run(args: argparse.Namespace) -> int:
    from dircorr_ros.teaching.resume import with_its_model
    from dircorr_ros.teaching.storage.lesson_file import latest_lesson
    from dircorr_ros.ui.report.account import Account

    lesson = latest_lesson() if args.lesson is None else user_path(args.lesson)
    account = Account(lesson)
    scenario = with_its_model(account.scenario, args.scenario, lesson) if args.scenario else None
    place_matplotlib_cache()
    try:
        page, weights, trajectory = _outputs(lesson, args.output)
    except OSError as error:
        place = error.filename or "the report"
        raise InputError(f"{place}: cannot be written: {error.strerror}. {_ADVICE}") from None

    from dircorr_ros.ui.report.document import document
    from dircorr_ros.ui.report.exports import write_trajectory, write_weights

    write_whole(page, document(account, scenario), _ADVICE)
    write_weights(weights, account)
    write_trajectory(trajectory, account)
    print(f"Report:     {page}\nWeights:    {weights}\nTrajectory: {trajectory}")
    if account.caveat:
        print(account.caveat, file=sys.stderr)
    return 0


def _outputs(lesson: Path, output: str | None) -> list[Path]:
    """The page, the weights and the trajectory, in a folder that exists."""
    page = user_path(output) if output else lesson.parent
    if page.is_dir() or not page.suffix:
        page /= f"{lesson.stem}.html"
    elif page.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{page}: --output must be a folder, or a file ending in .html")
    paths = [page, *(page.with_name(f"{page.stem}-{name}.csv") for name in ("weights", "trajectory"))]
    for path in paths:
        if path.exists() and path.samefile(lesson):
            raise InputError(f"{path}: is the lesson itself. Name another place with --output.")
    page.parent.mkdir(parents=True, exist_ok=True)
    return paths
