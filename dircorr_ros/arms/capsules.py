"""The smallest capsule that we can find round each of a link's shapes. Lengths are in m."""

from __future__ import annotations

import hashlib
import json
import logging
import os
from contextlib import suppress
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

from dircorr_ros.arms.packages import resolve
from dircorr_ros.arrays import Matrix
from dircorr_ros.errors import DircorrError, InputError
from dircorr_ros.files.folders import cache_path

Fit = tuple[Matrix, float]  # the ends (2, 3), and the radius
_SIDES = 24  # of the prism round a cylinder
_RECIPE = 1  # raise it when the fit changes, as fits are cached


def round_shape(geometry: Any, folder: Path) -> Fit | None:
    """In the frame of a URDF ``geometry``. ``None`` if that is a mesh that cannot be read."""
    if hasattr(geometry, "filename"):
        return _round_mesh(geometry.filename, geometry.scale or [1.0] * 3, folder)
    if hasattr(geometry, "size"):
        return round_points(np.array(list(product((-0.5, 0.5), repeat=3))) * geometry.size)
    if not hasattr(geometry, "length"):
        return np.zeros((2, 3)), geometry.radius
    angles, radius = (
        np.linspace(0, 2 * np.pi, _SIDES, endpoint=False),
        geometry.radius / np.cos(np.pi / _SIDES),
    )
    rims = product(angles, (-geometry.length / 2, geometry.length / 2))
    return round_points(np.array([[radius * np.cos(at), radius * np.sin(at), z] for at, z in rims]))


def round_points(points: Matrix) -> Fit:
    """It holds all of ``points`` (count, 3), and so all that lies between them."""
    principal = np.linalg.eigh(np.cov(points.T))[1].T
    fits = []
    for frame, turn in product((np.eye(3), principal), range(3)):
        axes = np.roll(frame, turn, axis=0)
        along, across = points @ axes[0], points @ axes[1:].T
        centre = (across.min(axis=0) + across.max(axis=0)) / 2
        distances = np.linalg.norm(across - centre, axis=1)
        for radius in distances.max() * np.array([1.0, 1.03, 1.1, 1.2, 1.3]):  # a thicker one can be shorter
            caps = np.sqrt((radius**2 - distances**2).clip(min=0.0))
            ends = np.sort([(along + caps).min(), (along - caps).max()])
            volume = radius**2 * (ends[1] - ends[0] + 4 / 3 * radius)
            fits.append((float(f"{volume:.6g}"), centre @ axes[1:] + ends[:, None] * axes[0], float(radius)))
    return min(fits, key=lambda fit: fit[0])[1:]


def _round_mesh(name: str, scale: list[float], folder: Path) -> Fit | None:
    """Cached, as trimesh takes seconds to import and a lesson is several processes."""
    try:
        path = resolve(name, folder)
        if not path.is_file():
            return None
        digest = hashlib.sha256(f"{_RECIPE}{scale}".encode() + path.read_bytes()).hexdigest()[:24]
    except (InputError, OSError):
        return None
    with suppress(DircorrError, OSError, ValueError):
        ends, radius = json.loads(cache_path(f"capsules/{digest}.json").read_text())
        return np.array(ends), radius
    if (points := _vertices(path)) is None:
        return None
    ends, radius = round_points(points * scale)
    with suppress(DircorrError, OSError):
        draft = cache_path(f"capsules/{digest}.{os.getpid()}")
        draft.write_text(json.dumps([ends.tolist(), radius]))
        draft.replace(draft.with_suffix(".json"))
    return ends, radius


def _vertices(path: Path) -> Matrix | None:
    """(count, 3), m."""
    import trimesh

    logging.getLogger("trimesh").setLevel(logging.CRITICAL)
    try:
        scene = trimesh.load_scene(path, skip_materials=True)
        points = np.array((scene.convert_units("meters") if scene.units else scene).to_mesh().vertices)
    except Exception:  # each format's reader fails in its own way
        return None
    return points if len(points) > 2 and np.isfinite(points).all() else None
