"""Our messages as plain data, so that the logic of the nodes needs no ROS. The files in msg/ explain them.

A point is a (3,) array in m, in the world frame. A test holds these classes to the fields of the messages.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from time import monotonic

import numpy as np

from dircorr_ros.arrays import Matrix, Vector, rows

WORLD_FRAME = "world"  # unless the parameter world_frame gives it another name
FLY, PREVIEW, STOP, LAND, KILL = "fly", "preview", "stop", "land", "kill"  # actions for the robot
# These are actions for the learner.
UNDO, REPEAT, WIDEN, ACCEPT, QUIT, TASK = "undo", "repeat", "widen", "accept", "quit", "task"
APPROVE, RULE = "approve", "rule"
PLAN, TARGET, OBJECT, VIA = "plan", "target", "object", "via"  # what can be dragged
ADD, REMOVE = "add", "remove"  # a place of via
WATCHED = 0.9  # the progress from which a plan may be approved
UNJUDGED, MISSES, SUCCEEDS = -1, 0, 1


@dataclass(frozen=True)
class Outlet:
    """This is all that a node's logic can do to the outside world. Its node calls it with what comes in."""

    send: Callable[[object], None]  # publishes any of the classes below
    warn: Callable[[str], object]
    finish: Callable[[int], None]  # ends the node with this exit status
    clock: Callable[[], float] = monotonic  # s


@dataclass(frozen=True)
class Command:
    action: str
    plan_id: str = ""
    task: int = 0
    by_hand: bool = False
    cause: str = ""
    rule: int = 0
    settings: str = ""


@dataclass
class Correction:
    id: str = ""
    plan_id: str = ""
    step: int = 0
    key: str = ""
    direction: Sequence[float] = ()
    held: float = 0.0


@dataclass(eq=False)
class Receipt:
    id: str = ""
    refusal: str = ""
    iteration: int = 0
    task: int = 0
    step: int = 0
    key: str = ""
    position: Vector = field(default_factory=lambda: np.zeros(3))
    arrow: Vector = field(default_factory=lambda: np.zeros(3))


@dataclass(frozen=True, eq=False)
class Goal:
    """A goal travels as a PoseStamped."""

    position: Vector
    quaternion: tuple[float, ...] = (0.0, 0.0, 0.0, 1.0)  # x, y, z and w
    frame_fault: str = ""  # why it is not in the world frame, in words that can follow "it"


@dataclass(frozen=True, eq=False)
class ObjectPose:
    """This says where an object now is. It travels as a PoseStamped, on a topic that has its name."""

    name: str
    position: Vector
    quaternion: tuple[float, ...] = (0.0, 0.0, 0.0, 1.0)
    frame_fault: str = ""


@dataclass
class Weights:
    plan_id: str = ""
    names: Sequence[str] = ()
    values: Sequence[float] = ()
    task: int = 0
    start: Sequence[float] = ()
    target: Sequence[float] = ()
    kept_states: Sequence[float] = ()
    kept_inputs: Sequence[float] = ()
    like_states: Sequence[float] = ()
    like_inputs: Sequence[float] = ()
    objects: str = ""
    rules: str = ""
    via: Matrix = field(default_factory=lambda: np.empty((0, 3)))
    features: str = ""


@dataclass(frozen=True, eq=False)
class Trajectory:
    """This is a plan as a planner sent it, and not yet checked."""

    plan_id: str = ""
    path: Matrix = field(default_factory=lambda: np.empty((0, 3)))
    dt: float = 0.0
    first_step: int = 0
    failure: str = ""
    task: int = 0
    weights: Sequence[float] = ()
    states: Sequence[float] = ()
    inputs: Sequence[float] = ()
    seconds: float = 0.0
    objects: str = ""
    unpaced_states: Sequence[float] = ()
    unpaced_inputs: Sequence[float] = ()

    @property
    def steps(self) -> int:
        return max(len(self.path) - 1, 0)

    @property
    def is_sound(self) -> bool:
        """This is true if the plan can at least be played on a screen."""
        return (
            not self.failure
            and self.steps > 0
            and 0 < self.dt < math.inf
            and bool(np.isfinite(self.path).all())
        )

    def joint_positions(self, joints: int) -> Matrix:
        """Return (steps + 1, joints), from states that hold the positions and then the velocities."""
        return rows(self.states, len(self.path), 2 * joints, "a trajectory's states")[:, :joints]


