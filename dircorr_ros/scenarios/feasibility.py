"""Rooms and tasks in which no press could lead to success.

Each check gives the robot the benefit of any doubt, so what is refused here truly cannot be taught.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.geometry.objects import changed
from dircorr_ros.geometry.shapes import Gate
from dircorr_ros.geometry.verdict import label_of, metres, standing_fault
from dircorr_ros.geometry.world import World
from dircorr_ros.robots.robot import Robot
from dircorr_ros.robots.task import TaskEndpoints, in_brackets

Places = dict[str, Vector]  # the robot's start and, if that is known, its target: (3,) each, in m
_CELLS = 48  # along each side of the grids on which a gate's opening and the room are searched


def faults(
    world: World,
    robot: Robot,
    tasks: Mapping[TaskEndpoints, Places],
    changes_height: bool,
    ends_on_target: bool,
) -> Iterator[tuple[str, str]]:
    """Yield each reason why the ``tasks`` cannot be taught, after the name of the setting at fault."""
    for number, (task, places) in enumerate(tasks.items(), 1):
        own = replace(world, objects=changed(world.objects, task.objects))
        for name, place in places.items():
            body = robot.sweep(np.array([getattr(task, name)]), place[None])
            if (name == "start" or ends_on_target) and (fault := standing_fault(own, body)):
                whose = f"the {name} of task {number}" if len(tasks) > 1 else f"the {name}"
                yield name, f"at {whose}, {in_brackets(getattr(task, name))}, the robot {fault}"
    heights = {float(places["start"][2]) for places in tasks.values()}
    room = _Room(world, robot, min(heights) if len(heights) == 1 and not changes_height else None)
    openings = {}
    for index, gate in enumerate(world.gates):
        label = label_of("gate", index, len(world.gates))
        openings[label], fault = room.opening(gate)
        if fault:
            yield "gates", f"{label} {fault}"
    for places in tasks.values():
        goals = openings | ({"the target": places["target"][None]} if "target" in places else {})
        for label, points in goals.items():
            if len(points) and not room.connects(places["start"], points):
                yield "obstacles", f"the obstacles leave no way inside the fence from the start to {label}"


class _Room:
    """This knows where the robot's position can be in a plan that succeeds."""

    def __init__(self, world: World, robot: Robot, height: float | None) -> None:
        """``height`` is in m, for a robot that stays at one."""
        self._world, self._reach, self._height = world, robot.reach, height
        self._keep = robot.tip_radius + world.spare  # m from every obstacle

    def opening(self, gate: Gate) -> tuple[Matrix, str]:
        """Return the points (count, 3) at which the gate may be passed, and the reason if there are none."""
        world = self._world
        half = gate.half_opening - max(world.margin, world.radius)
        if gate.half_opening.min() < self._keep:
            return np.empty((0, 3)), f"is too small for the hand, which needs {metres(2 * self._keep)}"
        grid = np.stack(np.meshgrid(*np.linspace(-half, half, _CELLS).T), axis=-1).reshape(-1, 2)
        points, doubt = gate.center + grid @ gate.axes[1:], float(np.linalg.norm(half)) / (_CELLS - 1)
        tests = {}
        if self._height is not None:
            fault = f"has no opening at the robot's height of {self._height:g} m"
            tests[fault] = np.abs(points[:, 2] - self._height) <= doubt
        fault = f"is beyond the arm's reach of {metres(self._reach)}"
        tests[fault] = np.linalg.norm(points, axis=1) <= self._reach + doubt
        if world.fence is not None:
            tests["has its opening outside the fence"] = world.fence.distance(points) <= doubt
        for index, obstacle in enumerate(world.obstacles):
            fault = f"is blocked by {label_of('obstacle', index, len(world.obstacles))}"
            tests[fault] = obstacle.distance(points) >= self._keep - doubt
        usable = np.ones(len(points), bool)
        for fault, passed in tests.items():
            if not (usable := usable & passed).any():
                return points[usable], fault
        return points[usable], ""

    def connects(self, start: Vector, goals: Matrix) -> bool:
        """Say whether a way may lead past the obstacles from ``start`` (3,) to ``goals`` (count, 3)."""
        if self._world.fence is None or not self._world.obstacles:
            return True
        lower, cell, regions = self._regions
        cells = ((np.vstack([start, goals]) - lower) // cell).astype(int).clip(0, np.array(regions.shape) - 1)
        own, *others = regions[tuple(cells.T)].tolist()
        return own in others

    @cached_property
    def _regions(self) -> tuple[Vector, Vector, Matrix]:
        """Lay a grid over the fence, and return its corner (3,), its cells' size and each cell's region."""
        from scipy.ndimage import label

        assert self._world.fence is not None
        lower, upper, counts = self._world.fence.lower.copy(), self._world.fence.upper.copy(), [_CELLS] * 3
        if self._height is not None:
            lower[2], upper[2], counts[2] = self._height - 1e-6, self._height + 1e-6, 1
        cell = (upper - lower) / counts
        centres = lower + cell * (np.moveaxis(np.indices(counts), 0, -1) + 0.5)
        gaps = World(obstacles=self._world.obstacles).clearance(centres)
        is_free = gaps >= self._keep - np.linalg.norm(cell) / 2  # if any point of the cell may be
        return lower, cell, label(is_free, np.ones((3, 3, 3)))[0]  # cells connect across corners too
