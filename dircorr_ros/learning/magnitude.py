"""The baseline that the paper compares with: trajectory deformation and the co-active update.

After Jain et al. (2015) and Bajcsy et al. (2017), as the paper describes them. docs/explanation/study.md
lists where this departs from the paper's formula, each in the baseline's favour.
"""

from __future__ import annotations

from dataclasses import dataclass

import casadi as ca
import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.learning.belief import Belief
from dircorr_ros.learning.bounds import Bounds
from dircorr_ros.planning.problem import Problem

TAP = 0.1  # s, taken as the length of a press whose length is unknown

# A deformed plan is rolled out open loop. Where that diverges, a share of the push is scaled up.
_SHARES = 0.1 ** np.arange(10)
_DIVERGED = 1e3  # times the plan's own features


@dataclass(frozen=True)
class Gains:
    rate: float = 0.0002  # of learning
    scale: float = 0.001  # of the deformation, for a press of full magnitude


def magnitude(held: float) -> float:
    """Return a magnitude from 0 to 1, for a key that was down for ``held`` seconds."""
    return min(2 * (held or TAP), 1.0)


def spread(steps: int, step: int) -> Vector:
    """Return a column (steps,) of the paper's M⁻¹, where M is the finite-difference matrix (-1, 2, -1).

    It is a tent that peaks at ``step`` and falls to nothing just beyond both ends.
    """
    index, peak = np.arange(1, steps + 1), step + 1
    return np.minimum(index, peak) * (steps + 1 - np.maximum(index, peak)) / (steps + 1)


class Deformation:
    """This reads a press as a wish for one trajectory: the plan with its inputs bent around the press."""

    def __init__(self, problem: Problem, forces: Matrix | None = None) -> None:
        """A route's pulls have no formulas, but ``forces`` (steps + 1, 3, n_weights)."""
        self._problem, self._forces = problem, forces
        total = ca.SX.sym("total", len(problem.formula_terms))
        features, final_features = (
            ca.substitute(each, problem.parameters, ca.SX(problem.values))
            for each in (problem.features, problem.final_features)
        )
        step = ca.Function(
            "step", [problem.state, total, problem.inputs], [problem.next_state, total + features]
        )
        self._roll = step.mapaccum("roll", problem.steps, 2)
        self._final = ca.Function("final", [problem.state], [final_features])

    def feature_change(self, inputs: Matrix, step: int, push: Vector, first_step: int = 0) -> Vector:
        """Return the summed features' change (n_weights,) when ``push`` (n_inputs,) deforms ``inputs``."""
        bend, before = np.zeros_like(inputs), self.features(inputs)
        bend[first_step:] = np.outer(spread(len(inputs) - first_step, step - first_step), push)
        for share in _SHARES:
            after = self.features(inputs + share * bend)
            if np.abs(after).max() < _DIVERGED * (1 + np.abs(before).max()) < np.inf:
                return (after - before) / share
        return np.zeros_like(before)  # not even the plan itself can be rolled out

    def features(self, inputs: Matrix) -> Vector:
        """Return the features (n_weights,), summed along the motion under ``inputs`` (steps, n_inputs)."""
        problem, features = self._problem, np.zeros(self._problem.n_weights)
        states, totals = self._roll(problem.start, 0, inputs.T)
        features[problem.in_formulas] = (totals[:, -1] + self._final(states[:, -1])).full().ravel()
        if self._forces is not None:
            features += np.einsum("sp,spw->w", problem.path(states.full().T), self._forces[1:])
        return features


def coactive_step(change: Vector, bounds: Bounds) -> Vector:
    """Return the move (n_weights,) that makes a trajectory with this feature ``change`` cheaper.

    It is taken where the box is a cube, or the features with the largest units would absorb all of it.
    """
    return -change * (bounds.width / bounds.width.max()) ** 2


class Coactive(Belief):
    """This learner steps the weights so that the wished-for trajectory costs less. It rules nothing out.

    The step is ``θ ← θ − rate · (Φ(deformed) − Φ(plan))``, where Φ sums the features along a trajectory.
    """

    def updated(self, evidence: Matrix, weights: Vector) -> Belief:
        """Each row of ``evidence`` is a feature change times the learning rate, and an unused offset."""
        bounds = self.bounds
        stepped = weights + coactive_step(evidence[:, :-1].sum(axis=0), bounds)
        margin = 0.01 * bounds.width  # On a bound of 0, effort would be free and the plan unbounded.
        return self.restored(np.clip(stepped, bounds.lower + margin, bounds.upper - margin), evidence)

    def snapshot(self) -> list[Matrix]:
        return [self.guess]

    def restored(self, numbers: Vector, evidence: Matrix) -> Belief:
        belief = Coactive(self.bounds, self.seed)
        belief.guess = numbers.reshape(self.guess.shape)
        return belief
