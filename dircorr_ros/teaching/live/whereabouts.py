"""Where the robot really stands, which a preview does not change."""

from __future__ import annotations

from collections import deque

import numpy as np

from dircorr_ros.arrays import Matrix, Vector, rows_at
from dircorr_ros.protocol import ExecutionState

KEPT_PLANS = 9


class Whereabouts:
    """The robot's state comes from the joints that it reports, or else from its progress along a plan."""

    def __init__(self, n_states: int) -> None:
        self.state: Vector | None = None  # (n_states,); None until the robot has run or reported its joints
        self._n_states = n_states
        self._plans: deque[tuple[str, Matrix]] = deque(maxlen=KEPT_PLANS)

    def add_plan(self, plan_id: str, states: Matrix) -> None:
        """Remember a plan's ``states`` (steps + 1, n_states), as the robot may run it."""
        self._plans.append((plan_id, states))

    def see(self, robot: ExecutionState) -> None:
        joints, states = np.array(robot.joints), dict(self._plans).get(robot.plan_id)
        if 2 * len(joints) == self._n_states and np.isfinite(joints).all():
            self.state = np.append(joints, np.zeros(len(joints)))
        elif states is not None and not robot.preview and np.isfinite(robot.progress):
            self.state = rows_at(robot.progress * (len(states) - 1), states)
