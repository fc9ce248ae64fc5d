"""Writing a file whole or not at all, so that a failed or killed command leaves the earlier one."""

from __future__ import annotations

import errno
import os
import secrets
import stat
from contextlib import suppress
from pathlib import Path

from dircorr_ros.errors import InputError

DRAFT_SUFFIX = ".part"  # of a hidden file that is still being written
# A file may be writable and yet not replaceable: its folder is read-only, or it is mounted into a container.
_NOT_REPLACEABLE = (errno.EACCES, errno.EPERM, errno.EROFS, errno.EBUSY)


def write_whole(path: Path, content: str | bytes, advice: str = "") -> None:
    """Write ``content``, text as UTF-8, or raise ``InputError`` with the cause and then the ``advice``.

    A symbolic link stays a link, a file keeps its permissions, and a pipe or a device is simply written to.
    """
    data = content.encode(errors="replace") if isinstance(content, str) else content
    try:
        if _is_stream(path):
            path.write_bytes(data)
        else:
            _write_file(Path(os.path.realpath(path)), data)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}{advice and '. '}{advice}") from None


def _is_stream(path: Path) -> bool:
    """Whether it is no plain file, or leads to one that is already open, as ``/dev/stdout`` can."""
    try:
        if not stat.S_ISREG(path.stat().st_mode):
            return True
    except FileNotFoundError:
        return False
    while path.parent.resolve().parts[:2] != ("/", "proc"):
        if not path.is_symlink():
            return False
        path = path.parent / path.readlink()
    return True


def _write_file(path: Path, data: bytes) -> None:
    if not path.exists():
        _replace(path, data, None)
        return
    handle = os.open(path, os.O_WRONLY)  # This refuses a write-protected file, which renaming would not.
    try:
        _replace(path, data, os.fstat(handle))
    except OSError as error:
        if error.errno not in _NOT_REPLACEABLE:
            raise
        _overwrite(handle, data)
    finally:
        os.close(handle)


def _replace(path: Path, data: bytes, earlier: os.stat_result | None) -> None:
    """Write a draft beside ``path``, and rename it once it is on the disk."""
    draft = path.with_name(f".{secrets.token_hex(8)}{DRAFT_SUFFIX}")
    try:
        with draft.open("xb") as file:
            if earlier:
                with suppress(OSError):  # Only root may give a file away, and a memory stick has no owners.
                    os.fchown(file.fileno(), earlier.st_uid if os.geteuid() == 0 else -1, earlier.st_gid)
                with suppress(OSError):
                    os.fchmod(file.fileno(), stat.S_IMODE(earlier.st_mode))
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        with suppress(OSError):
            draft.unlink()


def _overwrite(handle: int, data: bytes) -> None:
    """Write in place. What lies past the file's end goes first, so that a full disk costs nothing."""
    size = os.fstat(handle).st_size
    try:
        _write_at(handle, data[size:], size)
    except OSError:
        os.ftruncate(handle, size)
        raise
    _write_at(handle, data[:size], 0)
    os.ftruncate(handle, len(data))


def _write_at(handle: int, data: bytes, offset: int) -> None:
    done = 0
    while done < len(data):
        done += os.pwrite(handle, data[done:], offset + done)
