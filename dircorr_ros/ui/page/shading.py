"""Making coloured triangles quick to draw: thinning them out, and giving them normals. Lengths are in m."""

from __future__ import annotations

import math
from collections.abc import Sequence

import fast_simplification
import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_matrix
from scipy.spatial import KDTree

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.files.meshes import Part

_CREASE = math.radians(35)  # Faces that meet at a greater angle keep a sharp edge.
_WELD = 1e-6  # m within which corners are one vertex
_CELLS = (1e-6, 0.003, 0.006, 0.012, 0.025, 0.05, 0.1, 0.2)  # of a part's size
_MOST_NEIGHBOURS = 200  # faces round a vertex. Beyond that it is shaded flat, as the work is their square.


def thinned(parts: Sequence[Part], budget: int) -> list[Part]:
    """Return the same parts, with about ``budget`` triangles in all if they have more."""
    counts = np.array([len(part.triangles) for part in parts])
    if counts.sum() <= budget:
        return list(parts)
    # A part's claim grows with its size and with its detail, so that neither a shell nor a screw takes all.
    areas = np.array([np.linalg.norm(_area_vectors(part.triangles), axis=1).sum() for part in parts])
    claims = np.cbrt(areas * counts) + 1e-12
    low, high = 0.0, float((counts / claims).max())
    for _ in range(60):
        middle = (low + high) / 2
        low, high = (middle, high) if np.minimum(counts, middle * claims).sum() < budget else (low, middle)
    return [_simplified(part, max(round(high * claim), 4)) for part, claim in zip(parts, claims, strict=True)]


def encoded(parts: Sequence[Part]) -> bytes:
    """Merge coloured parts into one mesh, or return nothing if they have no area.

    All is little-endian: uint32 V, uint32 T, float32 positions[3V], float32 normals[3V], uint32 indices[3T]
    and uint8 sRGB colours[3V].
    """
    if not parts:
        return b""
    points, faces = _welded(np.vstack([part.triangles for part in parts]))
    colours = np.vstack([_face_colours(part) for part in parts])
    has_area = np.linalg.norm(_area_vectors(points[faces]), axis=1) > _WELD**2
    if not has_area.any():
        return b""
    faces, colours = faces[has_area], (255 * colours[has_area]).round().clip(0, 255).repeat(3, axis=0)
    normals = _corner_normals(points, faces)
    corners = np.column_stack([faces.ravel(), (100 * normals).round(), colours]).astype(int)
    _, first, indices = np.unique(corners, axis=0, return_index=True, return_inverse=True)
    arrays = (
        np.array([len(first), len(faces)], "<u4"),
        points[faces.ravel()[first]].astype("<f4"),
        normals[first].astype("<f4"),
        indices.astype("<u4"),
        colours[first].astype("u1"),
    )
    return b"".join(array.tobytes() for array in arrays)


def _simplified(part: Part, count: int) -> Part:
    """Collapse edges until about ``count`` triangles are left.

    The slivers of a CAD export stall that, so each further attempt first merges vertices on a coarser grid.
    The first ones keep the part's border, where a gap could open between two colours.
    """
    if len(part.triangles) <= count:
        return part
    size = float(np.ptp(part.triangles, axis=(0, 1)).max()) or 1.0  # The library's thresholds are absolute.
    # The library would ruin a shape rather than miss its count. It accepts squared errors of up to
    # 1e-9 * 100**exponent, so this holds them to what a mesh of that many triangles must have.
    exponent = 6 - math.log10(count)
    for cell in _CELLS:
        points, faces = _welded(part.triangles / size, cell)
        faces = faces[(faces != np.roll(faces, 1, axis=1)).all(axis=1)]
        if len(faces) > count:
            points, faces = fast_simplification.simplify(
                points, faces, target_count=count, agg=exponent, preserve_border=cell in _CELLS[:2]
            )
        if len(faces) <= 1.2 * count:
            break
    triangles, colours = size * points[faces], _face_colours(part)
    if not np.ptp(colours, axis=0).any():
        return Part(triangles, colours[:1])
    return Part(triangles, colours[KDTree(part.triangles.mean(axis=1)).query(triangles.mean(axis=1))[1]])


def _face_colours(part: Part) -> Matrix:
    assert part.colours is not None
    return np.broadcast_to(part.colours, (len(part.triangles), 3))


def _welded(triangles: Matrix, cell: float = _WELD) -> tuple[Matrix, NDArray[np.int_]]:
    """Merge the corners in each grid cell. Return the vertices (count, 3), and each triangle's (n, 3)."""
    corners = triangles.reshape(-1, 3)
    indices = np.unique((corners / cell).round().astype(np.int64), axis=0, return_inverse=True)[1].ravel()
    sums = np.column_stack([np.bincount(indices, values) for values in corners.T])
    return sums / np.bincount(indices)[:, None], indices.reshape(-1, 3)


def _area_vectors(triangles: Matrix) -> Matrix:
    return np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0]) / 2


def _corner_normals(points: Matrix, faces: NDArray[np.int_]) -> Matrix:
    """Return a unit normal (3 n, 3) for each corner: the mean of the faces there, up to any crease."""
    triangles = points[faces]
    areas = _area_vectors(triangles).repeat(3, axis=0)
    flat, vertices = _unit(areas), faces.ravel()
    onward, back = (_unit((np.roll(triangles, turn, axis=1) - triangles).reshape(-1, 3)) for turn in (-1, 1))
    angles: Vector = np.arccos((onward * back).sum(axis=1).clip(-1, 1))
    smooth = np.flatnonzero(np.bincount(vertices)[vertices] <= _MOST_NEIGHBOURS)
    incidence = csr_matrix((np.ones(len(smooth)), (smooth, vertices[smooth])), (len(vertices), len(points)))
    own, other = (incidence @ incidence.T).nonzero()
    joined = (flat[own] * flat[other]).sum(axis=1) > math.cos(_CREASE)
    weights = csr_matrix((angles[other[joined]], (own[joined], other[joined])), (len(vertices),) * 2)
    return _unit(weights @ areas + 1e-9 * areas)


def _unit(vectors: Matrix) -> Matrix:
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)
