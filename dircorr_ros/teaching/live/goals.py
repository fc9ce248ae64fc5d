"""From a click on the page, or a pose on ``goal_pose``, to a target."""

from __future__ import annotations

import numpy as np

from dircorr_ros.errors import InputError
from dircorr_ros.protocol import WORLD_FRAME, Goal
from dircorr_ros.robots.task import TaskEndpoints
from dircorr_ros.scenarios.scenario import Scenario


def target_of(scenario: Scenario, present: TaskEndpoints, goal: Goal) -> tuple[float, ...]:
    """A message that sets no orientation has no rotation, or all zeros. Either leaves the hand free."""
    if (frame := goal.frame.lstrip("/")) not in ("", WORLD_FRAME):
        raise InputError(f"it is in frame {frame[:40]!r}, not {WORLD_FRAME!r}")
    if not np.isfinite(goal.quaternion).all():
        raise InputError(f"the orientation must be finite, unlike {list(goal.quaternion)}")
    return scenario.target_at(goal.position, present, goal.quaternion if any(goal.quaternion[:3]) else None)
