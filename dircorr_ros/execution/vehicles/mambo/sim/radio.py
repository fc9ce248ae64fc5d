"""The simulated Mambo's sockets: a handshake over TCP, and then datagrams."""

from __future__ import annotations

import contextlib
import json
import socket

from dircorr_ros.execution.flight.sim.radio import LOOPBACK, Radio, listening_on


class MamboRadio(Radio):
    def __init__(self, port: int) -> None:
        with listening_on(port):
            self._greeter = socket.create_server((LOOPBACK, port))
        self._greeter.setblocking(False)
        super().__init__(0)
        self.port = self._greeter.getsockname()[1]

    def receive(self) -> list[tuple[float, bytes]]:
        with contextlib.suppress(OSError, ValueError, KeyError, TypeError):  # nobody, or not a client
            self._greet()
        return super().receive()

    def close(self) -> None:
        self._greeter.close()
        super().close()

    def _heard(self, sender: tuple[str, int]) -> None:
        """Only a handshake changes the client."""

    def _greet(self) -> None:
        caller, _ = self._greeter.accept()
        with caller:
            caller.settimeout(0.2)
            self._client = (LOOPBACK, int(json.loads(caller.recv(4096))["d2c_port"]))
            reply = {"status": 0, "c2d_port": self._wire.getsockname()[1]}
            caller.sendall(json.dumps(reply).encode() + b"\0")
