"""Giving up on native code that does not return."""

from __future__ import annotations

import os
import signal
from collections.abc import Callable

import numpy as np

from dircorr_ros.arrays import Vector


def within(seconds: float, work: Callable[[], Vector]) -> Vector:
    """Give the result of ``work``, done in a forked child. Empty if it fails or needs more processor time."""
    reader, writer = os.pipe()
    if not (child := os.fork()):
        status = 1
        try:
            os.close(reader)
            signal.signal(signal.SIGPROF, signal.SIG_DFL)
            signal.setitimer(signal.ITIMER_PROF, seconds)
            with os.fdopen(writer, "wb") as pipe:
                pipe.write(work().tobytes())
            status = 0
        finally:
            os._exit(status)
    os.close(writer)
    with os.fdopen(reader, "rb") as pipe:
        result = pipe.read()
    return np.frombuffer(result).copy() if os.waitpid(child, 0)[1] == 0 else np.empty(0)
