"""A task is a start and a target. One scenario, and one set of weights, may serve many."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.errors import InputError
from dircorr_ros.files.entries import pose_hint
from dircorr_ros.geometry.sweep import Sweep
from dircorr_ros.geometry.world import Limits, World

if TYPE_CHECKING:
    from dircorr_ros.robots.arm.chain import Chain

Numbers: TypeAlias = Sequence[float] | Vector

_SHORTEST_FLIGHT = 3.0  # m that there is time for, however near the target is
_ALIKE = 0.1  # share by which two flights may differ in the time that they need, and still get the same


@dataclass(frozen=True)
class TaskEndpoints:
    """In whatever coordinates the model documents: positions in m for a drone, and angles for an arm."""

    start: tuple[float, ...]
    target: tuple[float, ...]

    @classmethod
    def of(cls, settings: dict[str, Any]) -> TaskEndpoints:
        return cls(tuple(settings["start"]), tuple(settings["target"]))

    @property
    def settings(self) -> dict[str, list[float]]:
        """As a scenario writes them."""
        return {"start": list(self.start), "target": list(self.target)}

    def replaced(self, start: Numbers | None, target: Numbers | None) -> TaskEndpoints:
        """With those that are given, each of which needs as many numbers as the one that it replaces."""
        return TaskEndpoints(_checked("start", start, self.start), _checked("target", target, self.target))

    def __str__(self) -> str:
        return f"from {in_brackets(self.start)} to {in_brackets(self.target)}"


def in_brackets(numbers: Numbers) -> str:
    return f"({', '.join(f'{round(number, 2) + 0.0:g}' for number in numbers)})"


def _checked(name: str, given: Numbers | None, own: tuple[float, ...]) -> tuple[float, ...]:
    """A start or a target to stand in place of the scenario's ``own``."""
    if given is None:
        return own
    try:
        numbers = np.array(given, dtype=float).ravel()
    except (TypeError, ValueError):
        raise InputError(f"the {name} must be a list of numbers, not {given!r:.60}") from None
    if numbers.size != len(own):
        like = f", like the scenario's own {in_brackets(own)}," if own else ", as the scenario has none,"
        count = f"{len(own)} number{'' if len(own) == 1 else 's'}"
        raise InputError(f"the {name} needs {count}{like} not {numbers.size}.{pose_hint(numbers.tolist())}")
    if not (np.abs(numbers) <= 1e9).all():
        raise InputError(f"the {name} must be finite and at most 1e9, unlike {numbers.tolist()}")
    return tuple(numbers.tolist())


def arm_task(
    chain: Chain, own: TaskEndpoints, start: Numbers | None, target: Numbers | None
) -> TaskEndpoints:
    """Three numbers are a place for the hand, unless the arm has three joints."""
    ends = own.replaced(start, None)
    if len(chain.names) != 3 and isinstance(target, Sequence | np.ndarray) and len(target) == 3:
        target = joints_for(chain, np.array(_checked("target", target, (0.0,) * 3)), ends.start)
    ends = ends.replaced(None, target)
    return ends.replaced(*(chain.onto_limits(np.array(each)) for each in (ends.start, ends.target)))


def joints_for(chain: Chain, place: Vector, start: Numbers) -> tuple[float, ...]:
    """The target that puts the hand at ``place`` (3,), in m."""
    from dircorr_ros.robots.arm.inverse_kinematics import inverse_kinematics

    try:
        return tuple(inverse_kinematics(chain, place, np.array(start)).tolist())
    except InputError as error:
        raise InputError(f"the target {in_brackets(place)} {error}") from None


def misplaced(place: Vector, world: World, arm: Sweep | None = None) -> str:
    """Why the robot cannot be at ``place`` (3,), in m, with its ``arm`` so. Empty if it can."""
    if arm and (gaps := arm.clearance(world)).min() < 0:
        return f"puts {arm.parts[int(gaps.argmin())]} in a gate's frame or an obstacle"
    if world.fence is not None and world.fence.distance(place) >= 0:
        corners = f"{in_brackets(world.fence.lower)} to {in_brackets(world.fence.upper)}"
        return f"lies outside the fence, which runs from {corners}"
    return "lies in a gate's frame or an obstacle" if world.clearance(place) < 0 else ""


def most_central(tasks: Sequence[TaskEndpoints]) -> TaskEndpoints:
    """The first of those that differ least from all the others."""
    points = [task.start + task.target for task in tasks]
    spreads = [round(sum(math.dist(point, other) for other in points), 9) for point in points]
    return tasks[spreads.index(min(spreads))]


def seconds_to_fly(ends: TaskEndpoints, limits: Limits, shortest: float = _SHORTEST_FLIGHT) -> float:
    """Time to start and stop, and for the straight way at half the limits, which leaves room for bends."""
    distance = max(math.dist(ends.start, ends.target), shortest)
    return 3 + 2 * max(distance / limits.speed, abs(ends.target[2] - ends.start[2]) / limits.climb)


def seconds_in_proportion(
    ends: TaskEndpoints, own: TaskEndpoints, own_seconds: float, limits: Limits
) -> float:
    """For a flight in a scenario whose ``own`` flight takes ``own_seconds``.

    Time to spare is spent where the cost is low, so with as much of it a short hop would wander.
    """
    ratio = seconds_to_fly(ends, limits, 0.0) / seconds_to_fly(own, limits, 0.0)
    if abs(ratio - 1) < _ALIKE:
        return own_seconds
    # Whole seconds, as every length needs a solver of its own.
    return math.ceil(min(ratio * own_seconds, max(own_seconds, seconds_to_fly(ends, limits))))
