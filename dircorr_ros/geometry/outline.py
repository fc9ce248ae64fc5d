"""A shape's outline, as seen from above. That of a mesh is its convex hull. Lengths are in m."""

from functools import lru_cache

import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.geometry.shapes import Cylinder, Shape, Sphere
from dircorr_ros.geometry.triangles import own_faces


def outline_distance(shape: Shape, points: Matrix) -> Vector:
    """Return the horizontal distance from ``points`` (..., 3) to the outline. It is negative within it."""
    if isinstance(shape, Sphere) or (isinstance(shape, Cylinder) and abs(shape.rotation[2, 2]) > 1 - 1e-9):
        return np.linalg.norm(points[..., :2] - shape.center[:2], axis=-1) - shape.radius
    corners = _corners(shape)
    (along_x, along_y), x, y = (np.roll(corners, -1, axis=0) - corners).T, points[..., :1], points[..., 1:2]
    x, y = x - corners[:, 0], y - corners[:, 1]  # (..., edges), from the corner at which each edge begins
    shares = ((x * along_x + y * along_y) / (along_x**2 + along_y**2)).clip(0, 1)
    distances = np.sqrt(((x - shares * along_x) ** 2 + (y - shares * along_y) ** 2).min(axis=-1))
    return np.where((along_x * y > along_y * x).all(axis=-1), -distances, distances)


@lru_cache(256)
def _corners(shape: Shape) -> Matrix:
    """Return the corners (count, 2) of the outline, anticlockwise."""
    from scipy.spatial import ConvexHull

    points = (shape.center + np.vstack(own_faces(shape)) @ shape.rotation.T)[:, :2]
    points = np.unique(points.round(9), axis=0)
    # A flat mesh that stands on its edge has an outline with no area, so each point gets a little.
    if np.linalg.matrix_rank(points - points[0], tol=1e-6) < 2:
        points = np.vstack([points, points + np.array([1e-4, 0]), points + np.array([0, 1e-4])])
    return points[ConvexHull(points).vertices]
