"""Importing code by name: the modules of one of our packages, or a user's own function or class."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules
from typing import Any

from dircorr_ros.errors import DircorrError, InputError


@cache
def import_all(package: str, main_module: str = "") -> None:
    """Import every module of a package, and the ``main_module`` of each of its folders."""
    for found in iter_modules(import_module(package).__path__, f"{package}."):
        import_module(f"{found.name}.{main_module}" if found.ispkg and main_module else found.name)


def import_reference(reference: str, folder: Path | None = None) -> Any:
    """Import ``module:name``. The module may be on Python's path, or in ``folder``."""
    if folder is not None and str(folder) not in sys.path:
        sys.path.append(str(folder))
    module, _, name = reference.partition(":")
    return getattr(import_module(module), name)


@contextmanager
def users_code(name: str) -> Iterator[None]:
    """Turn whatever a user's code raises into an ``InputError`` that names that code."""
    try:
        yield
    except DircorrError:
        raise
    except Exception as error:
        raise InputError(f"{name} failed: {type(error).__name__}: {error}") from None
