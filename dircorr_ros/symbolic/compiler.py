"""Compiling CasADi functions to machine code, which is cached in the user's home."""

import hashlib
import logging
import os
import platform
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import casadi as ca

from dircorr_ros.errors import DircorrError
from dircorr_ros.files.cache import read_checked, write_checked
from dircorr_ros.files.folders import cache_path

# Without fused multiply-adds, compiled code rounds exactly as CasADi's interpreter does.
_FLAGS = ("-ffp-contract=off", "-fPIC", "-shared")
_HAS_SAID = "DIRCORR_SAID_NO_COMPILER"
_MOST_INSTRUCTIONS = 40_000  # beyond this the compiler takes longer than anyone would wait


def compiled(functions: Sequence[ca.Function]) -> list[ca.Function]:
    """Return the same functions as machine code, or unchanged if they cannot be compiled."""
    if _is_off() or sum(function.n_instructions() for function in functions) > _MOST_INSTRUCTIONS:
        return list(functions)
    generator = ca.CodeGenerator("kernels")
    for function in functions:
        generator.add(function)
    if library := library_of(generator.dump()):
        with suppress(RuntimeError):
            return [ca.external(function.name(), str(library)) for function in functions]
    return list(functions)


def library_of(source: str, level: str = "-O1") -> Path | None:
    """Return the shared library that C ``source`` compiles to, or ``None`` if it cannot be compiled."""
    if _is_off():
        return None
    flags = (level, *_FLAGS)
    digest = hashlib.sha256(f"{platform.machine()}{flags}{source}".encode()).hexdigest()[:24]
    try:
        library = cache_path(f"kernels/{digest}.so")
        if read_checked(library) is None:  # Loading a damaged library would kill the process.
            with tempfile.TemporaryDirectory(dir=library.parent) as scratch:
                built = Path(scratch) / "kernels.so"
                command = [shutil.which("cc") or "cc", *flags, "-x", "c", "-", "-o", str(built), "-lm"]
                subprocess.run(command, input=source.encode(), check=True, capture_output=True, timeout=120)
                write_checked(library, built.read_bytes())
    except (DircorrError, OSError, subprocess.SubprocessError):
        if not shutil.which("cc"):
            _say_once("no C compiler was found (cc, from gcc or clang)")
        return None
    return library


def _say_once(cause: str) -> None:
    """The environment keeps the nodes that this process starts from saying it again."""
    if not os.environ.get(_HAS_SAID):
        os.environ[_HAS_SAID] = "1"
        logging.getLogger("dircorr_ros").warning(
            "warning: %s, so planning is slower. The plans are the same.", cause
        )


def _is_off() -> bool:
    return os.environ.get("DIRCORR_COMPILE") == "0"
