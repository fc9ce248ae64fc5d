"""A limit on speed, everywhere or near an object."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.files.entries import Entry, Reader
from dircorr_ros.geometry.world import Objects
from dircorr_ros.rules.rule import SPEED, Gauge, Ladder, Rule, Scene, Zone
from dircorr_ros.rules.track import Track

_SPEEDS = np.geomspace(2.0, 0.03, 45)  # m/s, about a tenth apart


@dataclass(frozen=True)
class Speed(Rule):
    key = "speed"
    readers: ClassVar[Mapping[str, Reader]] = {"speed": lambda entry: entry.number(0.01, 100)}
    units = {"speed": "m/s"}

    speed: float  # m/s

    def margins(self, track: Track, objects: Objects) -> Vector:
        return self.speed - track.speeds

    def words(self) -> str:
        return f"moves at {self.speed:g} m/s or less"

    def gauge(self, track: Track, objects: Objects) -> Gauge:
        return Gauge(SPEED, "", track.speeds, self.speed)

    def ladders(self, scene: Scene) -> Mapping[str, Ladder]:
        return {"speed": Ladder.about(_SPEEDS, 0.28 * scene.size**0.4, spread=0.45, caution=3)}

    def grain(self, scene: Scene) -> float:
        return 0.1 * self.speed + 0.015 * scene.size**0.5

    def sets_pace(self, banks: bool) -> bool:
        return True

    def slowing(self, track: Track, objects: Objects, buffer: float) -> Vector:
        return track.speeds / self.speed


@dataclass(frozen=True)
class SpeedNear(Speed):
    key = object_setting = "near"
    readers = {**Speed.readers, "near": Entry.text, "within": lambda entry: entry.number(0, 100)}
    units = {"speed": "m/s", "within": "m"}

    near: str
    within: float  # m from its surface

    def margins(self, track: Track, objects: Objects) -> Vector:
        return self.speed - track.speeds * (objects[self.near].distance(track.positions) < self.within)

    def words(self) -> str:
        return f"slows to {self.speed:g} m/s within {self.within:g} m of the {self.near}"

    def zone(self) -> Zone:
        return Zone(self.within)

    def gauge(self, track: Track, objects: Objects) -> Gauge:
        is_near = objects[self.near].distance(track.positions) < self.within
        return Gauge(SPEED, "", track.speeds, np.where(is_near, self.speed, np.nan))

    def ladders(self, scene: Scene) -> Mapping[str, Ladder]:
        distances = scene.size * np.arange(0.06, 0.45, 0.02)
        return {
            "speed": Ladder.about(_SPEEDS, 0.15 * scene.size**0.4, spread=0.5, caution=3),
            "within": Ladder.about(distances, 0.2 * scene.size, spread=0.4, caution=2),
        }

    def slowing(self, track: Track, objects: Objects, buffer: float) -> Vector:
        is_near = objects[self.near].distance(track.positions) < self.within + buffer
        return is_near * track.speeds / self.speed
