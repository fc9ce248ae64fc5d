"""The paper's two-link arm: uniform rods of 1 kg and 1 m in a horizontal plane."""

import casadi as ca
import numpy as np

from dircorr_ros.model import Model, Task


def two_link_arm(task: Task) -> Model:
    """``start`` and ``target`` are the shoulder and elbow angles in rad. The inputs are their torques."""
    task.require(2, "the shoulder and elbow angles")
    angles, rates, torques = ca.SX.sym("q", 2), ca.SX.sym("rate", 2), ca.SX.sym("torque", 2)
    target = ca.SX.sym("target", 2)

    cos, sin = ca.cos(angles[1]), ca.sin(angles[1])
    coupling = 1 / 3 + cos / 2
    inertia = ca.blockcat([[5 / 3 + cos, coupling], [coupling, 1 / 3]])
    coriolis = sin / 2 * ca.vertcat(-rates[1] * (2 * rates[0] + rates[1]), rates[0] ** 2)

    elbow = ca.vertcat(ca.cos(angles[0]), ca.sin(angles[0]))
    forearm = ca.vertcat(ca.cos(angles[0] + angles[1]), ca.sin(angles[0] + angles[1]))
    target_headings = np.cumsum(task.target)
    return Model(
        state=ca.vertcat(angles, rates),
        inputs=torques,
        dynamics=ca.vertcat(rates, ca.solve(inertia, torques - coriolis)),
        start=[*task.start, 0.0, 0.0],
        position=elbow + forearm,
        keys={"up": [1, 0], "down": [-1, 0], "left": [0, 1], "right": [0, -1]},
        final_cost=100 * (ca.sumsqr(angles - target) + ca.sumsqr(rates)),
        coordinates={"q1": angles[0], "q2": angles[1]},
        joints=angles,
        links=[[0.0, 0.0], elbow],
        goal=[np.cos(target_headings).sum(), np.sin(target_headings).sum()],
        parameters=target,
        values=task.target,
    )
