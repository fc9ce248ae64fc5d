"""A ground robot, defined outside the package. rover.yaml names it as ``rover:rover``."""

import casadi as ca

from dircorr_ros import Model, Task


def rover(task: Task) -> Model:
    """A unicycle that starts at rest, facing along x. ``start`` and ``target`` are x and y in m."""
    task.require(2, "x and y")
    x, y, heading, speed = ca.vertsplit(ca.SX.sym("state", 4))
    acceleration, turn_rate = ca.vertsplit(ca.SX.sym("inputs", 2))
    position, target = ca.vertcat(x, y), ca.SX.sym("target", 2)
    return Model(
        state=[x, y, heading, speed],
        inputs=[acceleration, turn_rate],
        dynamics=[speed * ca.cos(heading), speed * ca.sin(heading), turn_rate, acceleration],
        start=[*task.start, 0, 0],
        position=position,
        keys={"left": [0, 1], "right": [0, -1], "up": [1, 0], "down": [-1, 0]},
        final_cost=500 * (ca.sumsqr(position - target) + speed**2),
        fixed_cost=4 * speed**2,
        goal=task.target,
        parameters=target,
        values=task.target,
    )
