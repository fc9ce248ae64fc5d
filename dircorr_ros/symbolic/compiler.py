"""Compiling CasADi functions to machine code, which is cached in the user's home."""

import hashlib
import os
import platform
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

import casadi as ca

from dircorr_ros.errors import DircorrError
from dircorr_ros.files.cache import read_checked, write_checked
from dircorr_ros.files.folders import cache_path

# Without fused multiply-adds, compiled code rounds exactly as CasADi's interpreter does.
_FLAGS = ("-O1", "-ffp-contract=off", "-fPIC", "-shared")
_MOST_INSTRUCTIONS = 40_000  # beyond this the compiler takes longer than anyone would wait


def compiled(functions: Sequence[ca.Function]) -> list[ca.Function]:
    """Return the same functions as machine code, or unchanged if they cannot be compiled."""
    if (
        os.environ.get("DIRCORR_COMPILE") == "0"
        or sum(f.n_instructions() for f in functions) > _MOST_INSTRUCTIONS
    ):
        return list(functions)
    generator = ca.CodeGenerator("kernels")
    for function in functions:
        generator.add(function)
    try:
        library = _library(generator.dump())
        return [ca.external(function.name(), str(library)) for function in functions]
    except (DircorrError, OSError, RuntimeError, subprocess.SubprocessError):
        return list(functions)


def _library(source: str) -> Path:
    digest = hashlib.sha256(f"{platform.machine()}{_FLAGS}{source}".encode()).hexdigest()[:24]
    library = cache_path(f"kernels/{digest}.so")
    if read_checked(library) is None:  # Loading a damaged library would kill the process.
        with tempfile.TemporaryDirectory(dir=library.parent) as scratch:
            built = Path(scratch) / "kernels.so"
            command = [shutil.which("cc") or "cc", *_FLAGS, "-x", "c", "-", "-o", str(built), "-lm"]
            subprocess.run(command, input=source.encode(), check=True, capture_output=True, timeout=120)
            write_checked(library, built.read_bytes())
    return library
