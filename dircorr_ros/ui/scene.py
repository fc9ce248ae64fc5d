"""A scenario's world as the page takes it. Lengths are in m."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dircorr_ros.geometry.faces import SQUARE, bars, faces
from dircorr_ros.geometry.shapes import Box, Gate, Shape
from dircorr_ros.geometry.world import World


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
            "opening": rounded(gate.center + (SQUARE * gate.half_opening) @ gate.axes[1:]),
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


def _in_the_world(bar: Box, gate: Gate) -> Box:
    return bar.placed(
        gate.center + bar.center @ gate.axes, (0, 0, np.sin(gate.yaw / 2), np.cos(gate.yaw / 2))
    )
