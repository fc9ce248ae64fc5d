"""Playing a plan against a clock."""

from __future__ import annotations

from dataclasses import dataclass

from dircorr_ros.arrays import Matrix, Vector


@dataclass(eq=False)
class Player:
    path: Matrix  # (steps + 1, 3), m. A plan made on the fly may replace it
    dt: float  # s of the clock per step
    began: float  # s
    last: float = 1.0  # the progress at which it ends

    def progress(self, now: float) -> float:
        """From 0 to 1."""
        return min(max((now - self.began) / (self.dt * (len(self.path) - 1)), 0.0), self.last)

    def step(self, now: float) -> int:
        steps = len(self.path) - 1
        return min(int(self.progress(now) * steps), steps - 1)

    def position(self, now: float) -> Vector:
        step = self.step(now)
        share = self.progress(now) * (len(self.path) - 1) - step
        return self.path[step] + share * (self.path[step + 1] - self.path[step])
