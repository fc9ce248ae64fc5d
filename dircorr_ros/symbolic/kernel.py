"""Calling CasADi functions quickly: on NumPy's own memory, and compiled where a compiler exists."""

from __future__ import annotations

import hashlib
import os
import platform
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import casadi as ca
import numpy as np
from numpy.typing import ArrayLike

from dircorr_ros.arrays import Matrix
from dircorr_ros.errors import DircorrError
from dircorr_ros.files.cache import read_checked, write_checked
from dircorr_ros.files.folders import cache_path

# Without fused multiply-adds, compiled code rounds exactly as CasADi's interpreter does.
_FLAGS = ("-O1", "-ffp-contract=off", "-fPIC", "-shared")
_MOST_INSTRUCTIONS = 40_000  # beyond this the compiler takes longer than anyone would wait


class Kernel:
    """A function with dense arguments, each a NumPy array whose rows are CasADi's columns.

    The results are overwritten by the next call.
    """

    def __init__(self, function: ca.Function) -> None:
        self._function = function  # the buffer does not keep it alive
        self._buffer: Any
        self._buffer, self._evaluate = function.buffer()
        self._arguments = [_zeros(function.size_in(index)) for index in range(function.n_in())]
        self._results = [_zeros(function.size_out(index)) for index in range(function.n_out())]
        for index, array in enumerate(self._arguments):
            self._buffer.set_arg(index, array.reshape(-1).data)
        for index, array in enumerate(self._results):
            self._buffer.set_res(index, array.reshape(-1).data)

    def __call__(self, *arguments: ArrayLike) -> list[Matrix]:
        for array, value in zip(self._arguments, arguments, strict=True):
            array[...] = value
        self._evaluate()
        return self._results


def _zeros(size: tuple[int, int]) -> Matrix:
    return np.zeros(size[::-1])


def compiled(functions: Sequence[ca.Function]) -> list[ca.Function]:
    """The same functions as machine code from the user's cache, or unchanged if that cannot be had."""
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
