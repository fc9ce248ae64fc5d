"""The line from a task's start to its target, and the ways in which a robot can stray from it."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.costs.features import FINAL, Offset
from dircorr_ros.geometry.shapes import Box

PACE = 2.3  # s of the plan from one station to the next: about as finely as a person can time a press
FEWEST_GAPS, MOST_GAPS = 4, 23  # between the stations of a task of full size
REACH = 0.35  # of the task's size: how far from its own path a robot is likely to be wanted
ARM_REACH = 0.55  # the same for an arm, all of whose bulk must pass
_ARM_SIZE = 0.5  # of an arm's reach: the size of a task that is shorter than this
_ROOM_SIZE = 3.0  # m: the size of a task that is shorter than this, if its fence is as large
_NOWHERE = 0.05  # m between a start and a target that count as the same point
_UPRIGHT = 0.1  # the sine of the angle to the vertical, below which a line has no heading of its own


class Course:
    """Lengths are in m, and directions are unit vectors in the world frame."""

    def __init__(
        self, start: Vector, end: Vector, seconds: float, fence: Box | None, moves: Vector, arm: float = 0.0
    ) -> None:
        """``moves`` (3,) is 1 for each of x, y and z that the robot can change, and 0 otherwise.

        ``arm`` is the reach of an arm from a URDF.
        """
        self._start, self._end, self._fence = start, end, fence
        length = math.dist(start, end)
        if arm:
            self.size = max(length, _ARM_SIZE * arm)
        elif fence is not None:
            self.size = max(length, min(_ROOM_SIZE, float(((fence.upper - fence.lower) * moves).max())))
        else:
            self.size = length if length > _NOWHERE else 1.0
        self._reach = (ARM_REACH if arm else REACH) * self.size
        gaps = min(max(seconds / PACE, FEWEST_GAPS), MOST_GAPS)
        self.stations = 1 + round(gaps * length / self.size)
        ahead = (end - start) / length if length > min(_NOWHERE, self.size / 100) else np.eye(3)[0]
        self.spacing = self.size / gaps
        self._frame = _axes(ahead, moves)
        self.axes = dict(self._frame)  # those that can be taught
        if len(self.axes) > 1 and length > self.size / 2:  # a pull along a real journey only changes its pace
            self.axes.pop("ahead", None)

    def pulls(self, axis: str) -> dict[str, Offset]:
        """A feature for each station. A negative weight pulls the path along the axis there."""
        line = self._line(axis)
        return {f"{axis} {at}": Offset(*line, 1, at, self.stations) for at in range(1, self.stations + 1)}

    def spring(self, axis: str) -> dict[str, Offset]:
        """The feature that draws the path back to the line."""
        return {f"{axis}^2": Offset(*self._line(axis), 2)}

    def anchors(self) -> dict[str, Offset]:
        """The features that hold the path's end on the target, whatever pulls at it."""
        return {f"{FINAL}{axis}^2": Offset(_plain(way), power=2) for axis, way in self._frame.items()}

    def passing(self, path: Matrix) -> NDArray[np.intp]:
        """(stations,): the step at which ``path`` (steps + 1, 3) passes each."""
        return np.abs((path - self._places[:, None]) @ (self._end - self._start)).argmin(axis=1)

    def leeway(self, axis: str, path: Matrix) -> Matrix:
        """(stations, 3): the offset of ``path``, and how much less and how much more may be wanted."""
        way, places = self.axes[axis], path[self.passing(path)]
        own = (places - self._start) @ way
        return np.column_stack([own, self._room(places, -way), self._room(places, way)])

    def _line(self, axis: str) -> tuple[list[float], list[float], list[float]]:
        return _plain(self.axes[axis]), _plain(self._start), _plain(self._end)

    def _room(self, places: Matrix, way: Vector) -> Vector:
        """How far the fence is from each of ``places`` (n, 3) along ``way``, up to the reach."""
        reach = self._reach
        if self._fence is None:
            return np.full(len(places), reach)
        walls = np.where(way > 0, self._fence.upper - places, places - self._fence.lower)
        crossed = np.abs(way) > 1e-6
        return (walls[:, crossed] / np.abs(way[crossed])).min(axis=1).clip(reach / 10, reach)

    @property
    def _places(self) -> Matrix:
        return np.linspace(self._start, self._end, self.stations)


def _plain(vector: Vector) -> list[float]:
    """As a lesson file stores it."""
    return (np.round(vector, 6) + 0.0).tolist()


def _axes(ahead: Vector, moves: Vector) -> dict[str, Vector]:
    """At right angles to each other, less those along which the robot cannot move."""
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
