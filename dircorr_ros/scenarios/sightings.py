"""Where a scenario's objects really are, once someone has said so. That counts for more than any task."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from dircorr_ros.errors import InputError
from dircorr_ros.geometry.objects import as_settings, as_text, changed
from dircorr_ros.geometry.shape_settings import shape_settings
from dircorr_ros.geometry.shapes import Shape
from dircorr_ros.geometry.world import World
from dircorr_ros.protocol import ObjectPose, Trajectory
from dircorr_ros.rules.judging import breaches
from dircorr_ros.scenarios.scenario import Scenario

_STILL = 0.002  # m by which any corner of an object may tremble, and not count as moved


class Sightings:
    """The ``changes`` that its methods take are those of a task, as geometry/objects.py writes them."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        worlds = [*(scenario.world_for(task) for task in scenario.tasks), scenario.world]
        self._shapes = {name: shape for world in worlds for name, shape in world.objects.items()}
        self.names = list(self._shapes)
        self.count = 0  # of the moves so far
        self.doubts: dict[str, str] = {}  # for each object whose last pose was unusable: why
        self._seen: dict[str, Shape] = {}

    def take(self, pose: ObjectPose) -> bool:
        """Say whether the pose is news: the object has moved, or its place has become unknown or known."""
        name, was_in_doubt = pose.name, self.doubts.pop(pose.name, "")
        if fault := _fault(pose):
            self.doubts[name] = f"the place of {name} is unknown, as its pose {fault}"
            return not was_in_doubt
        before = self._seen.get(name, self._shapes[name])
        length = math.hypot(*pose.quaternion)  # Zero leaves the orientation as it is.
        quaternion = (
            tuple(round(part / length, 6) for part in pose.quaternion) if length else before.quaternion
        )
        now = before.placed(pose.position.round(5), quaternion)
        shift = math.dist(before.center, now.center) + np.linalg.norm(
            np.abs(now.rotation - before.rotation) @ now.half_size
        )
        if name in self._seen and shift < _STILL:
            return bool(was_in_doubt)
        self._seen[name], self.count = now, self.count + 1
        return True

    def has_seen(self, name: str) -> bool:
        return name in self._seen

    def over(self, changes: str) -> str:
        """Return the changes with every object where it was last seen."""
        settings, objects = as_settings(changes), changed(self._scenario.world.objects, changes)
        for name, seen in self._seen.items():
            if isinstance(settings.get(name), dict):
                settings[name] = shape_settings(objects[name].placed(seen.center, seen.quaternion))
            elif name in self._scenario.world.objects:
                settings[name] = [*seen.center.round(5).tolist(), *(seen.quaternion or ())]
            else:  # Another task has added it.
                settings[name] = shape_settings(seen)
        return as_text(settings)

    def world(self, changes: str) -> World:
        """Raises ``InputError`` if the changes are not for this scenario."""
        world = self._scenario.world
        if not (changes or self._seen):
            return world
        objects = dict(changed(world.objects, changes))
        for name, seen in self._seen.items():
            objects[name] = objects.get(name, seen).placed(seen.center, seen.quaternion)
        return replace(world, objects=objects)

    def obstruction(self, plan: Trajectory, step: int = 0) -> str:
        """Say which object is in the way of a plan from ``step`` on, if one is."""
        if self.doubts:
            return next(iter(self.doubts.values()))
        try:
            world, robot = self.world(plan.objects), self._scenario.robot
            if not (world.objects and plan.is_sound):
                return ""
            states = plan.joint_positions(len(robot.joint_names)) if robot.joint_names else plan.path
        except InputError as error:
            return str(error).rstrip(".")
        sweep = robot.sweep(states[step:], plan.path[step:])
        blocking = [name for name, shape in world.objects.items() if not sweep.clears(shape, world.spare)]
        return f"{blocking[0]} is in the plan's way" if blocking else ""

    def breach(self, plan: Trajectory, rules: str, step: int = 0) -> str:
        """Say which rule a plan breaks from ``step`` on, if any. Empty ``rules`` stand for the scenario's."""
        scenario, joints = self._scenario, len(self._scenario.robot.joint_names)
        try:
            if not (
                (kept := scenario.rule_reader.read_text(rules) if rules else scenario.rules) and plan.is_sound
            ):
                return ""
            tracks = scenario.robot.tracks(
                plan.joint_positions(joints) if joints else plan.path, plan.path, plan.dt
            )
            misses = breaches(kept, tracks, self.world(plan.objects).objects, step)
        except InputError as error:
            return f"the plan cannot be checked against the rules: {str(error).rstrip('.')}"
        return f"the plan {misses[0].text}" if misses else ""


def _fault(pose: ObjectPose) -> str:
    if pose.frame_fault:
        return pose.frame_fault
    return "" if (np.abs([*pose.position, *pose.quaternion]) < 1e6).all() else "is not finite"
