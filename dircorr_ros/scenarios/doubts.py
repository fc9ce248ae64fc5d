"""Warnings of what a scenario may say without meaning it."""

from collections.abc import Iterator

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.geometry.shapes import Sphere
from dircorr_ros.geometry.verdict import label_of
from dircorr_ros.geometry.world import World
from dircorr_ros.robots.robot import NOWHERE
from dircorr_ros.scenarios.spec import ScenarioSpec

_BEYOND = 0.05  # of the way


def needs_via(world: World, start: Vector, target: Vector) -> str:
    """Say why no bend of the straight way between two positions (3,) will do, if that is plain."""
    line = target - start
    if (length := float(np.linalg.norm(line))) < NOWHERE:
        return "The start is also the target, so the plan has no way to bend."
    places = [(gate.center - start) @ line / length**2 for gate in world.gates]
    for index, (gate, place) in enumerate(zip(world.gates, places, strict=True)):
        label = label_of("gate", index, len(places)).capitalize()
        if not -_BEYOND < place < 1 + _BEYOND:
            return f"{label} does not lie between the start and the target."
        if world.gate_order == "listed" and (place < max(places[: index + 1]) or gate.axes[0] @ line < 0):
            return f"{label} cannot be passed in its turn and its direction on the way to the target."
    return ""


def height_warnings(spec: ScenarioSpec, highest: float) -> Iterator[str]:
    """A shape from a floor plan gets a height that suits only a robot whose ``highest`` z is near 0."""
    world = spec.world
    entries = spec.entry.fields()["obstacles"].items() if world.obstacles else []
    for index, (obstacle, entry) in enumerate(zip(world.obstacles, entries, strict=True)):
        cylinder = entry.fields().get("cylinder")
        bottom, top = obstacle.center[2] + obstacle.half_size[2] * np.array([-1, 1])
        is_upright = obstacle.quaternion is None and not isinstance(obstacle, Sphere)
        is_assumed = (bottom, top) == (-1, 1) or (cylinder is not None and "height" not in cylinder.fields())
        if (
            is_upright
            and is_assumed
            and highest > top
            and (world.fence is None or world.fence.upper[2] > top)
        ):
            label = label_of("obstacle", index, len(world.obstacles)).capitalize()
            advice = "it a base with a z, and a height" if cylinder else "its corners a z"
            yield f"{label} ends at a height of {top:g} m, and a plan may pass over it. Give {advice}."
