"""What can go wrong with a disk, and with the files on it."""

import os
import resource
from contextlib import contextmanager

# Root is bound by permissions too, once it has dropped the right to ignore them.
_RIGHTS = "-dac_override,-dac_read_search"
BOUND = ["setpriv", f"--bounding-set={_RIGHTS}", f"--inh-caps={_RIGHTS}"] if os.geteuid() == 0 else []

DAMAGES = {
    "emptied": lambda data: b"",
    "cut short": lambda data: data[: len(data) // 3],
    "garbled": lambda data: data[: len(data) // 3] + bytes(byte ^ 1 for byte in data[len(data) // 3 :]),
}


def damage(path, how):
    """A new file takes its place, as this process may have the old one loaded."""
    data = path.read_bytes()
    path.unlink()
    path.write_bytes(DAMAGES[how](data))


@contextmanager
def full_after(size):
    """No file can grow past ``size`` bytes."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
