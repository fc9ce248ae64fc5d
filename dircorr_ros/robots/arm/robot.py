"""Any arm, from the chain in its URDF. Its starts and targets are joint positions, in rad or m."""

from collections.abc import Iterator, Sequence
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
from dircorr_ros.geometry.world import Limits
from dircorr_ros.model import Model
from dircorr_ros.robots.arm import checks, resuming
from dircorr_ros.robots.arm.chain_settings import chain_of, read_chain
from dircorr_ros.robots.arm.controls import HandControls, hand_detour, hand_keys
from dircorr_ros.robots.arm.costs import joint_ends
from dircorr_ros.robots.arm.inverse_kinematics import REACHED, inverse_kinematics
from dircorr_ros.robots.arm.resolving import resolved
from dircorr_ros.robots.arm.urdf.elements import some_of
from dircorr_ros.robots.robot import ModelMaker, Robot, RobotSetup
from dircorr_ros.robots.task import Numbers, TaskEndpoints, checked_end, in_brackets


class Arm(Robot):
    """Its state is the joints' positions and then their velocities, and its inputs are accelerations."""

    models = ("urdf",)
    bridge = drawing = "arm"
    cost_keys = ("arm_pace", "arm_in_step", "arm_joint_speeds", "arm_joint_limits", "arm_arrival")
    ends_on_target = True
    leeway = 0.55  # All of its bulk must pass.
    stiffness = 0.1  # A hand swings in an arc, and a stiff spring to the line would make it linger halfway.

    def __init__(self, setup: RobotSetup) -> None:
        super().__init__(setup)
        assert setup.description is not None
        self._description = read_chain(setup.description)
        self.chain = chain_of(self._description, setup.radius)
        self.joint_names, self.reach, self.moves = self.chain.names, self.chain.reach, self.chain.moves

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
        checks.check_task(self.chain, self.task(task), duration)
        start, goal = [*task.start, *np.zeros(len(task.start))], self.position_at(task.target)
        return replace(self._formulas, start=start, goal=goal, values=task.target)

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
        pace, in_step, speeds, limits, arrival = (self.setup.terms[key](self.chain) for key in self.cost_keys)
        return [pace, in_step, speeds, limits], [arrival, limits]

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

    def task_size(self, length: float, moves: Vector) -> float:
        return max(length, self.reach / 2)

    def resolve_task(
        self, own: TaskEndpoints, start: Numbers | None, target: Numbers | None
    ) -> TaskEndpoints:
        """A target of three numbers is a place for the hand, unless the arm has three joints."""
        task = own.replaced(start, None)
        if len(self.joint_names) != 3 and isinstance(target, Sequence | np.ndarray) and len(target) == 3:
            target = self._joints_for(np.array(checked_end("target", target, (0.0,) * 3)), task.start)
        task = task.replaced(None, target)
        return task.replaced(*(self.chain.onto_limits(np.array(end)) for end in (task.start, task.target)))

    def position_at(self, end: Numbers) -> Vector:
        return self.chain.hand(np.array([end]))[0]

    def target_for(self, place: Vector, present: TaskEndpoints, model_for: ModelMaker) -> Numbers:
        return self._joints_for(place, present.target)

    def start_at(
        self, position: Vector, state: Vector | None, like: TaskEndpoints, model_for: ModelMaker
    ) -> tuple[float, ...]:
        return like.start if state is None else tuple(state[: len(self.joint_names)].tolist())

    @property
    def tip_radius(self) -> float:
        return self.chain.hand_radius

    def sweep(self, states: Matrix, path: Matrix) -> Sweep:
        return self.chain.sweep(resample(self._positions(states)))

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

    def _positions(self, states: Matrix) -> Matrix:
        return states[:, : len(self.joint_names)]

    def _joints_for(self, place: Vector, near: Numbers) -> Vector:
        try:
            return inverse_kinematics(self.chain, place, np.array(near))
        except InputError as error:
            raise InputError(f"the target {in_brackets(place)} {error}") from None
