"""The simulated Crazyflie, seen by motion capture or by a Lighthouse deck."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.execution.flight.signals import Pose
from dircorr_ros.execution.flight.sim.drone import SimulatedDrone
from dircorr_ros.execution.flight.sim.faults import Amount
from dircorr_ros.execution.vehicles.crazyflie.sim.body import Airframe, CrazyflieBody
from dircorr_ros.execution.vehicles.crazyflie.sim.firmware import Firmware
from dircorr_ros.geometry.world import World

FORGETS_AFTER = 1.0  # s without the radio, after which it drops its log blocks
HARD_LANDING = 2.6  # m/s, as after a fall of 0.35 m
BLINDING = {"pose_silent", "pose_nan", "pose_untracked", "pose_frozen"}
USUAL = Airframe()


class SimulatedCrazyflie(SimulatedDrone):
    """It must be armed, as a brushless one must, unless it ``arms_itself``."""

    own_faults: ClassVar[Mapping[str, Amount]] = {"tumbled": None, "deck_failed": None}
    malformed = (
        b"\x52",
        b"\x52\x01\x00",
        b"\x52\x63\x00\x00\x00",
        b"\x51\x06",
        b"\x42\x00",
        b"\x80",
        b"\xf1\xff",
    )
    body: CrazyflieBody
    firmware: Firmware

    def __init__(
        self,
        world: World,
        start: Vector,
        airframe: Airframe = USUAL,
        seed: int = 0,
        lighthouse: bool = False,
        arms_itself: bool = False,
    ) -> None:
        rng = np.random.default_rng(seed)
        body = CrazyflieBody(airframe, start, rng)
        super().__init__(world, body, Firmware(body, rng, arms_itself), rng)
        self._lighthouse, self._reached_at = lighthouse, math.inf

    def step(self, now: float) -> None:
        supervisor = self.firmware.supervisor
        supervisor.tumbled, supervisor.deck_failed = "tumbled" in self._faults, "deck_failed" in self._faults
        super().step(now)
        if self._lighthouse and not BLINDING & self._faults.keys() and (pose := self.pose(now)):
            self.firmware.see_lighthouse(pose)
        if not self._is_cut_off(now):
            self._reached_at = now
        elif now - self._reached_at > FORGETS_AFTER:
            self.firmware.log.blocks.clear()

    def arrivals(self, now: float) -> list[Pose]:
        return [] if self._lighthouse else super().arrivals(now)

    def _fetch(self) -> None:
        super()._fetch()
        self.firmware.restart()

    def _touched(self) -> str:
        """A fall counts, unless a person asked for it."""
        impact, self.body.impact = self.body.impact, 0.0
        return "floor" if impact > HARD_LANDING and not self.firmware.killed else super()._touched()
