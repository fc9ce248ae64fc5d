"""The interface of a kind of rule. docs/develop/extending.md has a recipe for adding one."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.files.entries import Reader
from dircorr_ros.geometry.world import Objects
from dircorr_ros.plugins import import_all
from dircorr_ros.rules.track import Track

SPEED, TILT, CLEARANCE, HEIGHT = "speed (m/s)", "tilt (°)", "clearance (m)", "height (m)"  # as plots say

_KINDS: dict[str, type[Rule]] = {}


@dataclass(frozen=True)
class Scene:
    """This is what the learner knows of a scenario, when it lists the rules that a person might mean."""

    size: float  # m: a little over an arm's reach, or the length of a drone's task
    heights: tuple[float, float]  # m: the lowest and the highest that a task begins or ends at
    objects: Sequence[str]  # the names of those that a rule may be about


@dataclass(frozen=True, eq=False)
class Ladder:
    """A ladder holds the values that the learner considers for one number of a rule."""

    values: Vector  # (rungs,), the loosest first
    prior: Vector  # (rungs,): how likely each is beforehand, up to a factor
    caution: int  # rungs by which plans may be stricter than the median guess

    @classmethod
    def about(cls, values: Vector, typical: float, spread: float, caution: int) -> Ladder:
        """Give positive ``values`` a log-normal prior with this median and this deviation of the log."""
        widths = np.abs(np.gradient(np.log(values)))
        return cls(values, widths * np.exp(-((np.log(values / typical) / spread) ** 2) / 2), caution)


@dataclass(frozen=True)
class Zone:
    """A zone is the part of the room that a rule is about, as the page draws it."""

    distance: float = 0.0  # m round the rule's object
    is_column: bool = False  # It takes in all that lies over and under the object.
    height: float | None = None  # m, for a level plane in place of an object


@dataclass(frozen=True, eq=False)
class Gauge:
    """A gauge is one curve of a plan's charts, with any limit on it."""

    quantity: str  # with its unit. Gauges of the same quantity share a chart.
    name: str  # empty for the plain speed, tilt or height
    values: Vector  # (samples,)
    limit: Vector | float = math.nan  # NaN where there is none
    limit_name: str = ""


@dataclass(frozen=True, kw_only=True)
class Rule(ABC):
    """A rule is a margin that must not fall below zero anywhere along a plan.

    A subclass is a frozen dataclass, whose fields are named as its settings. Defining it registers it. The
    learner puts arrays in place of its numbers, so ``margins`` and ``grain`` must broadcast.
    """

    key: ClassVar[str]  # the setting by which a scenario names this kind
    readers: ClassVar[Mapping[str, Reader]]  # for each of its settings
    units: ClassVar[Mapping[str, str]]  # of each setting that is a number. The first is that of its margin.
    object_setting: ClassVar[str] = ""  # the setting that names its object, if it has one
    lever: ClassVar[float] = 1.0  # m of the robot's way that count as much as one unit of its margin

    link: str = ""  # By default a rule is about the robot's position.

    def __init_subclass__(cls) -> None:
        if _KINDS.setdefault(cls.key, cls) is not cls:
            raise TypeError(f"there is already a kind of rule with the key {cls.key}")

    @abstractmethod
    def margins(self, track: Track, objects: Objects) -> Vector:
        """Return by how much (..., samples) the rule is kept. It is negative where it is broken."""

    @abstractmethod
    def words(self) -> str:
        """Say what a robot that keeps the rule does, such as "stays below 0.4 m"."""

    @classmethod
    def subjects(cls, scene: Scene) -> Iterator[Rule]:
        """Yield each rule of this kind that the learner should consider, with any numbers."""
        named = [{cls.object_setting: name} for name in scene.objects] if cls.object_setting else [{}]
        for names in named:
            settings: dict[str, Any] = dict.fromkeys(cls.units, 0.0) | names
            yield cls(**settings)

    @abstractmethod
    def ladders(self, scene: Scene) -> Mapping[str, Ladder]:
        """Return the values to consider for each of its numbers."""

    def grain(self, scene: Scene) -> float:
        """Return the breach that a person is likely to notice, in the margin's unit."""
        return 0.015 * scene.size

    def buffer(self, length: float) -> float:
        """Return the margin that plans aim for, where one of ``length`` m suits the robot."""
        return length

    def sets_pace(self, banks: bool) -> bool:
        """Say whether plans keep it by slowing down, and not by their way. ``banks`` is as in a track."""
        return False

    def slowing(self, track: Track, objects: Objects, buffer: float) -> Vector:
        """Return the factor on time (samples,) that keeps a rule which ``sets_pace``. ``buffer`` is in m."""
        raise NotImplementedError

    def zone(self) -> Zone | None:
        """Say where it acts. A rule that acts everywhere is shown on the plan, where it is tightest."""
        return None

    def gauge(self, track: Track, objects: Objects) -> Gauge:
        """Return what it limits along a track, for a plan's charts. By default that is its margin."""
        return Gauge(f"margin ({self.unit})", self.key, self.margins(track, objects), 0.0)

    def contradicts(self, other: Rule) -> bool:
        """Say whether no position could keep both rules. It is enough that one of the two says so."""
        return False

    @property
    def object(self) -> str:
        return getattr(self, self.object_setting) if self.object_setting else ""

    @property
    def unit(self) -> str:
        return next(iter(self.units.values()))

    @property
    def subject(self) -> tuple[str, str, str]:
        """Two rules with the same subject differ only in their numbers."""
        return self.key, self.object, self.link

    def applies(self, objects: Objects) -> bool:
        """A rule says nothing in a task that has removed its object."""
        return not self.object or self.object in objects

    def settings(self) -> dict[str, Any]:
        """Return the rule as a scenario writes it."""
        return {name: getattr(self, name) for name in self.readers} | (
            {"link": self.link} if self.link else {}
        )

    def __str__(self) -> str:
        return f"{self.words()} with {self.link}" if self.link else self.words()


def known_kinds() -> Mapping[str, type[Rule]]:
    import_all("dircorr_ros.rules.kinds")
    return _KINDS
