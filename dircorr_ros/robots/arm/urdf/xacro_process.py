"""Expanding a xacro file in a process of its own.

A xacro file is a program, which may never end or may fill the memory. Only a process can be held to limits.
"""

from __future__ import annotations

import io
import json
import os
import re
import resource
import signal
import subprocess
import sys
from collections.abc import Mapping
from contextlib import redirect_stderr, redirect_stdout, suppress
from itertools import count
from pathlib import Path
from typing import Any

from dircorr_ros.errors import InputError, suggest
from dircorr_ros.files.packages import find_package
from dircorr_ros.files.text import fold

MAX_STEPS = 20_000  # elements and macro calls that xacro works through
MAX_CHARACTERS = 20_000_000
MAX_SECONDS = 10  # of processor time, so that a busy computer makes no difference
MAX_MEMORY = 1_000_000_000  # bytes


def expand(path: Path, text: str, arguments: Mapping[str, str]) -> tuple[str, list[str]]:
    """Return the URDF that the xacro ``text`` from ``path`` stands for, and any warnings."""
    request: dict[str, Any] = {"path": str(path), "text": text, "arguments": dict(arguments)}
    request |= {"seconds": MAX_SECONDS, "steps": MAX_STEPS}
    process = subprocess.run(
        [sys.executable, "-m", __name__],
        input=json.dumps(request),
        capture_output=True,
        text=True,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        check=False,
    )
    if process.returncode == -signal.SIGPROF:
        raise InputError(f"expanding it takes longer than the limit of {MAX_SECONDS} s")
    if process.returncode:
        cause = process.stderr.strip().rpartition("\n")[2] or f"status {process.returncode}"
        raise InputError(f"xacro failed: {cause}")
    reply = json.loads(process.stdout)
    if "error" in reply:
        raise InputError(reply["error"])
    return reply["urdf"], reply["warnings"]


class _Arguments(dict[str, str]):
    """This is xacro's table of arguments. Any letter case matches, as a scenario's names have lost theirs."""

    def __init__(self, given: Mapping[str, str]) -> None:
        super().__init__()
        self._given = {fold(name): value for name, value in given.items()}
        self._asked: set[str] = set()

    def __contains__(self, name: object) -> bool:
        self._asked.add(str(name))
        return fold(str(name)) in self._given or super().__contains__(name)

    def __missing__(self, name: str) -> str:
        self._asked.add(name)
        if fold(name) not in self._given:
            raise KeyError(name)
        return self._given[fold(name)]

    def warnings(self) -> list[str]:
        found = []
        for name in self._given:
            matches = sorted(asked for asked in self._asked if fold(asked) == name)
            if not matches:
                hint = suggest(name, sorted(self._asked)) if self._asked else "It takes none."
                found.append(f"The robot's file has no argument {name}. {hint}")
            elif len(matches) > 1:
                found.append(f"The argument {name} sets both {' and '.join(matches)}.")
        return found


def _expand_here(path: Path, text: str, given: Mapping[str, str], most_steps: int) -> dict[str, Any]:
    """This changes the xacro module for good, and so is only for the child process."""
    import xacro
    from xacro import substitution_args

    evaluate, steps = xacro.eval_all, count(1)

    def counted(*arguments: Any) -> None:
        if next(steps) > most_steps:
            raise InputError(f"it expands to more than the limit of {most_steps:,} elements")
        evaluate(*arguments)

    def find(package: str) -> str:
        return str(find_package(package, path.parent))

    xacro.eval_all = counted
    # xacro asks ROS for packages, and has no other way to be told of them.
    substitution_args._eval_find = substitution_args._eval_dict["find"] = find
    arguments, remarks = _Arguments(given), io.StringIO()
    with redirect_stderr(remarks), redirect_stdout(remarks):  # most of its remarks are about style
        xacro.init_stacks(str(path.absolute()))
        xacro.process_doc(document := xacro.parse(text), mappings=arguments)
    if len(urdf := document.toxml()) > MAX_CHARACTERS:
        raise InputError(f"it expands to more than the limit of {MAX_CHARACTERS // 10**6} MB")
    unmatched = re.findall(r'"(.*)" matched no files', remarks.getvalue())
    includes = [f"The xacro include {pattern} matches no file." for pattern in unmatched]
    return {"urdf": urdf, "warnings": arguments.warnings() + includes}


def _cause(error: BaseException) -> str:
    inner = error
    while isinstance(getattr(inner, "exc", None), BaseException):  # xacro wraps errors in its own
        inner = vars(inner)["exc"]
    if isinstance(inner, RecursionError):
        return "it is nested too deeply, as when a macro calls itself or a file includes itself"
    if isinstance(inner, MemoryError):
        return f"expanding it takes more than the limit of {MAX_MEMORY // 10**6:,} MB of memory"
    cause = " ".join(str(error).split()).rstrip(".")
    if missing := re.match(r"Undefined substitution argument (\S+)", cause):
        return f"it needs the argument {missing[1]}. Add args: {{{missing[1]}: …}} to robot"
    return cause


def _serve() -> None:
    request = json.load(sys.stdin)
    signal.setitimer(signal.ITIMER_PROF, request["seconds"])  # whose signal ends the process
    with suppress(ValueError, OSError):  # there is a lower limit already, or the system has none
        resource.setrlimit(resource.RLIMIT_AS, (MAX_MEMORY, MAX_MEMORY))
    try:
        reply = _expand_here(Path(request["path"]), request["text"], request["arguments"], request["steps"])
    except Exception as error:  # a xacro file holds someone else's code, which may raise anything
        reply = {"error": _cause(error)}
    json.dump(reply, sys.stdout)


if __name__ == "__main__":
    _serve()
