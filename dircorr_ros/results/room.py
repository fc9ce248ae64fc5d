"""A room as plain data, and the three directions from which plots look at it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.geometry.faces import extent, prism
from dircorr_ros.geometry.shapes import Box
from dircorr_ros.geometry.world import World
from dircorr_ros.robots.robot import Robot
from dircorr_ros.robots.task import TaskEndpoints, Via

ABOVE, SIDE, BEHIND = "From above", "From the side", "From behind"

Places = tuple[list[float], list[float] | None]  # a start, and a target if it is known; (3,), m


@dataclass(frozen=True, eq=False)
class View:
    title: str
    axes: Matrix  # (2, 3): the world's directions that run across and up the figure
    labels: tuple[str, str]


@dataclass(frozen=True, eq=False)
class Room:
    world: World
    views: Sequence[View]
    places: Sequence[Places]
    paths: Sequence[Matrix]  # (points, 3), m: those that must fit in
    via: Via = ()

    @property
    def planar(self) -> bool:
        return len(self.views) == 1

    def limits(self, view: View) -> Matrix:
        """Return the least and the most that a view shows, never too thin to look at, as (2, 2) in m."""
        box = self._extent
        size = (box.upper - box.lower)[: 2 if self.planar else 3].max() or 1.0
        seen = prism(box).corners @ view.axes.T
        border = np.maximum(0.04 * size, (size / 4 - np.ptp(seen, axis=0)) / 2)
        return np.array([seen.min(axis=0) - border, seen.max(axis=0) + border])

    @cached_property
    def _extent(self) -> Box:
        endpoints = [place for pair in self.places for place in pair if place]
        return extent(self.world, np.vstack([endpoints, *self.paths]))


def views_of(robot: Robot | None, task: TaskEndpoints | None, planar: bool) -> list[View]:
    """A drone is seen from beside and behind its line of flight, and all else along the world's axes."""
    x, y, z = np.eye(3)
    ahead: Vector = x
    if robot and task and robot.tasks_are_positions:
        ahead = np.subtract(task.target, task.start) * [1, 1, 0]
    is_turned = np.linalg.norm(ahead) > 0.1 and abs(np.arctan2(ahead[1], ahead[0])) > 0.01
    ahead, labels = (ahead / np.linalg.norm(ahead), ("ahead", "left")) if is_turned else (x, ("x", "y"))
    views = [
        View(ABOVE, np.array([x, y]), ("x", "y")),
        View(SIDE, np.array([ahead, z]), (labels[0], "z")),
        View(BEHIND, np.array([np.cross(z, ahead), z]), (labels[1], "z")),
    ]
    return views[:1] if planar else views
