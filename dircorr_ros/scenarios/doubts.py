"""Warnings of what a scenario may say without meaning it."""

from collections.abc import Iterator

from dircorr_ros.geometry.shapes import Box, Obstacle
from dircorr_ros.geometry.verdict import label_of
from dircorr_ros.scenarios.spec import ScenarioSpec


def height_warnings(spec: ScenarioSpec, highest: float) -> Iterator[str]:
    """A shape from a floor plan gets a height that suits only a robot whose ``highest`` z is near 0."""
    world = spec.world
    entries = spec.entry.fields()["obstacles"].items() if world.obstacles else []
    for index, (obstacle, entry) in enumerate(zip(world.obstacles, entries, strict=True)):
        cylinder = entry.fields().get("cylinder")
        bottom, top = _heights(obstacle)
        is_assumed = (bottom, top) == (-1, 1) or (cylinder is not None and "height" not in cylinder.fields())
        if is_assumed and highest > top and (world.fence is None or world.fence.upper[2] > top):
            label = label_of("obstacle", index, len(world.obstacles)).capitalize()
            advice = "it a base with a z, and a height" if cylinder else "its corners a z"
            yield f"{label} ends at a height of {top:g} m, and a plan may pass over it. Give {advice}."


def _heights(shape: Obstacle) -> tuple[float, float]:
    """Return its lowest and its highest z, in m."""
    if isinstance(shape, Box):
        return shape.lower[2], shape.upper[2]
    return shape.base[2], shape.base[2] + shape.height
