"""Warnings of what a scenario may say without meaning it."""

from collections.abc import Iterator

import numpy as np

from dircorr_ros.geometry.shapes import Sphere
from dircorr_ros.geometry.verdict import label_of
from dircorr_ros.scenarios.spec import ScenarioSpec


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
