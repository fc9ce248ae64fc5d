"""The frozen description of a scenario. docs/reference/scenarios.md explains each setting."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from dircorr_ros.costs.term import CostTerm, CostVersions
from dircorr_ros.files.entries import Entry, plain
from dircorr_ros.geometry.shapes import Box
from dircorr_ros.geometry.world import Limits, World
from dircorr_ros.learning.magnitude import Gains
from dircorr_ros.learning.robust import Trust
from dircorr_ros.model import Model

MAX_STEPS = 2000
MAX_UPDATES = 5000
MAX_TASKS = 50
MAX_PULLS = 1000  # features of a lesson with routes
AUTO = "auto"  # in place of a list of features


@dataclass(frozen=True)
class Feature:
    """A feature is a cost term whose weight is to be learned within bounds. Equal bounds pin the weight."""

    name: str
    term: CostTerm
    bounds: tuple[float, float]

    def setting(self) -> Any:
        """Return what a scenario writes after the feature's name."""
        settings = self.term.settings()
        return settings | {"bounds": plain(self.bounds)} if settings else plain(self.bounds)


@dataclass(frozen=True, eq=False, kw_only=True)
class ScenarioSpec:
    """A spec holds a scenario's settings, checked and with their defaults. Making one solves nothing.

    The settings ``robot``, ``start``, ``target``, ``via``, ``tasks`` and ``rules`` mean different things to
    different robots. They stay in ``entry`` until the scenario is built.
    """

    name: str
    entry: Entry  # every setting as text, with the place where it was written
    source: Path | Model | None  # the model itself, the folder that may hold its module, or None for no code

    model: str
    kind: str | None = None
    dt: float  # s
    steps: int | None = None  # None leaves it to the robot
    substeps: int | None = None  # None leaves it to be worked out
    features: tuple[Feature, ...] | None = None  # None stands for automatic ones
    cost_versions: CostVersions
    final_cost: bool = True
    keys: tuple[tuple[str, str | tuple[float, ...]], ...] | None = None  # None stands for the model's
    detour: float = 0.0  # s
    true_weights: tuple[float, ...] | None = None
    learner: str = "mve"
    trust: Trust | None = None
    iterations: int | None = None
    tolerance: float = 0.1
    magnitude: Gains = Gains()  # noqa: RUF009 (it is frozen)
    world: World
    workspace: Box | None = None  # where a lesson may make up tasks
    brief: str | None = None  # what to teach, in words for the person
    limits: Limits = Limits()  # noqa: RUF009
