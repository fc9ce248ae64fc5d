"""A task is a start and a target. One scenario, and one set of weights, may serve many."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.errors import InputError
from dircorr_ros.files.entries import Entry, pose_hint
from dircorr_ros.files.text import counted
from dircorr_ros.geometry.objects import as_settings, as_text
from dircorr_ros.geometry.shapes import Quaternion
from dircorr_ros.geometry.world import Objects

ENDS = ("start", "target")
Numbers: TypeAlias = Sequence[float] | Vector
End: TypeAlias = Numbers | Mapping[str, Any]  # a start or a target, as a scenario may write it
Via: TypeAlias = tuple[
    tuple[float, ...], ...
]  # places (3,) in m, in the world frame, in the order of passing
MAX_VIA = 30


@dataclass(frozen=True, eq=False)
class Destination:
    """This is where in the room someone sends the robot."""

    place: Vector  # (2,) or (3,), m
    quaternion: Quaternion | None  # None leaves the orientation free
    objects: Objects
    is_level: bool = False  # A free orientation must keep the present tilt.


@dataclass(frozen=True)
class TaskEndpoints:
    """A task's start and target are in the robot's own coordinates: m for a drone, and rad for an arm."""

    start: tuple[float, ...]
    target: tuple[float, ...]
    objects: str = ""  # its changes to the scenario's objects, as geometry/objects.py writes them
    rules: str = ""  # those that a lesson has it keep in place of the scenario's, as JSON text
    via: Via = ()  # that the robot's position passes, whatever its own coordinates are

    @classmethod
    def of(cls, settings: dict[str, Any]) -> TaskEndpoints:
        objects, via = as_text(settings.get("objects", {})), tuple(map(tuple, settings.get("via", ())))
        return cls(tuple(settings["start"]), tuple(settings["target"]), objects, via=via)

    @property
    def ends(self) -> dict[str, Any]:
        """These are its start, its target and any places between them, as a scenario writes them."""
        via = {"via": [list(place) for place in self.via]} if self.via else {}
        return {"start": list(self.start), **via, "target": list(self.target)}

    @property
    def settings(self) -> dict[str, Any]:
        """This is the task as a scenario writes it."""
        return self.ends | ({"objects": as_settings(self.objects)} if self.objects else {})

    def replaced(self, start: End | None, target: End | None) -> TaskEndpoints:
        """Replace the ends that are given. Each needs as many numbers as the one that it replaces."""
        return replace(
            self,
            start=checked_end("start", start, self.start),
            target=checked_end("target", target, self.target),
        )

    def __str__(self) -> str:
        changes = f", with {' and '.join(as_settings(self.objects))} changed" if self.objects else ""
        via = f" via {in_brackets(self.via[0]) if len(self.via) == 1 else f'{len(self.via)} places'}"
        return f"from {in_brackets(self.start)}{via * bool(self.via)} to {in_brackets(self.target)}{changes}"


def read_via(entry: Entry) -> Via:
    """Read the setting ``via``. A place with two coordinates lies in the plane z = 0."""
    if not (isinstance(entry.value, list) and all(isinstance(each.value, list) for each in entry.value)):
        raise entry.error("must be a list of places, such as [[0, 1, 1.2], [2, 0, 1.2]]")
    return tuple(place.point() for place in entry.items(MAX_VIA))


def in_brackets(numbers: Numbers) -> str:
    return f"({', '.join(f'{round(number, 2) + 0.0:g}' for number in numbers)})"


def checked_end(name: str, given: End | None, own: tuple[float, ...]) -> tuple[float, ...]:
    """Check a start or a target that is to stand in place of the scenario's ``own``."""
    if given is None:
        return own
    try:
        numbers = np.array(given, dtype=float).ravel()
    except (TypeError, ValueError):
        raise InputError(f"the {name} must be a list of numbers, not {given!r:.60}") from None
    if numbers.size != len(own):
        like = f", like the scenario's own {in_brackets(own)}," if own else ", as the scenario has none,"
        count = counted(len(own), "number")
        raise InputError(f"the {name} needs {count}{like} not {numbers.size}.{pose_hint(numbers.tolist())}")
    if not (np.abs(numbers) <= 1e9).all():
        raise InputError(f"the {name} must be finite and at most 1e9, unlike {numbers.tolist()}")
    return tuple(numbers.tolist())


def most_central(tasks: Sequence[TaskEndpoints]) -> TaskEndpoints:
    """Return the first of the tasks that differ least from all the others."""
    points = [task.start + task.target for task in tasks]
    spreads = [round(sum(math.dist(point, other) for other in points), 9) for point in points]
    return tasks[spreads.index(min(spreads))]
