"""Simulated motion capture: what it sees of the drone, and when that arrives."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from dircorr_ros.execution.flight.signals import Pose
from dircorr_ros.execution.flight.sim.body import Body

POSITION_NOISE = 0.0015  # m, as on the quietest axis of the real flights
YAW_NOISE = 0.02  # rad
BUNCHES = (0.11, 0.15)  # s from one to the next
MARKER_SPAN = 0.1  # m; noisier positions give a noisier heading


class Cameras:
    def __init__(self, body: Body, rng: np.random.Generator) -> None:
        self.faults: Mapping[str, float] = {}
        self._body, self._rng = body, rng
        self._seen: Pose | None = None
        self._on_the_way: deque[Pose] = deque()
        self._held_until = -math.inf

    def look(self, now: float) -> Pose | None:
        """Return the sample taken ``now``."""
        faults = self.faults
        if "pose_silent" in faults:
            return None
        if "pose_nan" in faults:
            return Pose(now, np.full(3, np.nan), math.nan)
        if "pose_untracked" in faults:
            return Pose(now, np.zeros(3), math.nan)
        if "pose_frozen" in faults and self._seen is not None:
            return replace(self._seen, time=now)
        spread, noise = faults.get("pose_noisy", POSITION_NOISE), self._rng.normal(size=4)
        position = self._body.position + spread * noise[:3]
        if "pose_jumps" in faults and self._rng.random() < 0.1:
            position += self._rng.choice([-1.0, 1.0], size=3)
        turn = faults.get("pose_turned", 0.0) + max(YAW_NOISE, spread / MARKER_SPAN) * noise[3]
        self._seen = Pose(now, position, self._body.yaw + turn)
        return self._seen

    def carry(self, now: float, sample: Pose | None) -> list[Pose]:
        """Send a sample on its way, and give those that arrive ``now``. A stamp of zero is NaN here."""
        faults, arrived = self.faults, []
        if sample is not None:
            self._on_the_way.append(sample)
        if now >= self._held_until:
            if "pose_uneven" in faults:
                self._held_until = now + self._rng.uniform(0.0, faults["pose_uneven"])
            if "pose_bunched" in faults:
                self._held_until = now + self._rng.uniform(*BUNCHES)
            while self._on_the_way and self._on_the_way[0].time <= now - faults.get("pose_late", 0.0):
                arrived.append(self._on_the_way.popleft())
        if "pose_bunched" in faults:
            return self._read_slowly(now, arrived)
        return [replace(pose, time=self._stamp(now, pose)) for pose in arrived]

    def _read_slowly(self, now: float, bunch: list[Pose]) -> list[Pose]:
        """Stamp each pose as a busy driver gets round to it. The last one is read ``now``."""
        waits = self._rng.uniform(0.0, 2 * self.faults["pose_bunched"], len(bunch))
        stamps = now - (waits.sum() - waits.cumsum())
        return [replace(pose, time=stamp) for pose, stamp in zip(bunch, stamps.tolist(), strict=True)]

    def _stamp(self, now: float, pose: Pose) -> float:
        if "stamps_zero" in self.faults:
            return math.nan
        stamp = now if "stamps_on_arrival" in self.faults else pose.time
        return stamp - self.faults.get("stamps_behind", 0.0)
