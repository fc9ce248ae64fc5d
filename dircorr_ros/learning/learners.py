"""Choosing a learner: one of ours by its name, or a user's own."""

from copy import deepcopy
from pathlib import Path

import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.errors import InputError, suggest
from dircorr_ros.learning.belief import Belief, Certainty
from dircorr_ros.learning.bounds import Bounds
from dircorr_ros.learning.centres import CENTRES
from dircorr_ros.learning.cutting import CuttingPlanes
from dircorr_ros.learning.magnitude import Coactive
from dircorr_ros.learning.robust import Particles, Trust
from dircorr_ros.learning.space import SearchSpace
from dircorr_ros.plugins import import_reference, users_code

RULES = "rules"  # This one learns no weights. A lesson that goes on from it to features uses robust.
WEIGHT_LEARNERS = (*CENTRES, "robust", "magnitude")
LEARNERS = (*WEIGHT_LEARNERS, RULES)
LearnerChoice = str | type[Belief]  # one of those names, module:Class, or the class itself


def learner_name(learner: LearnerChoice) -> str:
    return learner if isinstance(learner, str) else f"{learner.__module__}:{learner.__qualname__}"


def own_learner(learner: LearnerChoice) -> type[Belief] | None:
    """Return a user's class, which may be in the working folder, or ``None`` for a learner of ours."""
    if isinstance(learner, str) and ":" not in learner:
        if learner not in LEARNERS:
            raise InputError(f"{learner!r} is not a learner. {suggest(learner, LEARNERS)}")
        return None
    with users_code(f"the learner {learner}"):
        found = import_reference(learner, Path.cwd()) if isinstance(learner, str) else learner
    if not (isinstance(found, type) and issubclass(found, Belief)):
        raise InputError(f"the learner {learner} must be a subclass of dircorr_ros.Belief")
    return found


def first_belief(learner: LearnerChoice, bounds: Bounds, seed: int, trust: Trust | None = None) -> Belief:
    """Return what a learner knows before any press. The first plan is for the middle of the box."""
    own = own_learner(learner)
    if not bounds.lower.size:
        return Certainty(bounds, seed)
    if own:
        with users_code(f"the learner {learner_name(own)}"):
            return own(deepcopy(bounds), seed)
    if learner in ("robust", RULES):
        return Particles(bounds, seed, trust or Trust())
    if learner == "magnitude":
        return Coactive(bounds, seed)
    return CuttingPlanes(SearchSpace.box(bounds), CENTRES[str(learner)], seed, bounds.center)


def next_belief(
    learner: LearnerChoice, belief: Belief, evidence: Matrix, weights: Vector, bounds: Bounds
) -> Belief:
    """Update a belief. Undo returns to an earlier one, so a user's learner is given a copy to change."""
    if learner in LEARNERS:
        return belief.updated(evidence, weights)
    name = f"the learner {learner_name(learner)}"
    with users_code(name):
        updated = deepcopy(belief).updated(evidence, weights)
        if not isinstance(updated, Belief):
            raise InputError(f"{name} must return a Belief from updated, not {type(updated).__name__}")
        updated.guess = guess = np.array(updated.guess, dtype=float)
    if guess.shape != weights.shape or not ((bounds.lower <= guess) & (guess <= bounds.upper)).all():
        raise InputError(
            f"{name} must guess {weights.size} weights within their bounds, not {guess.round(3).tolist()}"
        )
    return updated
