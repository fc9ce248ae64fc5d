"""``dircorr plan``: plan with what a lesson has taught, with no ROS."""

from __future__ import annotations

import argparse
import json
import math
import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from dircorr_ros.cli.library_folders import place_matplotlib_cache
from dircorr_ros.errors import InputError
from dircorr_ros.files.figures import FORMATS
from dircorr_ros.files.folders import user_path
from dircorr_ros.files.outputs import write_whole
from dircorr_ros.files.text import fold, parse_number, quote

if TYPE_CHECKING:
    from dircorr_ros.results.plan import Plan
    from dircorr_ros.teaching.taught import Taught

SUFFIXES = (".csv", ".json", ".pdf", ".png", ".svg", ".yaml", ".yml")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser._negative_number_matcher = re.compile(r"-[^a-zA-Z-]|-inf")  # or -2,0,1 is taken for an option
    description = "a lesson file or a scenario (default: the latest lesson)"
    parser.add_argument("lesson", nargs="?", metavar="LESSON", help=description)
    for name in ("start", "target"):
        parser.add_argument(f"--{name}", metavar="A,B,C", help=f"another {name}, such as -2,0.3,1")
    description = "move an object's centre, such as vase=0.5,0.2,0.1, or remove it with vase=none"
    parser.add_argument("--object", action="append", default=[], metavar="NAME=X,Y,Z", help=description)
    description = (
        "the trajectory as .csv or .json, a plot as .pdf, .png or .svg, or the weights as a .yaml scenario"
    )
    parser.add_argument("-o", "--out", metavar="FILE", help=description)
    parser.add_argument(
        "--json", action="store_true", help="print one JSON object, and all else to standard error"
    )
    description = "the lesson's scenario file, which a robot of your own needs"
    parser.add_argument("--scenario", metavar="FILE", default="", help=description)


def run(args: argparse.Namespace) -> int:
    from dircorr_ros.teaching.storage.lesson_file import latest_lesson
    from dircorr_ros.teaching.taught import load_taught

    start, target = _value("--start", args.start), _value("--target", args.target)
    objects = _objects(args.object)
    lesson = latest_lesson() if args.lesson is None else user_path(args.lesson)
    out = None if args.out is None else _destination(user_path(args.out), lesson, args.scenario)
    taught = load_taught(lesson, args.scenario)
    plan = taught.plan(start, target, objects or None)
    result = _as_json(taught, plan) | {"lesson": str(lesson)}
    remarks = _write(out, taught, plan, result, is_new_task=bool(start or target or objects)) if out else []
    print(json.dumps(result) if args.json else _in_words(taught, plan, lesson))
    if out:
        print(f"Written: {out}", file=sys.stderr if args.json else sys.stdout)
    sys.stdout.flush()
    for warning in (*plan.warnings, *remarks):
        print(f"warning: {warning}", file=sys.stderr)
    return 0


def _objects(options: list[str]) -> dict[str, Any]:
    objects: dict[str, Any] = {}
    for option in options:
        name, _, value = (part.strip() for part in option.partition("="))
        if not (name and value):
            raise InputError(f"--object must be NAME=X,Y,Z, such as vase=0.5,0.2,0.1, not {quote(option)}")
        if fold(name) in map(fold, objects):
            raise InputError(f"--object names {name} twice")
        objects[name] = None if fold(value) in ("none", "null") else _value(f"--object {name}", value)
    return objects


def _value(flag: str, text: str | None) -> Any:
    """Read numbers, or settings in braces. Between semicolons, a comma is a decimal mark."""
    if text is None:
        return None
    if text.strip().startswith("{"):
        import yaml

        try:
            return yaml.load(text, yaml.BaseLoader)
        except (yaml.YAMLError, RecursionError):
            raise InputError(
                f"{flag} cannot be read as settings, such as {{hand: [0.4, 0, 0.3]}}: {quote(text)}"
            ) from None
    inner = text.strip().strip("[]()").strip()
    parts = re.split(";" if ";" in inner else r"\s*,\s*|\s+", inner)
    numbers = [number for part in parts if (number := parse_number(part)) is not None]
    if len(numbers) < len(parts):
        raise InputError(f"{flag} must be numbers with commas between, such as -2,0.3,1, not {quote(text)}")
    return numbers


def _destination(out: Path, lesson: Path, scenario: str) -> Path:
    from dircorr_ros.teaching.storage.lesson_file import is_lesson

    for source, noun in ((lesson, "the lesson"), (user_path(scenario), "the scenario")):
        if out.is_file() and source.is_file() and out.samefile(source):
            raise InputError(f"{out}: is {noun} itself, which --out would overwrite. Name another file.")
    if out.suffix.lower() not in SUFFIXES:
        raise InputError(f"{out}: --out must be a file that ends in one of {', '.join(SUFFIXES)}")
    if is_lesson(out):
        raise InputError(f"{out}: is a lesson, which --out would overwrite. Name another file.")
    return out


def _as_json(taught: Taught, plan: Plan) -> dict[str, Any]:
    """docs/reference/commands.md lists the fields."""
    fields = ("start", "target", "success", "verdict", "warnings", "dt")
    arrays = ("weights", "times", "path", "states", "inputs")
    joints = plan.joint_names
    return {
        "scenario": taught.scenario.name,
        **{name: getattr(plan, name) for name in fields},
        "features": taught.scenario.feature_names,
        **{name: getattr(plan, name).tolist() for name in arrays},
    } | ({"joints": dict(zip(joints, plan.states.T.tolist(), strict=False))} if joints else {})


def _in_words(taught: Taught, plan: Plan, lesson: Path) -> str:
    endpoints = plan.task
    goal = taught.scenario.problem_for(endpoints).goal
    ending = "" if goal is None else f", and ends {math.dist(plan.path[-1], goal):.2f} m from the target"
    verdict = f"The plan {plan.verdict}." if plan.verdict else "There is nothing in the room to judge it by."
    return f"{lesson}: {endpoints}\n{verdict}\nIt takes {plan.steps * plan.dt:.1f} s{ending}."


def _write(out: Path, taught: Taught, plan: Plan, result: dict[str, Any], is_new_task: bool) -> list[str]:
    """Returns warnings about the file."""
    from dircorr_ros.results.trajectory_table import trajectory_columns, write_columns

    try:
        out.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{out}: cannot be written: {error.strerror}") from None
    suffix = out.suffix.lower()
    if suffix == ".csv":
        columns, joints = trajectory_columns(plan.dt, plan.path, plan.states, plan.inputs, plan.joint_names)
        write_columns(out, columns, ["t", "x", "y", "z", *joints], missing="nan")  # which NumPy can read
    elif suffix == ".json":
        write_whole(out, json.dumps(result) + "\n")
    elif suffix[1:] in FORMATS:
        place_matplotlib_cache()
        plan.plot(out)
    else:
        return taught.save(out, plan.task if is_new_task else None)
    return []
