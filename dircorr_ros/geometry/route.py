"""A smooth route through a few places, and the pace along it. Stored lessons depend on these constants."""

from __future__ import annotations

import numpy as np

from dircorr_ros.arrays import Matrix, Vector, interpolate
from dircorr_ros.geometry.polyline import distances_along

_SAMPLES = 32  # along each leg
_ROUNDNESS = 1.1  # a tangent's length, in legs. Four places on a circle then give nearly that circle
_SAME_PLACE = 1e-3  # m
_TURNING = 1.0  # s for each radian of a bend, below which the route slows down
_SLOWEST = 2.0  # the most by which a bend slows it
_RAMP = 1.5  # s in which it gets under way, and comes to rest


def smooth_route(places: Matrix, steps: int, dt: float, room: Matrix) -> tuple[Matrix, Vector]:
    """Return a path (steps + 1, 3) through ``places`` (n, 3), and the step (n,) at which it passes each.

    It goes from rest to rest, in steps of ``dt`` s. Its bends are made tighter where they would leave the
    ``room`` (2, 3), which holds a lower and an upper corner. Lengths are in m, in the world frame.
    """
    is_new = np.append(True, np.linalg.norm(np.diff(places, axis=0), axis=1) > _SAME_PLACE)
    if is_new.sum() == 1:
        return np.tile(places[0], (steps + 1, 1)), np.linspace(0, steps, len(places))
    curve = _curve(places[is_new], room)
    shares, progress = _shares_of_time(curve, steps * dt), _progress(steps, dt)
    passes = np.interp(shares[::_SAMPLES], progress, np.arange(steps + 1.0))
    return interpolate(progress, shares, curve), passes[is_new.cumsum() - 1]


def _curve(places: Matrix, room: Matrix) -> Matrix:
    """Return points (legs × samples + 1, 3) of a cubic Hermite spline. No two of the places coincide."""
    lower, upper = np.minimum(room[0], places.min(axis=0)), np.maximum(room[1], places.max(axis=0))
    legs, tangents, curve = np.diff(places, axis=0), _tangents(places), [places[:1]]
    share = np.arange(1, _SAMPLES + 1)[:, None] / _SAMPLES
    for at, leg in enumerate(legs):
        for tightness in (1.0, 0.7, 0.5, 0.3):
            first, last = tightness * _ROUNDNESS * np.linalg.norm(leg) * tangents[at : at + 2]
            if len(legs) == 1:
                first = last = leg
            elif at == 0:  # The ends of the route are not bent.
                first = (3 * leg - last) / 2
            elif at == len(legs) - 1:
                last = (3 * leg - first) / 2
            bulge = share * (1 - share) * ((1 - share) * (first - leg) - share * (last - leg))
            points = places[at] + share * leg + bulge
            if ((lower - _SAME_PLACE <= points) & (points <= upper + _SAME_PLACE)).all():
                break
        curve.append(points)
    return np.vstack(curve)


def _tangents(places: Matrix) -> Matrix:
    """Return unit vectors (n, 3) halfway between the two legs at each place.

    Where the route turns straight back it turns left, in a loop, so that it need not stop.
    """
    legs = np.diff(places, axis=0)
    legs /= np.linalg.norm(legs, axis=1, keepdims=True)
    arriving, leaving = np.vstack([legs[:1], legs]), np.vstack([legs, legs[-1:]])
    lefts = np.cross([0.0, 0.0, 1.0], arriving)
    lefts[np.linalg.norm(lefts, axis=1) < 0.1] = [0.0, 1.0, 0.0]
    tangents = arriving + leaving
    tangents = np.where(np.linalg.norm(tangents, axis=1, keepdims=True) < 0.02, lefts, tangents)
    return tangents / np.linalg.norm(tangents, axis=1, keepdims=True)


def _shares_of_time(curve: Matrix, seconds: float) -> Vector:
    """Return the share of the time (count,) that it takes to reach each point. Sharp bends take longer."""
    along = distances_along(curve)
    lengths = np.diff(along).clip(min=1e-12)
    directions = np.diff(curve, axis=0) / lengths[:, None]
    curvatures = np.linalg.norm(np.gradient(directions, axis=0), axis=1) / lengths  # 1/m
    slowing = np.sqrt(curvatures * along[-1] / seconds * _TURNING).clip(1.0, _SLOWEST)
    times = np.append(0.0, (lengths * slowing).cumsum())
    return times / times[-1]


def _progress(steps: int, dt: float) -> Vector:
    """Return shares (steps + 1,) that rise evenly from 0 to 1, but for a smooth ramp at each end."""
    middles = np.arange(steps) + 0.5
    ramp = np.minimum(np.minimum(middles, steps - middles) / min(_RAMP / dt, steps / 3), 1.0)
    progress = np.append(0.0, (ramp**2 * (3 - 2 * ramp)).cumsum())
    return progress / progress[-1]