@dataclass(frozen=True, eq=False)
class Drag:
    id: str = ""
    plan_id: str = ""
    what: str = PLAN
    step: int = 0
    name: str = ""
    to: Vector = field(default_factory=lambda: np.zeros(3))
    released: bool = False


@dataclass(frozen=True, eq=False)
class Draft:
    id: str = ""
    plan: Trajectory = field(default_factory=Trajectory)
    rules: str = ""
    success: int = UNJUDGED
    verdict: str = ""
    hindrance: str = ""
    unfinished: bool = False
    kept: bool = False


@dataclass(eq=False)
class ExecutionState:
    phase: str = ""
    ready: bool = False
    done: bool = False
    plan_id: str = ""
    run: int = 0
    running: bool = False
    preview: bool = False
    step: int = 0
    progress: float = 0.0
    position: Vector = field(default_factory=lambda: np.full(3, np.nan))
    joints: Sequence[float] = ()
    yaw: float = 0.0
    tracking_error: float = 0.0
    battery: float = math.nan
    stops: int = 0
    reason: str = ""
    detail: str = ""
    log: str = ""

    @property
    def under_way(self) -> bool:
        """This is true if the robot is running a plan, or is going to the start of one."""
        return self.running or self.phase in ("taking_off", "returning")

    @property
    def is_of_a_drone(self) -> bool:
        """This is true in the phases that only a drone has."""
        return self.phase in (
            "connecting",
            "landed",
            "taking_off",
            "hovering",
            "approaching",
            "landing",
            "killed",
        )

    @property
    def ran_to_end(self) -> bool:
        """This is true if the last run reached its plan's end, with no stop."""
        return self.progress >= 0.99 and not self.reason

    @property
    def stopped_partway(self) -> bool:
        """This is true if the last run was cut short, and the robot has not set off again."""
        return 0 < self.progress < 1 and not self.under_way


@dataclass(frozen=True, eq=False)
class TaskState:
    start: Vector
    goal: Vector
    success: int
    presses: int
    via: Matrix = field(default_factory=lambda: np.empty((0, 3)))
    on_route: bool = False


@dataclass
class LessonState:
    scenario: str = ""
    path: str = ""
    learner: str = ""
    taught: bool = False
    keys: Sequence[str] = ()
    key_hints: Sequence[str] = ()
    verb: str = ""
    flown: bool = False
    iteration: int = 0
    limit: int = 0
    presses: int = 0
    plan_id: str = ""
    open_plan: str = ""
    steps: int = 0
    settled: bool = False
    success: int = MISSES
    verdict: str = ""
    tasks: Sequence[TaskState] = ()
    task: int = 0
    next_task: int = 0
    names: Sequence[str] = ()
    weights: Sequence[float] = ()
    lower: Sequence[float] = ()
    upper: Sequence[float] = ()
    box_lower: Sequence[float] = ()
    box_upper: Sequence[float] = ()
    samples: Sequence[float] = ()
    log_volumes: Sequence[float] = ()
    doubts: Sequence[str] = ()
    advice: str = ""
    notice: str = ""
    confirming: bool = False
    refusals: int = 0
    outcome: str = ""
    accepted: bool = False
    learns_rules: bool = False
    has_asked_all: bool = False
    rules: str = ""
    rule_sentences: Sequence[str] = ()
    moves_objects: bool = False
    brief: str = ""
    features: str = ""
    takes_via: bool = False

    @property
    def on_route(self) -> bool:
        """This is true if left and right are the robot's own in the present task."""
        return any(task.on_route for task in self.tasks[self.task - 1 : self.task])


def success_code(success: bool | None) -> int:
    return UNJUDGED if success is None else int(success)


def signal_cause(signal_name: str, receiver: str) -> str:
    """Say why a node is leaving, in words that can follow "because"."""
    return "the terminal was closed" if signal_name == "SIGHUP" else f"{receiver} received {signal_name}"
