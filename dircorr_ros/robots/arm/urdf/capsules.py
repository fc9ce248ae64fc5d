"""Capsules round a shape. A sphere is a capsule with no length. Lengths are in m."""

from __future__ import annotations

import hashlib
from contextlib import suppress
from itertools import product

import numpy as np

from dircorr_ros.arrays import Matrix
from dircorr_ros.errors import DircorrError
from dircorr_ros.files.cache import read_checked, write_checked
from dircorr_ros.files.folders import cache_path
from dircorr_ros.robots.arm.urdf.sphere_fit import TOLERANCE, fit_spheres

Fit = tuple[Matrix, float]  # the ends (2, 3), and the radius
RECIPE = 9  # Raise it when a fit changes, as fits are cached.
_SIDES = 24  # of the prism round a cylinder


def fit_primitive(kind: str, sizes: tuple[float, ...]) -> Fit | None:
    """Return a capsule in the shape's own frame, or ``None`` for a kind that URDF does not have."""
    if kind == "sphere":
        return np.zeros((2, 3)), sizes[0]
    if kind == "capsule":  # its length leaves out the caps
        return np.outer([-0.5, 0.5], [0, 0, sizes[1]]), sizes[0]
    if kind == "box":
        return fit_points(np.array(list(product((-0.5, 0.5), repeat=3))) * sizes)
    if kind == "cylinder":
        radius, angles = sizes[0] / np.cos(np.pi / _SIDES), np.linspace(0, 2 * np.pi, _SIDES, endpoint=False)
        rims = product(angles, (-sizes[1] / 2, sizes[1] / 2))
        return fit_points(np.array([[radius * np.cos(at), radius * np.sin(at), z] for at, z in rims]))
    return None


def fit_closely(triangles: Matrix, finest: float = 0.0) -> list[Fit]:
    """Return spheres that hold ``triangles`` (n, 3, 3) to about a centimetre, or one capsule if that does.

    They need fit no more closely than ``finest``.
    """
    ends, radius = fit_points(triangles.reshape(-1, 3))
    if radius <= max(TOLERANCE, finest) / 2:
        return [(ends, radius)]
    return [(np.array([sphere[:3]] * 2), float(sphere[3])) for sphere in _spheres(triangles, finest)]


def _spheres(triangles: Matrix, finest: float) -> Matrix:
    """Fits are cached, as each takes about a second, and a lesson is several processes."""
    path = f"spheres/{hashlib.sha256(f'{RECIPE} {finest}'.encode() + triangles.tobytes()).hexdigest()[:24]}"
    with suppress(DircorrError):
        if cached := read_checked(cache_path(path)):
            return np.frombuffer(cached).reshape(-1, 4)
    spheres = fit_spheres(triangles, finest)
    with suppress(DircorrError):
        write_checked(cache_path(path), spheres.tobytes())
    return spheres


def fit_points(points: Matrix) -> Fit:
    """Return a capsule that holds all of ``points`` (count, 3), and so all that lies between them."""
    principal = np.linalg.eigh(np.cov(points.T))[1].T
    fits = []
    for frame, turn in product((np.eye(3), principal), range(3)):
        axes = np.roll(frame, turn, axis=0)
        along, across = points @ axes[0], points @ axes[1:].T
        centre = (across.min(axis=0) + across.max(axis=0)) / 2
        distances = np.linalg.norm(across - centre, axis=1)
        for radius in distances.max() * np.array([1.0, 1.03, 1.1, 1.2, 1.3]):  # a thicker one can be shorter
            caps = np.sqrt((radius**2 - distances**2).clip(min=0.0))
            first, last = (along + caps).min(), (along - caps).max()
            ends = np.array([min(first, last), last])  # if they cross, a ball holds all the points
            volume = radius**2 * (ends[1] - ends[0] + 4 / 3 * radius)
            fits.append((float(f"{volume:.6g}"), centre @ axes[1:] + ends[:, None] * axes[0], float(radius)))
    return min(fits, key=lambda fit: fit[0])[1:]
