"""What a Crazyflie keeps reporting: its estimate, its supervisor and its battery."""

from __future__ import annotations

import math
from collections import deque
from typing import TYPE_CHECKING

import numpy as np

from dircorr_ros.execution.flight.control.pose_timing import CLOCK_DRIFT
from dircorr_ros.execution.flight.link import LinkError
from dircorr_ros.execution.flight.safety.senses import LANDING_BATTERY
from dircorr_ros.execution.flight.signals import Pose
from dircorr_ros.execution.vehicles.crazyflie.signals import (
    CHARGED,
    CHARGES,
    CHARGING,
    LOW_POWER,
    SAG,
    VOLTS,
    Supervisor,
)

if TYPE_CHECKING:
    from dircorr_ros.execution.vehicles.crazyflie.link.client import Client

POSE = dict.fromkeys(("stateEstimate.x", "stateEstimate.y", "stateEstimate.z", "stateEstimate.yaw"), "float")
DOUBTS = dict.fromkeys(("kalman.varPX", "kalman.varPY", "kalman.varPZ"), "float")  # of the velocity, m²/s²
STATE = {"supervisor.info": "uint16_t", **DOUBTS}
EXTRAS = {"pm.vbat": "float", "pm.state": "int8_t", "lighthouse.status": "uint8_t"}  # a build may lack these
POSE_PERIOD, STATE_PERIOD = 0.02, 0.05  # s
OVERDUE = 0.2  # s; after a second without the radio, the drone forgets what it was to report
SMOOTHING = 1.0  # s, of the battery's charge
KEPT = 50  # poses
ANOTHER_CLOCK = -1e6  # s added to the drone's uptime, which must never be taken for our time
LIGHTHOUSE_WORKS = 2


class Reports:
    def __init__(self, client: Client) -> None:
        self.time = -math.inf  # when the latest state arrived
        self.uptime = 0.0  # s, by the drone's clock
        self.clock_gap = -math.inf  # s by which that clock is ahead of ours, by the promptest report
        self.supervisor = Supervisor(0)
        self.doubt = math.inf  # m²/s², the estimator's greatest variance of velocity
        self.battery = math.nan  # percent
        self._has_warned = False  # of its battery; the voltage recovers on the floor, but not the charge
        self.sees_lighthouse = False
        self.poses: deque[tuple[float, Pose]] = deque(maxlen=KEPT)  # the drone's own, and when each arrived
        self._client, self._asked_at = client, -math.inf
        if missing := [name for name in {**POSE, **STATE} if not client.has_variable(name)]:
            raise LinkError(f"its firmware does not report {missing[0]}; flash Bitcraze's standard one")
        extras = {name: kind for name, kind in EXTRAS.items() if client.has_variable(name)}
        self._start_poses = client.log_block(POSE, POSE_PERIOD, self._take_pose)
        self._start_states = client.log_block(STATE | extras, STATE_PERIOD, self._take_state)

    @property
    def pose(self) -> Pose:
        return self.poses[-1][1]

    @property
    def heard_at(self) -> float:
        """This is the time by which both kinds of report had last arrived."""
        return min(self.time, self.poses[-1][0] if self.poses else -math.inf)

    def is_fresh(self, now: float) -> bool:
        """After a break, the reports that arrive first have waited in a queue."""
        return now - min(self.heard_at, self.uptime - self.clock_gap) < OVERDUE

    def keep_coming(self) -> None:
        if self._client.now - max(self.heard_at, self._asked_at) > OVERDUE:
            self._asked_at = self._client.now
            self._start_poses()
            self._start_states()

    def _take_pose(self, uptime: int, values: dict[str, float]) -> None:
        x, y, z, yaw = values.values()
        if all(map(math.isfinite, values.values())):
            pose = Pose(ANOTHER_CLOCK + uptime / 1000, np.array([x, y, z]), math.radians(yaw))
            self.poses.append((self._client.now, pose))

    def _take_state(self, uptime: int, values: dict[str, float]) -> None:
        self.supervisor = Supervisor(int(values["supervisor.info"]))
        self.doubt = max(values[name] for name in DOUBTS)
        self.sees_lighthouse = values.get("lighthouse.status") == LIGHTHOUSE_WORKS
        if "pm.vbat" in values:
            volts = values["pm.vbat"] + SAG * (Supervisor.FLYING in self.supervisor)
            charge = float(np.interp(volts, VOLTS, CHARGES))
            kept = math.exp(-(self._client.now - self.time) / SMOOTHING)
            self.battery = charge + kept * (self.battery - charge) if kept else charge
        has_restarted = uptime / 1000 < self.uptime
        drifted = -math.inf if has_restarted else self.clock_gap - CLOCK_DRIFT * (uptime / 1000 - self.uptime)
        self.clock_gap = max(uptime / 1000 - self._client.now, drifted)
        if values.get("pm.state") in (CHARGING, CHARGED) or has_restarted:
            self._has_warned = False
        self._has_warned |= values.get("pm.state") == LOW_POWER
        if self._has_warned:
            self.battery = min(LANDING_BATTERY, self.battery)
        self.time, self.uptime = self._client.now, uptime / 1000
