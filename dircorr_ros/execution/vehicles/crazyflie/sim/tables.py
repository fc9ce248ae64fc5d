"""The simulated drone's log variables and parameters, as its protocol, CRTP, lists and serves them."""

from __future__ import annotations

import errno
import struct
import zlib
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

LOG_FORMATS = {1: "B", 2: "H", 3: "I", 4: "b", 5: "h", 6: "i", 7: "f", 8: "e"}  # by number on the wire
PARAMETER_FORMATS = {8: "B", 9: "H", 6: "f"}
INFO = 3  # the request for a table's size
DELETE, START, STOP, RESET, CREATE = 2, 3, 4, 5, 6  # of a log block


def contents(types: Mapping[str, int], request: bytes) -> bytes:
    """Return the answer to a request for a table's size and checksum, or for one of its items."""
    if request[0] == INFO:
        return struct.pack("<BHI", INFO, len(types), zlib.crc32(repr(types).encode()))
    name = list(types)[struct.unpack_from("<H", request, 1)[0]]
    return request[:3] + bytes([types[name]]) + name.replace(".", "\0").encode() + b"\0"


@dataclass
class _Block:
    variables: list[tuple[str, str]]  # names and formats
    period: float = 0.0  # s; 0 while it is stopped
    due: float = 0.0


class Log:
    def __init__(self, types: Mapping[str, int]) -> None:
        self.blocks: dict[int, _Block] = {}
        self._types = types

    def answer(self, now: float, channel: int, request: bytes) -> bytes:
        if channel == 0:
            return contents(self._types, request)
        command, number, error = request[0], request[1] if request[1:] else 0, 0
        if command == RESET:
            self.blocks.clear()
        elif command == CREATE and number in self.blocks:
            error = errno.EEXIST
        elif command == CREATE:
            names, items = list(self._types), struct.iter_unpack("<BH", request[2:])
            self.blocks[number] = _Block([(names[index], LOG_FORMATS[kind & 15]) for kind, index in items])
        elif number not in self.blocks:
            error = errno.ENOENT
        elif command == DELETE:
            del self.blocks[number]
        else:
            self.blocks[number].period, self.blocks[number].due = (
                request[2] / 100 if command == START else 0,
                now,
            )
        return bytes([command, number, error])

    def reports(self, now: float, uptime: float, read: Callable[[], Mapping[str, float]]) -> Iterator[bytes]:
        for number, block in self.blocks.items():
            if block.period and now >= block.due - 1e-6:
                block.due, values = max(block.due + block.period, now), read()
                data = (struct.pack(f"<{form}", values[name]) for name, form in block.variables)
                yield bytes([number]) + (round(1000 * uptime) % 2**24).to_bytes(3, "little") + b"".join(data)


class Parameters:
    def __init__(self, defaults: Mapping[str, tuple[int, float]]) -> None:
        """``defaults`` has each parameter's type, and its value."""
        self.values = {name: value for name, (_, value) in defaults.items()}
        self._types = {name: kind for name, (kind, _) in defaults.items()}

    def answer(self, channel: int, request: bytes) -> bytes:
        if channel == 0:
            return contents(self._types, request)
        if channel == 3:  # it is set by its name
            group, name, rest = request[1:].split(b"\0", 2)
            known = self._types.get(whole := f"{group.decode()}.{name.decode()}") == rest[0]
            if known:
                self._set(whole, rest[1:])
            return request[: -len(rest)] + bytes([0 if known else errno.ENOENT])
        whole = list(self._types)[struct.unpack_from("<H", request)[0]]
        if channel == 2:
            self._set(whole, request[2:])
            return request
        return request[:2] + b"\0" + struct.pack(PARAMETER_FORMATS[self._types[whole]], self.values[whole])

    def _set(self, name: str, data: bytes) -> None:
        (self.values[name],) = struct.unpack(PARAMETER_FORMATS[self._types[name]], data)
