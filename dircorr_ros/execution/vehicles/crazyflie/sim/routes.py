"""How the simulated drone reads a route from its memory.

A piece is read only when it is wanted, so a write changes what is still to be flown. After its last piece, a
route hovers for ever.
"""

from __future__ import annotations

import math
import struct
from collections.abc import Iterator

import numpy as np

from dircorr_ros.arrays import Matrix, Vector

POWERS = np.arange(8)
POLYNOMIAL = 132  # bytes: eight coefficients each of x, y, z and heading, and the duration
STORED_POINTS = (0, 1, 3, 7)  # of a Bézier curve after its first, by two bits of the piece's header
# These are the units of a compressed route, in m and rad. The last is as firmware before 2026.08 misreads it.
UNITS = np.array([0.001, 0.001, 0.001, 10.0])

# A piece is its duration, and the coefficients (8, 4) of x, y, z and heading by rising power of its share.
Piece = tuple[float, Matrix]


def read_polynomials(memory: bytearray, offset: int, count: int) -> Iterator[Piece]:
    last = np.zeros(4)
    for index in range(count):
        *numbers, duration = _unpack("<33f", memory, offset + index * POLYNOMIAL)
        if duration > 0:
            coefficients = np.reshape(numbers, (4, 8)).T * duration ** POWERS[:, None]
            last = coefficients.sum(axis=0)
            yield duration, coefficients
    yield math.inf, _constant(last)


def read_compressed(memory: bytearray, offset: int) -> Iterator[Piece]:
    last = UNITS * _unpack("<4h", memory, offset)
    offset += 8
    while True:
        header, milliseconds = map(int, _unpack("<BH", memory, offset))
        if not milliseconds:
            break
        offset, coefficients = offset + 3, _constant(last)
        for axis in range(4):
            count = STORED_POINTS[header >> 2 * axis & 3]
            controls = np.append(last[axis], UNITS[axis] * np.array(_unpack(f"<{count}h", memory, offset)))
            offset += 2 * count
            for power in range(1, count + 1):
                controls = np.diff(controls)
                coefficients[power, axis] = math.comb(count, power) * controls[0]
        last = coefficients.sum(axis=0)
        yield milliseconds / 1000, coefficients
    yield math.inf, _constant(last)


def _constant(place: Vector) -> Matrix:
    return np.outer(POWERS == 0, place)


def _unpack(form: str, memory: bytearray, offset: int) -> tuple[float, ...]:
    """Beyond its end, the memory reads as zeros."""
    size = struct.calcsize(form)
    return struct.unpack(form, memory[offset : offset + size].ljust(size, b"\0"))
