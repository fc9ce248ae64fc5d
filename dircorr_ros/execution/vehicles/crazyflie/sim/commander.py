"""The simulated drone's on-board commander, with the real one's limits."""

from __future__ import annotations

import errno
import struct
from collections.abc import Iterator

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.execution.vehicles.crazyflie.sim.body import Setpoint
from dircorr_ros.execution.vehicles.crazyflie.sim.routes import (
    POWERS,
    Piece,
    read_compressed,
    read_polynomials,
)

STOP, DEFINE, LAND, START = 3, 6, 8, 13  # the on-board commander's commands
MEMORY = 4096  # bytes
ROUTES = 10  # that firmware 2023.11 can name
COMPRESSED = 1  # a type of route
FACTORS = np.array([POWERS**0, POWERS, POWERS * (POWERS - 1)])
LANDING_SHAPE = np.array([0, 0, 0, 0, 35, -84, 70, -20.0])


class Commander:
    def __init__(self) -> None:
        self.memory = bytearray(MEMORY)
        self.setpoint: Setpoint | None = None  # None stops the motors
        self.is_outranked = False  # by setpoints from the radio
        self._defined: dict[int, tuple[int, int, int]] = {}  # by number: type, offset and count of pieces
        self._piece: Piece | None = None  # None while it is idle
        self._next_pieces: Iterator[Piece] = iter(())
        self._began, self._landing = 0.0, False  # when the present piece began
        self._place = np.zeros(4)  # x, y, z and heading, from which a landing begins

    def take_setpoint(self) -> None:
        """A setpoint from the radio ends the route, as on the real drone. Here it also stops the motors."""
        self.is_outranked = True
        self.halt()

    def take_command(self, now: float, data: bytes, blocked: bool) -> int:
        """Carry out a command, and return the answer: 0 if it is accepted."""
        if data[0] == STOP:
            self.halt()
        elif data[0] == DEFINE:
            number, _, kind, offset, count = struct.unpack_from("<BBBIB", data, 1)
            if number >= ROUTES:
                return errno.ENOEXEC
            self._defined[number] = kind, offset, count
        elif data[0] not in (LAND, START):
            return errno.ENOEXEC
        elif blocked:
            return errno.EBUSY
        elif data[0] == LAND:
            return self._land(now, *struct.unpack_from("<f5xf", data, 2))
        elif data[5] in self._defined:  # It accepts the start of a route that was never defined, too.
            kind, offset, count = self._defined[data[5]]
            is_compressed, memory = kind == COMPRESSED, self.memory
            pieces = (
                read_compressed(memory, offset) if is_compressed else read_polynomials(memory, offset, count)
            )
            self._begin(now, pieces)
        return 0

    def halt(self) -> None:
        self._piece, self._landing, self.setpoint = None, False, None

    def step(self, now: float, position: Vector, heading: float) -> None:
        """``position`` (3,) and ``heading`` are the drone's own estimate."""
        while self._piece is not None and now > self._began + self._piece[0]:
            self._began += self._piece[0]
            self._piece = next(self._next_pieces, None)
        if self._piece is None:
            self.halt()
            self._place = np.append(position, heading)
            return
        duration, coefficients = self._piece
        share = max(now - self._began, 0.0) / duration
        powers = FACTORS * share ** (POWERS - np.arange(3)[:, None]).clip(min=0)
        self._place, rate, change = powers @ coefficients / duration ** np.arange(3)[:, None]
        own = Setpoint(self._place[:3], rate[:3], change[:3], self._place[3])
        self.setpoint = None if self.is_outranked else own

    def _begin(self, now: float, pieces: Iterator[Piece]) -> None:
        self._began, self._piece, self._next_pieces, self._landing = now, next(pieces), pieces, False

    def _land(self, now: float, height: float, duration: float) -> int:
        """Land from the last setpoint, as if that were at rest, and then stop the motors."""
        if self._landing:
            return 1
        coefficients = np.outer(LANDING_SHAPE, [0, 0, height - self._place[2], 0])
        coefficients[0] = self._place
        self._begin(now, iter([(duration, coefficients)]))
        self._landing = True
        return 0
