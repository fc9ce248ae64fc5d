"""Warnings of what a scenario may say without meaning it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from dircorr_ros.files.entries import Entry, pose_hint
from dircorr_ros.geometry.shapes import Box, Obstacle
from dircorr_ros.geometry.verdict import label_of
from dircorr_ros.geometry.world import Limits
from dircorr_ros.robots.arm.urdf.elements import some_of
from dircorr_ros.robots.registry import PAPERS, URDF
from dircorr_ros.robots.task import TaskEndpoints, in_brackets

if TYPE_CHECKING:
    from dircorr_ros.robots.arm.chain import Chain
    from dircorr_ros.scenarios.scenario import Scenario


def doubts(scenario: Scenario, settings: Entry) -> list[str]:
    """Return whole sentences. ``settings`` are the scenario's as they were written."""
    model = scenario.written["model"]
    found: list[str] = []
    if scenario.chain:
        found += _of_the_robot(scenario.written["robot"], scenario.world.radius)
        for ends in scenario.tasks:
            found += of_an_arms_task(scenario.chain, ends)
    elif model in ("pendulum", "arm"):
        angles = [angle for ends in scenario.tasks for angle in ends.start + ends.target]
        if (widest := max(angles, key=abs, default=0.0)) and abs(widest) > 10:
            found.append(f"Angles are in radians. For {widest:g}°, write {math.radians(widest):.5g}.")
    if model in (URDF, *PAPERS) and scenario.limits != Limits():
        instead = " An arm's go under robot.limits." if scenario.chain else ""
        found.append(f"The setting limits does not apply to the model {model}.{instead}")
    return list(dict.fromkeys([*found, *_of_heights(scenario, settings)]))


def _of_the_robot(robot: dict[str, Any], radius: float) -> Iterator[str]:
    if robot["unread"]:
        yield (
            f"No mesh was found for {some_of(robot['unread'])}. Rods of radius {radius:g} m between the "
            "joints stand for them, so choose a radius that holds the arm and its hand."
        )
    yield from robot.get("warnings", [])


def of_an_arms_task(chain: Chain, ends: TaskEndpoints) -> Iterator[str]:
    """Yield warnings of a start or target that is within the limits, but may be meant otherwise."""
    from dircorr_ros.robots.arm.model import degrees_hint

    for name, numbers in ends.settings.items():
        hint = degrees_hint(chain, np.array(numbers)) or (pose_hint(numbers) if name == "target" else "")
        if hint:
            yield f"The {name} {in_brackets(numbers)} is read as joint positions.{hint}"
    for joint, start, target in zip(chain.driven, ends.start, ends.target, strict=False):
        if joint.type == "continuous" and abs(target - start) > math.pi + 0.01:
            nearest = start + math.remainder(target - start, math.tau)
            yield (
                f"The continuous joint {joint.name} turns {abs(target - start):.3g} rad, the long way from "
                f"{start:g} to {target:g}. For the short way, give it the target {nearest:.5g}."
            )


def _of_heights(scenario: Scenario, settings: Entry) -> Iterator[str]:
    """A shape from a floor plan gets a height that suits only a robot that stays near z = 0."""
    world, fields = scenario.world, settings.fields()
    entries = fields["obstacles"].items() if world.obstacles else []
    for index, (obstacle, entry) in enumerate(zip(world.obstacles, entries, strict=True)):
        cylinder = entry.fields().get("cylinder")
        bottom, top = _heights(obstacle)
        is_assumed = (bottom, top) == (-1, 1) or (cylinder is not None and "height" not in cylinder.fields())
        if is_assumed and _highest(scenario) > top:
            label = label_of("obstacle", index, len(world.obstacles)).capitalize()
            advice = "it a base with a z, and a height" if cylinder else "its corners a z"
            yield f"{label} ends at a height of {top:g} m, and a plan may pass over it. Give {advice}."
    if world.fence is not None and _heights(world.fence) == (-1, 1) and scenario.flown:
        yield "The fence runs from 1 m below the floor to a height of 1 m. Give its corners a z."


def _heights(shape: Obstacle) -> tuple[float, float]:
    """Its lowest and its highest z, in m."""
    if isinstance(shape, Box):
        return shape.lower[2], shape.upper[2]
    return shape.base[2], shape.base[2] + shape.height


def _highest(scenario: Scenario) -> float:
    """The height in m that the robot may get to."""
    ceiling = math.inf if scenario.world.fence is None else scenario.world.fence.upper[2]
    if scenario.chain:
        return min(scenario.chain.reach, ceiling)
    return ceiling if scenario.changes_height else 0.0
