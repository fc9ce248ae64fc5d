"""Between messages and NumPy."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from geometry_msgs.msg import Point

from dircorr_ros import msg
from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.errors import InputError
from dircorr_ros.planning.plan import Plan

if TYPE_CHECKING:
    from dircorr_ros.planning.problem import Problem


def to_point(position: Vector | list[float]) -> Point:
    return Point(x=float(position[0]), y=float(position[1]), z=float(position[2]))


def to_vector(point: Point) -> Vector:
    return np.array([point.x, point.y, point.z])


def path_of(trajectory: msg.Trajectory) -> Matrix:
    """(steps + 1, 3), m."""
    return np.array([[point.x, point.y, point.z] for point in trajectory.path]).reshape(-1, 3)


def to_trajectory(plan: Plan) -> msg.Trajectory:
    return msg.Trajectory(
        weights=plan.weights.tolist(),
        dt=plan.dt,
        steps=plan.steps,
        first_step=plan.first_step,
        states=plan.states.ravel().tolist(),
        inputs=plan.inputs.ravel().tolist(),
        path=[to_point(position) for position in plan.path.tolist()],
    )


def to_success(success: bool | None) -> int:
    return msg.LessonState.UNJUDGED if success is None else int(success)


def ran_to_end(robot: msg.ExecutionState) -> bool:
    """Whether the last run reached its plan's end, with no stop."""
    return robot.progress >= 0.99 and not robot.reason


def under_way(robot: msg.ExecutionState) -> bool:
    """Whether the robot is running a plan, or is going to the start of one."""
    return robot.running or robot.phase in ("taking_off", "returning")


def stopped_partway(robot: msg.ExecutionState) -> bool:
    """Whether the last run was cut short, and the robot has not set off again."""
    return 0 < robot.progress < 1 and not under_way(robot)


def to_plan(trajectory: msg.Trajectory, problem: Problem, steps: int = 0) -> Plan:
    """Raises ``InputError`` if the trajectory is not for this model, or not of ``steps`` if given."""
    steps = steps or trajectory.steps
    states = rows(trajectory.states, steps + 1, problem.n_states, "a trajectory's states")
    inputs = rows(trajectory.inputs, steps, problem.n_inputs, "a trajectory's inputs")
    weights = rows(trajectory.weights, 1, problem.n_weights, "a trajectory's weights")[0]
    return Plan(weights, problem.dt, states, inputs, problem.path(states), trajectory.first_step)


def joint_positions(trajectory: msg.Trajectory, joints: int) -> Matrix:
    """(steps + 1, joints), of a plan for an arm from a URDF."""
    return rows(trajectory.states, len(trajectory.path), 2 * joints, "a trajectory's states")[:, :joints]


def rows(flat: list[float], count: int, size: int, name: str) -> Matrix:
    values = np.array(flat, dtype=float)
    if values.size != count * size or not np.isfinite(values).all():
        raise InputError(
            f"{name} must be {count} by {size} finite numbers. Do all nodes have the same scenario?"
        )
    return values.reshape(count, size)
