"""Options as data, so that the commands and the launch files take the same ones."""

from __future__ import annotations

import argparse
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from typing import TYPE_CHECKING, cast

from dircorr_ros.errors import InputError
from dircorr_ros.execution.arm.settings import ArmSettings

if TYPE_CHECKING:
    from dircorr_ros.execution.flight.settings import FlightSettings
    from dircorr_ros.teaching.settings import LessonSettings

Value = str | int | float | bool

TRUTH = dict.fromkeys(["true", "yes", "on", "1"], True) | dict.fromkeys(["false", "no", "off", "0"], False)


@dataclass(frozen=True)
class Option:
    """``--wrong-rate 0.1`` on a command line, and ``wrong_rate:=0.1`` for a launch file."""

    name: str
    default: Value  # also gives the type
    help: str
    metavar: str | None = None

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")

    @property
    def default_text(self) -> str:
        return str(self.default).lower() if isinstance(self.default, bool) else str(self.default)

    def parse(self, text: str) -> Value:
        """Read a launch argument."""
        kind = type(self.default)
        try:
            return TRUTH[text.lower()] if kind is bool else kind(text)
        except (KeyError, ValueError):
            expected = {bool: "true or false", int: "a whole number", float: "a number"}[kind]
            raise InputError(f"{self.name} must be {expected}, not {text!r}") from None


class Unnamed(str):
    """The default scenario, as opposed to the same name typed by the user."""


SCENARIO = Option("scenario", Unnamed("mambo_gate"), "a built-in scenario's name, or a YAML file")
NAMESPACE = Option("namespace", "", "the ROS namespace of the nodes and their topics", "NAME")


def lesson_options(default_teacher: str) -> list[Option]:
    teachers = "the simulated gradient, watcher, person or rules, or a CSV file of presses"
    return [
        Option(
            "teacher", default_teacher, f"keyboard, {teachers}" if default_teacher == "keyboard" else teachers
        ),
        Option(
            "learner",
            "",
            "mve, gravity, chebyshev, analytic, robust, magnitude, rules or module:Class "
            "(default: the scenario's)",
        ),
        Option("iterations", 0, "most updates (default: the scenario's limit, else the bound K)", "K"),
        Option("seed", 0, "random seed", "S"),
        Option("wrong_rate", 0.0, "share of a simulated teacher's corrections that are reversed", "P"),
        Option("online", False, "update and replan during execution"),
        Option("lesson", "", "where the lesson is saved; an existing one is resumed", "PATH"),
        Option("json", False, "print one JSON object per lesson, and all else to standard error"),
    ]


def flight_options() -> list[Option]:
    from dircorr_ros.execution.flight.settings import FlightSettings

    return _options_of(FlightSettings)


def arm_options() -> list[Option]:
    return [replace(option, help=f"for an arm: {option.help}") for option in _options_of(ArmSettings)]


def _options_of(settings: type) -> list[Option]:
    return [Option(each.name, cast(Value, each.default), each.metadata["help"]) for each in fields(settings)]


def add_options(parser: argparse._ActionsContainer, options: Iterable[Option]) -> None:
    for option in options:
        if isinstance(option.default, bool):
            parser.add_argument(option.flag, action="store_true", help=option.help)
        else:
            parser.add_argument(
                option.flag,
                type=type(option.default),
                default=option.default,
                metavar=option.metavar,
                help=option.help + (" (default: %(default)s)" if option.default else ""),
            )


def add_scenario(parser: argparse.ArgumentParser) -> None:
    description = f"{SCENARIO.help} (default: that of the lesson, or else {SCENARIO.default})"
    parser.add_argument("scenario", nargs="?", default=SCENARIO.default, metavar="SCENARIO", help=description)


def add_lesson_options(parser: argparse.ArgumentParser, default_teacher: str) -> None:
    """Add SCENARIO and the options that ``sim``, ``fly`` and ``learn`` share, ``--json`` included."""
    add_scenario(parser)
    add_options(parser, lesson_options(default_teacher))


def scenario_of(args: argparse.Namespace) -> str:
    """The scenario that was named. Without one, a lesson that is to be resumed stands for its own."""
    from dircorr_ros.files.folders import user_path
    from dircorr_ros.teaching.storage.loading import read_header

    if isinstance(args.scenario, Unnamed) and args.lesson:
        with suppress(InputError):  # the lesson is new, or opening it will say what is wrong
            if read_header(user_path(args.lesson)).name != args.scenario:
                return args.lesson
    return str(args.scenario)


def lesson_settings(args: argparse.Namespace) -> LessonSettings:
    """The settings that those options give. They are not checked yet."""
    from dircorr_ros.teaching.settings import LessonSettings

    return LessonSettings(
        scenario=scenario_of(args),
        teacher=args.teacher,
        learner=args.learner,
        iterations=args.iterations,
        seed=args.seed,
        wrong_rate=args.wrong_rate,
        online=args.online,
        lesson=args.lesson,
    )


def flight_settings(args: argparse.Namespace) -> FlightSettings:
    """The settings that ``flight_options`` give. They are not checked yet."""
    from dircorr_ros.execution.flight.settings import FlightSettings

    return FlightSettings(**{option.name: getattr(args, option.name) for option in flight_options()})
