"""A lesson's learner: it reads presses, and holds a belief for every guess that could be undone."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.learning.belief import Belief
from dircorr_ros.learning.bounds import Bounds
from dircorr_ros.learning.cuts import cut
from dircorr_ros.learning.learners import first_belief
from dircorr_ros.learning.magnitude import Deformation, magnitude
from dircorr_ros.planning.plan import Plan
from dircorr_ros.planning.press_gradient import PressGradient
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.teaching.history import Guess
from dircorr_ros.teaching.records import Pressed


class Learner:
    def __init__(self, scenario: Scenario, name: str, seed: int) -> None:
        self._name, self._seed = name, seed
        self._gains = scenario.data["magnitude"]
        self._deformation = Deformation(scenario.problem) if name == "magnitude" else None
        self._gradient = PressGradient(scenario.problem, scenario.data["detour"])

    def evidence(self, plan: Plan, step: int, direction: Vector, held: float, bounds: Bounds) -> Vector:
        """(n_weights + 1,): all that a belief needs to know of a press."""
        if self._deformation is not None:
            push = self._gains["scale"] * magnitude(held) * direction
            change = self._deformation.feature_change(plan.inputs, step, push, plan.first_step)
            return np.append(self._gains["rate"] * change, 0.0)
        return cut(self._gradient(plan, step), direction, plan.weights, bounds)

    def after(self, belief: Belief, guess: Guess, presses: Sequence[Pressed], bounds: Bounds) -> Belief:
        """``belief`` updated by the presses made on the plan for ``guess``."""
        rows = bounds.without_pinned(np.array([press.evidence for press in presses]))
        return belief.updated(rows, guess.weights[bounds.free])

    def relearn(self, guesses: Sequence[Guess], bounds: Bounds) -> Belief:
        """What all the presses behind ``guesses`` imply within ``bounds``."""
        belief = first_belief(self._name, bounds.unpinned(), self._seed)
        for before, guess in pairwise(guesses):
            if guess.presses:
                belief = self.after(belief, before, guess.presses, bounds)
        return belief

    def beliefs(self, guesses: Sequence[Guess]) -> list[Belief]:
        """The belief behind each guess."""
        beliefs: list[Belief] = []
        for index, guess in enumerate(guesses):
            if guess.presses:
                beliefs.append(self.after(beliefs[-1], guesses[index - 1], guess.presses, guess.bounds))
            else:
                beliefs.append(self.relearn(guesses[:index], guess.bounds))
        return beliefs
