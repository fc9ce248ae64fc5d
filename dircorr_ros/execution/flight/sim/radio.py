"""A simulated drone's socket, which exists on the loopback interface only."""

from __future__ import annotations

import contextlib
import socket
import struct
import sys
import time
from collections.abc import Iterator

from dircorr_ros.errors import InputError

LOOPBACK = "127.0.0.1"
SO_TIMESTAMP = 29  # Linux's; Python does not name it
TIMEVAL = struct.Struct("ll")


class Radio:
    """This exchanges datagrams with whoever sent the latest."""

    def __init__(self, port: int) -> None:
        self._wire = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        with listening_on(port):
            self._wire.bind((LOOPBACK, port))
        self._wire.setblocking(False)
        if sys.platform == "linux":
            self._wire.setsockopt(socket.SOL_SOCKET, SO_TIMESTAMP, 1)
        self._client: tuple[str, int] | None = None
        self.port: int = self._wire.getsockname()[1]

    def receive(self) -> list[tuple[float, bytes]]:
        """Give the datagrams with their age in s, so that a busy computer does not make the drone slower."""
        datagrams = []
        with contextlib.suppress(OSError):
            while True:
                datagram, notes, _, sender = self._wire.recvmsg(65536, socket.CMSG_SPACE(TIMEVAL.size))
                seconds, microseconds = TIMEVAL.unpack(notes[0][2]) if notes else (time.time(), 0)
                datagrams.append((max(time.time() - seconds - microseconds / 1e6, 0.0), datagram))
                self._heard(sender)
        return datagrams

    def send(self, datagrams: list[bytes]) -> None:
        for datagram in datagrams:
            if self._client is not None:
                with contextlib.suppress(OSError, OverflowError):
                    self._wire.sendto(datagram, self._client)

    def close(self) -> None:
        self._wire.close()

    def _heard(self, sender: tuple[str, int]) -> None:
        self._client = sender


@contextlib.contextmanager
def listening_on(port: int) -> Iterator[None]:
    try:
        yield
    except (OSError, OverflowError) as error:
        raise InputError(f"cannot listen on port {port}: {error}. Choose another with port:=N") from None


def free_port() -> int:
    """Find a port that is free for TCP and UDP, so that several simulations can run side by side."""
    while True:
        with socket.socket() as stream, socket.socket(type=socket.SOCK_DGRAM) as datagrams:
            stream.bind((LOOPBACK, 0))
            with contextlib.suppress(OSError):
                datagrams.bind(stream.getsockname())
                return stream.getsockname()[1]
