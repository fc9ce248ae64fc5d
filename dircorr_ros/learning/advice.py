"""An honest word on how a lesson is going."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.errors import InputError
from dircorr_ros.learning.bounds import Bounds

RECENT = 3  # updates that must agree before the lesson is called stuck
ADD_VIA = (
    "Give it a few places to pass: with Add via on the page, or as `via: [[x, y, z], ...]` in the scenario."
)
_AT_BOUND = 0.02  # share of a weight's box
_STILL = 0.005


@dataclass(frozen=True)
class Advice:
    state: str = ""  # converged, at_bound, collapsed, deadlock, needs_via, or nothing to say
    text: str = ""


def against_bounds(guesses: Matrix, bounds: Bounds) -> tuple[np.ndarray, np.ndarray]:
    """Mark the weights at their lower, and their upper, bound in all recent ``guesses`` (count, n)."""
    near = np.where(bounds.free, _AT_BOUND * bounds.width, -1.0)
    recent = guesses[-RECENT:]
    return recent.max(axis=0) - bounds.lower <= near, bounds.upper - recent.min(axis=0) <= near


def advise(
    names: Sequence[str] | None,
    guesses: Matrix,
    push: Vector,
    bounds: Bounds,
    ranges: Bounds,
    tolerance: float,
) -> Advice:
    """``push`` (n_weights,) is the last cut's normal, and ``ranges`` is what each weight may still be.

    Automatic features have no ``names`` that a person would know.
    """
    stuck = len(guesses) > RECENT
    down, up = against_bounds(guesses, bounds)
    still = stuck and bool((np.ptp(guesses[-RECENT - 1 :], axis=0) <= _STILL * bounds.width).all())
    if names is None:
        return _advise_plainly(stuck and bool((down | up).any()), still)

    pressed = [
        f"{names[index]} is pressed against its {side} bound of {ends[index]:g}"
        for side, marked, ends in (("lower", down, bounds.lower), ("upper", up, bounds.upper))
        for index in np.flatnonzero(marked).tolist()
    ]
    if stuck and pressed:
        remedy = "Widen the box, add other features, or undo a wrong press."
        return Advice("at_bound", f"Presses keep coming, but {' and '.join(pressed[:3])}. {remedy}")

    name = names[int(np.abs(push * bounds.width).argmax())]
    remedy = "If the plan is still wrong, undo a wrong press, widen the box or add other features."
    if len(guesses) > 1 and (ranges.width <= np.minimum(tolerance, 0.1 * bounds.width)).all():
        more = f" Presses keep coming, but have no room left to move {name}. {remedy}" if still else ""
        return Advice("converged", f"Converged: every weight is known to within {tolerance:g}.{more}")
    if still and (ranges.width == bounds.width).all():  # a learner that rules nothing out
        return Advice(
            "converged", f"Converged: presses keep coming, but hardly move {name} any more. {remedy}"
        )
    if still:
        return Advice(
            "collapsed", f"Presses keep coming, but the search space has collapsed along {name}. {remedy}"
        )
    return Advice()


def _advise_plainly(at_bound: bool, still: bool) -> Advice:
    if at_bound:
        remedy = "+ lets it bend further, and a place in `via` sends it another way."
        return Advice("at_bound", f"The plan is bent as far as it may go. {remedy}")
    if still:
        remedy = "Undo a wrong press, or give it more time to turn with a larger steps setting."
        return Advice("collapsed", f"Presses keep coming, but hardly move the plan any more. {remedy}")
    return Advice()


def wider_bounds(weights: Vector, bounds: Bounds) -> Bounds:
    """Move out the bounds that ``weights`` (n_weights,) press against, or else all of them."""
    down, up = against_bounds(weights[None], bounds)
    if not (down.any() or up.any()):
        down = up = bounds.free
    wider = bounds.widened(down, up)
    if wider.within(bounds):
        raise InputError("a bound of 0 is moved only by editing the scenario and resuming the lesson")
    return wider
