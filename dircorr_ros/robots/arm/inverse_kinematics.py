"""From a place for the hand to positions for the joints."""

from __future__ import annotations

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.errors import InputError
from dircorr_ros.robots.arm.chain import Chain

REACHED = 0.001  # m
_TRIES = 8
_STAYING = 0.003  # m of the hand's error that weigh as much as a rad of travel
_INSET = 0.01  # of each joint's range, which is kept free at both ends


def inverse_kinematics(chain: Chain, place: Vector, start: Vector) -> Vector:
    """Return the joint positions (n,) nearest to ``start`` that put the hand at ``place`` (3,), in m."""
    from scipy.optimize import least_squares

    lower, upper = np.array([[joint.lower, joint.upper] for joint in chain.driven]).T
    inset = _INSET * np.minimum(upper - lower, 2 * np.pi)
    lower, upper = lower + inset, upper - inset

    def miss(positions: Vector) -> Vector:
        return chain.hand(positions[None])[0] - place

    def both(positions: Vector) -> Vector:
        return np.append(miss(positions), _STAYING * (positions - start))

    found, rng = [], np.random.default_rng(0)
    for spread in np.linspace(0.05, 2.0, _TRIES):  # no small turn brings a stretched arm's hand nearer
        guess = (start + spread * rng.normal(size=len(start))).clip(lower, upper)
        for errors in (both, miss):
            guess = least_squares(errors, guess, bounds=(lower, upper), max_nfev=60).x
        found.append(guess.round(5) + 0.0)
    misses = [float(np.linalg.norm(miss(each))) for each in found]
    if min(misses) > REACHED:
        raise InputError(f"is out of the hand's reach by {min(misses):.3f} m, within the joints' limits")
    reached = (each for each, away in zip(found, misses, strict=True) if away <= REACHED)
    return min(reached, key=lambda each: round(float(np.linalg.norm(each - start)), 3))
