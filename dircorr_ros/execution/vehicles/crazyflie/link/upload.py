"""Putting a route into the drone's memory.

A route is flown from its beginning at the moment that it is started. So one that joins a moving drone has a
moment of its own, which is written into its head. If the upload misses that moment, only the head is written
again, for a later one.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from dircorr_ros.execution.vehicles.crazyflie.link import packing
from dircorr_ros.execution.vehicles.crazyflie.signals import Course, Route

if TYPE_CHECKING:
    from dircorr_ros.execution.vehicles.crazyflie.link.client import Client

SLOTS, SLOT = 9, 256  # routes that are used in turn, and the bytes of each
LIFT_OFF_SLOT = SLOTS  # It has the rest of the memory. The oldest firmware can name no more than these ten.
CHUNK = 24  # bytes in one write
PADDING = 2 * CHUNK - packing.HEAD  # unused bytes before a route
WRITING = 0.01  # s that the radio and the firmware may need for one write
RESEND = 0.019  # s between copies of a write that has no answer yet
# The time allowed for the last answer follows the link. It grows when a moment is missed, and shrinks if not.
LEAST_PATIENCE, MOST_PATIENCE, GROWTH, SHRINKING = 0.03, 0.25, 1.5, 0.9  # s, s, and two factors
SHORTEST_HEAD = 0.1  # s
LATE = 0.025  # s after its moment at which a route is no longer started
# The controller knows nothing of drag, and so trails its setpoint by a fixed time. We start early.
LEAD = 0.02  # s


class Upload:
    """Call ``serve`` until it says that the route is to be started, or until it ``has_failed``."""

    def __init__(self, client: Client, slot: int, steering: Course | Route, patience: float) -> None:
        self.slot, self.steering = slot, steering
        self.patience = max(SHRINKING * patience, LEAST_PATIENCE)
        self.route = steering.route if isinstance(steering, Course) else steering
        self.is_timed = isinstance(steering, Course) and not steering.is_hover
        self.has_failed = False  # it is too late for any head
        self._client, self._address = client, SLOT * slot + (PADDING if self.is_timed else 0)
        self._heads, self._starts_at = 0, -math.inf
        self._free_at = self._defined_at = -math.inf
        knots = self.route.knots
        self._pieces = len(knots) - 1 if steering is self.route else None  # None if it is compressed
        if self._pieces is not None:
            self._body = _chunks(self._address, packing.polynomials(knots))
        elif self.is_timed:
            self._body = _chunks(self._address + packing.HEAD, packing.body(knots))
        else:
            self._body = _chunks(self._address, packing.start(knots[0]) + packing.body(knots))
        self._head: dict[int, bytes] = {}
        self._sent_at: dict[int, float] = {}  # by address
        client.written.clear()
        client.defined.clear()

    def serve(self, now: float) -> bool:
        """Send what is due, and say whether the route is on board and may be started now."""
        if self.is_timed and not self.has_failed and now > self._starts_at + LATE:
            self._aim(now)
        if self.has_failed:
            return False
        is_defined = self.slot in self._client.defined
        if not is_defined and now - self._defined_at > RESEND:
            self._defined_at = now
            self._client.define_route(self.slot, self._address, self._pieces)
        missing = self._missing()
        for address in sorted(missing, key=lambda address: self._sent_at.get(address, -math.inf)):
            if now - self._sent_at.get(address, -math.inf) > RESEND and self._free_at < now + 1.5 * WRITING:
                self._sent_at[address], self._free_at = now, max(self._free_at, now) + WRITING
                self._client.write(address, missing[address])
        return is_defined and not missing and now > self._starts_at - 1e-3

    def _missing(self) -> dict[int, bytes]:
        chunks = self._body | self._head
        return {address: data for address, data in chunks.items() if address not in self._client.written}

    def _aim(self, now: float) -> None:
        """Choose the moment to start, and make the head for it.

        The answer to a write names only its address. So each head is written from one byte earlier, and a
        late answer to the last one cannot pass for this one's.
        """
        assert isinstance(self.steering, Course)
        if self._heads:
            self.patience = min(GROWTH * self.patience, MOST_PATIENCE)
        self._head, self._heads = {}, self._heads + 1
        writes = len(self._missing()) + 2
        self._starts_at = now + WRITING * writes + self.patience
        start, first = self.steering.knot_at(self._starts_at + LEAD), self.route.knots[0]
        self.has_failed = first.time - start.time < SHORTEST_HEAD
        if not self.has_failed:
            head = packing.head(start, first)
            self._head = _chunks(self._address - self._heads, bytes(self._heads) + head)


def _chunks(address: int, data: bytes) -> dict[int, bytes]:
    return {address + offset: data[offset : offset + CHUNK] for offset in range(0, len(data), CHUNK)}
