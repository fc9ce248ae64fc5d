"""Any shape as flat faces, for drawing it and for fitting spheres to it. Lengths are in m."""

from itertools import pairwise

import numpy as np

from dircorr_ros.arrays import Matrix
from dircorr_ros.geometry.mesh import Mesh
from dircorr_ros.geometry.shapes import Box, Shape, Sphere

_SIDES = 32  # of a cylinder
_MERIDIANS, _PARALLELS = 16, 9  # of a sphere


def own_faces(shape: Shape) -> list[Matrix]:
    """Return the corners (count, 3) of each face, anticlockwise from outside, in the shape's own frame."""
    if isinstance(shape, Mesh):
        return list(shape.surface.triangles)
    if isinstance(shape, Box):
        outline = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    else:
        angles = np.linspace(
            0, 2 * np.pi, _MERIDIANS if isinstance(shape, Sphere) else _SIDES, endpoint=False
        )
        outline = np.column_stack([np.cos(angles), np.sin(angles)])
    latitudes = np.linspace(-np.pi / 2, np.pi / 2, _PARALLELS + 2)[1:-1]
    levels = (
        zip(np.cos(latitudes), np.sin(latitudes), strict=True)
        if isinstance(shape, Sphere)
        else [(1, -1), (1, 1)]
    )
    rings = [
        np.column_stack([width * outline, np.full(len(outline), z)]) * shape.half_size for width, z in levels
    ]
    sides = [
        np.array([below[at - 1], below[at], above[at], above[at - 1]])
        for below, above in pairwise(rings)
        for at in range(len(outline))
    ]
    return [*sides, rings[-1], rings[0][::-1]]


def own_triangles(shape: Shape) -> Matrix:
    """Return the same surface as triangles (count, 3, 3)."""
    return np.array([face[[0, at - 1, at]] for face in own_faces(shape) for at in range(2, len(face))])
