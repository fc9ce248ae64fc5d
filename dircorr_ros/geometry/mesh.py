"""Triangle meshes as shapes. A mesh need not be convex or closed. Lengths are in m."""

from __future__ import annotations

import base64
import math
import zlib
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.errors import InputError
from dircorr_ros.geometry.shapes import Box, Quaternion, Shape

MAX_TRIANGLES = 50_000
_FINEST = 0.003  # m between the points that stand for a surface
_MOST_POINTS = 100_000  # A larger surface gets them further apart.
_VOXELS = 64  # along the longest side of the grid that tells the inside
_EXACT_WITHIN = 0.6  # m. Further away, a distance is only a lower bound.


def surface_points(triangles: Matrix, spacing: float) -> Matrix:
    """Return points (count, 3) on ``triangles`` (n, 3, 3), in rows that are at most ``spacing`` apart."""
    sides = np.linalg.norm(np.roll(triangles, -1, axis=1) - triangles, axis=2)
    order = (sides.argmax(axis=1)[:, None] + np.arange(3)) % 3  # The rows run along the longest side.
    first, second, apex = np.take_along_axis(triangles, order[:, :, None], axis=1).swapaxes(0, 1)
    longest = sides.max(axis=1)
    heights = np.linalg.norm(np.cross(second - first, apex - first), axis=1) / longest.clip(min=1e-12)
    triangle, up = _shares(np.ceil(heights / spacing))
    row, along = _shares(np.ceil((1 - up) * longest[triangle] / spacing))
    triangle, up, along = triangle[row], up[row, None], along[:, None]
    return (1 - up) * (first[triangle] + along * (second - first)[triangle]) + up * apex[triangle]


def _shares(gaps: Vector) -> tuple[Any, Vector]:
    """Divide each of several lines into so many ``gaps``. Return each point's line and its share of it."""
    counts = gaps.astype(int) + 1
    line = np.repeat(np.arange(len(counts)), counts)
    return line, (np.arange(len(line)) - (counts.cumsum() - counts)[line]) / gaps.clip(min=1)[line]


class Surface:
    """This measures distances to ``triangles`` (n, 3, 3), in their own frame."""

    def __init__(self, triangles: Matrix, finest: float = _FINEST, most: int = _MOST_POINTS) -> None:
        self.triangles = triangles
        self.bounds = Box(triangles.min(axis=(0, 1)), triangles.max(axis=(0, 1)))
        edges = triangles[:, 1:] - triangles[:, :1]
        area = np.linalg.norm(np.cross(edges[:, 0], edges[:, 1]), axis=1).sum() / 2
        self.spacing = max(finest, math.sqrt(area / most), float(self.bounds.half_size.max()) / 500)

    @cached_property
    def points(self) -> Matrix:
        return np.unique(surface_points(self.triangles, self.spacing).round(9), axis=0)

    def distance(self, points: Matrix, within: float = _EXACT_WITHIN) -> Vector:
        """Return a signed distance for ``points`` (count, 3) that is never more than the true one."""
        distances = self.bounds.distance(points)
        near = np.flatnonzero(distances < within)
        to_point = self._tree.query(points[near], distance_upper_bound=within)[0].clip(max=within)
        between_points = np.sqrt((to_point**2 - 1.25 * self.spacing**2).clip(min=0.0))
        distances[near] = np.where(self.contains(points[near]), -to_point, between_points)
        return distances

    def contains(self, points: Matrix) -> Any:
        """Say which of ``points`` (count, 3) are enclosed, and are more than a voxel from the surface."""
        return self._inside[self._voxels(points)]

    @cached_property
    def _tree(self) -> Any:
        from scipy.spatial import KDTree

        return KDTree(self.points, leafsize=32, balanced_tree=False)

    @cached_property
    def _inside(self) -> Any:
        from scipy.ndimage import binary_fill_holes

        shell = np.zeros((_VOXELS + 3,) * 3, bool)
        shell[self._voxels(self.points)] = True
        return binary_fill_holes(shell) & ~shell

    def _voxels(self, points: Matrix) -> tuple[Any, ...]:
        side = np.maximum(2 * self.bounds.half_size / _VOXELS, 1.5 * self.spacing)
        return tuple(((points - self.bounds.lower) / side + 1.5).clip(0, _VOXELS + 2).astype(int).T)


@dataclass(frozen=True, eq=False)
class Mesh(Shape):
    """A mesh's centre is the origin of its own coordinates."""

    data: str  # its triangles, as ``packed`` writes them
    center: Vector  # (3,)
    quaternion: Quaternion | None = None

    @property
    def surface(self) -> Surface:
        return _surface(self.data)

    @property
    def half_size(self) -> Vector:
        return np.maximum(-self.surface.bounds.lower, self.surface.bounds.upper)

    def distance(self, points: Matrix) -> Vector:
        return self.surface.distance(self.local(points).reshape(-1, 3)).reshape(np.shape(points)[:-1])

    def placed(self, center: Vector, quaternion: Quaternion | None) -> Mesh:
        return Mesh(self.data, center, quaternion)


def packed(triangles: Matrix) -> str:
    """Encode ``triangles`` (n, 3, 3) as little-endian singles, compressed with zlib, in Base64."""
    if len(triangles) > MAX_TRIANGLES:
        raise InputError(f"it has {len(triangles):,} triangles; the limit is {MAX_TRIANGLES:,}. Simplify it.")
    return base64.b64encode(zlib.compress(triangles.astype("<f4").tobytes())).decode()


@lru_cache(128)
def _surface(data: str) -> Surface:
    try:
        raw = zlib.decompressobj().decompress(base64.b64decode(data), 36 * MAX_TRIANGLES + 1)
        triangles = np.frombuffer(raw, "<f4").astype(float).reshape(-1, 3, 3)
    except (ValueError, zlib.error):
        triangles = np.empty((0, 3, 3))
    if not (len(triangles) and (np.abs(triangles) < 1e6).all()):
        raise InputError("its triangles are damaged. Name its file instead.")
    return Surface(triangles)
