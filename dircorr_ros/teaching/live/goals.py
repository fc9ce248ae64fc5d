"""From a click on the page, or a pose on ``goal_pose``, to a target."""

from __future__ import annotations

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.errors import InputError
from dircorr_ros.geometry.shapes import Quaternion, rotation_of
from dircorr_ros.protocol import Goal
from dircorr_ros.robots.task import TaskEndpoints
from dircorr_ros.scenarios.scenario import Scenario

_NOT_ZERO = 1e-12  # This keeps a height or an orientation from being taken for one that was left out.


def target_of(scenario: Scenario, present: TaskEndpoints, goal: Goal) -> tuple[float, ...]:
    """A message that sets no orientation has no rotation, or all zeros. Either leaves the hand free."""
    if goal.frame_fault:
        raise InputError(f"it {goal.frame_fault}")
    if not np.isfinite(goal.quaternion).all():
        raise InputError(f"the orientation must be finite, unlike {list(goal.quaternion)}")
    return scenario.target_at(goal.position, present, goal.quaternion if any(goal.quaternion[:3]) else None)


def transformed(goal: Goal, origin: Vector, turn: Quaternion) -> Goal:
    """Bring a goal from a frame that lies at ``origin`` (3,), in m, and is turned by the quaternion ``turn``.

    A height or an orientation that the goal leaves out stays left out, and one that it gives stays given.
    """
    from transforms3d.quaternions import qmult

    x, y, z = rotation_of(turn) @ goal.position + origin
    position = np.array([x, y, (z or _NOT_ZERO) if goal.position[2] else 0.0])
    if not any(goal.quaternion[:3]):
        return Goal(position, goal.quaternion)
    w, i, j, k = qmult(np.roll(turn, 1), np.roll(goal.quaternion, 1)).tolist()
    return Goal(position, (i or _NOT_ZERO, j, k, w))
