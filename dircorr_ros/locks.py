"""Locks between the processes of one computer."""

import socket
from hashlib import sha256


def hold(name: str) -> socket.socket | None:
    """Lock a name until this process ends, however it dies. Return ``None`` if another holds it."""
    holder = socket.socket(socket.AF_UNIX)
    try:
        holder.bind(f"\0dircorr_ros {sha256(name.encode()).hexdigest()}")  # abstract: it leaves no file
    except OSError:
        holder.close()
        return None
    return holder
