"""Naming a Mambo."""

from __future__ import annotations

import re
from dataclasses import dataclass
from ipaddress import IPv4Address

from dircorr_ros.execution.flight.sim.radio import LOOPBACK

HANDSHAKE_PORT = 44444
ACCESS_POINT = "192.168.99.3"  # a Mambo on its own WiFi network


@dataclass(frozen=True)
class WifiAddress:
    host: str
    port: int = HANDSHAKE_PORT

    def __str__(self) -> str:
        return f"{self.host}:{self.port}"


@dataclass(frozen=True)
class BluetoothAddress:
    mac: str

    def __str__(self) -> str:
        return self.mac


def parse_address(text: str) -> WifiAddress | BluetoothAddress | None:
    """Read ``wifi``, ``HOST[:PORT]`` or a Bluetooth address. There is no default."""
    name = text.strip().lower()
    if name == "wifi":
        return WifiAddress(ACCESS_POINT)
    if re.fullmatch(r"[0-9a-f]{2}([:-][0-9a-f]{2}){5}", name):
        return BluetoothAddress(name.replace("-", ":"))
    host, colon, port = name.replace("localhost", LOOPBACK).partition(":")
    try:
        address = WifiAddress(str(IPv4Address(host)), int(port) if colon else HANDSHAKE_PORT)
    except ValueError:
        return None
    return address if 0 < address.port < 65536 else None
