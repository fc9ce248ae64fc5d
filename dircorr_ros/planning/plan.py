"""A planned motion."""

from __future__ import annotations

from dataclasses import dataclass, field

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.geometry.polyline import headings
from dircorr_ros.geometry.world import Objects
from dircorr_ros.rules.settings import Rules

Motion = tuple[Matrix, Matrix]  # states (steps + 1, n_states) and inputs (steps, n_inputs)


@dataclass(frozen=True, eq=False)
class Plan:
    """A plan is the noise-free motion that minimises the cost for some weights."""

    weights: Vector  # (n_weights,)
    dt: float  # s per step
    states: Matrix  # (steps + 1, n_states)
    inputs: Matrix  # (steps, n_inputs)
    path: Matrix  # (steps + 1, 3), m, world frame
    first_step: int = 0  # earlier steps are kept from the plan that was running
    objects: Objects | None = field(default=None, repr=False)  # those that it was planned among
    rules: Rules = field(default=(), repr=False)  # those that it was planned to keep
    unpaced: Plan | None = field(default=None, repr=False)  # the minimum itself, if rules have slowed it down
    on_route: bool = field(default=False, repr=False)  # Left and right are then the robot's own.

    @property
    def steps(self) -> int:
        return len(self.inputs)

    def heading(self, step: int) -> float | None:
        """Return the heading in rad by which left and right go at ``step``, unless they are the room's."""
        return float(headings(self.path)[step]) if self.on_route else None
