"""The paper's 6-DoF quadrotor, and the versions of it that plan for a real drone."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache

import casadi as ca
import numpy as np

from dircorr_ros.costs.features import excess
from dircorr_ros.errors import InputError
from dircorr_ros.geometry.shapes import Box
from dircorr_ros.geometry.world import Limits
from dircorr_ros.robots.model import Expression, Model, Task

INERTIA = np.array([0.5, 0.5, 1.0])  # kg·m², about the body axes; the mass is 1 kg
# Body torques in N·m from the four thrusts in N: a 1 m wing, and a drag coefficient of 0.1 m.
MIXER = np.array([[0.0, -0.5, 0.0, 0.5], [-0.5, 0.0, 0.5, 0.0], [0.1, -0.1, 0.1, -0.1]])
KEYS = {
    "up": [1, 1, 1, 1],
    "down": [-1, -1, -1, -1],
    "w": [0, 1, 0, -1],
    "s": [0, -1, 0, 1],
    "a": [1, 0, -1, 0],
    "d": [-1, 0, 1, 0],
}
_NO_HEADING = 0.1  # m over the floor from start to target, below which the drone is taken to face along x


def quadrotor(task: Task) -> Model:
    """``start`` and ``target`` are positions in m. The inputs are the rotors' thrusts."""
    return _placed(_rigid_body(gravity=10.0, final_weights=(10, 10, 1000, 10)), task)


def mambo(task: Task) -> Model:
    """The quadrotor with a fixed cost that keeps its plans slow and inside the fence.

    Only the path is flown, so the model need not have that drone's mass. Its ``x``, ``y`` and ``z`` run from
    −1 to 1 across the fence, and effort is measured from hover.
    """
    if task.fence is None:
        raise InputError("a drone needs a fence")
    return _placed(_fenced(task.fence, task.limits), task)


def drone_room(task: Task) -> Model:
    """The Mambo, with left and right as seen from the start when looking at the target."""
    model = mambo(task)
    ahead = (task.target - task.start)[:2]
    if (distance := np.linalg.norm(ahead)) < _NO_HEADING:
        return model
    x, y = (ahead / distance).round(9)
    left = x * np.array(KEYS["w"]) + y * np.array(KEYS["a"])
    return replace(model, keys={**model.keys, "left": (left + 0.0).tolist(), "right": (0.0 - left).tolist()})


def _placed(model: Model, task: Task) -> Model:
    """The formulas take as long to write down as to solve, so all tasks share them."""
    task.require(3, "x, y and z")
    return replace(model, start=[*task.start, *model.start[3:]], goal=task.target, values=task.target)


@lru_cache(8)
def _fenced(fence: Box, limits: Limits) -> Model:
    model = _rigid_body(gravity=9.81, final_weights=(3000, 1000, 500, 100))
    scaled = (model.position - fence.center) / ((fence.upper - fence.lower) / 2)
    speed_squared = ca.sumsqr(model.state[3:6])
    cruise = 0.8 * (limits.speed / 1.2) ** 2  # (m/s)² at which the speed penalty sets in
    return replace(
        model,
        fixed_cost=3 * speed_squared + 200 * (excess(scaled**2 - 0.8) + excess(speed_squared - cruise)),
        features={"limits": _near_limits(model.state, fence, limits)},
        coordinates={axis: scaled[index] for index, axis in enumerate("xyz")},
        # Left and right are as seen from behind a drone that flies along x.
        keys={"up": KEYS["up"], "down": KEYS["down"], "left": KEYS["w"], "right": KEYS["s"]} | KEYS,
    )


def _near_limits(state: Expression, fence: Box, limits: Limits) -> Expression:
    """Zero well within all that the bridge checks a plan for, and steep before it would refuse."""
    position, velocity = state[:3], state[3:6]
    lower = np.maximum(fence.lower, [-np.inf, -np.inf, 0.2])  # a plan also keeps clear of the floor
    gaps = ca.vertcat(position - lower, fence.upper - position)  # m
    lean = 4 * ca.sumsqr(state[7:9])  # rad², for small angles
    squared_shares = ca.vertcat(
        ca.sumsqr(velocity) / limits.speed**2, (velocity[2] / limits.climb) ** 2, lean / limits.tilt**2
    )
    return 10 * excess((0.2 - gaps) / 0.1) + 200 * excess(squared_shares - 0.55)


@lru_cache
def _rigid_body(gravity: float, final_weights: tuple[float, ...]) -> Model:
    position, velocity = ca.SX.sym("position", 3), ca.SX.sym("velocity", 3)
    attitude, spin = ca.SX.sym("attitude", 4), ca.SX.sym("spin", 3)  # quaternion w, x, y, z; body rates
    thrusts, target = ca.SX.sym("thrust", 4), ca.SX.sym("target", 3)

    w, x, y, z = ca.vertsplit(attitude)
    body_up = ca.vertcat(2 * (x * z + w * y), 2 * (y * z - w * x), 1 - 2 * (x**2 + y**2))
    axis = attitude[1:]
    final_errors = ca.vertcat(
        ca.sumsqr(position - target),
        ca.sumsqr(velocity),
        4 * ca.sumsqr(axis),  # tr(I − R)
        ca.sumsqr(spin),
    )
    return Model(
        state=ca.vertcat(position, velocity, attitude, spin),
        inputs=thrusts,
        dynamics=ca.vertcat(
            velocity,
            ca.sum1(thrusts) * body_up - ca.DM([0, 0, gravity]),
            -ca.dot(axis, spin) / 2,
            (w * spin + ca.cross(axis, spin)) / 2,
            (ca.mtimes(MIXER, thrusts) - ca.cross(spin, INERTIA * spin)) / INERTIA,
        ),
        start=[0, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0, 0, 0],
        position=position,
        keys=KEYS,
        features={"effort": ca.sumsqr(thrusts)},
        final_cost=ca.dot(ca.DM(final_weights), final_errors),
        rest=[gravity / 4] * 4,
        parameters=target,
    )
