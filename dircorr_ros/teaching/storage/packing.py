"""Arrays as text in a lesson file: exact, short and quick to read."""

from __future__ import annotations

import base64
import zlib

import numpy as np

from dircorr_ros.arrays import Matrix, Vector


def pack(*arrays: Matrix, about: bytes = b"") -> str:
    """Encode little-endian doubles in Base64, row by row, after a CRC-32 of ``about`` and of them."""
    numbers = b"".join(np.asarray(array, dtype="<f8").tobytes() for array in arrays)
    return base64.b64encode(_checksum(numbers, about) + numbers).decode()


def unpack(text: str, about: bytes = b"") -> Vector | None:
    """Give all the numbers in one row, or ``None`` if ``text`` is empty, damaged or about something else."""
    try:
        raw = base64.b64decode(text)
        numbers = np.frombuffer(raw[4:], dtype="<f8").astype(float)
    except ValueError:
        return None
    is_whole = raw[:4] == _checksum(raw[4:], about) and np.isfinite(numbers).all()
    return numbers if is_whole else None


def _checksum(numbers: bytes, about: bytes) -> bytes:
    return zlib.crc32(numbers, zlib.crc32(about)).to_bytes(4, "little")
