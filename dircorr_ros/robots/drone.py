"""Drones that the bridge can fly. Only a plan's path is flown, so a model need not have its drone's mass."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import casadi as ca
import numpy as np

from dircorr_ros.arrays import Matrix, Vector, rows_at
from dircorr_ros.costs.term import Context, CostTerm
from dircorr_ros.errors import InputError
from dircorr_ros.geometry.shapes import Box
from dircorr_ros.model import Model, checked, finite_numbers
from dircorr_ros.robots.body import Body
from dircorr_ros.robots.controls import Controls
from dircorr_ros.robots.paper.quadrotor import INERTIA, KEYS, MIXER, final_errors, placed, rigid_body
from dircorr_ros.robots.robot import ModelMaker, Robot, RobotSetup
from dircorr_ros.robots.task import Destination, Numbers, TaskEndpoints, in_brackets
from dircorr_ros.rules.track import Track
from dircorr_ros.symbolic.expressions import column, point

GRAVITY = 9.81  # m/s²
FENCE_ROOM = 0.05  # m that a plan keeps from the fence, for tracking error
FLOOR_ROOM = 0.25  # m above the floor, wherever the fence is
ON_FLOOR = 0.2  # m from z = 0 within which a drone stands on the floor
HOW_TO_FLY = "Use a scenario such as drone_room, or add kind: drone to that of your own drone model."
_SHORTEST_FLIGHT = 3.0  # m that there is time for, however near the target is
_CURVED = 1.1  # times as long as its straight legs, which a route through via is
_ALIKE = 0.1  # share by which two flights may differ in the time that they need, and still get the same
_EASING = 0.15  # of the acceleration at its tilt limit, with which a rule changes a drone's pace
_NO_HEADING = 0.1  # m over the floor from start to target, below which the drone is taken to face along x


class Drone(Robot):
    """This is a user's own model of a drone. It gains the feature ``limits``, unless it has one."""

    kind = bridge = "drone"
    verb = "fly"
    cost_keys: Sequence[str] = ("flight_limits",)
    tasks_are_positions = can_slow = True

    def __init__(self, setup: RobotSetup) -> None:
        super().__init__(setup)
        self.moves = (True, True, True)

    @property
    def fence(self) -> Box:
        assert self.setup.fence is not None  # A scenario without one is refused.
        return self.setup.fence

    def warnings(self, tasks: Sequence[TaskEndpoints]) -> Iterator[str]:
        if (self.fence.lower[2], self.fence.upper[2]) == (-1, 1):
            yield "The fence runs from 1 m below the floor to a height of 1 m. Give its corners a z."

    def model(self, task: TaskEndpoints, duration: float) -> Model:
        model = super().model(task, duration)
        state, inputs = column(model.state), column(model.inputs)
        if not (state.is_valid_input() and inputs.is_valid_input()):
            return model  # The problem refuses it, and says why.
        position = ca.Function("position", [state], [checked("position", model.position, 3, state)])
        origin = position(finite_numbers("start", model.start, state.numel())).full().ravel()
        goal = finite_numbers("goal", task.target if model.goal is None else model.goal, 3)
        for name, place in (("start", origin), ("target", goal)):
            if math.dist(place, getattr(task, name)) > 1e-6:
                raise InputError(
                    f"a drone's {name} is its position, but the model puts it at {in_brackets(place)} "
                    f"for the {name} {in_brackets(getattr(task, name))}"
                )
        checked("dynamics", model.dynamics, state.numel(), state, inputs)
        return self.with_limits(replace(model, goal=goal))

    def with_limits(self, model: Model) -> Model:
        limits = self.setup.terms["flight_limits"](self.fence, self.setup.limits)
        return replace(
            model, features={"limits": limits.expression(self.context(model), ca.SX()), **model.features}
        )

    def context(self, model: Model) -> Context:
        """A drone tilts by its horizontal acceleration over gravity."""
        context = super().context(model)
        acceleration = ca.jtimes(context.velocity, column(model.state), column(model.dynamics))
        return replace(context, squared_tilt=ca.sumsqr(acceleration[:2]) / GRAVITY**2)

    def duration(self, task: TaskEndpoints, shortest: float = _SHORTEST_FLIGHT) -> float:
        """Allow 3 s to start and stop, and the straight legs at half the limits, to leave room for bends."""
        legs = self._at_limits(np.array([task.start, *task.via, task.target])) * (_CURVED if task.via else 1)
        return 3 + 2 * max(legs, shortest / self.setup.limits.speed)

    def _at_limits(self, corners: Matrix) -> float:
        """Return the time in s for the straight legs between ``corners`` (count, 3), at its limits."""
        limits, legs = self.setup.limits, pairwise(corners.tolist())
        return sum(
            max(math.dist(one, other) / limits.speed, abs(other[2] - one[2]) / limits.climb)
            for one, other in legs
        )

    def duration_beside(self, task: TaskEndpoints, own: TaskEndpoints, own_duration: float) -> float:
        """Time to spare is spent where the cost is low, so with as much of it a short hop would wander."""
        ratio = self.duration(task, 0.0) / self.duration(own, 0.0)
        if task.via and not own.via:  # The time that a hop has to spare is no measure for a lap.
            return math.ceil(self.duration(task))
        if abs(ratio - 1) < _ALIKE:
            return own_duration
        # Whole seconds, as every length needs a solver of its own.
        return math.ceil(min(ratio * own_duration, max(own_duration, self.duration(task))))

    def duration_along(self, way: Matrix, straight: Matrix, duration: float) -> float:
        # Its time grows with its way, up to what a scenario with no steps would give that way.
        round_about, direct = self._at_limits(way), self._at_limits(straight)
        needed = min(3 + 2 * round_about, duration * round_about / max(direct, 1e-9))
        return math.ceil(needed) if needed > (1 + _ALIKE) * duration else duration

    def end_at(self, place: Vector, like: Numbers, rng: np.random.Generator) -> Numbers | None:
        return (
            place.round(2)
            if self.fence.distance(place) < -4 * FENCE_ROOM and place[2] > 2 * FLOOR_ROOM
            else None
        )

    def usual_duration(self, task: TaskEndpoints, own_duration: float) -> float:
        return self.duration(task, 0.0)

    def track(self, states: Matrix, path: Matrix, dt: float, link: str = "") -> Track:
        thrusts = _thrusts(path, dt)
        ups = thrusts / np.linalg.norm(thrusts, axis=1, keepdims=True).clip(min=1e-9)
        return replace(super().track(states, path, dt), ups=ups, banks=True)

    def motion_along(self, way: Matrix, inputs: Matrix, dt: float) -> tuple[Matrix, Matrix]:
        """We cannot tell what the states of a user's model mean, so only its path follows the new pace."""
        return way, rows_at(np.linspace(0, len(inputs) - 1, len(way) - 1), inputs)

    def pace_effort(self, velocities: Matrix) -> Vector:
        return np.linalg.norm(velocities, axis=1) / (_EASING * GRAVITY * math.tan(self.setup.limits.tilt))

    def overload(self, way: Matrix, dt: float) -> float:
        """Its planner leaves a quarter of the tilt limit unused, and a change of pace takes less."""
        return 1.0

    def body(self, model: Model) -> Body:
        lower = np.maximum(self.fence.lower, [-np.inf, -np.inf, FLOOR_ROOM])
        return Body(self.setup.radius, lower + 3 * FENCE_ROOM, self.fence.upper - 3 * FENCE_ROOM)

    def cannot_pass(self, place: Vector) -> str:
        return f"is less than {FLOOR_ROOM:g} m above the floor" if place[2] < FLOOR_ROOM else ""

    def target_for(self, goal: Destination, present: TaskEndpoints, model_for: ModelMaker) -> Numbers:
        return goal.place.round(3)

    def start_at(
        self, position: Vector, state: Vector | None, like: TaskEndpoints, model_for: ModelMaker
    ) -> tuple[float, ...]:
        """A plan begins well inside the fence, and in the air."""
        if not np.isfinite(position).all():
            raise InputError("the drone's position is unknown")
        place = np.append(position[:2], like.start[2] if position[2] < ON_FLOOR else position[2])
        lower = np.maximum(self.fence.lower, [-np.inf, -np.inf, FLOOR_ROOM])
        return tuple(place.clip(lower + 2 * FENCE_ROOM, self.fence.upper - 2 * FENCE_ROOM).round(3).tolist())


