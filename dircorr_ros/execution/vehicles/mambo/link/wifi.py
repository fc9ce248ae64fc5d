"""pyparrot's WiFi connection, aimed at a chosen address and served by the caller's thread."""

from __future__ import annotations

import json
import socket
from ipaddress import IPv4Address
from typing import Protocol

from dircorr_ros.execution.flight.link import LinkError
from dircorr_ros.execution.vehicles.mambo.link.address import WifiAddress
from dircorr_ros.execution.vehicles.mambo.link.frames import Kind, split_frames
from dircorr_ros.execution.vehicles.mambo.link.parrot import Drone, WifiConnection

HANDSHAKE_TIMEOUT = 2.0  # s, to connect and again to be answered
LISTENING_PORT = 43210  # pyparrot's, so that firewall rules made for it hold
MOST_DATAGRAMS = 100  # read in one go, so that a flood cannot hold up the commands


class Wire(Protocol):
    """This is the part of a non-blocking UDP socket that the connection uses."""

    def sendto(self, datagram: bytes, address: tuple[str, int], /) -> int: ...

    def recvfrom(self, size: int, /) -> tuple[bytes, tuple[str, int]]: ...

    def close(self) -> None: ...


class Wifi(WifiConnection):
    """This omits pyparrot's listener, which dies on bad frames, trusts any sender and replays old news."""

    def __init__(self, drone: Drone, wire: Wire, host: str, port: int) -> None:
        super().__init__(drone, drone_type="Mambo")
        self._wire = wire
        self._peer = (host, port)

    def receive(self) -> bool:
        heard = False
        for _ in range(MOST_DATAGRAMS):
            try:
                datagram, (host, _) = self._wire.recvfrom(65536)
            except OSError:
                break
            for frame in split_frames(datagram) if host == self._peer[0] else ():
                if frame.kind is not Kind.ACK:  # states confirm our orders; pyparrot would only ack the ack
                    self.handle_frame(frame.kind, frame.buffer, frame.sequence, frame.payload)
                heard = True
        return heard

    def safe_send(self, packet: bytes) -> None:
        try:
            self._wire.sendto(packet, self._peer)
        except OSError:
            return  # as good as lost in the air: orders are repeated, and silence is noticed

    def send_command_packet_ack(self, packet: bytes, seq_id: int) -> None:
        self.safe_send(packet)  # pyparrot would now sleep for 0.5 s

    def disconnect(self) -> None:
        self._wire.close()


def connect(address: WifiAddress) -> Drone:
    wire = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    try:
        with socket.create_connection((address.host, address.port), HANDSHAKE_TIMEOUT) as greeting:
            local_port = 0 if IPv4Address(address.host).is_loopback else LISTENING_PORT
            wire.bind((greeting.getsockname()[0], local_port))
            port = _handshake(greeting, wire.getsockname()[1])
    except (OSError, ValueError) as error:
        wire.close()
        raise LinkError(f"cannot connect to {address}: {getattr(error, 'strerror', '') or error}") from error
    wire.setblocking(False)
    drone = Drone()
    drone.drone_connection = Wifi(drone, wire, address.host, port)
    return drone


def _handshake(greeting: socket.socket, our_port: int) -> int:
    """Tell the drone where to send, and learn where it listens."""
    request = {"d2c_port": our_port, "controller_type": "computer", "controller_name": "pyparrot"}
    greeting.sendall(json.dumps(request).encode())
    try:
        reply = json.loads(greeting.recv(4096).rstrip(b"\0"))
        status, port = reply["status"], int(reply.get("c2d_port", 0))
    except (ValueError, KeyError, TypeError, OverflowError, RecursionError):
        raise ValueError("what answers there is not a Mambo") from None
    if status != 0 or not 0 < port < 65536:
        raise ValueError("the drone refuses; is another program or a phone connected to it?")
    return port
