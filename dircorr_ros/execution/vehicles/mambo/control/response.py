"""How the drone answers its sticks, as motion capture sees it, from one brief motion or several."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from dircorr_ros.execution.flight.signals import Pose
from dircorr_ros.execution.vehicles.mambo.dynamics import DEAD_SHARE, PLAUSIBLE, Dynamics

DELAYS = np.arange(-0.1, 1.1, 0.02)  # s; stamps from a slow clock can make it negative
DRIFT, TRIM = 0.05, 0.12  # m/s and m/s², spreads of the first velocity and of the sticks' offset
SLACK = 0.004  # m by which the model may be off, beyond the noise
UNLIKELY_DELAY, UNLIKELY_TURN = 3.0, 9.0  # squared spreads by which either must fit worse, to be ruled out
UNLIKELY_PUSHES = 3.0  # likewise for other pushes than those that were sent
GUSTS = math.radians(8)  # by which the air alone can turn a brief motion


@dataclass(frozen=True)
class Response:
    size: float  # of the acceleration, as a share of what was asked for
    turn: float  # rad, counter-clockwise from what was asked for
    doubt: float  # rad by which that may be off
    delays: tuple[float, float]  # s, the least and the most: the drone's, and what the poses' times leave out

    @property
    def sure_turn(self) -> float:
        """This is as much of the turn as is beyond doubt."""
        return math.copysign(max(abs(self.turn) - self.doubt, 0.0), self.turn)

    def amend(self, dynamics: Dynamics) -> Dynamics:
        """Correct the dynamics. The delay errs on the long side, as too short a one makes the drone swing."""
        most, middle = self.delays[1], sum(self.delays) / 2
        return replace(dynamics, delay=max(min(dynamics.delay, most), middle, PLAUSIBLE["delay"][0]))


@dataclass(frozen=True, eq=False)
class Evidence:
    """For each of ``DELAYS``, the squared misfit as a quadratic form in (-factor, 1).

    The complex factor turns and scales the acceleration that was asked for.
    """

    forms: NDArray[np.complex128]  # (delays, 2, 2), in squared spreads
    samples: int

    @classmethod
    def of(
        cls, pushes: Sequence[tuple[float, complex]], poses: Sequence[Pose], dynamics: Dynamics, noise: float
    ) -> Evidence:
        """``pushes`` are times and accelerations (m/s², x + iy). The drone hovers until the first."""
        sent, accelerations = (np.array(column) for column in zip(*pushes, strict=True))
        times = np.array([pose.time for pose in poses])
        path = np.array([complex(*pose.position[:2]) for pose in poses])
        path -= path[times <= max(sent[0], times[0])].mean()
        path += dynamics.drag * np.append(0.0, (np.diff(times) * (path[1:] + path[:-1]) / 2).cumsum())

        lag = (1 - DEAD_SHARE) * dynamics.delay
        since = (times[:, None] - sent - (DELAYS - lag)[:, None, None]).clip(min=0.0)
        steps = since**2 / 2 - lag * since - lag**2 * np.expm1(-since / lag)  # (delays, poses, pushes)
        pushed = steps @ np.diff(accelerations, prepend=0.0)
        columns = np.stack(np.broadcast_arrays(1.0, times - sent[0], steps[..., 0], pushed, path), axis=-1)
        gram = columns.conj().swapaxes(1, 2) @ columns / (noise**2 + SLACK**2)
        gram += np.diag([0.0, DRIFT**-2, TRIM**-2, 1e-6, 0.0])
        # The first position and velocity, and the trim, take the values that fit best.
        explained = gram[:, 3:, :3] @ np.linalg.solve(gram[:, :3, :3], gram[:, :3, 3:])
        return cls(gram[:, 3:, 3:] - explained, len(times))

    def __add__(self, other: Evidence) -> Evidence:
        return Evidence(self.forms + other.forms, self.samples + other.samples)

    @property
    def misfit(self) -> float:
        """This is the RMS misfit on each axis, in spreads. It is up to about 1 if nothing else acted."""
        return math.sqrt(max(self._squares.min(), 0.0) / (2 * self.samples))

    def fits_better_than(self, other: Evidence) -> bool:
        """Say whether these pushes explain the same poses clearly better than the other's do."""
        return bool(self._squares.min() + UNLIKELY_PUSHES < other._squares.min())

    def response(self) -> Response:
        weights, squares = self.forms[:, 0, 0].real, self._squares
        factors, best = self.forms[:, 0, 1] / weights, squares.argmin()
        possible = squares <= squares[best] + UNLIKELY_TURN
        delays = DELAYS[squares <= squares[best] + UNLIKELY_DELAY]
        slack = np.sqrt((squares[best] + UNLIKELY_TURN - squares[possible]) / weights[possible])
        reach = np.arcsin((slack / abs(factors[possible]).clip(min=1e-6)).clip(max=1.0))
        doubt = (abs(np.angle(factors[possible] * factors[best].conj())) + reach).max()
        return Response(
            float(abs(factors[best])),
            float(np.angle(factors[best])),
            math.hypot(doubt, GUSTS),
            (float(delays.min()), float(delays.max())),
        )

    @property
    def _squares(self) -> NDArray[np.float64]:
        return self.forms[:, 1, 1].real - abs(self.forms[:, 0, 1]) ** 2 / self.forms[:, 0, 0].real
