"""Taking hold of a plan and pulling it. Nothing is stored until the lesson's engine releases a pull."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

from dircorr_ros.arrays import Vector
from dircorr_ros.errors import InputError, suggest
from dircorr_ros.planning.plan import Plan
from dircorr_ros.robots.robot import Robot
from dircorr_ros.robots.task import TaskEndpoints
from dircorr_ros.teaching.press_checks import checked_step
from dircorr_ros.teaching.storage.history import History
from dircorr_ros.teaching.storage.records import Pressed, Updated

DRAG = "drag"  # the key of the press by which a drag is stored
_MOST_PULLS = 8


@dataclass(frozen=True, eq=False)
class Grip:
    """This says where a plan was taken hold of."""

    plan: Plan
    endpoints: TaskEndpoints
    press: Pressed  # with its step, link and position, but as yet no direction, place to go to or evidence

    @classmethod
    def on(cls, plan: Plan, step: int, link: str, robot: Robot, history: History) -> Grip:
        """Take hold of a lesson's current ``plan``, or raise ``InputError``."""
        step, names = checked_step(step, plan.steps), robot.link_names
        if plan.first_step:
            raise InputError(
                "this plan was changed in mid-run. It can be dragged once it begins at the start"
            )
        if not isinstance(link, str) or (link and link not in names):
            hint = suggest(str(link), names) if names else "Only an arm from a URDF has links to name."
            raise InputError(f"{link!r} is not a link of this robot. {hint}")
        link = link and names[link]
        position = robot.track(plan.states, plan.path, plan.dt, link).positions[step].round(4).tolist()
        press = Pressed(
            "",
            history.plan,
            history.updates + 1,
            step,
            DRAG,
            [],
            0.0,
            position,
            [],
            [],
            history.task,
            link=link,
        )
        return cls(plan, history.tasks[history.task - 1], press)


@dataclass(frozen=True, eq=False)
class Pull:
    """This is what the lesson would be like, if the plan were let go now."""

    plan: Plan
    hindrance: str = ""  # why the plan does not pass the place, in words that can follow "as"
    records: tuple[Pressed, Updated] | None = None  # None if letting go would change nothing
    is_unfinished: bool = False  # It ran out of time, so another pull to the same place would get nearer.


@dataclass(frozen=True)
class Dragged:
    """This says how a drag went."""

    reached: bool  # The plan now passes the place.
    hindrance: str  # why it does not, or else nothing


class Drag(Protocol):
    """A drag is a plan in someone's hand. It is good only until the lesson changes."""

    def pull(self, to: Vector) -> Pull:
        """Correct the plan until its link passes ``to`` (3,), in m, or as near as it can."""


def pull_fully(drag: Drag, to: Vector) -> Pull:
    """Pull to ``to`` (3,) until the plan gets no nearer, for a caller who can wait."""
    for _ in range(_MOST_PULLS):
        if not (pull := drag.pull(to)).is_unfinished:
            break
    return pull
