"""Keeping a distance from an object's surface."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.files.entries import Entry
from dircorr_ros.geometry.world import Objects
from dircorr_ros.rules.rule import CLEARANCE, Gauge, Ladder, Rule, Scene, Zone
from dircorr_ros.rules.track import Track


@dataclass(frozen=True)
class AwayFrom(Rule):
    key = object_setting = "away_from"
    readers = {"away_from": Entry.text, "distance": lambda entry: entry.number(0, 100)}
    units = {"distance": "m"}

    away_from: str
    distance: float  # m

    def margins(self, track: Track, objects: Objects) -> Vector:
        return objects[self.away_from].distance(track.positions) - self.distance

    def words(self) -> str:
        return f"keeps {self.distance:g} m from the {self.away_from}"

    def zone(self) -> Zone:
        return Zone(self.distance)

    def gauge(self, track: Track, objects: Objects) -> Gauge:
        distances = objects[self.away_from].distance(track.positions)
        return Gauge(CLEARANCE, f"to the {self.away_from}", distances, self.distance)

    def ladders(self, scene: Scene) -> Mapping[str, Ladder]:
        distances = scene.size * np.arange(0.03, 0.45, 0.01)
        return {"distance": Ladder.about(distances, 0.15 * scene.size, spread=0.5, caution=5)}
