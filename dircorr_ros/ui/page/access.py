"""Where the page is served, and to whom. Whoever is let in can fly the drone."""

from __future__ import annotations

import errno
import ipaddress
import os
import secrets
import socket
import subprocess
import sys
from collections.abc import Mapping
from urllib.parse import urlsplit

from dircorr_ros.errors import InputError


class Door:
    """This is a listening socket, and the secret address of the page behind it."""

    def __init__(self, host: str, port: int) -> None:
        """A port that is busy, or 0, gives way to a free one."""
        self.socket = _listen(host, port)
        bound, port = self.socket.getsockname()[:2]
        self.private = ipaddress.ip_address(bound).is_loopback
        self._name = (socket.gethostname() if ipaddress.ip_address(bound).is_unspecified else host).lower()
        self._token = secrets.token_urlsafe(16)
        shown = f"[{self._name}]" if ":" in self._name else self._name
        self.address = f"http://{shown}:{port}/{self._token}/"

    def refusal(self, path: str, headers: Mapping[str, str], reached_at: str) -> str:
        """Say why a request that came in at the IP address ``reached_at`` is turned away, if it is."""
        host, origin = headers.get("Host", ""), headers.get("Origin")
        try:
            name = urlsplit(f"//{host}").hostname
        except ValueError:
            name = None
        # Any other name could be a website's own, pointed at this computer. Ports differ through tunnels.
        if name not in ("localhost", self._name, reached_at):
            return "This is not the host name that dircorr printed."
        if (origin is not None or "Upgrade" in headers) and origin != f"http://{host}":
            return "Only the teaching page itself may connect."
        token = path.removeprefix("/").partition("/")[0]
        if not secrets.compare_digest(token.encode(errors="replace"), self._token.encode()):
            return "Open the whole address that dircorr printed. Its token is new for each lesson."
        return ""


def _listen(host: str, port: int) -> socket.socket:
    if not 0 <= port <= 65535:
        raise InputError(f"parameter port must be between 0 and 65535, not {port}")
    if not host.strip():
        raise InputError("parameter host is empty. 127.0.0.1 serves the page to this computer only.")
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, TypeError) as error:
        if port and getattr(error, "errno", None) == errno.EADDRINUSE:
            return _listen(host, 0)
        raise InputError(f"cannot serve the page on host {host!r}, port {port}: {error}") from None


def open_browser(address: str) -> None:
    """Open the page if there is a display. The browser gets a session of its own, and outlives the lesson."""
    if sys.platform == "darwin" or os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"):
        subprocess.Popen(
            [sys.executable, "-m", "webbrowser", "-t", address],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
