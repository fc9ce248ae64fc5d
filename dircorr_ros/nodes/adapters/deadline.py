"""Ending a process whose interpreter is stuck in native code."""

import ctypes
import time

_SIGEV_THREAD = 2


class _Event(ctypes.Structure):
    """This is Linux's ``struct sigevent``."""

    _fields_ = (
        ("value", ctypes.c_ssize_t),
        ("signal", ctypes.c_int),
        ("notify", ctypes.c_int),
        ("function", ctypes.c_void_p),
        ("rest", ctypes.c_byte * 48),
    )


def exit_within(seconds: int, status: int) -> None:
    """Have the C library call ``_exit(status)`` after ``seconds``, should the process still be there.

    A Python thread or signal handler would wait for the GIL, and an alarm would lose the status.
    """
    timers, timer = ctypes.CDLL("librt.so.1"), ctypes.c_void_p()
    event = _Event(status, 0, _SIGEV_THREAD, ctypes.cast(ctypes.CDLL(None)._exit, ctypes.c_void_p))
    if timers.timer_create(time.CLOCK_MONOTONIC, ctypes.byref(event), ctypes.byref(timer)) == 0:
        timers.timer_settime(timer, 0, (ctypes.c_long * 4)(0, 0, seconds, 0), None)
