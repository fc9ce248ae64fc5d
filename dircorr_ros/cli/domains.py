"""Keeps two graphs on one computer from hearing each other."""

import contextlib
import os
import socket
from dataclasses import dataclass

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
    if claim := _claim(wanted, namespace):
        return Place(environment, "", [claim])
    busy = f"Another lesson is running in ROS domain {wanted}."
    if not simulated:
        raise DircorrError(
            f"{busy} Its commands would reach this drone: end it, or set another ROS_DOMAIN_ID."
        )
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
    return environment | {"ROS_LOCALHOST_ONLY": "1"} if _is_humble() else environment


def _is_humble() -> bool:
    """ROS_DISTRO is absent where the paths were set by hand, as in a service or a container."""
    if os.environ.get("ROS_DISTRO") == "humble":
        return True
    for prefix in ros_prefixes():
        with contextlib.suppress(OSError):
            return b"<version>3." in (prefix / "share" / "rclpy" / "package.xml").read_bytes()
    return False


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
