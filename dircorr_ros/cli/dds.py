"""Our settings for Fast DDS: no shared memory, and no type lookup, for which config/fastdds.xml says why.

Over shared memory, a subscriber can go deaf once another process has been killed (Fast-DDS issue 5469). That
could be the one which waits for the stop key.
"""

import hashlib
import os
import socket
from pathlib import Path

from dircorr_ros.cli.domains import is_humble, rclpy_release
from dircorr_ros.errors import InputError
from dircorr_ros.files.folders import cache_path
from dircorr_ros.files.outputs import write_whole
from dircorr_ros.resources import share_dir

VARIABLE, OLD_VARIABLE = "FASTDDS_DEFAULT_PROFILES_FILE", "FASTRTPS_DEFAULT_PROFILES_FILE"
LOCAL_PROFILES = Path("DEFAULT_FASTDDS_PROFILES.xml")  # Fast DDS reads this from the working directory
_LOOPBACK = "127.0.0.1"
_KILTED = 9  # its release of rclpy


def use_dds_profile() -> None:
    """For this process and those it starts, unless the user has a profile. Call before ``rclpy.init``."""
    if not _has_own_profile():
        os.environ[VARIABLE] = str(_our_profile())


def avoid_shared_memory() -> None:
    """For a process that runs one of our nodes on Fast DDS, and starts no other. Call before ``rclpy.init``.

    When ROS is confined to this computer, it adds shared memory whatever Fast DDS is told. So we lift ROS's
    confinement, and put the same in a profile.
    """
    os.environ.setdefault("FASTDDS_BUILTIN_TRANSPORTS", "UDPv4")
    peers = _confined_to()
    if not peers or _has_own_profile() or os.environ.get("ROS_DISCOVERY_SERVER"):
        return
    profile = _confining_profile(peers)
    path = cache_path(f"dds/{hashlib.sha256(profile.encode()).hexdigest()[:24]}.xml")
    if not path.is_file() or path.read_text(errors="replace") != profile:
        write_whole(path, profile)
    os.environ[VARIABLE] = str(path)
    if rclpy_release() < _KILTED:  # which warns of the variable that the earlier ones read
        os.environ[OLD_VARIABLE] = str(path)
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "SYSTEM_DEFAULT"
    for name in ("ROS_LOCALHOST_ONLY", "ROS_STATIC_PEERS"):
        os.environ.pop(name, None)


def _our_profile() -> Path:
    return share_dir() / "config" / "fastdds.xml"


def _has_own_profile() -> bool:
    named = {os.environ.get(name, "") for name in (VARIABLE, OLD_VARIABLE)} - {"", str(_our_profile())}
    return bool(named) or os.access(LOCAL_PROFILES, os.R_OK)


def _confined_to() -> list[str]:
    """The only addresses at which ROS would look for nodes. There are none if it is not confined."""
    if os.environ.get("ROS_LOCALHOST_ONLY") == "1":
        return [_LOOPBACK]
    if is_humble() or os.environ.get("ROS_AUTOMATIC_DISCOVERY_RANGE") != "LOCALHOST":
        return []
    addresses = [_LOOPBACK]
    for peer in filter(None, os.environ.get("ROS_STATIC_PEERS", "").split(";")):
        try:
            addresses.append(socket.gethostbyname(peer.strip()))
        except (OSError, UnicodeError):
            raise InputError(f"ROS_STATIC_PEERS names {peer!r}, which has no IPv4 address") from None
    return addresses


def _confining_profile(peers: list[str]) -> str:
    """Ours, with UDP as the only transport, and with ``peers`` in place of multicast."""
    alone = peers == [_LOOPBACK]
    interfaces = f"<interfaceWhiteList><address>{_LOOPBACK}</address></interfaceWhiteList>" if alone else ""
    locators = [f"<locator><udpv4><address>{peer}</address></udpv4></locator>" for peer in peers]
    listening = locators[0] if alone else "<locator><udpv4/></locator>"
    transport = f"""
        <transport_descriptors><transport_descriptor>
          <transport_id>udp</transport_id><type>UDPv4</type>
          <maxInitialPeersRange>32</maxInitialPeersRange>{interfaces}
        </transport_descriptor></transport_descriptors>"""
    discovery = f"""
        <userTransports><transport_id>udp</transport_id></userTransports>
        <useBuiltinTransports>false</useBuiltinTransports>
        <builtin>
          <metatrafficUnicastLocatorList>{listening}</metatrafficUnicastLocatorList>
          <initialPeersList>{"".join(locators)}</initialPeersList>
        </builtin>"""
    ours = _our_profile().read_text()
    return ours.replace("<profiles>", f"<profiles>{transport}").replace("<rtps>", f"<rtps>{discovery}")
