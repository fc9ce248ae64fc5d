"""Any arm, from the chain in its URDF. Its starts and targets are joint positions, in rad or m."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import casadi as ca
import numpy as np

from dircorr_ros.arrays import Matrix, Vector, rows_at
from dircorr_ros.costs.term import Context, CostTerm
from dircorr_ros.errors import InputError
from dircorr_ros.files.entries import Entry
from dircorr_ros.geometry.sweep import SAMPLES_PER_STEP, Sweep, resample
from dircorr_ros.geometry.world import Limits, Objects
from dircorr_ros.model import Model
from dircorr_ros.robots.arm import checks, resuming, timing
from dircorr_ros.robots.arm.body import body_of
from dircorr_ros.robots.arm.chain_settings import chain_of, read_chain
from dircorr_ros.robots.arm.controls import HandControls, hand_detour, hand_keys
from dircorr_ros.robots.arm.costs import joint_ends
from dircorr_ros.robots.arm.drawing import Drawing
from dircorr_ros.robots.arm.inverse_kinematics import REACHED
from dircorr_ros.robots.arm.postures import Postures
from dircorr_ros.robots.arm.resolving import resolved
from dircorr_ros.robots.arm.urdf.cladding import HELD
from dircorr_ros.robots.arm.urdf.elements import some_of
from dircorr_ros.robots.body import Body
from dircorr_ros.robots.links import Link
from dircorr_ros.robots.look import LinkCapsule, Visual
from dircorr_ros.robots.robot import ModelMaker, Robot, RobotSetup
from dircorr_ros.robots.task import Destination, End, Numbers, TaskEndpoints, checked_end, in_brackets
from dircorr_ros.rules.track import Track, speeds_along

_COSTS = ("arm_pace", "arm_joint_range", "arm_arrival", "arm_steady")
_FIRST_COSTS = ("arm_pace", "arm_in_step", "arm_joint_speeds", "arm_joint_limits", "arm_arrival")
_INSIDE = 5e-5  # rad or m that a plan aims inside a limit, as it ends a little off its aim
_FEWEST_STEPS = 10
_ROUTE_SPRING = 3e4  # for each step, times the squared share of the reach
_HOP = 0.6  # of the way of the scenario's own task. A task with a shorter one gets fewer steps.


class Arm(Robot):
    """Its state is the joints' positions and then their velocities, and its inputs are accelerations."""

    models = ("urdf",)
    bridge = drawing = "arm"
    default_dt = timing.NOMINAL_DT
    ends_on_target = can_slow = True
    leeway = 0.55  # All of its bulk must pass.
    stiffness = 0.1  # A hand swings in an arc, and a stiff spring to the line would make it linger halfway.

    def __init__(self, setup: RobotSetup) -> None:
        super().__init__(setup)
        assert setup.description is not None
        self._description = read_chain(setup.description)
        self.chain = chain_of(self._description, setup.radius)
        self.joint_names, self.reach, self.moves = self.chain.names, self.chain.reach, self.chain.moves
        # The first version of the cost keeps the scenario's clock, and knows nothing of the arm's shape.
        self._is_first_version = setup.terms.version("arm_pace") == 1
        self.cost_keys = _FIRST_COSTS if self._is_first_version else _COSTS
        self._links: dict[str, Link] = {}

    @classmethod
    def resolve_settings(cls, settings: Entry, may_read_files: bool) -> Entry:
        return resolved(settings, may_read_files)

    def description(self, as_planned: bool = False) -> dict[str, Any]:
        return resuming.as_planned(self._description) if as_planned else self._description

    def warnings(self, tasks: Sequence[TaskEndpoints]) -> Iterator[str]:
        if unread := self._description["unread"]:
            yield (
                f"No mesh was found for {some_of(unread)}. Rods of radius {self.setup.radius:g} m between "
                "the joints stand for them, so choose a radius that holds the arm and its hand."
            )
        yield from self._description.get("warnings", [])
        if "may_touch" in self._description and (always := self.chain.self_collision.always):
            pairs = some_of([" with ".join(pair) for pair in always])
            yield f"These links touch in most postures, so they are not checked against each other: {pairs}."
        for task in tasks:
            yield from checks.task_warnings(self.chain, task)
        if self.setup.limits != Limits():
            yield "The setting limits does not apply to the model urdf. An arm's go under robot.limits."

    def too_large(self, steps: int) -> str:
        return checks.too_large(self.chain, steps)

    def as_stored(self, stored: Robot, typed: Entry) -> tuple[dict[str, Any], bool] | None:
        """With other limits, the joints for a place of the hand must be worked out anew."""
        kept = resuming.stored_description(typed, self._description, stored.description() or {})
        return (kept, kept["limits"] == self._description.get("limits", {})) if kept else None

    def is_same_target(self, one: Numbers, other: Numbers) -> bool:
        if not len(one) == len(other) == len(self.joint_names):
            return False
        pair = np.array([one, other])
        return bool(
            np.ptp(pair, axis=0).max() < 0.01 and np.ptp(self.chain.hand(pair), axis=0).max() < REACHED / 10
        )

    def difference_from(self, stored: Robot) -> str:
        before = stored.description()
        return resuming.joint_difference(before["joints"], self._description["joints"]) if before else ""

    def model(self, task: TaskEndpoints, duration: float) -> Model:
        checks.check_task(self.chain, self.task(task), duration if self._is_first_version else math.inf)
        start, goal = [*task.start, *np.zeros(len(task.start))], self.position_at(task.target)
        lower, upper = self.chain.bounds
        aim = (
            task.target if self._is_first_version else np.clip(task.target, lower + _INSIDE, upper - _INSIDE)
        )
        return replace(self._formulas, start=start, goal=goal, values=aim)

    @cached_property
    def _formulas(self) -> Model:
        chain, count = self.chain, len(self.joint_names)
        velocities, accelerations = ca.SX.sym("rate", count), ca.SX.sym("acceleration", count)
        return Model(
            state=ca.vertcat(chain.symbols, velocities),
            inputs=accelerations,
            dynamics=ca.vertcat(velocities, accelerations),
            start=np.zeros(2 * count),
            position=chain.corners[-1],
            keys=hand_keys(chain),
            links=chain.corners[:-1],
            parameters=ca.SX.sym("target", count),
        )

    def context(self, model: Model) -> Context:
        return replace(super().context(model), frames=self.chain.frames)

    def fixed_costs(self) -> tuple[Sequence[CostTerm], Sequence[CostTerm]]:
        terms = [self.setup.terms[key](self.chain) for key in self.cost_keys]
        if self._is_first_version:
            pace, in_step, speeds, limits, arrival = terms
            return [pace, in_step, speeds, limits], [arrival, limits]
        smoothness, limits, arrival, _ = terms
        return [smoothness, limits], [arrival]

    def steadying(self, model: Model) -> tuple[ca.SX, ca.SX]:
        if self._is_first_version:
            return super().steadying(model)
        steady = self.setup.terms["arm_steady"](self.chain)
        symbols = ca.SX.sym("reference", steady.size)
        return symbols, steady.expression(self.context(model), symbols)

    def reference(self, states: Matrix, on_route: bool) -> Matrix:
        steady = self.setup.terms["arm_steady"](self.chain)
        return steady.reference(self._positions(states), holds_progress=not on_route)[:-1]

    @property
    def route_spring(self) -> float:
        return _ROUTE_SPRING / self.reach**2

    def played(self, states: Matrix, inputs: Matrix, dt: float) -> float:
        """A scenario's own ``dt`` is kept, unless that would break a limit."""
        if self._is_first_version:
            return dt
        return max(timing.least_dt(self.chain, states, inputs, dt), self.setup.dt or 0.0)

    def retimed(self, states: Matrix, inputs: Matrix, dt: float) -> tuple[Matrix, Matrix]:
        if (faster := self.dt_of(states, inputs, dt) / dt) == 1:
            return states, inputs
        return states * np.repeat([1.0, faster], len(self.joint_names)), inputs * faster**2

    def dt_of(self, states: Matrix, inputs: Matrix, usual: float) -> float:
        rates = np.hstack([states[:-1, len(self.joint_names) :], inputs])
        if self._is_first_version or np.abs(rates).max(initial=0.0) < 1e-6:
            return usual
        dt = float((np.diff(states, axis=0) * rates).sum() / (rates**2).sum())
        return usual if abs(dt - usual) < 1e-7 else round(dt, 6) or usual

    def controls(self, model: Model, dt: float) -> HandControls:
        return HandControls(model, dt, self.chain)

    def first_guess(self, model: Model, dt: float, steps: int) -> tuple[Matrix, Matrix]:
        """All joints go smoothly to the target, as a joint at rest on its limit would be slow to leave it."""
        start, target = joint_ends(model)
        paces = np.arange(steps + 1.0) * np.arange(steps, -1.0, -1.0)
        velocities = np.outer(paces / paces.sum() / dt, target - start)
        positions = start + dt * (velocities.cumsum(axis=0) - velocities)
        return np.hstack([positions, velocities]), np.diff(velocities, axis=0) / dt

    def broken_limit(self, states: Matrix, dt: float) -> str:
        return self.chain.beyond_limits(self._positions(states), dt)

    def detour(self, states: Matrix, inputs: Matrix) -> Matrix:
        return hand_detour(self.chain, self._positions(states), inputs)

    def duration(self, task: TaskEndpoints) -> float | None:
        """Without ``dt`` this is only the nominal clock's."""
        if self.setup.dt is None:
            return timing.NOMINAL_DT * timing.NOMINAL_STEPS * (2 + len(task.via)) / 2
        if not len(task.start) == len(task.target) == len(self.joint_names):
            return None
        seconds = timing.straight_duration(self.chain, np.array(task.start), np.array(task.target))
        return max(seconds, 20 * self.setup.dt) * (1 + len(task.via))

    def duration_beside(self, task: TaskEndpoints, own: TaskEndpoints, own_duration: float) -> float:
        """What was taught moves a plan further the longer it acts, so a short hop would wander."""
        if task.via or own.via:
            return super().duration_beside(task, own, own_duration)
        share = math.dist(task.start, task.target) / (math.dist(own.start, own.target) or 1e-9)
        if self._is_first_version or share > _HOP:
            return own_duration
        shortest = min(own_duration, _FEWEST_STEPS * (self.setup.dt or timing.NOMINAL_DT))
        return max(own_duration * max(round(math.sqrt(share), 1), 0.2), shortest)

    def task_size(self, length: float, moves: Vector) -> float:
        return max(length, self.reach / 2)

    def resolve_task(
        self,
        own: TaskEndpoints,
        start: End | None,
        target: End | None,
        objects: Objects,
        is_level: bool = False,
    ) -> TaskEndpoints:
        """A target of three numbers is a place for the hand, unless the arm has three joints."""
        given = {
            "start": own.start if start is None else start,
            "target": own.target if target is None else target,
        }
        if not isinstance(start, Mapping):
            given["start"] = checked_end("start", start, own.start)
        if not isinstance(target, Mapping):
            is_place = isinstance(target, Sequence | np.ndarray) and len(target) == 3
            given["target"] = checked_end("target", target, (0.0,) * 3 if is_place else own.target)
        ends = Entry.of(given, "the task").fields()
        joints = Postures(self.chain, objects, self.setup.spare, is_level).read_ends(
            ends["start"], ends["target"], np.array(own.start)
        )
        return own.replaced(*joints)

    def position_at(self, end: Numbers) -> Vector:
        return self.chain.hand(np.array([end]))[0]

    def cannot_pass(self, place: Vector) -> str:
        if self._is_first_version:
            return "an arm cannot follow with version 1 of its cost. Begin a new lesson"
        try:
            body_of(self.chain).configuration_at(place, self.chain.bounds.clip(-np.pi, np.pi).mean(axis=0))
        except InputError as error:
            return str(error)
        return ""

    def target_for(self, goal: Destination, present: TaskEndpoints, model_for: ModelMaker) -> Numbers:
        postures = Postures(self.chain, goal.objects, self.setup.spare, goal.is_level)
        try:
            return postures.for_hand(goal.place, goal.quaternion, np.array(present.target))
        except InputError as error:
            raise InputError(f"the target {in_brackets(goal.place)} {error}") from None

    def start_at(
        self, position: Vector, state: Vector | None, like: TaskEndpoints, model_for: ModelMaker
    ) -> tuple[float, ...]:
        return like.start if state is None else tuple(state[: len(self.joint_names)].tolist())

    def end_at(self, place: Vector, like: Numbers, rng: np.random.Generator) -> Numbers | None:
        return Postures(self.chain, {}, 0.0).made_up(place, np.array(like), rng)

    def usual_duration(self, task: TaskEndpoints, own_duration: float) -> float:
        seconds = timing.straight_duration(self.chain, np.array(task.start), np.array(task.target))
        return seconds if self.setup.dt is None else max(seconds, own_duration)

    def scale(self, length: float) -> float:
        """This goes by how far out its hand gets, as its links may add up to far more."""
        hands = self.chain.hand(self.chain.random_postures(500))
        return round(max(1.25 * float(np.hypot(*hands.T[:2]).max()), self.reach / 2), 2)

    @property
    def link_names(self) -> Mapping[str, str]:
        """A joint stands for the link that it moves, whose origin is on its axis."""
        return {joint.name: joint.link for joint in self.chain.on_chain} | {
            name: name for name in self.chain.frames
        }

    def link(self, name: str) -> Link:
        if name not in self._links:
            self._links[name] = Link(self.chain.symbols, self.chain.frames[name] if name else self.chain.tip)
        return self._links[name]

    def track(self, states: Matrix, path: Matrix, dt: float, link: str = "") -> Track:
        own, positions = self.link(link), self._positions(states)
        poses = own.poses(positions, own.upright_axis(positions[0]))
        return Track(poses[:, :3], poses[:, 3:], speeds_along(poses[:, :3], dt))

    def motion_along(self, way: Matrix, inputs: Matrix, dt: float) -> tuple[Matrix, Matrix]:
        """An Euler step from rest does not move it, so it waits for one step."""
        positions = self._positions(np.vstack([way[:1], way]))
        velocities = np.diff(positions, axis=0, append=positions[-1:]) / dt
        return np.hstack([positions, velocities]), np.diff(velocities, axis=0) / dt

    def pace_effort(self, velocities: Matrix) -> Vector:
        return timing.stopping_times(self.chain, velocities)

    def overload(self, way: Matrix, dt: float) -> float:
        return timing.overload(self.chain, *self.motion_along(way, way, dt))

    @property
    def tip_radius(self) -> float:
        return self.chain.hand_radius

    @property
    def avoids_itself(self) -> bool:
        return not self._is_first_version

    def configuration(self, model: Model) -> ca.SX:
        return self.chain.symbols

    def body(self, model: Model) -> Body:
        return body_of(self.chain)

    def configurations_at_ends(self, model: Model) -> Matrix:
        return joint_ends(model)

    def sweep(self, states: Matrix, path: Matrix) -> Sweep:
        return self.chain.sweep(resample(self._positions(states)), trusts_start=self._is_first_version)

    def sweep_of_run(self, measured: Matrix, states: Matrix | None, progress: float) -> Sweep | None:
        """Only the hand's position is reported, so the rest is taken from the plan."""
        if states is None:
            return None
        steps = np.linspace(0, progress * (len(states) - 1), (len(states) - 1) * SAMPLES_PER_STEP)
        return self.chain.sweep(rows_at(steps, self._positions(states)))

    def joint_states(self, positions: Vector) -> dict[str, float]:
        every = self.chain.every_position(positions).tolist()
        return {joint.name: position for joint, position in zip(self.chain.moving, every, strict=True)}

    def capsules(self, states: Matrix) -> tuple[Matrix, Vector]:
        return self.chain.capsules(self._positions(states)), self.chain.radii

    @property
    def held_link(self) -> int | None:
        return self.drawn_links.index(HELD) if HELD in self.drawn_links else None

    @property
    def drawn_links(self) -> Sequence[str]:
        return self._drawing.links

    def link_poses(self, states: Matrix) -> Matrix:
        return self._drawing.poses(self._positions(states))

    def link_capsules(self) -> list[LinkCapsule]:
        return self._drawing.capsules()

    def link_visuals(self) -> list[list[Visual]]:
        return self._drawing.visuals()

    @cached_property
    def _drawing(self) -> Drawing:
        return Drawing(self.chain, self._description)

    def _positions(self, states: Matrix) -> Matrix:
        return states[:, : len(self.joint_names)]
