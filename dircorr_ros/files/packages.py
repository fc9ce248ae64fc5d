"""Finding the files that a robot's description names, with or without a ROS install."""

from __future__ import annotations

import glob
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from dircorr_ros.errors import InputError
from dircorr_ros.files.entries import Entry
from dircorr_ros.files.folders import user_path

PACKAGE = "package://"
_LEVELS = 5  # folders above a file, in which packages beside its own are looked for


def find_file(setting: Entry, folder: Path) -> Path:
    """Return the path that a setting names, as seen from ``folder``."""
    name = setting.text()
    try:
        return resolve(str(user_path(name)) if name.startswith("~") else name, folder)
    except InputError as error:
        raise setting.error(f"cannot be found: {error}") from None


def resolve(name: str, folder: Path) -> Path:
    """Resolve a ``package://``, ``file://`` or plain path, as seen from ``folder``."""
    if not name.startswith(PACKAGE):
        return folder / name.removeprefix("file://").replace("\\", "/")
    package, rest = split_package(name)
    return find_package(package, folder) / rest


def split_package(name: str) -> tuple[str, str]:
    """Return the package of a ``package://`` path, and the path within it."""
    package, _, rest = name.removeprefix(PACKAGE).lstrip("/").partition("/")
    return package, rest


def find_package(name: str, folder: Path) -> Path:
    """Find a package that holds ``folder`` or lies near it, or else one that ROS knows."""
    for place in _places(name, folder.absolute()):
        with suppress(OSError):
            if place.is_dir() and name in (place.name, _name_of(place)):
                return place
    raise InputError(
        f"the package {name} was not found near {folder}. "
        "Source its workspace, or add the folder that holds it to ROS_PACKAGE_PATH."
    )


def _places(name: str, folder: Path) -> Iterator[Path]:
    above = [folder, *folder.parents]
    yield from above
    yield from (each / name for each in above[:_LEVELS])
    for variable, within in (("AMENT_PREFIX_PATH", "share"), ("ROS_PACKAGE_PATH", "")):
        for root in filter(None, os.environ.get(variable, "").split(os.pathsep)):
            yield from (Path(root, within, name), Path(root))
    for each in above[:_LEVELS]:  # a clone is seldom named after its package, and may hold several
        for pattern in ("*/package.xml", f"*/{glob.escape(name)}/package.xml"):
            with suppress(OSError):
                yield from sorted(found.parent for found in each.glob(pattern))


def _name_of(place: Path) -> str:
    """Return the name in a folder's package.xml, if it has one."""
    with suppress(FileNotFoundError):
        if named := re.search(rb"<name>\s*([^<\s]+)", (place / "package.xml").read_bytes()):
            return named[1].decode(errors="replace")
    return ""
