"""Where the simulated drone's setpoints come from: the radio, or its on-board commander."""

from __future__ import annotations

import errno
import math
import struct

import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.execution.vehicles.crazyflie.sim.body import Setpoint

STOP, DEFINE, LAND, START = 3, 6, 8, 13  # the on-board commander's commands
FULL_STATE = 6  # a type of setpoint; every other stops the motors here
MEMORY = 4096  # bytes
PIECE = 33  # floats: eight coefficients each of x, y, z and yaw, and the duration
LANDING_SHAPE = np.array([0, 0, 0, 0, 35, -84, 70, -20.0])
POWERS = np.arange(8)
FACTORS = np.array([POWERS**0, POWERS, POWERS * (POWERS - 1)])


class Commander:
    def __init__(self) -> None:
        self.memory = bytearray(MEMORY)
        self.setpoint: Setpoint | None = None  # None stops the motors
        self.updated_at = -math.inf
        self.streamed = False  # setpoints from the radio outrank the on-board ones
        self._defined: dict[int, tuple[int, int]] = {}  # offset and number of pieces
        # Durations (1,) and coefficients (8, 3); none while idle. They change if the memory is written.
        self._pieces: list[tuple[Vector, Matrix]] = []
        self._began, self._landing = 0.0, False
        self._position = np.zeros(3)  # from which a landing begins

    def take_setpoint(self, now: float, data: bytes) -> None:
        full = data[0] == FULL_STATE
        self.setpoint = (
            Setpoint(*np.reshape(struct.unpack_from("<9h", data, 1), (3, 3)) / 1000) if full else None
        )
        self.updated_at, self.streamed = now, True
        self.halt()

    def take_command(self, now: float, data: bytes, blocked: bool) -> int:
        """Carry out a command, and return the answer: 0 if it is accepted."""
        if data[0] == STOP:
            self.halt()
        elif data[0] == DEFINE:
            number, _, _, offset, count = struct.unpack_from("<BBBIB", data, 1)
            self._defined[number] = offset, count
        elif data[0] not in (LAND, START):
            return errno.ENOEXEC
        elif blocked:
            return errno.EBUSY
        elif data[0] == LAND:
            return self._land(now, *struct.unpack_from("<f5xf", data, 2))
        elif data[5] in self._defined:
            offset, count = self._defined[data[5]]
            pieces = np.frombuffer(self.memory, "<f4", count * PIECE, offset).reshape(count, PIECE)
            self._pieces = [(piece[32:], piece[:24].reshape(3, 8).T) for piece in pieces]
            self._began, self._landing = now, False
        return 0

    def halt(self) -> None:
        self._pieces, self._landing = [], False

    def step(self, now: float, position: Vector) -> None:
        """``position`` (3,) is the drone's own estimate."""
        if self._landing and now > self._began + self._pieces[0][0][0]:
            self.halt()
        own = self._goal(now - self._began) if self._pieces else None
        self._position = position.copy() if own is None else own.position
        if not self.streamed:
            self.setpoint, self.updated_at = own, now

    def _land(self, now: float, height: float, duration: float) -> int:
        if self._landing:
            return 1
        coefficients = np.outer(LANDING_SHAPE / duration**POWERS, [0, 0, height - self._position[2]])
        coefficients[0] = self._position
        self._pieces, self._began, self._landing = [(np.array([duration]), coefficients)], now, True
        return 0

    def _goal(self, time: float) -> Setpoint:
        for (duration,), coefficients in self._pieces:
            if time <= duration:
                return Setpoint(*_powers(time) @ coefficients)
            time -= float(duration)
        return Setpoint(_powers(float(duration))[0] @ coefficients, np.zeros(3), np.zeros(3))


def _powers(time: float) -> Matrix:
    """Return the powers of ``time``, and their first two derivatives, as (3, 8)."""
    return FACTORS * time ** (POWERS - np.arange(3)[:, None]).clip(min=0)
