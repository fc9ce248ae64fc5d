"""Staying upright: a limit on the tilt against gravity, from how the link is held at the start."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.geometry.world import Objects
from dircorr_ros.rules.rule import TILT, Gauge, Ladder, Rule, Scene
from dircorr_ros.rules.track import Track


@dataclass(frozen=True)
class Tilt(Rule):
    key = "tilt"
    readers = {"tilt": lambda entry: entry.angle(0.01, 3.0)}
    units = {"tilt": "rad"}
    lever = 0.3

    tilt: float  # rad

    def margins(self, track: Track, objects: Objects) -> Vector:
        return self.tilt - track.tilts

    def words(self) -> str:
        return f"tilts by at most {math.degrees(self.tilt):.{int(self.tilt < 0.17)}f}°"

    def gauge(self, track: Track, objects: Objects) -> Gauge:
        return Gauge(TILT, "", np.degrees(track.tilts), math.degrees(self.tilt))

    def ladders(self, scene: Scene) -> Mapping[str, Ladder]:
        return {"tilt": Ladder.about(np.geomspace(0.8, 0.012, 34), 0.12, spread=0.8, caution=4)}

    def grain(self, scene: Scene) -> float:
        return 0.15 * self.tilt + 0.01

    def buffer(self, length: float) -> float:
        return min(length / self.lever, self.tilt / 2)

    def sets_pace(self, banks: bool) -> bool:
        return banks

    def slowing(self, track: Track, objects: Objects, buffer: float) -> Vector:
        """Accelerations fall with the square of time. All the plan slows, as a change of pace tilts too."""
        worst = math.tan(min(track.tilts.max(), 1.5)) / math.tan(min(self.tilt, 1.5))
        return np.full(len(track.ups), math.sqrt(worst))
