"""Cached files that carry their own checksum, so that a damaged one is made again instead of being used."""

from __future__ import annotations

import hashlib
from pathlib import Path

from dircorr_ros.files.outputs import write_whole

_CHECKSUM_BYTES = hashlib.sha256().digest_size


def read_checked(path: Path) -> bytes | None:
    """What ``write_checked`` put there, or ``None`` if the file is missing, cut short or changed."""
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    content = stored[:-_CHECKSUM_BYTES]
    return content if stored[-_CHECKSUM_BYTES:] == _checksum(path, content) else None


def write_checked(path: Path, content: bytes) -> None:
    """The checksum follows the content, where the loader of a shared library does not look."""
    write_whole(path, content + _checksum(path, content))


def _checksum(path: Path, content: bytes) -> bytes:
    return hashlib.sha256(path.name.encode() + content).digest()
