"""Frames of the Mambo's WiFi protocol. Several may share one datagram."""

from __future__ import annotations

import struct
from dataclasses import dataclass
from enum import IntEnum

HEADER = struct.Struct("<BBBI")  # kind, buffer, sequence, length with this header


class Kind(IntEnum):
    ACK = 1
    DATA = 2
    LOW_LATENCY = 3
    DATA_WITH_ACK = 4


@dataclass(frozen=True)
class Frame:
    kind: Kind
    buffer: int
    sequence: int
    payload: bytes

    def __bytes__(self) -> bytes:
        length = HEADER.size + len(self.payload)
        return HEADER.pack(self.kind, self.buffer, self.sequence, length) + self.payload


def split_frames(datagram: bytes) -> list[Frame]:
    """Return the frames before the first malformed one. pyparrot's own splitter dies or hangs on those."""
    frames = []
    start = 0
    while len(datagram) - start >= HEADER.size:
        kind, buffer, sequence, length = HEADER.unpack_from(datagram, start)
        if not (Kind.ACK <= kind <= Kind.DATA_WITH_ACK and HEADER.size <= length <= len(datagram) - start):
            break
        frames.append(Frame(Kind(kind), buffer, sequence, datagram[start + HEADER.size : start + length]))
        start += length
    return frames
