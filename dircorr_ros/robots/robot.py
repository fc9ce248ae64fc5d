"""The interface of a kind of robot. docs/develop/extending.md has a recipe for adding one.

Positions are in m and in the world frame. A robot is never given the gates or the obstacles.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any, ClassVar

import casadi as ca
import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.costs.term import Context, CostTerm, CostVersions
from dircorr_ros.errors import InputError, suggest
from dircorr_ros.files.entries import Entry
from dircorr_ros.files.text import quote
from dircorr_ros.geometry.shapes import Box
from dircorr_ros.geometry.sweep import SAMPLES_PER_STEP, Sweep, resample
from dircorr_ros.geometry.verdict import SLACK, ball_along
from dircorr_ros.geometry.world import Limits, Objects
from dircorr_ros.model import Model, Task, rest_of
from dircorr_ros.plugins import import_reference, users_code
from dircorr_ros.robots.body import Body
from dircorr_ros.robots.controls import Controls
from dircorr_ros.robots.links import Link
from dircorr_ros.robots.look import LinkCapsule, Visual
from dircorr_ros.robots.task import Destination, End, Numbers, TaskEndpoints
from dircorr_ros.rules.track import UP, Track, Tracks, speeds_along
from dircorr_ros.symbolic.expressions import column, point

BY_MODEL: dict[str, type[Robot]] = {}  # the robot of each built-in model
BY_KIND: dict[str, type[Robot]] = {}  # the robots that a user's model can be
_ENTRY_POINTS = "dircorr_ros.models"
_ROOM_SIZE = 3.0  # m: the size of a task that is shorter than this, if its fence is as large
NOWHERE = 0.05  # m between a start and a target that count as the same point
_OFF_SADDLE = 0.05  # A search begins this far aside, as no small turn brings a stretched arm's tip nearer.

ModelMaker = Callable[[TaskEndpoints], Model]


@dataclass(frozen=True, eq=False)
class RobotSetup:
    """This is the part of a scenario that a robot may know."""

    model: str  # its name in the scenario
    source: Path | Model | None  # the model itself, the folder that may hold its module, or None for no code
    description: Entry | None = None  # the setting robot
    fence: Box | None = None
    limits: Limits = Limits()  # noqa: RUF009 (it is frozen)
    radius: float = 0.0
    has_final_cost: bool = True
    terms: CostVersions = CostVersions()  # noqa: RUF009
    spare: float = 0.0  # m that all of it must keep from an object
    dt: float | None = None  # s, if the scenario gives it


class Robot:
    """A robot answers all that differs between kinds. This one wraps any ``Model``, and is held by a ball.

    A subclass overrides what is different for it. Naming its ``models`` or its ``kind`` registers it.
    """

    models: ClassVar[Sequence[str]] = ()  # the values of the setting model that it stands for
    kind: ClassVar[str] = ""  # the value of the setting kind that makes a user's model one of these
    bridge: ClassVar[str] = ""  # what runs its plans on hardware: drone, arm, or nothing of ours
    verb: ClassVar[str] = "run"  # what it does with a plan
    drawing: ClassVar[str] = ""  # the page's way of drawing it. By default that follows from its model.
    cost_keys: Sequence[str] = ()  # of the terms that its model and its fixed costs are made of
    arrival_slack: ClassVar[float] = SLACK  # the share of its way that a plan may leave undone
    tasks_are_positions: ClassVar[bool] = False  # whether a start or a target is x, y and z inside the fence
    ends_on_target: ClassVar[bool] = False  # whether its plans end on the target, whatever the features
    can_slow: ClassVar[bool] = False  # Its plans may be played at any slower pace, as rules on speed need.
    default_dt: ClassVar[float | None] = None  # s, if a scenario may leave out dt
    # For automatic features, which docs/explanation/method-features.md explains:
    leeway: ClassVar[float] = 0.35  # of the task's size: how far from its own path it is likely to be wanted
    stiffness: ClassVar[float] = 0.4  # of the spring to the line, over its own stiffness against a zigzag

    def __init_subclass__(cls) -> None:
        BY_MODEL.update(dict.fromkeys(vars(cls).get("models", ()), cls))
        BY_KIND.update({cls.kind: cls} if "kind" in vars(cls) else {})

    def __init__(self, setup: RobotSetup) -> None:
        self.setup = setup
        self.joint_names: Sequence[str] = ()  # of the joints whose positions its state begins with
        self.reach = math.inf  # the furthest that its position can be from the origin
        self.moves: Sequence[bool] | None = None  # along x, y and z, if that is known without its model

    @property
    def flown(self) -> bool:
        """This is true if a drone's bridge flies its plans, and can land it and cut its motors."""
        return self.bridge == "drone"

    # Its settings.

    @classmethod
    def resolve_settings(cls, settings: Entry, may_read_files: bool) -> Entry:
        """Write out what a scenario leaves to the robot, such as a file's content or a target's joints."""
        fields = settings.fields()
        if "robot" in fields:
            raise fields["robot"].error(f"is only for model: urdf, not {quote(fields['model'].text())}")
        return settings

    def description(self, as_planned: bool = False) -> dict[str, Any] | None:
        """Return the setting ``robot`` for a lesson. ``as_planned`` leaves out what no plan depends on."""
        return None

    def warnings(self, tasks: Sequence[TaskEndpoints]) -> Iterator[str]:
        """Yield a sentence for each thing that its settings may say without meaning it."""
        yield from ()

    def too_large(self, steps: int) -> str:
        """Say why a new lesson would take too much time or memory, if it would."""
        return ""

    def as_stored(self, stored: Robot, typed: Entry) -> tuple[dict[str, Any], bool] | None:
        """Return the description with which a lesson of ``stored`` goes on, if that is not simply this one.

        ``typed`` is the scenario before it was resolved. The flag says whether its targets still hold.
        """
        return None

    def is_same_target(self, one: Numbers, other: Numbers) -> bool:
        """Say whether two targets, or two starts, were worked out from the same setting."""
        return tuple(one) == tuple(other)

    def difference_from(self, stored: Robot) -> str:
        """Explain how it differs from the robot of a stored lesson, if there is more to say than that."""
        return ""

    # Its model and its costs.

    def model(self, task: TaskEndpoints, duration: float) -> Model:
        """Make the model for a task, whose plan has ``duration`` s to get from the start to the target."""
        name, source = self.setup.model, self.setup.source
        if source is None:
            raise InputError(
                f"{name} is code, which a lesson may not import. Name the scenario file as well."
            )
        if isinstance(source, Model):
            return source
        with users_code(name):
            factory = import_reference(name, source) if ":" in name else _entry_point(name)
            model = factory(self.task(task))
        if not isinstance(model, Model):
            raise InputError(f"{name} must return a dircorr_ros.Model, not {type(model).__name__}")
        return model

    def task(self, task: TaskEndpoints) -> Task:
        """Return what the function that makes a model is told."""
        return Task(np.array(task.start), np.array(task.target), self.setup.fence, self.setup.limits)

    def context(self, model: Model) -> Context:
        return Context.of(model)

    def fixed_costs(self) -> tuple[Sequence[CostTerm], Sequence[CostTerm]]:
        """Return the unweighted terms that it adds to its model's cost: at every step, and at the end."""
        return (), ()

    def controls(self, model: Model, dt: float) -> Controls:
        return Controls(model, dt)

    def first_guess(self, model: Model, dt: float, steps: int) -> tuple[Matrix, Matrix]:
        """Return the states (steps + 1, n_states) and inputs (steps, n_inputs) that a solve begins with."""
        start = np.array(model.start, dtype=float).ravel()
        return np.tile(start, (steps + 1, 1)), np.tile(rest_of(model), (steps, 1))

    def broken_limit(self, states: Matrix, dt: float) -> str:
        """Say how a plan with ``states`` (steps + 1, n_states) breaks a hard limit, if it does."""
        return ""

    def steadying(self, model: Model) -> tuple[ca.SX, ca.SX]:
        """Return symbols for a row of ``reference``, and a step's cost for leaving the untaught plan."""
        return ca.SX(0, 1), ca.SX(0)

    def reference(self, states: Matrix, on_route: bool) -> Matrix:
        """Return the numbers (steps, count) that ``steadying`` needs of the untaught plan's ``states``."""
        return np.empty((len(states) - 1, 0))

    @property
    def route_spring(self) -> float:
        """This is a step's cost for being a metre from the untaught plan, on a route."""
        return 20.0

    def played(self, states: Matrix, inputs: Matrix, dt: float) -> float:
        """Return the step in s with which a motion is played, if it was solved with ``dt``."""
        return dt

    def retimed(self, states: Matrix, inputs: Matrix, dt: float) -> tuple[Matrix, Matrix]:
        """Return the same motion with steps of ``dt`` s. Override this together with ``played``."""
        return states, inputs

    def dt_of(self, states: Matrix, inputs: Matrix, usual: float) -> float:
        """Return the step in s of a motion that is ready to be played."""
        return usual

    def detour(self, states: Matrix, inputs: Matrix) -> Matrix:
        """Adjust the changes of input that make up the detour after a press, and return them.

        ``inputs`` (window, n_inputs, n_inputs) are the least ones that rejoin the plan, for each input of the
        press. ``states`` (window + 2, n_states) are those of the plan, from the press on.
        """
        return inputs

    # Its tasks.

    def duration(self, task: TaskEndpoints) -> float | None:
        """Return the time in s for the own task of a scenario without ``steps``, if it may have none."""
        return None

    def duration_beside(self, task: TaskEndpoints, own: TaskEndpoints, own_duration: float) -> float:
        """Return the time in s for another task, in a scenario whose ``own`` task takes ``own_duration``."""
        return own_duration * (2 + len(task.via)) / (2 + len(own.via))

    def duration_along(self, way: Matrix, straight: Matrix, duration: float) -> float:
        """Return the time in s along a detour, whose ``straight`` way has this ``duration``.

        Each way is its corners (count, k).
        """
        return duration

    def task_size(self, length: float, moves: Vector) -> float:
        """Return the scale in m of a task whose ends are ``length`` m apart, for automatic features."""
        if fence := self.setup.fence:
            return max(length, min(_ROOM_SIZE, float(((fence.upper - fence.lower) * moves).max())))
        return length if length > NOWHERE else 1.0

    def resolve_task(
        self,
        own: TaskEndpoints,
        start: End | None,
        target: End | None,
        objects: Objects,
        is_level: bool = False,
    ) -> TaskEndpoints:
        """Make a task among ``objects`` of what someone asks for. What is left out is taken from ``own``.

        With ``is_level``, a target that leaves the orientation free keeps the tilt of the start.
        """
        return own.replaced(start, target)

    def position_at(self, end: Numbers) -> Vector | None:
        """Return its position (3,) at a start or a target, if that is known without its model."""
        return np.array(end) if self.tasks_are_positions else None

    def cannot_pass(self, place: Vector) -> str:
        """Say why its position can never be at ``place`` (3,), in words that can follow "which", if so."""
        return ""

    def target_for(self, goal: Destination, present: TaskEndpoints, model_for: ModelMaker) -> Numbers:
        """Return the target, like the ``present`` one, that brings it nearest to a goal."""
        place = goal.place
        return _fit(lambda target: model_for(replace(present, target=target)).goal, place, present.target)

    def start_at(
        self, position: Vector, state: Vector | None, like: TaskEndpoints, model_for: ModelMaker
    ) -> tuple[float, ...]:
        """Return a start, ``like`` that of a task, at its ``position`` (3,) or its ``state`` (n_states,)."""
        if state is None or not like.start:
            return like.start
        return _fit(lambda start: model_for(replace(like, start=start)).start, state, like.start)

    def end_at(self, place: Vector, like: Numbers, rng: np.random.Generator) -> Numbers | None:
        """Make up a start or a target at ``place`` (3,), ``like`` a given one, if it can be there."""
        return None

    def usual_duration(self, task: TaskEndpoints, own_duration: float) -> float:
        """Estimate the time in s of a straight plan, where the scenario's steps take ``own_duration``."""
        return self.duration(task) or own_duration

    # Its rules.

    def scale(self, length: float) -> float:
        """Return the size in m against which its rules are guessed, if its tasks are ``length`` m long."""
        return self.task_size(length, np.ones(3))

    @property
    def link_names(self) -> Mapping[str, str]:
        """These are the names by which a rule may be about one of its links, each with that link's own."""
        return {}

    def link(self, name: str) -> Link:
        """Return the link of that name. With no name, it is the one that has its position."""
        return self._point

    @cached_property
    def _point(self) -> Link:
        return Link.of_a_point()

    def track(self, states: Matrix, path: Matrix, dt: float, link: str = "") -> Track:
        """Return a link's track along ``states`` (count, n) and ``path`` (count, 3), ``dt`` s apart.

        Only the joints' positions are read of the ``states``, so an arm's starts and targets will do.
        """
        return Track(path, np.broadcast_to(UP, path.shape), speeds_along(path, dt))

    def tracks(self, states: Matrix, path: Matrix, dt: float) -> Tracks:
        """Return a function that gives any link's track along a plan, with as many samples as a sweep has."""

        def dense(link: str) -> Track:
            track = self.track(resample(states), resample(path), dt / SAMPLES_PER_STEP, link)
            # A drone's tilt comes from its accelerations, which straight lines between the steps do not have.
            return replace(track, ups=resample(self.track(states, path, dt).ups)) if track.banks else track

        return cache(dense)

    def motion_along(self, way: Matrix, inputs: Matrix, dt: float) -> tuple[Matrix, Matrix]:
        """Return the motion through states ``way`` (steps + 1, n) that were read from a faster plan.

        ``inputs`` are that plan's. Only a robot that ``can_slow`` needs this, and the next two methods.
        """
        raise NotImplementedError

    def pace_effort(self, velocities: Matrix) -> Vector:
        """Return the time (count,) in s to stop gently from its configuration's ``velocities`` (count, k)."""
        raise NotImplementedError

    def overload(self, way: Matrix, dt: float) -> float:
        """Return the factor on time that brings states ``way``, ``dt`` s apart, within its limits."""
        raise NotImplementedError

    # Its shape.

    @property
    def avoids_itself(self) -> bool:
        """This is true if its plans must keep its parts from each other, even with no object about."""
        return False

    def configuration(self, model: Model) -> ca.SX:
        """Return the expression (k,) of its state on which its ``body`` depends."""
        return point(model.position)

    def body(self, model: Model) -> Body:
        """Return its shape for the planner."""
        fence, position = self.setup.fence, point(model.position)
        lower, upper = (fence.lower, fence.upper) if fence else np.full((2, 3), [[-np.inf], [np.inf]])
        moves = self.moves or [ca.depends_on(position[axis], column(model.state)) for axis in range(3)]
        # Bounds that are the wrong way round leave a search no more room than the start and the target span.
        return Body(self.setup.radius, np.where(moves, lower, 1e9), np.where(moves, upper, -1e9))

    def configurations_at_ends(self, model: Model) -> Matrix | None:
        """Return its configurations (2, k) at the start and the target, if they are not its positions."""
        return None

    @property
    def tip_radius(self) -> float:
        """This is the radius of a ball about its position that lies within it in every posture."""
        return self.setup.radius

    def sweep(self, states: Matrix, path: Matrix) -> Sweep:
        """Return the space that it takes up along ``states`` (count, n) and ``path`` (count, 3), resampled.

        A single row may also be a start or a target, with its position.
        """
        return ball_along(resample(path), self.setup.radius)

    def sweep_of_run(self, measured: Matrix, states: Matrix | None, progress: float) -> Sweep | None:
        """Return the space that a run took up, from its ``measured`` positions (count, 3) or its plan."""
        return ball_along(measured, self.setup.radius)

    def joint_states(self, positions: Vector) -> dict[str, float]:
        """Return the position of every joint that moves, given the ``positions`` of the named ones."""
        return dict(zip(self.joint_names, positions.tolist(), strict=True))

    def capsules(self, states: Matrix) -> tuple[Matrix, Vector]:
        """Return the capsules to draw it with: their ends (count, capsules, 2, 3), and their radii."""
        return np.empty((len(states), 0, 2, 3)), np.empty(0)

    @property
    def held_link(self) -> int | None:
        """This counts which of its ``drawn_links`` is an object that it holds."""
        return None

    # Its look.

    @property
    def drawn_links(self) -> Sequence[str]:
        """These are the links that have a shape to draw or a capsule. An object that it holds is the last."""
        return ()

    def link_poses(self, states: Matrix) -> Matrix:
        """Return the poses (count, links, 7) of its ``drawn_links``, each as x, y, z, qx, qy, qz and qw."""
        return np.empty((len(states), 0, 7))

    def link_capsules(self) -> list[LinkCapsule]:
        """Return its ``capsules`` in the frames of its ``drawn_links``."""
        return []

    def link_visuals(self) -> list[list[Visual]]:
        """Return the shapes with which to draw each of its ``drawn_links``. No file is opened."""
        return []


def _entry_point(name: str) -> Any:
    installed = {point.name: point.value for point in entry_points(group=_ENTRY_POINTS)}
    if name not in installed:
        hint = suggest(name, [*BY_MODEL, *installed])
        raise InputError(f"{name!r} is not a known model or module:factory. {hint}")
    return import_reference(installed[name])


def _fit(
    outcome: Callable[[tuple[float, ...]], Numbers | None], wanted: Vector, first: tuple[float, ...]
) -> tuple[float, ...]:
    """Search from ``first`` for the numbers whose ``outcome`` is nearest to ``wanted``."""
    from scipy.optimize import least_squares

    def errors(numbers: Vector) -> Vector:
        return np.array(outcome(tuple(numbers.tolist())), dtype=float).ravel() - wanted

    return tuple((least_squares(errors, np.add(first, _OFF_SADDLE)).x.round(3) + 0.0).tolist())
