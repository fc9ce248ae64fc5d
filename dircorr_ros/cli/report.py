"""``dircorr report``: write a lesson up as one HTML page, with its tables as CSV."""

from __future__ import annotations

import argparse
import gc
import os.path
import sys
from pathlib import Path

from dircorr_ros.cli.library_folders import place_matplotlib_cache
from dircorr_ros.errors import InputError
from dircorr_ros.files.figures import FORMATS, save_figure
from dircorr_ros.files.folders import user_path
from dircorr_ros.files.outputs import write_whole

_ADVICE = "--output moves it."
_RARELY = 500_000  # new objects between two runs of the garbage collector


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("lesson", nargs="?", metavar="LESSON", help="a lesson file (default: the latest one)")
    description = "a folder, or a file ending in .html (default: beside the lesson)"
    parser.add_argument("-o", "--output", metavar="PATH", help=description)
    description = "also save each figure as a file beside the page"
    parser.add_argument("--figures", choices=FORMATS, type=str.lower, help=description)
    description = "the lesson's scenario file, which some figures need if the robot is your own"
    parser.add_argument("--scenario", metavar="FILE", help=description)


def run(args: argparse.Namespace) -> int:
    """Matplotlib makes so many lasting objects that looking for garbage would take a tenth of the time."""
    usual = gc.get_threshold()
    gc.set_threshold(_RARELY)
    try:
        return _report(args)
    finally:
        gc.set_threshold(*usual)


def _report(args: argparse.Namespace) -> int:
    from dircorr_ros.teaching.resume import with_its_model
    from dircorr_ros.teaching.storage.lesson_file import latest_lesson
    from dircorr_ros.ui.report.account import Account

    lesson = latest_lesson() if args.lesson is None else user_path(args.lesson)
    account = Account(lesson)
    scenario = with_its_model(account.scenario, args.scenario, lesson) if args.scenario else None
    place_matplotlib_cache()
    page = _page(lesson, args.output)

    from dircorr_ros.ui.report import exports
    from dircorr_ros.ui.report.document import document
    from dircorr_ros.ui.report.figures import Figures

    tables = {name: page.with_name(f"{page.stem}-{name}.csv") for name in exports.WRITERS}
    _prepare([page, *tables.values()], lesson)  # A bad place is refused before the figures are drawn.
    figures = Figures(account, scenario)
    plots = figures.for_files() if args.figures else {}
    pictures = {name: page.with_name(f"{page.stem}-{name}.{args.figures}") for name in plots}
    _prepare(list(pictures.values()), lesson)

    write_whole(page, document(figures), _ADVICE)
    print(f"Report:     {page}")
    for name, path in tables.items():
        exports.WRITERS[name](path, account)
        print(f"{name.capitalize() + ':':<11} {path}")
    for name, path in pictures.items():
        save_figure(plots[name], path)
        print(f"Figure:     {path}")
    if account.caveat:
        print(account.caveat, file=sys.stderr)
    return 0


def _page(lesson: Path, output: str | None) -> Path:
    page = user_path(output) if output else lesson.parent
    if os.path.isdir(page) or not page.suffix:  # noqa: PTH112 (Path.is_dir raises where we may not read)
        return page / f"{lesson.stem}.html"
    if page.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{page}: --output must be a folder, or a file ending in .html")
    return page


def _prepare(paths: list[Path], lesson: Path) -> None:
    """Make the folder of ``paths``, unless one of them is the lesson."""
    try:
        for path in paths:
            if path.exists() and path.samefile(lesson):
                raise InputError(f"{path}: is the lesson itself. Name another place with --output.")
        for folder in {path.parent for path in paths}:
            folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"{error.filename or 'the report'}: cannot be written: {error.strerror}. {_ADVICE}"
        ) from None
