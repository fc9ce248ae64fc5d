"""Least squares on short windows, in each of which the starting state and a steady push are free."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.optimize import minimize
from scipy.signal import lfilter

from dircorr_ros.errors import InputError
from dircorr_ros.execution.vehicles.mambo.dynamics import DEAD_SHARE, PLAUSIBLE, Dynamics
from dircorr_ros.execution.vehicles.mambo.identify.stretches import GRID, Stretch

WINDOW = 5.0  # s; shorter ones mistake the tracker's answer to noise for a quick drone
WARM_UP = 0.5  # s at the start of a stretch, where earlier commands that we do not know still act
STRIDE = 0.2  # s between windows
PAST, HORIZON = 0.5, 0.5  # s from which a prediction starts, and that it looks ahead
LEAST_EXPLAINED = 0.5  # share of the motion that the commands must account for
FOLDS = 4


@dataclass(frozen=True)
class Errors:
    """These are the root mean square errors, in m, of predicting ``HORIZON`` seconds ahead."""

    fitted: float
    default: float
    coasting: float  # with no model: constant velocity


def fit(stretches: Sequence[Stretch]) -> Dynamics:
    """The climb keeps its defaults if the flights stay at one height."""
    plane = _fit_axis(stretches, Dynamics(), _in_plane, "gain", ("delay", "drag")) if stretches else None
    if plane is None:
        raise InputError(
            "these flights do not determine the dynamics. They must move the drone about, "
            "with z up, yaw counter-clockwise and the commands signed as pyparrot's."
        )
    return _fit_axis(stretches, plane, _upward, "climb", ("climb_delay",)) or plane


def cross_validate(flights: Sequence[Sequence[Stretch]]) -> Errors:
    """Predict each flight with dynamics that were fitted to other flights. It takes two or more."""
    squares: list[np.ndarray] = []
    folds = min(FOLDS, len(flights))
    for fold in range(folds):
        seen = [stretch for n, flight in enumerate(flights) if n % folds != fold for stretch in flight]
        unseen = [stretch for flight in flights[fold::folds] for stretch in flight]
        deaf = Dynamics(gain=0.0, drag=0.0, climb=0.0)
        squares.append(np.array([_squared_misses(unseen, model) for model in (fit(seen), Dynamics(), deaf)]))
    return Errors(*np.sqrt(np.hstack(squares).mean(axis=1)).tolist())


Axis = Callable[[Stretch, Dynamics], tuple[np.ndarray, np.ndarray, float]]


def _in_plane(stretch: Stretch, dynamics: Dynamics) -> tuple[np.ndarray, np.ndarray, float]:
    """Return the measured motion, the motion that the commands alone would cause, and the drag."""
    times = GRID * np.arange(len(stretch.tilt))
    late = np.interp(times - DEAD_SHARE * dynamics.delay, times, stretch.tilt)
    acceleration = dynamics.gain * _lag(late, (1 - DEAD_SHARE) * dynamics.delay)
    return stretch.place, _integrate(_integrate(acceleration, dynamics.drag)), dynamics.drag


def _upward(stretch: Stretch, dynamics: Dynamics) -> tuple[np.ndarray, np.ndarray, float]:
    return stretch.height, _integrate(dynamics.climb * _lag(stretch.climb, dynamics.climb_delay)), 0.0


def _integrate(rate: np.ndarray, decay: float = 0.0) -> np.ndarray:
    """Return the solution of x' = rate - decay x, by the trapezium rule."""
    half = decay * GRID / 2
    return lfilter([GRID / 2, GRID / 2], [1 + half, half - 1], rate)


def _lag(held: np.ndarray, seconds: float) -> np.ndarray:
    kept = math.exp(-GRID / seconds)
    return lfilter([0.0, 1 - kept], [1.0, -kept], held)


def _windows(
    stretches: Sequence[Stretch], dynamics: Dynamics, axis: Axis, seconds: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return measured and commanded motion (windows, n), and the free motions (n, 3): place, speed, push."""
    length = round(seconds / GRID)
    motions = [axis(stretch, dynamics) for stretch in stretches]
    picked = slice(round(WARM_UP / GRID), None, round(STRIDE / GRID))
    measured, commanded = (
        np.vstack([sliding_window_view(motion[part], length)[picked] for motion in motions])
        for part in (0, 1)
    )
    drag = motions[0][2]
    coasting = _integrate(np.exp(-drag * GRID * np.arange(length)))
    return measured, commanded, np.stack([np.ones(length), coasting, _integrate(coasting)], axis=1)


def _fit_axis(
    stretches: Sequence[Stretch], start: Dynamics, axis: Axis, scale: str, names: Sequence[str]
) -> Dynamics | None:
    """Search over ``names``. For each trial the best ``scale`` follows by projection."""

    def trial(values: np.ndarray) -> tuple[float, float, Dynamics]:
        settings = dict(zip(names, values.tolist(), strict=True))
        measured, commanded, free = _windows(
            stretches, replace(start, **settings, **{scale: 1.0}), axis, WINDOW
        )
        basis, _ = np.linalg.qr(free)
        measured, commanded = (motion - motion @ basis @ basis.T for motion in (measured, commanded))
        best = np.vdot(commanded, measured).real / max(np.vdot(commanded, commanded).real, 1e-12)
        left = np.linalg.norm(measured - best * commanded) ** 2
        explained = 1 - left / max(np.linalg.norm(measured) ** 2, 1e-12)
        return float(left), float(explained), replace(start, **settings, **{scale: float(best)})

    found = minimize(
        lambda values: math.log(trial(values)[0] + 1e-12),
        [getattr(start, name) for name in names],
        method="Nelder-Mead",
        bounds=[PLAUSIBLE[name] for name in names],
        options={"xatol": 2e-3, "fatol": 1e-4},
    )
    _, explained, dynamics = trial(found.x)
    low, high = PLAUSIBLE[scale]
    return dynamics if explained >= LEAST_EXPLAINED and low <= getattr(dynamics, scale) <= high else None


def _squared_misses(stretches: Sequence[Stretch], dynamics: Dynamics) -> np.ndarray:
    past = round(PAST / GRID)
    misses = []
    for axis in (_in_plane, _upward):
        measured, commanded, free = _windows(stretches, dynamics, axis, PAST + HORIZON)
        unexplained = measured - commanded
        expected = unexplained[:, :past] @ np.linalg.pinv(free[:past, :2]).T @ free[-1, :2]
        misses.append(np.abs(unexplained[:, -1] - expected) ** 2)
    return misses[0] + misses[1]
