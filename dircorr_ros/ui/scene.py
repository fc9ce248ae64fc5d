"""A scenario's world as flat-sided solids, which the page and the report both draw. Lengths are in m."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dircorr_ros.arrays import Matrix
from dircorr_ros.geometry.mesh import Mesh, Surface
from dircorr_ros.geometry.shapes import Box, Gate, Shape
from dircorr_ros.geometry.triangles import own_faces
from dircorr_ros.geometry.world import World

_SQUARE = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])  # anticlockwise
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
    return Prism(np.where(_SQUARE < 0, box.lower[:2], box.upper[:2]), box.lower[2], box.upper[2])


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


def _in_the_world(bar: Box, gate: Gate) -> Box:
    return bar.placed(
        gate.center + bar.center @ gate.axes, (0, 0, np.sin(gate.yaw / 2), np.cos(gate.yaw / 2))
    )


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


def describe_shape(shape: Shape) -> dict[str, Any]:
    """Describe an object or an obstacle as the page takes it. Its label goes at its ``top``."""
    corners = np.vstack(own := faces(shape))
    lower, upper = corners.min(axis=0), corners.max(axis=0)
    middle = (lower + upper) / 2
    return {
        "faces": [rounded(face) for face in own],
        "origin": rounded(shape.center),  # by which it is moved
        "center": rounded(middle),
        "top": rounded([*middle[:2], upper[2]]),
    }


def rounded(values: ArrayLike) -> Any:
    """Return the numbers as nested lists, rounded to a tenth of a millimetre."""
    return np.asarray(values, dtype=float).round(4).tolist()


def describe_world(world: World) -> dict[str, Any]:
    """Describe the world as the page takes it."""
    gates = [
        {
            "center": rounded(gate.center),
            "through": rounded(gate.axes[0]),
            "opening": rounded(gate.center + (_SQUARE * gate.half_opening) @ gate.axes[1:]),
            "bars": [describe_shape(_in_the_world(bar, gate)) for bar in bars(gate)],
        }
        for gate in world.gates
    ]
    return {
        "gates": gates,
        "obstacles": [describe_shape(obstacle) for obstacle in world.obstacles],
        "fence": describe_shape(world.fence) if world.fence else None,
        "radius": world.radius,
    }
