"""What a press must be like for a lesson to take it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.errors import InputError
from dircorr_ros.learning.learners import RULES
from dircorr_ros.scenarios.scenario import Scenario


def why_not_online(scenario: Scenario, learner: str) -> str:
    """Say why presses cannot change a plan that is running, if they cannot."""
    if learner == RULES:
        return "the rules learner learns between runs: the part already run may break a new rule"
    paces = [rule for rule in scenario.rules if rule.sets_pace(scenario.robot.flown)]
    return f'the rule "{paces[0]}" sets the pace of the whole plan' if paces else ""


def checked_step(step: int, steps: int) -> int:
    """Return the step of a press on a plan with that many ``steps``, or raise ``InputError``."""
    if not isinstance(step, int | np.integer) or not 0 <= step < steps:
        raise InputError(f"step {step} is not in the plan, whose steps run from 0 to {steps - 1}")
    return int(step)


def checked_place(to: Sequence[float] | Vector) -> Vector:
    """Return the place (3,) in m to which a plan is dragged, or raise ``InputError``."""
    with suppress(TypeError, ValueError):
        if (place := np.array(to, dtype=float)).shape == (3,) and (np.abs(place) < 1e6).all():
            return place
    raise InputError(f"a drag needs a place as three finite numbers, [x, y, z] in m, not {to!r:.80}")


def checked_push(direction: Sequence[float] | Vector, n_inputs: int, held: float) -> Vector:
    """Return the direction (n_inputs,) of a press that lasted ``held`` seconds, or raise ``InputError``."""
    push = np.array(direction, dtype=float)
    if push.shape != (n_inputs,):
        raise InputError(f"a direction needs {n_inputs} numbers, one for each input, not {push.size}")
    if not (np.abs(push) < 1e9).all() or not push.any():
        raise InputError(f"a direction must be finite and not all zero, unlike {push.tolist()}")
    if not 0 <= held < math.inf:
        raise InputError(f"held must be a time in seconds, not {held}")
    return push
