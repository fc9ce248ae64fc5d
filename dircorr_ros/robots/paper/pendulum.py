"""The paper's pendulum: unit mass and length, driven by a torque at its pivot."""

import casadi as ca
import numpy as np

from dircorr_ros.model import Model, Task

GRAVITY = 10.0  # m/s²
DAMPING = 0.1  # N·m·s/rad


def pendulum(task: Task) -> Model:
    """``start`` and ``target`` are the angle in rad, counter-clockwise from hanging down."""
    task.require(1, "the angle")
    angle, rate, torque = ca.SX.sym("angle"), ca.SX.sym("rate"), ca.SX.sym("torque")
    target = ca.SX.sym("target")
    return Model(
        state=ca.vertcat(angle, rate),
        inputs=torque,
        dynamics=[rate, torque - GRAVITY * ca.sin(angle) - DAMPING * rate],
        start=[task.start[0], 0.0],
        position=[ca.sin(angle), -ca.cos(angle)],
        keys={"left": [-1.0], "right": [1.0]},
        final_cost=10 * (angle - target) ** 2 + 10 * rate**2,
        coordinates={"angle": angle, "rate": rate},
        joints=angle,
        links=[[0.0, 0.0]],
        goal=[np.sin(task.target[0]), -np.cos(task.target[0])],
        parameters=target,
        values=task.target,
    )
