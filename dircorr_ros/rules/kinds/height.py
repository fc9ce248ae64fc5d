"""Staying above a height, or below one."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.files.entries import Entry
from dircorr_ros.geometry.world import Objects
from dircorr_ros.rules.rule import HEIGHT, Gauge, Ladder, Rule, Scene, Zone
from dircorr_ros.rules.track import Track


@dataclass(frozen=True)
class Above(Rule):
    key = "above"
    readers = {"above": Entry.number}
    units = {"above": "m"}

    above: float  # m

    def margins(self, track: Track, objects: Objects) -> Vector:
        return track.positions[..., 2] - self.above

    def words(self) -> str:
        return f"stays above {self.above:g} m"

    def zone(self) -> Zone:
        return Zone(height=self.above)

    def gauge(self, track: Track, objects: Objects) -> Gauge:
        return Gauge(HEIGHT, "", track.positions[..., 2], self.above)

    def ladders(self, scene: Scene) -> Mapping[str, Ladder]:
        return {"above": _heights(*scene.heights, scene.size)}


@dataclass(frozen=True)
class Below(Rule):
    key = "below"
    readers = {"below": Entry.number}
    units = {"below": "m"}

    below: float  # m

    def margins(self, track: Track, objects: Objects) -> Vector:
        return self.below - track.positions[..., 2]

    def words(self) -> str:
        return f"stays below {self.below:g} m"

    def zone(self) -> Zone:
        return Zone(height=self.below)

    def gauge(self, track: Track, objects: Objects) -> Gauge:
        return Gauge(HEIGHT, "", track.positions[..., 2], self.below)

    def ladders(self, scene: Scene) -> Mapping[str, Ladder]:
        return {"below": _heights(scene.heights[1], scene.heights[0], -scene.size)}

    def contradicts(self, other: Rule) -> bool:
        return isinstance(other, Above) and other.link == self.link and other.above >= self.below


def _heights(near: float, far: float, size: float) -> Ladder:
    """Return the ladder for a floor under tasks between two heights, or with a negative ``size`` a ceiling.

    A limit that few tasks begin or end beyond is the likeliest.
    """
    heights = np.arange(near - 0.25 * size, far + 0.25 * size, 0.01 * size)
    spread = 0.05 * abs(size) + abs(far - near) / 5
    return Ladder(heights, 1 / (1 + ((heights - near) / spread) ** 4), caution=3)
