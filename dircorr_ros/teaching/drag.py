"""Taking hold of a plan and pulling it. Nothing is stored until the lesson's engine releases a pull."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

from dircorr_ros.arrays import Vector
from dircorr_ros.learning.belief import Belief
from dircorr_ros.planning.plan import Plan
from dircorr_ros.robots.task import TaskEndpoints
from dircorr_ros.teaching.storage.records import Pressed, Updated

DRAG = "drag"  # the key of the press by which a drag is stored


@dataclass(frozen=True, eq=False)
class Grip:
    """This says where a plan was taken hold of."""

    plan: Plan
    endpoints: TaskEndpoints
    press: Pressed  # with its step, link and position, but as yet no direction, place to go to or evidence


@dataclass(frozen=True, eq=False)
class Pull:
    """This is what the lesson would be like, if the plan were let go now."""

    plan: Plan
    hindrance: str = ""  # why the plan does not pass the place, in words that can follow "as"
    records: tuple[Pressed, Updated] | None = None  # None if letting go would change nothing
    belief: Belief | None = None  # about the weights, behind those records


class Drag(Protocol):
    """A drag is a plan in someone's hand. It is good only until the lesson changes."""

    def pull(self, to: Vector) -> Pull:
        """Correct the plan until its link passes ``to`` (3,), in m, or as near as it can."""