def _thrusts(path: Matrix, dt: float) -> Matrix:
    """Return the thrust per mass (count, 3) in m/s² along ``path`` (count, 3), in steps of ``dt`` s."""
    accelerations = np.pad(np.diff(path, 2, axis=0), ((1, 1), (0, 0)))[: len(path)] / dt**2
    return accelerations + np.array([0.0, 0.0, GRAVITY])


@dataclass(frozen=True)
class Hover(CostTerm):
    """This is the final cost that brings our quadrotor to a hover at the target."""

    key = "hover"

    def expression(self, context: Context, numbers: ca.SX) -> ca.SX:
        return ca.dot(ca.DM([3000, 1000, 500, 100]), final_errors(context.model))


class FencedQuadrotor(Drone):
    """This is the paper's quadrotor, with fixed costs that keep its plans slow and inside the fence.

    Its ``x``, ``y`` and ``z`` run from −1 to 1 across the fence, and effort is measured from hover. Left and
    right are as seen along x for ``mambo``, and when looking from the start at the target for ``drone_room``.
    """

    models = ("mambo", "drone_room")
    cost_keys = ("flight_limits", "cruise", "hover")

    def model(self, task: TaskEndpoints, duration: float) -> Model:
        model = placed(self._formulas, self.task(task))
        ahead = np.subtract(task.target, task.start)[:2]
        if self.setup.model == "mambo" or (distance := np.linalg.norm(ahead)) < _NO_HEADING:
            return model
        x, y = (ahead / distance).round(9)
        left = x * np.array(KEYS["w"]) + y * np.array(KEYS["a"])
        return replace(
            model, keys={**model.keys, "left": (left + 0.0).tolist(), "right": (0.0 - left).tolist()}
        )

    def controls(self, model: Model, dt: float) -> Controls:
        """On a route the letters turn with the arrows."""
        controls = super().controls(model, dt)
        letters = {key: at * math.pi / 2 - controls.facing() for at, key in enumerate("dwas")}
        controls.turning = controls.turning | letters
        return controls

    @cached_property
    def _formulas(self) -> Model:
        model = rigid_body(GRAVITY)
        scaled = (point(model.position) - self.fence.center) / ((self.fence.upper - self.fence.lower) / 2)
        arrows = {"up": KEYS["up"], "down": KEYS["down"], "left": KEYS["w"], "right": KEYS["s"]}
        coordinates = {axis: scaled[index] for index, axis in enumerate("xyz")}
        return self.with_limits(replace(model, features={}, coordinates=coordinates, keys=arrows | KEYS))

    def context(self, model: Model) -> Context:
        return replace(
            Context.of(model), velocity=model.state[3:6], squared_tilt=4 * ca.sumsqr(model.state[7:9])
        )

    def motion_along(self, way: Matrix, inputs: Matrix, dt: float) -> tuple[Matrix, Matrix]:
        """All of a quadrotor's states and inputs follow from its path, if it does not yaw."""

        def rates(rows: Matrix) -> Matrix:
            return np.diff(rows, axis=0, append=rows[-1:]) / dt

        path = way[:, :3]
        thrusts = np.roll(_thrusts(path, dt), -1, axis=0)  # An Euler step takes two steps to move it.
        sizes = np.linalg.norm(thrusts, axis=1)
        attitudes = np.column_stack([sizes + thrusts[:, 2], -thrusts[:, 1], thrusts[:, 0], 0 * sizes])
        attitudes /= np.linalg.norm(attitudes, axis=1, keepdims=True)
        spins = 2 * rates(attitudes[:, 1:])
        wrenches = np.column_stack([sizes, INERTIA * rates(spins)])[:-1]
        rotors = np.linalg.solve(np.vstack([np.ones(4), MIXER]), wrenches.T).T
        return np.hstack([path, rates(path), attitudes, spins]), rotors

    def fixed_costs(self) -> tuple[Sequence[CostTerm], Sequence[CostTerm]]:
        terms = self.setup.terms
        return [terms["cruise"](self.fence, self.setup.limits.speed)], [terms["hover"]()]
