"""Connecting, over real loopback sockets."""

import socket
import threading

import pytest

from dircorr_ros.errors import InputError
from dircorr_ros.execution.flight.link import LinkError
from dircorr_ros.execution.flight.sim.radio import LOOPBACK
from dircorr_ros.execution.vehicles.mambo.link import wifi
from dircorr_ros.execution.vehicles.mambo.link.address import WifiAddress
from dircorr_ros.execution.vehicles.mambo.sim.radio import MamboRadio

pytestmark = pytest.mark.realtime


@pytest.mark.parametrize(
    ("reply", "words"),
    [
        (None, "timed out"),
        (b"", "not a Mambo"),
        (b"HTTP/1.1 400", "not a Mambo"),
        (b"[1]\0", "not a Mambo"),
        (b'{"status": 1}\0', "another program or a phone"),
    ],
)
def test_a_failed_handshake_ends_with_its_cause(reply, words, monkeypatch):
    def answer():
        with server.accept()[0] as caller:
            caller.recv(4096)
            caller.sendall(reply)

    with socket.create_server((LOOPBACK, 0)) as server:
        if reply is None:
            monkeypatch.setattr(wifi, "HANDSHAKE_TIMEOUT", 0.1)
        else:
            threading.Thread(target=answer, daemon=True).start()
        with pytest.raises(LinkError, match=words):
            wifi.connect(WifiAddress(*server.getsockname()))


def test_a_second_simulator_on_one_port_is_refused():
    first = MamboRadio(0)
    with pytest.raises(InputError, match="port:=N"):
        MamboRadio(first.port)
    first.close()
