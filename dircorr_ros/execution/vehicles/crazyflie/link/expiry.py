"""Keeping cflib's radio driver from delivering a packet whose moment has passed.

That driver tries a packet again until the drone has it, however long that takes. A start that arrived late
would throw the setpoint back along the route, or lift a drone that had landed.
"""

from __future__ import annotations

from array import array
from collections.abc import Callable
from typing import Any

from dircorr_ros.execution.flight.link import elapsed_time

SHELF_LIFE = 0.05  # s
LINK_BITS = 0x0C  # of a header; the driver counts packets in them
EMPTY = 0xF3  # the rest of the header of a packet that says nothing
PERISHABLE = (0x60, 0x80)  # the headers of a position, and of a command for the on-board commander


class Expiry:
    """Put it in the place of the dongle's ``send_packet``, and ``note`` each packet as the driver gets it."""

    def __init__(self, transmit: Callable[[Any], Any]) -> None:
        self._transmit = transmit
        self._deadlines: dict[bytes, float] = {}  # by the packet's data

    def note(self, data: bytes) -> None:
        now = elapsed_time()
        fresh = {other: deadline for other, deadline in self._deadlines.items() if deadline > now}
        self._deadlines = fresh | {data: now + SHELF_LIFE}

    def __call__(self, packet: Any) -> Any:
        """The driver's thread calls this for every try."""
        is_perishable = packet[0] & ~LINK_BITS in PERISHABLE
        if is_perishable and elapsed_time() > self._deadlines.get(bytes(packet[1:]), 0.0):
            packet = array("B", [packet[0] | EMPTY])
        return self._transmit(packet)
