"""From a place or a pose for the hand to positions for the joints."""

from __future__ import annotations

import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.errors import InputError
from dircorr_ros.robots.arm.chain import Chain

REACHED = 0.001  # m
_ALIGNED = 0.005  # rad, by which the hand may miss an orientation. That is enough for 3.14 to stand for π.
_TRIES = 8
_SEEDS, _ITERATIONS = 64, 60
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


def solutions(
    chain: Chain,
    place: Vector,
    rotation: Matrix | None,
    near: Vector,
    seed: int,
    may_yaw: bool = False,
    count: int = _SEEDS,
) -> Matrix:
    """Return postures (count, n) that put the hand at ``place``, with ``rotation`` (3, 3) if one is given.

    If it ``may_yaw``, the hand may be turned from that about the vertical.
    This is damped least squares from ``count`` postures at once. The first are also drawn toward ``near``.
    """
    from scipy.spatial.transform import Rotation

    inset = _INSET * np.minimum(np.ptp(chain.bounds, axis=0), 2 * np.pi)
    lower, upper = chain.bounds[0] + inset, chain.bounds[1] - inset
    postures, size = chain.random_postures(count, seed), 3 if rotation is None else 6
    postures[:8] = near + np.linspace(0, 0.5, 8)[:, None] * (postures[:8] - near)
    pull = np.where(np.arange(count) < _SEEDS / 2, 0.2, 0.0)[:, None]
    weights = np.repeat([1 / chain.reach, 0.3], 3)[:size]
    weights[5:] *= not may_yaw

    def errors() -> Matrix:
        if rotation is None:
            return place - chain.hand(postures)
        if may_yaw:
            x, y, z = (chain.orientations(postures) @ rotation[2]).T  # the axis that is to be vertical
            sine = np.hypot(x, y) + 1e-12
            turns = np.column_stack([y, -x, 0 * z]) * (np.arctan2(sine, z) / sine)[:, None]
        else:
            turns = Rotation.from_matrix(rotation @ chain.orientations(postures).swapaxes(1, 2)).as_rotvec()
        return np.hstack([place - chain.hand(postures), turns])

    for iteration in range(_ITERATIONS):
        postures = _turned_near(chain, postures, near, lower, upper).clip(lower, upper)
        error, jacobians = weights * errors(), weights[:, None] * chain.jacobians(postures)[:, :size]
        downhill = np.einsum("sij,si->sj", jacobians, error)
        is_free = ~(((postures <= lower) & (downhill < 0)) | ((postures >= upper) & (downhill > 0)))
        jacobians = jacobians * is_free[:, None]
        drift = pull * (near - postures) * (iteration < _ITERATIONS / 2)
        damping = (0.5 * (error**2).sum(axis=1) + 1e-6)[:, None, None] * np.eye(size)
        wanted = error - np.einsum("sij,sj->si", jacobians, drift)
        forces = np.linalg.solve(jacobians @ jacobians.swapaxes(1, 2) + damping, wanted[:, :, None])
        postures = postures + drift + (jacobians.swapaxes(1, 2) @ forces)[:, :, 0]
    postures = postures.clip(lower, upper).round(5) + 0.0
    error = errors()
    return postures[
        (np.linalg.norm(error[:, :3], axis=1) <= REACHED) & (np.linalg.norm(error[:, 3:], axis=1) <= _ALIGNED)
    ]


def _turned_near(chain: Chain, postures: Matrix, near: Vector, lower: Vector, upper: Vector) -> Matrix:
    """Give each joint the whole turns that bring it nearest to ``near``, where its limits allow them."""
    turns = np.array([joint.unit == "rad" for joint in chain.driven]) & (
        np.count_nonzero(chain.gears, axis=0) == 1
    )
    turned = near + (postures - near + np.pi) % (2 * np.pi) - np.pi
    return np.where(turns & (lower <= turned) & (turned <= upper), turned, postures)
