"""pyparrot's Mambo, made quiet and honest about what it has heard."""

from __future__ import annotations

import contextlib
import io
import sys
import warnings
from collections.abc import Iterator
from functools import cache
from typing import Protocol


@contextlib.contextmanager
def quiet_import() -> Iterator[None]:
    """Import parts of pyparrot, which prints at import and later from the link's thread."""
    with warnings.catch_warnings(), contextlib.redirect_stdout(io.StringIO()):
        warnings.simplefilter("ignore")
        yield
    for name, module in list(sys.modules.items()):
        if name.startswith("pyparrot."):
            vars(module)["print"] = lambda *_: None


with quiet_import():
    from pyparrot.commandsandsensors.DroneCommandParser import DroneCommandParser
    from pyparrot.commandsandsensors.DroneSensorParser import DroneSensorParser
    from pyparrot.Minidrone import Mambo, MinidroneSensors
    from pyparrot.networking.wifiConnection import WifiConnection

__all__ = ["Connection", "Drone", "WifiConnection", "quiet_import"]


class Connection(Protocol):
    """This is what a link adds to one of pyparrot's connections. None of its sends waits for an answer."""

    def receive(self) -> bool:
        """Hand pyparrot whatever has arrived, and tell whether the drone was heard."""

    def send_noparam_high_priority_command_packet(self, command_tuple: tuple[int, int, int]) -> None: ...

    def ack_packet(self, buffer: int | None, sequence: int) -> None: ...

    def disconnect(self) -> None: ...


@cache
def _parsers() -> tuple[DroneCommandParser, DroneSensorParser]:
    return DroneCommandParser(), DroneSensorParser(drone_type="Minidrone")


class Drone(Mambo):
    """This is a Mambo that is handed its connection. It serves one connection only, and one thread."""

    drone_connection: Connection

    def __init__(self) -> None:  # pyparrot's would build a connection to its own fixed address
        self.groundcam = None
        self.command_parser, self.sensor_parser = _parsers()
        self.sensors = MinidroneSensors()
        self.sensors.battery = self.sensors.flying_state = None  # pyparrot claims 100 and landed
        self.reports: dict[bytes, bytes] = {}  # the latest arguments of each event, by its four bytes

    def update_sensors(self, kind: int, buffer: int | None, sequence: int, data: bytes, ack: bool) -> None:
        self.reports[bytes(data[:4])] = bytes(data[4:])
        # pyparrot raises these on a value that it does not know and on a report cut short. It would then
        # leave out the acknowledgement, and the drone would hold back every later event.
        with contextlib.suppress(IndexError, TypeError):
            super().update_sensors(kind, buffer, sequence, data, ack=False)
        if ack:
            self.drone_connection.ack_packet(buffer, sequence)

    def cut_motors(self) -> None:
        """Send the kill on both channels, as nobody knows which of them every firmware accepts."""
        command = self.command_parser.get_command_tuple("minidrone", "Piloting", "Emergency")
        self.drone_connection.send_noparam_high_priority_command_packet(command)
        self.emergency()
