"""The lines of a lesson file. docs/reference/file-formats.md describes them.

Positions are ``[x, y, z]`` in m in the world frame. ``plan`` is the number of the plan a record concerns.
Tasks count from 1. A field with a default may be missing, as it is in older lessons.
A ``motion`` is a plan's states and then its inputs, as packing.py writes them.
A ``belief`` is the learner's snapshot, written likewise now and then, so that resuming need not learn again.
``rules`` are those that plans keep from then on, as a scenario writes them. ``sureness`` has a word for each.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from dircorr_ros.robots.task import TaskEndpoints

FORMAT = 5  # Each only adds to those before, which are therefore read as they are.
WITHOUT_ROUTES, WITHOUT_RULES = 4, 3  # the formats of lessons that need less
SPARSE = {"sparse": True}  # marks a field that is left out of the file while it is empty


@dataclass(frozen=True)
class Header:
    format: int
    id: str  # random; it starts every plan_id
    created: str  # ISO 8601
    name: str  # of the scenario
    scenario: dict[str, Any]  # all its settings
    features: list[str]  # the order of every list of weights
    learner: str
    seed: int
    teacher: str  # who began the lesson: keyboard, a simulated teacher or a file
    start: list[float]
    target: list[float] | None


@dataclass(frozen=True)
class Planned:
    plan: int
    iteration: int
    weights: list[float]
    first_step: int
    path: list[list[float]]
    success: bool | None
    verdict: str
    task: int = 1
    motion: str = field(default="", repr=False)
    dt: float = 0.0  # s; 0 stands for the scenario's
    unpaced: str = field(default="", repr=False)  # the motion as it was solved, if rules have slowed it down


@dataclass(frozen=True)
class Pressed:
    id: str
    plan: int
    iteration: int
    step: int
    key: str
    direction: list[float]
    held: float  # s; 0 if unknown
    position: list[float]
    arrow: list[float]  # unit vector
    evidence: list[float]  # a cut's [normal | offset]; empty for a burst's later taps, and for rules
    task: int = 1
    # Only a drag has these:
    to: list[float] = field(default_factory=list, metadata=SPARSE)  # where it let go of the plan
    link: str = field(default="", metadata=SPARSE)  # empty for the robot's position
    weights: list[float] = field(default_factory=list, metadata=SPARSE)  # those of the plan that it let go of
    cuts: list[list[float]] = field(default_factory=list, metadata=SPARSE)  # that follow its evidence
    passed_over: list[dict[str, Any]] = field(default_factory=list, metadata=SPARSE)  # rules that it tried


@dataclass(frozen=True)
class Updated:
    """An iteration ended: the presses since the last update gave these weights."""

    iteration: int
    weights: list[float]
    log_volume: float
    seconds: float  # plan, cut and next guess
    belief: str = field(default="", repr=False)
    rules: list[dict[str, Any]] | None = None
    sureness: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Approved:
    """This plan was watched, and is fine."""

    plan: int
    task: int
    rules: list[dict[str, Any]]
    sureness: list[str]


@dataclass(frozen=True)
class Edited:
    """A person confirmed a rule, gave it other numbers, or struck it out."""

    old: dict[str, Any]
    new: dict[str, Any] | None
    rules: list[dict[str, Any]]
    sureness: list[str]


@dataclass(frozen=True)
class Undone:
    """This drops the presses that wait or, with none, takes back whatever led to the latest guess."""


@dataclass(frozen=True)
class Repeated:
    """This takes back the last update, and leaves its presses waiting for the next."""


@dataclass(frozen=True)
class Widened:
    """The weights got wider bounds. A lesson that was learning rules learns weights from here on."""

    lower: list[float]
    upper: list[float]
    weights: list[float]
    log_volume: float
    belief: str = field(default="", repr=False)


@dataclass(frozen=True)
class Reread:
    """The lesson goes on with other features, and every press that counts was read again under them."""

    scenario: dict[str, Any]  # these three replace the header's
    features: list[str]
    learner: str
    box: list[list[float]]  # the lower bounds, then the upper ones
    evidence: list[list[float]]  # for each of those presses
    guesses: list[list[float]]  # the weights after each update
    log_volumes: list[float]
    dragged: list[list[float]] = field(default_factory=list, metadata=SPARSE)  # the weights of each drag
    cuts: list[list[list[float]]] = field(default_factory=list, metadata=SPARSE)  # and its further cuts


@dataclass(frozen=True)
class Replanned:
    """The guess gets another plan: from the start, or for weights or rules that have one."""

    weights: list[float]
    reason: str
    rules: list[dict[str, Any]] | None = None
    sureness: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Switched:
    """The guess is planned for this task from now on. The number after the last one adds a task."""

    task: int
    start: list[float]  # as in the scenario
    target: list[float]
    objects: str = ""  # the task's changes to the scenario's objects, as JSON text
    made_up: bool = False  # by the lesson or by a click, so that it is none of the scenario's
    via: list[list[float]] = field(default_factory=list, metadata=SPARSE)

    @property
    def endpoints(self) -> TaskEndpoints:
        via = tuple(map(tuple, self.via))
        return TaskEndpoints(tuple(self.start), tuple(self.target), self.objects, via=via)


@dataclass(frozen=True)
class Rerouted:
    """The present task passes these places from now on."""

    via: list[list[float]]
    by_itself: bool = False  # It goes with the update before it, and is undone with that.


@dataclass(frozen=True)
class Relaid:
    """The routes have other stations. All weights and cuts so far are carried over by their names."""

    features: dict[str, Any]  # all of them, as a scenario writes them


@dataclass(frozen=True)
class Ran:
    """A plan was executed, to its end or not."""

    plan: int
    iteration: int
    preview: bool
    last_step: int
    path: list[list[float]]  # as measured
    rms_error: float  # m from the plan
    peak_error: float
    clearance: float | None  # m, least gap to a gate or obstacle; negative is contact
    log: str = field(default="", metadata=SPARSE)  # the file of the drone's flight log


@dataclass(frozen=True)
class Stopped:
    """The robot stopped, or refused to start."""

    plan: int
    iteration: int
    reason: str
    detail: str
    position: list[float] | None


@dataclass(frozen=True)
class Ended:
    """This holds the last plan in full, if it was solved. A resumed lesson goes on after this line."""

    outcome: str
    states: list[list[float]]
    inputs: list[list[float]]
    successes: list[bool | None] = field(default_factory=list)  # of each task's plan, if there are several
    verdicts: list[str] = field(default_factory=list)
    motions: list[str] = field(default_factory=list, repr=False)  # likewise; empty for a task with no plan
    belief: str = field(default="", repr=False)


Record = (
    Planned
    | Pressed
    | Updated
    | Approved
    | Edited
    | Undone
    | Repeated
    | Widened
    | Reread
    | Replanned
    | Switched
    | Rerouted
    | Relaid
    | Ran
    | Stopped
    | Ended
)

NOT_TEACHING = Planned | Ran | Stopped  # These leave a lesson that has ended as it is.

TYPES: dict[type, str] = {
    Header: "lesson",
    Planned: "plan",
    Pressed: "press",
    Updated: "update",
    Approved: "approve",
    Edited: "edit",
    Undone: "undo",
    Repeated: "repeat",
    Widened: "widen",
    Reread: "reread",
    Replanned: "replan",
    Switched: "task",
    Rerouted: "route",
    Relaid: "stations",
    Ran: "run",
    Stopped: "stop",
    Ended: "end",
}
