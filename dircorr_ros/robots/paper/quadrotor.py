"""The paper's 6-DoF quadrotor."""

from __future__ import annotations

from dataclasses import replace
from functools import cache

import casadi as ca
import numpy as np

from dircorr_ros.model import Model, Task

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


def quadrotor(task: Task) -> Model:
    """``start`` and ``target`` are positions in m. The inputs are the rotors' thrusts."""
    return placed(_with_final_cost(), task)


def placed(model: Model, task: Task) -> Model:
    """Give the model a task. Its formulas take as long to write down as to solve, so all tasks share them."""
    task.require(3, "x, y and z")
    return replace(model, start=[*task.start, *model.start[3:]], goal=task.target, values=task.target)


def final_errors(model: Model) -> ca.SX:
    """Return the squared errors (4,) of position, velocity, attitude and spin from a hover at the target."""
    position, velocity, _, axis, spin = ca.vertsplit(model.state, [0, 3, 6, 7, 10, 13])
    attitude = 4 * ca.sumsqr(axis)  # tr(I − R)
    return ca.vertcat(ca.sumsqr(position - model.parameters), ca.sumsqr(velocity), attitude, ca.sumsqr(spin))


@cache
def _with_final_cost() -> Model:
    model = rigid_body(gravity=10.0)
    return replace(model, final_cost=ca.dot(ca.DM([10, 10, 1000, 10]), final_errors(model)))


def rigid_body(gravity: float) -> Model:
    """Return the dynamics and the keys, for ``gravity`` in m/s². The parameters are the target."""
    position, velocity = ca.SX.sym("position", 3), ca.SX.sym("velocity", 3)
    attitude, spin = ca.SX.sym("attitude", 4), ca.SX.sym("spin", 3)  # quaternion w, x, y, z; body rates
    thrusts, target = ca.SX.sym("thrust", 4), ca.SX.sym("target", 3)

    w, x, y, z = ca.vertsplit(attitude)
    body_up = ca.vertcat(2 * (x * z + w * y), 2 * (y * z - w * x), 1 - 2 * (x**2 + y**2))
    axis = attitude[1:]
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
        rest=[gravity / 4] * 4,
        parameters=target,
    )
