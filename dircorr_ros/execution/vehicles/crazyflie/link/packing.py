"""A route in the firmware's two formats. Compressed, a piece takes at most 21 bytes instead of 132."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from cflib.crazyflie.mem import CompressedSegment, CompressedStart, Poly4D

from dircorr_ros.execution.vehicles.crazyflie.signals import Knot

HEAD = 29  # bytes of a compressed route's starting point and first piece
END = bytes(3)  # a piece of no duration


def polynomials(knots: Sequence[Knot]) -> bytes:
    """Pack a route as it is. Only this format holds a heading that every firmware reads alike."""
    data = b""
    for first, last in pairwise(knots):
        duration = last.time - first.time
        origin, end = np.append(first.position, first.heading), np.append(last.position, last.heading)
        first_rate, last_rate = np.append(first.velocity, 0.0), np.append(last.velocity, 0.0)
        mean_rate = (end - origin) / duration
        square = (3 * mean_rate - 2 * first_rate - last_rate) / duration
        cube = (first_rate + last_rate - 2 * mean_rate) / duration**2
        rows = np.column_stack([origin, first_rate, square, cube, np.zeros((4, 4))])
        data += Poly4D(duration, *map(Poly4D.Poly, rows)).pack()
    return data


def start(knot: Knot) -> bytes:
    """Pack the starting point of a compressed route."""
    return bytes(CompressedStart(*knot.position, 0.0).pack())


def head(first: Knot, second: Knot) -> bytes:
    """Pack the starting point and the first piece, always in ``HEAD`` bytes."""
    return start(first) + _piece(first, second, is_whole=True)


def body(knots: Sequence[Knot]) -> bytes:
    """Pack the rest of a compressed route, which has come as far as the first of ``knots``."""
    return b"".join(_piece(first, last) for first, last in pairwise(knots)) + END


def _piece(first: Knot, last: Knot, is_whole: bool = False) -> bytes:
    """Pack a cubic as a Bézier curve. An axis that is at rest is left out, unless the piece ``is_whole``."""
    duration = round(last.time - first.time, 3)
    inner = (first.position + first.velocity * duration / 3, last.position - last.velocity * duration / 3)
    controls = np.column_stack([first.position, *inner, last.position])  # (3, 4), m
    axes = [controls[axis, 1:] if is_whole or np.ptp(controls[axis]) > 1e-6 else () for axis in range(3)]
    return bytes(CompressedSegment(duration + 1e-4, *axes, []).pack())  # cflib rounds a duration down
