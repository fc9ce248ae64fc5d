"""Keeps two graphs on one computer from hearing each other."""

import contextlib
import os
import re
import socket
from dataclasses import dataclass
from pathlib import Path

from dircorr_ros.errors import DircorrError, InputError
from dircorr_ros.generated import ros_prefixes
from dircorr_ros.locks import hold

DOMAINS = range(1, 102)  # higher ones would use Linux's ephemeral ports


@dataclass
class Place:
    """Where a graph runs. No other graph gets it while this object lives."""

    environment: dict[str, str]  # for the nodes
    notice: str  # for the person; empty if the graph is where they expect it
    claims: list[socket.socket]


def find_place(namespace: str, simulated: bool) -> Place:
    """The environment's ROS domain. If a lesson runs there, a simulation moves and a flight is refused."""
    text = os.environ.get("ROS_DOMAIN_ID", "").strip() or "0"
    if not text.isdecimal() or int(text) > 232:
        raise InputError(f"ROS_DOMAIN_ID must be a number from 0 to 232, not {text!r}")
    wanted = int(text)
    environment = loopback_only() if simulated else {}
    if not is_humble() and (node := _humble_node(wanted)):
        busy = f"{node} runs on ROS Humble in domain {wanted}, and nodes of a newer ROS can crash it."
        remedy = "Source Humble's setup.bash first, so that ours use that ROS too."
    elif claim := _claim(wanted, namespace):
        return Place(environment, "", [claim])
    else:
        busy = f"Another lesson is running in ROS domain {wanted}."
        remedy = "Its commands would reach this robot: end it, or set another ROS_DOMAIN_ID."
    if not simulated:
        raise DircorrError(f"{busy} {remedy}")
    passed = []
    while True:
        domain, reservation = reserve_domain()
        if claim := _claim(domain, namespace):
            notice = f"{busy} To join this one from another terminal, set ROS_DOMAIN_ID={domain}."
            return Place(environment | {"ROS_DOMAIN_ID": str(domain)}, notice, [claim, reservation])
        passed.append(reservation)  # held, so that it is not offered again


def loopback_only() -> dict[str, str]:
    """The environment in which nodes neither seek nor answer other computers."""
    environment = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST", "ROS_STATIC_PEERS": ""}
    # Humble knows only the older variable, which makes every node of Jazzy print warnings.
    return environment | {"ROS_LOCALHOST_ONLY": "1"} if is_humble() else environment


def is_humble() -> bool:
    """ROS_DISTRO is absent where the paths were set by hand, as in a service or a container."""
    return os.environ.get("ROS_DISTRO") == "humble" or rclpy_release() == 3


def rclpy_release() -> int:
    """The major version of rclpy: 3 in Humble, 7 in Jazzy and 9 in Kilted. It is 0 if none is found."""
    for prefix in ros_prefixes():
        with contextlib.suppress(OSError):
            version = re.search(rb"<version>(\d+)", (prefix / "share" / "rclpy" / "package.xml").read_bytes())
            return int(version[1]) if version else 0
    return 0


def _humble_node(domain: int) -> str:
    """The name of a process of this user's that runs Humble's Fast DDS in that domain, if there is one."""
    for process in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            entries = (process / "environ").read_bytes().split(b"\0")
            named = next((entry[14:] for entry in entries if entry.startswith(b"ROS_DOMAIN_ID=")), b"")
            is_there = b"ROS_DISTRO=humble" in entries and (named.strip() or b"0") == b"%d" % domain
            if is_there and b"librmw_fastrtps" in (process / "maps").read_bytes():
                return (process / "comm").read_text(errors="replace").strip()
    return ""


def reserve_domain() -> tuple[int, socket.socket]:
    """A domain that nothing on this computer uses, and that nobody else gets until the socket is closed."""
    for domain in DOMAINS:
        if reservation := hold(f"domain {domain}"):
            if not _has_nodes(domain):
                return domain, reservation
            reservation.close()
    raise DircorrError("every ROS domain is in use on this computer")


def _claim(domain: int, namespace: str) -> socket.socket | None:
    return hold(f"graph {domain} {namespace.strip('/')}")


def _has_nodes(domain: int) -> bool:
    """Whether the ports that DDS gives a domain's first participants are taken."""
    for participant in range(10):
        with socket.socket(type=socket.SOCK_DGRAM) as probe:
            try:
                probe.bind(("127.0.0.1", 7410 + 250 * domain + 2 * participant))
            except OSError:
                return True
    return False
