"""Keeping out of the column that an object's outline spans, as seen from above."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.files.entries import Entry
from dircorr_ros.geometry.outline import outline_distance
from dircorr_ros.geometry.world import Objects
from dircorr_ros.rules.rule import CLEARANCE, Gauge, Ladder, Rule, Scene, Zone
from dircorr_ros.rules.track import Track


@dataclass(frozen=True)
class NotOver(Rule):
    key = object_setting = "not_over"
    readers = {"not_over": Entry.text, "distance": lambda entry: entry.number(0, 100)}
    units = {"distance": "m"}

    not_over: str
    distance: float = 0.0  # m from the outline

    def margins(self, track: Track, objects: Objects) -> Vector:
        return outline_distance(objects[self.not_over], track.positions) - self.distance

    def words(self) -> str:
        beyond = f", or within {self.distance:g} m of that" if self.distance else ""
        return f"does not pass over the {self.not_over}{beyond}"

    def zone(self) -> Zone:
        return Zone(self.distance, is_column=True)

    def gauge(self, track: Track, objects: Objects) -> Gauge:
        distances = outline_distance(objects[self.not_over], track.positions)
        return Gauge(CLEARANCE, f"to the {self.not_over}, seen from above", distances, self.distance)

    def ladders(self, scene: Scene) -> Mapping[str, Ladder]:
        shares = np.arange(0.0, 0.25, 0.01)
        return {"distance": Ladder(scene.size * shares, np.exp(-shares / 0.05), caution=6)}
