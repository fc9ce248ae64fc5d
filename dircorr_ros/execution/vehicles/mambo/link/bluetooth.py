"""pyparrot's Bluetooth connection, without its endless loops and its waits."""

from __future__ import annotations

import contextlib
import struct
from typing import Any

from dircorr_ros.errors import InputError
from dircorr_ros.execution.flight.link import LinkError
from dircorr_ros.execution.vehicles.mambo.link.address import BluetoothAddress
from dircorr_ros.execution.vehicles.mambo.link.parrot import Drone, quiet_import

try:
    with quiet_import():
        from bluepy.btle import BTLEException, Peripheral
        from pyparrot.networking.bleConnection import BLEConnection
except ImportError:
    raise InputError(
        "Bluetooth needs bluepy: sudo apt install libglib2.0-dev, then pip install bluepy into this "
        "environment. From a clone that is ./run python -m pip install bluepy"
    ) from None

MOST_DISCOVERIES = 5
MOST_NOTIFICATIONS = 20  # read in one go, so that a flood cannot hold up the commands
LISTEN = 0.002  # s; bluepy takes zero to mean for ever


class _Peripheral(Peripheral):
    """It is its own delegate, as bluepy hands over notifications during a write as well as a wait."""

    discoveries = 0
    heard = False

    def setDelegate(self, delegate: Any) -> None:
        self._listener = delegate
        super().setDelegate(self)

    def handleNotification(self, handle: int, data: bytes) -> None:
        with contextlib.suppress(struct.error, KeyError):  # cut short, or on a channel unknown to pyparrot
            self._listener.handleNotification(handle, data)
            self.heard = True

    def getServices(self) -> Any:
        self.discoveries += 1
        if self.discoveries > MOST_DISCOVERIES:  # pyparrot asks until every service is there
            raise LinkError("the Bluetooth device lacks the services of a Mambo")
        return super().getServices()


class Bluetooth(BLEConnection):
    """A failed write ends this connection; the link then builds a new one."""

    def __init__(self, drone: Drone, address: BluetoothAddress) -> None:
        super().__init__(address.mac, drone)
        self.drone_connection = _Peripheral()

    def receive(self) -> bool:
        peripheral = self.drone_connection
        for _ in range(MOST_NOTIFICATIONS):
            if not peripheral.waitForNotifications(LISTEN):
                break
        heard, peripheral.heard = peripheral.heard, False
        return heard

    def send_command_packet_ack(self, packet: bytes) -> None:
        self._safe_ble_write(self.send_characteristics["SEND_WITH_ACK"], packet)

    def send_single_pcmd_command(self, command_tuple: tuple[int, int, int], *sticks: int) -> None:
        """pyparrot has only a timed version, which waits up to 0.1 s and may send nothing."""
        self._send("SEND_NO_ACK", "DATA_NO_ACK", struct.pack("<BBHBbbbbI", *command_tuple, 1, *sticks, 0))

    def send_noparam_high_priority_command_packet(self, command_tuple: tuple[int, int, int]) -> None:
        self._send("SEND_HIGH_PRIORITY", "DATA_WITH_ACK", struct.pack("<BBH", *command_tuple))

    def _send(self, channel: str, kind: str, payload: bytes) -> None:
        sequence = self.characteristic_send_counter[channel] = (
            self.characteristic_send_counter[channel] + 1
        ) % 256
        packet = bytes([self.data_types[kind], sequence]) + payload
        self._safe_ble_write(self.send_characteristics[channel], packet)

    def _safe_ble_write(self, characteristic: Any, packet: bytes) -> None:
        characteristic.write(packet)  # pyparrot would reconnect here for ever


def connect(address: BluetoothAddress) -> Drone:
    drone = Drone()
    drone.drone_connection = connection = Bluetooth(drone, address)
    try:
        connection._connect()  # pyparrot's connect() counts its tries wrongly and hides the cause
    except (BTLEException, LinkError, KeyError) as error:
        connection.disconnect()
        cause = "it offers a service that no Mambo has" if isinstance(error, KeyError) else error
        raise LinkError(f"cannot connect to {address}: {cause}") from error
    return drone
