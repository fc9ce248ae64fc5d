"""The paper's learner: cut the search space, and guess its centre."""

from __future__ import annotations

import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.learning.belief import Belief
from dircorr_ros.learning.bounds import Bounds
from dircorr_ros.learning.centres import Centre
from dircorr_ros.learning.cuts import average
from dircorr_ros.learning.ellipsoid import Ellipsoid
from dircorr_ros.learning.space import SearchSpace


class CuttingPlanes(Belief):
    """Each iteration averages its presses into one cut, ``Ωₖ₊₁ = Ωₖ ∩ {θ : h · θ + b < 0}``.

    The next guess is a centre of the search space Ω. This learner believes every press, so one wrong press
    can cut the true weights away for good.
    """

    def __init__(
        self, space: SearchSpace, centre: Centre, seed: int, guess: Vector, exhausted: bool = False
    ) -> None:
        super().__init__(space.bounds, seed)
        self.space, self._centre, self.guess, self.exhausted = space, centre, guess, exhausted

    def updated(self, evidence: Matrix, weights: Vector) -> CuttingPlanes:
        row = average(evidence, self.space.bounds)
        space = None if row is None else self.space.cut(row[:-1], row[-1])
        if space is None:
            return CuttingPlanes(self.space, self._centre, self.seed, weights, exhausted=row is not None)
        return CuttingPlanes(space, self._centre, self.seed, self._centre(space, self.seed))

    def snapshot(self) -> list[Matrix]:
        space, ellipsoid = self.space, self.space.ellipsoid
        faces = np.column_stack([space.normals, space.limits])
        return [np.array([self.exhausted]), self.guess, ellipsoid.center, ellipsoid.axes, faces]

    def restored(self, numbers: Vector, evidence: Matrix) -> CuttingPlanes:
        size = len(self.guess)
        exhausted, guess, center, axes, faces = np.split(numbers, np.cumsum([1, size, size, size**2]))
        ellipsoid, faces = Ellipsoid(center, axes.reshape(size, size)), faces.reshape(-1, size + 1)
        space = SearchSpace(self.space.bounds, faces[:, :-1].copy(), faces[:, -1].copy(), ellipsoid)
        return CuttingPlanes(space, self._centre, self.seed, guess, bool(exhausted[0]))

    def ranges(self) -> Bounds:
        return self.space.ranges()

    def samples(self, count: int) -> Matrix:
        *_, points = self.space.walk(count, self.seed)
        return self.space.ellipsoid.center + points @ self.space.ellipsoid.axes.T

    @property
    def log_volume(self) -> float:
        return self.space.ellipsoid.log_volume - float(np.log(self.space.bounds.width / 2).sum())
