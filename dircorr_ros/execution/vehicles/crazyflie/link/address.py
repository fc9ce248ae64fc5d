"""Naming a Crazyflie. A name is always given in full, so nothing is ever scanned for."""

from __future__ import annotations

import re
from ipaddress import IPv4Address

from dircorr_ros.execution.flight.sim.radio import LOOPBACK

SIM_PORT = 19850
FACTORY_ADDRESS = "E7E7E7E7E7"
MOST_CHANNEL = 125
RADIO = re.compile(r"radio://(\d{1,2}|[0-9a-f]{10,})/(\d{1,3})/(250k|1m|2m)(?:/([0-9a-f]{10}))?", re.ASCII)
UDP = re.compile(r"udp://([\d.]+)(?::(\d{1,5}))?", re.ASCII)


def parse_address(text: str) -> str | None:
    """Make cflib's URI from ``radio://DONGLE/CHANNEL/RATE[/ADDRESS]`` or ``udp://HOST[:PORT]``."""
    name = text.strip().lower().rstrip("/").replace("localhost", LOOPBACK)
    if radio := RADIO.fullmatch(name):
        dongle, channel, rate, address = (part.upper() for part in radio.groups(FACTORY_ADDRESS))
        return f"radio://{dongle}/{int(channel)}/{rate}/{address}" if int(channel) <= MOST_CHANNEL else None
    if udp := UDP.fullmatch(name):
        host, port = udp.groups(str(SIM_PORT))
        try:
            return f"udp://{IPv4Address(host)}:{int(port)}" if 0 < int(port) < 65536 else None
        except ValueError:
            return None
    return None
