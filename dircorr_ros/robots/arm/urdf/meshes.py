"""Finding a link's mesh, and fitting spheres to it. Lengths are in m."""

from __future__ import annotations

import hashlib
import json
from contextlib import suppress
from pathlib import Path

import numpy as np

from dircorr_ros.errors import DircorrError, InputError
from dircorr_ros.files.cache import read_checked, write_checked
from dircorr_ros.files.folders import cache_path
from dircorr_ros.files.meshes import FORMATS, MAX_BYTES, MAX_TOTAL_BYTES, read_triangles
from dircorr_ros.files.packages import PACKAGE, find_package, resolve, split_package
from dircorr_ros.robots.arm.urdf.capsules import RECIPE, Fit, fit_closely
from dircorr_ros.robots.arm.urdf.elements import Warnings


class FileFinder:
    """This finds the files that a URDF in ``folder`` names. It searches only once for each package."""

    def __init__(self, folder: Path, warnings: Warnings) -> None:
        self._folder, self._warnings = folder, warnings
        self._packages: dict[str, Path | None] = {}

    def find(self, name: str) -> Path | None:
        """Return the file of that name. If there is none, a warning says why."""
        if not name.startswith(PACKAGE):
            path = resolve(name, self._folder)
        else:
            package, rest = split_package(name)
            if (place := self._package(package)) is None:
                return self._find_without_package(package, rest)
            path = place / rest
        if (found := _file_at(path)) is None:
            self._warnings.add("There is no mesh file {}.", name or "''")
        return found

    def _package(self, name: str) -> Path | None:
        if name not in self._packages:
            self._packages[name] = None
            with suppress(InputError):
                self._packages[name] = find_package(name, self._folder)
        return self._packages[name]

    def _find_without_package(self, package: str, rest: str) -> Path | None:
        """An export from CAD has urdf/ and meshes/ side by side, in a folder that is often renamed."""
        for way in (Path(rest), Path("..", rest)):
            if path := _file_at(self._folder / way):
                sentence = f"The package {package} was not found, so {{}} beside the URDF stands in for it."
                self._warnings.add(sentence, f"{way.parent}/")
                return path
        self._warnings.add(
            f"The package {package} was not found, for {{}}. "
            "Source its workspace, or add the folder that holds it to ROS_PACKAGE_PATH.",
            rest,
        )
        return None


class Meshes:
    """These are the meshes of one URDF, which lies in ``folder``."""

    def __init__(self, folder: Path, warnings: Warnings, finest: float) -> None:
        """They need be fitted no more closely than ``finest``."""
        self.finest = finest
        self._files, self._warnings = FileFinder(folder, warnings), warnings
        self._fits: dict[tuple[str, tuple[float, ...]], list[Fit] | None] = {}
        self._bytes = 0

    def fit(self, name: str, scale: tuple[float, ...]) -> list[Fit] | None:
        """Return capsules in the mesh's own frame. If there are none, a warning says why."""
        if (name, scale) not in self._fits:
            path = self._files.find(name)
            self._fits[name, scale] = self._fit_file(path, name, scale) if path else None
        return self._fits[name, scale]

    def _fit_file(self, path: Path, name: str, scale: tuple[float, ...]) -> list[Fit] | None:
        size = path.stat().st_size
        self._bytes += size
        if size > MAX_BYTES or self._bytes > MAX_TOTAL_BYTES:
            raise InputError(
                f"the mesh {name} has {size / 1e6:.0f} MB; the limit is {MAX_BYTES // 10**6} MB for one and "
                f"{MAX_TOTAL_BYTES // 10**6} MB for all. Give its link a simpler <collision> shape."
            )
        with suppress(OSError):
            if path.suffix.lower() in FORMATS and (fit := _cached_fit(path, list(scale), self.finest)):
                return fit
        self._warnings.add(f"No mesh can be read from {{}}. The formats are {', '.join(FORMATS)}.", name)
        return None


def _file_at(path: Path) -> Path | None:
    """Return the file, or the only one in its folder that differs just in letter case, as on Windows."""
    with suppress(OSError, ValueError):
        if path.is_file():
            return path
        alike = [each for each in path.parent.iterdir() if each.name.lower() == path.name.lower()]
        if len(alike) == 1 and alike[0].is_file():
            return alike[0]
    return None


def _cached_fit(path: Path, scale: list[float], finest: float) -> list[Fit] | None:
    """Fits are cached by the file too, as trimesh takes seconds to import."""
    digest = hashlib.sha256(f"{RECIPE}{scale}{finest}".encode() + path.read_bytes()).hexdigest()[:24]
    with suppress(DircorrError):
        if cached := read_checked(cache_path(f"capsules/{digest}")):
            return [(np.array(ends), radius) for ends, radius in json.loads(cached)]
    if (triangles := read_triangles(path)) is None:
        return None
    fits = fit_closely(triangles * scale, finest)
    with suppress(DircorrError):
        text = json.dumps([(ends.tolist(), radius) for ends, radius in fits])
        write_checked(cache_path(f"capsules/{digest}"), text.encode())
    return fits
