"""The line from a task's start to its target, and the ways in which a robot can stray from it."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.costs.term import CostTerm
from dircorr_ros.planning.problem import FINAL
from dircorr_ros.robots.robot import NOWHERE, Robot

PACE = 2.3  # s of the plan from one station to the next: about as finely as a person can time a press
FEWEST_GAPS, MOST_GAPS = 4, 23  # between the stations of a task of full size

_UPRIGHT = 0.1  # the sine of the angle to the vertical, below which a line has no heading of its own


class Course:
    """Lengths are in m, and directions are unit vectors in the world frame."""

    def __init__(self, robot: Robot, start: Vector, end: Vector, seconds: float, moves: Vector) -> None:
        """``moves`` (3,) is 1 for each of x, y and z that the robot can change, and 0 otherwise."""
        self._start, self._end, self._fence = start, end, robot.setup.fence
        self._offset = robot.setup.terms["offset"]
        length = math.dist(start, end)
        self.size = robot.task_size(length, moves)
        self._reach = robot.leeway * self.size
        gaps = min(max(seconds / PACE, FEWEST_GAPS), MOST_GAPS)
        self.stations = 1 + round(gaps * length / self.size)
        ahead = (end - start) / length if length > min(NOWHERE, self.size / 100) else np.eye(3)[0]
        self.spacing = self.size / gaps
        self._frame = _axes(ahead, moves)
        self.axes = dict(self._frame)  # those that can be taught
        if len(self.axes) > 1 and length > self.size / 2:  # a pull along a real journey only changes its pace
            self.axes.pop("ahead", None)

    def pulls(self, axis: str) -> dict[str, CostTerm]:
        """Make a feature for each station. A negative weight pulls the path along the axis there."""
        line = self._line(axis)
        return {
            f"{axis} {at}": self._offset(*line, 1, at, self.stations) for at in range(1, self.stations + 1)
        }

    def spring(self, axis: str) -> dict[str, CostTerm]:
        """Make the feature that draws the path back to the line."""
        return {f"{axis}^2": self._offset(*self._line(axis), 2)}

    def anchors(self) -> dict[str, CostTerm]:
        """Make the features that hold the path's end on the target, whatever pulls at it."""
        return {f"{FINAL}{axis}^2": self._offset(_plain(way), power=2) for axis, way in self._frame.items()}

    def passing(self, path: Matrix) -> NDArray[np.intp]:
        """Return the step at which ``path`` (steps + 1, 3) passes each station."""
        return np.abs((path - self._places[:, None]) @ (self._end - self._start)).argmin(axis=1)

    def leeway(self, axis: str, path: Matrix) -> Matrix:
        """Return (stations, 2): the offset of ``path``, and the room on that side of it which has more."""
        way, places = self.axes[axis], path[self.passing(path)]
        own = (places - self._start) @ way
        return np.column_stack([own, np.maximum(self._room(places, -way), self._room(places, way))])

    def _line(self, axis: str) -> list[tuple[float, ...]]:
        return [_plain(each) for each in (self.axes[axis], self._start, self._end)]

    def _room(self, places: Matrix, way: Vector) -> Vector:
        """Say how far the fence is from each of ``places`` (n, 3) along ``way``, up to the reach."""
        reach = self._reach
        if self._fence is None:
            return np.full(len(places), reach)
        walls = np.where(way > 0, self._fence.upper - places, places - self._fence.lower)
        crossed = np.abs(way) > 1e-6
        return (walls[:, crossed] / np.abs(way[crossed])).min(axis=1).clip(reach / 10, reach)

    @property
    def _places(self) -> Matrix:
        return np.linspace(self._start, self._end, self.stations)


def _plain(vector: Vector) -> tuple[float, ...]:
    """Round a vector as a lesson file stores it."""
    return tuple((np.round(vector, 6) + 0.0).tolist())


def _axes(ahead: Vector, moves: Vector) -> dict[str, Vector]:
    """Return axes at right angles to each other, less those along which the robot cannot move."""
    left = np.cross([0.0, 0.0, 1.0], ahead)
    if np.linalg.norm(left) < _UPRIGHT:  # as if the robot faced along x
        wanted = {"ahead": ahead, "left": np.eye(3)[1], "forward": np.eye(3)[0]}
    else:
        wanted = {"ahead": ahead, "left": left, "up": np.eye(3)[2]}
    axes: dict[str, Vector] = {}
    for name, way in wanted.items():
        way = way * moves - sum(other * (other @ (way * moves)) for other in axes.values())
        if np.linalg.norm(way) > 1e-3:
            axes[name] = way / np.linalg.norm(way)
    return axes
