"""A scenario's world as flat-sided solids, which the page and the report both draw. Lengths are in m."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dircorr_ros.arrays import Matrix
from dircorr_ros.geometry.shapes import Box, Gate, Shape
from dircorr_ros.geometry.world import World

_SQUARE = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])  # anticlockwise
_CYLINDER_SIDES = 32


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


def prism(shape: Shape) -> Prism:
    if isinstance(shape, Box):
        outline = np.where(_SQUARE < 0, shape.lower[:2], shape.upper[:2])
        return Prism(outline, shape.lower[2], shape.upper[2])
    angles = np.linspace(0, 2 * np.pi, _CYLINDER_SIDES, endpoint=False)
    outline = shape.base[:2] + shape.radius * np.column_stack([np.cos(angles), np.sin(angles)])
    return Prism(outline, shape.base[2], shape.base[2] + shape.height)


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


def extent(world: World, points: ArrayLike) -> Box:
    """Return the least box that holds the world and ``points`` (n, 3)."""
    solids = [prism(shape) for shape in (*world.obstacles, world.fence) if shape]
    solids += [bar for gate in world.gates for bar in frame(gate)]
    corners = np.vstack([np.reshape(points, (-1, 3)), *(solid.corners for solid in solids)])
    return Box(corners.min(axis=0), corners.max(axis=0))


def rounded(values: ArrayLike) -> Any:
    """Return the numbers as nested lists, rounded to a tenth of a millimetre."""
    return np.asarray(values, dtype=float).round(4).tolist()


def describe_world(world: World) -> dict[str, Any]:
    """Describe the world as the page takes it."""

    def solid(part: Prism) -> dict[str, Any]:
        return {"outline": rounded(part.outline), "bottom": float(part.bottom), "top": float(part.top)}

    gates = [
        {
            "center": rounded(gate.center),
            "through": rounded(gate.axes[0]),
            "opening": rounded(gate.center + (_SQUARE * gate.half_opening) @ gate.axes[1:]),
            "bars": [solid(bar) for bar in frame(gate)],
        }
        for gate in world.gates
    ]
    return {
        "gates": gates,
        "obstacles": [solid(prism(obstacle)) for obstacle in world.obstacles],
        "fence": solid(prism(world.fence)) if world.fence else None,
        "radius": world.radius,
    }
