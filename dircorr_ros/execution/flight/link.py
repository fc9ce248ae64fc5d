"""The link: one thread that owns the connection, watched and replaced from outside."""

from __future__ import annotations

import contextlib
import socket
import threading
import time
from collections.abc import Callable
from dataclasses import replace

from dircorr_ros.errors import DircorrError
from dircorr_ros.execution.flight.signals import Demand, Order, Telemetry
from dircorr_ros.execution.flight.vehicle import Session
from dircorr_ros.locks import hold

POLL = 0.025  # s between looks at the telemetry, in waiting for a landing
HANDOVER = 0.05  # s
RETRY = 0.3  # s between attempts to connect
CONNECT_LIMIT = 20.0  # s that connecting may take
SILENCE_LIMIT = 5.0  # s after which a silent or stuck connection is replaced
SLEEP = 0.2  # s by which the steady clock has fallen behind, if the computer has slept
NO_NEWS = Telemetry(fault="still connecting")


class LinkError(DircorrError):
    """The drone cannot be reached."""


def elapsed_time() -> float:
    """Return a time in s that goes on while the computer sleeps, which the steady clock does not."""
    return time.clock_gettime(getattr(time, "CLOCK_BOOTTIME", time.CLOCK_REALTIME))


def claim(address: str) -> socket.socket:
    """Keep this computer's other programs off a drone, which answers whoever called last, until closed."""
    if (lock := hold(f"drone {address}")) is None:
        raise DircorrError(
            f"a lesson or check is running on this computer, and holds the drone {address}. End it first. "
            "If its bridge is frozen, kill -9 that: a new one lands a drone that it finds in the air."
        )
    return lock


class Link:
    """A link connects in the background, and again after a failure. No method waits for the drone."""

    def __init__(self, connect: Callable[[], Session]) -> None:
        self._connect = connect
        self._demand: Demand | None = None
        self._telemetry = NO_NEWS
        self._orders = self._orders_served = 0  # changes of order: made, and seen by the link's thread
        self._wake, self._served = threading.Event(), threading.Event()
        self._owner: threading.Thread | None = None
        self._start_thread()

    def send(self, demand: Demand) -> None:
        """Hand over a demand, and wait a moment so that the link's thread runs even on a busy computer."""
        last, self._demand = self._demand, demand
        self._orders += last is None or last.order is not demand.order
        self._served.clear()
        self._wake.set()
        if not self._telemetry.fault:
            self._served.wait(HANDOVER)

    def telemetry(self) -> Telemetry:
        """Return the latest news. Asking also replaces a thread that is stuck inside a driver."""
        if self._owner is not None and time.monotonic() > self._deadline:
            self._fail("the connection is stuck")
            self._start_thread()
        if self._orders_served != self._orders:  # the news is of an earlier order, though maybe the same one
            return replace(self._telemetry, obeyed=None)
        return self._telemetry

    @property
    def first_attempt(self) -> bool:
        """The first attempt to connect has neither succeeded nor failed."""
        return self._telemetry is NO_NEWS

    def land_and_wait(self, timeout: float) -> bool:
        """Land as a last resort after the pilot has failed, and say whether the motors are surely off."""
        if self._demand is None or self._demand.order is not Order.KILL:
            self.send(Demand(time.monotonic(), order=Order.LAND))
        end = time.monotonic() + timeout
        while time.monotonic() < end:
            news = self.telemetry()
            if news.obeyed in (Order.LAND, Order.KILL) and news.state and news.state.motors_off:
                return True
            time.sleep(POLL)
        return False

    def close(self) -> None:
        owner, self._owner = self._owner, None
        self._wake.set()
        if owner is not None:
            owner.join(0.5)

    def _start_thread(self) -> None:
        self._deadline = time.monotonic() + CONNECT_LIMIT
        self._owner = threading.Thread(target=self._work, name="drone link", daemon=True)
        self._owner.start()

    @property
    def _is_current_thread(self) -> bool:
        return self._owner is threading.current_thread()

    def _work(self) -> None:
        while self._is_current_thread:
            self._deadline = time.monotonic() + CONNECT_LIMIT
            try:
                with contextlib.closing(self._connect()) as session:
                    self._serve(session)
            except Exception as error:  # whatever a vendor's library raises, the answer is a new connection
                if self._is_current_thread:
                    self._fail(str(error) or type(error).__name__)
                    time.sleep(RETRY)

    def _serve(self, session: Session) -> None:
        connected_at = time.monotonic()
        slept_before = elapsed_time() - connected_at
        while self._is_current_thread:
            self._wake.clear()
            elapsed, now = elapsed_time(), time.monotonic()
            if elapsed - now > slept_before + SLEEP:  # all that the session knows is out of date
                raise LinkError("the computer has slept")
            self._deadline = now + SILENCE_LIMIT
            orders, demand = self._orders, self._demand
            news = session.serve(now, demand)
            if not self._is_current_thread:
                return
            if news.state is not None:
                self._telemetry = news
                self._orders_served = orders
            elif news.heard_at is not None:
                self._fail("the drone has not reported its state")
            if demand is self._demand:
                self._served.set()
            if now - (news.heard_at or connected_at) > SILENCE_LIMIT:
                raise TimeoutError(
                    "the drone has gone silent; is it on, in range, and not behind a firewall?"
                )
            self._wake.wait(session.poll)

    def _fail(self, fault: str) -> None:
        self._telemetry = replace(self._telemetry, fault=fault, obeyed=None)
