"""The learners by name."""

from dircorr_ros.errors import InputError, suggest
from dircorr_ros.learning.belief import Belief, Certainty
from dircorr_ros.learning.bounds import Bounds
from dircorr_ros.learning.centres import CENTRES
from dircorr_ros.learning.cutting import CuttingPlanes
from dircorr_ros.learning.magnitude import Coactive
from dircorr_ros.learning.robust import Particles, Trust
from dircorr_ros.learning.space import SearchSpace

LEARNERS = (*CENTRES, "robust", "magnitude")


def first_belief(learner: str, bounds: Bounds, seed: int, trust: Trust | None = None) -> Belief:
    """What a learner knows before any press. Every one first guesses the middle of the box."""
    if learner in LEARNERS and not bounds.lower.size:
        return Certainty()
    if learner in CENTRES:
        return CuttingPlanes(SearchSpace.box(bounds), CENTRES[learner], seed, bounds.center)
    if learner == "robust":
        return Particles(bounds, seed, trust or Trust())
    if learner == "magnitude":
        return Coactive(bounds, bounds.center)
    raise InputError(f"{learner!r} is not a learner. {suggest(learner, LEARNERS)}")
