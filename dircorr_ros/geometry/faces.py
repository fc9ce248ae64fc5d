"""A world as flat-sided solids, which the page, RViz and the plots all draw. Lengths are in m."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from dircorr_ros.arrays import Matrix
from dircorr_ros.geometry.mesh import Mesh, Surface
from dircorr_ros.geometry.shapes import Box, Gate, Shape
from dircorr_ros.geometry.triangles import own_faces
from dircorr_ros.geometry.world import World

SQUARE = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])  # anticlockwise
_MOST_TRIANGLES = 600  # with which a mesh is drawn


@dataclass(frozen=True, eq=False)
class Prism:
    """This is an upright solid."""

    outline: Matrix  # (corners, 2), anticlockwise from above
    bottom: float
    top: float

    @property
    def corners(self) -> Matrix:
        """These are its corners (2 * count, 3), in m."""
        return np.array([[x, y, z] for z in (self.bottom, self.top) for x, y in self.outline])


def prism(box: Box) -> Prism:
    """This is for a box that is not turned."""
    return Prism(np.where(SQUARE < 0, box.lower[:2], box.upper[:2]), box.lower[2], box.upper[2])


def bars(gate: Gate) -> list[Box]:
    """Return the two posts, then the sill and the lintel, along the gate's own axes."""
    (side, up), bar = gate.half_opening, gate.bar
    spans = [  # the least and the most of left and up
        ((side, -up - bar), (side + bar, up + bar)),
        ((-side - bar, -up - bar), (-side, up + bar)),
        ((-side, -up - bar), (side, -up)),
        ((-side, up), (side, up + bar)),
    ]
    return [Box(np.array([-bar / 2, *least]), np.array([bar / 2, *most])) for least, most in spans]


def frame(gate: Gate) -> list[Prism]:
    """Return a gate's ``bars`` in the world frame."""
    height = gate.center[2]
    return [
        Prism(gate.center[:2] + bar.outline @ gate.axes[:2, :2], height + bar.bottom, height + bar.top)
        for bar in map(prism, bars(gate))
    ]


def faces(shape: Shape) -> list[Matrix]:
    """Return the corners (count, 3) of each face in the world frame, anticlockwise from outside."""
    own = list(_simplified(shape.surface)) if isinstance(shape, Mesh) else own_faces(shape)
    return [shape.center + face @ shape.rotation.T for face in own]


@lru_cache(128)
def _simplified(surface: Surface) -> Matrix:
    """Merge the vertices in each cell of an ever coarser grid, until few enough triangles are left."""
    triangles, cell = surface.triangles, surface.bounds.half_size.max() / 40
    vertices = triangles.reshape(-1, 3)
    while len(triangles) > _MOST_TRIANGLES:
        _, first, merged = np.unique(
            (vertices / cell).round(), axis=0, return_index=True, return_inverse=True
        )
        corners = merged.reshape(-1, 3)
        corners = corners[(corners != np.roll(corners, 1, axis=1)).all(axis=1)]
        triangles = vertices[first][corners[np.unique(np.sort(corners), axis=0, return_index=True)[1]]]
        cell *= 1.3
    return triangles if len(triangles) else surface.triangles[:_MOST_TRIANGLES]


def extent(world: World, points: ArrayLike) -> Box:
    """Return the least box that holds the world and ``points`` (n, 3)."""
    shapes = [shape for shape in (*world.obstacles, *world.objects.values(), world.fence) if shape]
    corners = [face for shape in shapes for face in faces(shape)]
    corners += [bar.corners for gate in world.gates for bar in frame(gate)]
    every = np.vstack([np.reshape(points, (-1, 3)), *corners])
    return Box(every.min(axis=0), every.max(axis=0))
