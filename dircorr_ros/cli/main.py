"""The ``dircorr`` command. Each subcommand is a module, imported only when chosen."""

import argparse
import importlib
import io
import os
import signal
import sys
from collections.abc import Sequence
from typing import NoReturn

from dircorr_ros.errors import DircorrError, InputError, suggest

COMMANDS = {
    "sim": "teach a simulated robot",
    "fly": "teach a real Crazyflie, Parrot Mambo or arm",
    "learn": "run lessons in one process, with no ROS and no waiting",
    "plan": "plan with what a lesson has taught",
    "check": "go through the pre-flight list, motors off",
    "identify": "fit a Mambo's dynamics to flight logs",
    "report": "write a lesson up as one HTML page",
    "study": "run a user study and analyse it",
    "reproduce": "redo the paper's experiments",
    "node": "start one ROS node by hand",
}


class Parser(argparse.ArgumentParser):
    """Reports a wrong option like any other bad input: in one line."""

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. See `{self.prog} --help`.")


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and give its exit status: 0 ran, 2 bad input, 1 any other failure."""
    use_one_blas_thread()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # not every locale has a θ
    try:
        status = _dispatch(list(sys.argv[1:] if argv is None else argv))
        sys.stdout.flush()
    except (DircorrError, ModuleNotFoundError) as error:
        return explain(error)
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Python flushes again as it exits
        return 128 + signal.SIGPIPE
    except PermissionError as error:
        if error.filename is None:
            raise
        return explain(InputError(f"{error.filename}: {error.strerror}"))
    return status


def explain(error: DircorrError | ModuleNotFoundError) -> int:
    """Tell the user what went wrong, and give the exit status for it."""
    if isinstance(error, ModuleNotFoundError):
        error = DircorrError(f"{error}. docs/start/install.md says how to install the dependencies.")
    print(f"error: {error}", file=sys.stderr)
    return error.exit_status


def use_one_blas_thread() -> None:
    """Our matrices are small: more threads only take time from the other nodes. Call before NumPy loads."""
    for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")


def _dispatch(argv: list[str]) -> int:
    name = argv[0] if argv else "--help"
    if name in ("-h", "--help", "help"):
        print(_overview())
        return 0
    if name == "--version":
        print("dircorr", _version())
        return 0
    if name not in COMMANDS:
        raise InputError(f"{name} is not a command. {suggest(name, COMMANDS)}")
    command = importlib.import_module(f"dircorr_ros.cli.{name}")
    summary = COMMANDS[name]
    parser = Parser(f"dircorr {name}", description=f"{summary[0].upper()}{summary[1:]}.", allow_abbrev=False)
    command.add_arguments(parser)
    args, unknown = parser.parse_known_args(argv[1:])
    if unknown and unknown[0].startswith("--"):
        flag = unknown[0].partition("=")[0]
        flags = [flag for flag in parser._option_string_actions if flag.startswith("--")]
        raise InputError(f"{flag} is not an option of {parser.prog}. {suggest(flag, flags)}")
    if unknown:
        parser.error(f"unrecognized arguments: {' '.join(unknown)}")
    return command.run(args)


def _overview() -> str:
    commands = "\n".join(f"  {name:<11}{summary}" for name, summary in COMMANDS.items())
    return (
        "usage: dircorr COMMAND [OPTIONS]\n\nTeach a robot by pressing direction keys.\n\n"
        f"{commands}\n\nStart with `dircorr sim`. `dircorr COMMAND --help` lists a command's options."
    )


def _version() -> str:
    from xml.etree import ElementTree

    from dircorr_ros.resources import share_dir

    return ElementTree.parse(share_dir() / "package.xml").findtext("version", "")
