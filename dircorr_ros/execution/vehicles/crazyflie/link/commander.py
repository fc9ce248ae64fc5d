"""Who flies the drone: our setpoints, or its on-board commander.

Every setpoint stops that commander, which stays outranked until it is told that the setpoints have ended.
Told so while it has nothing to fly, it stops the motors. So it is told only after it has accepted a command.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.execution.vehicles.crazyflie.control.routes import descent_time
from dircorr_ros.execution.vehicles.crazyflie.signals import Route

if TYPE_CHECKING:
    from dircorr_ros.execution.vehicles.crazyflie.link.client import Client

REPEAT = 0.07  # s between copies of a command
SLOT = 2048  # bytes of the drone's memory for each of two routes: the one being flown, and the next
SMOOTH_STEP = np.array([0.0, 0.0, 0.0, 10.0, -15.0, 6.0, 0.0, 0.0])  # from 0 to 1, with the least jerk
DROP_HEIGHT = 0.3  # m, below which stopping the motors is safer than steering by a doubtful estimate
ALREADY_LANDING = 1  # the answer to a second copy
REPORTING = 0.3  # s for the drone's reports to show what it was told


class _Stored(NamedTuple):
    route: Route
    slot: int


class Commander:
    def __init__(self, client: Client) -> None:
        self.down_at = math.inf  # once it is coming down by itself: when it should be on the floor
        self._client, self._onboard = client, client.high_level_commander
        self._stored: _Stored | None = None  # written and defined
        self._written: _Stored | None = None
        self._writing = False
        self._busy_slot = 1  # of the route that was started last; the drone reads it as it flies
        self._halted = False
        self._flown: _Stored | None = None  # the route that it was last told to fly, with no setpoint since
        self._started_at = math.inf  # when the latest start that it accepted was sent
        self._asked: tuple[int, float] | None = None  # the latest command, and when it was sent
        self._landing = False  # a landing was asked for

    @property
    def is_on_route(self) -> bool:
        return self._flown is not None

    @property
    def is_landing(self) -> bool:
        """From here on the drone is not taken back."""
        return self._landing or math.isfinite(self.down_at)

    @property
    def has_started(self) -> bool:
        return math.isfinite(self._started_at)

    def serve(self, now: float) -> None:
        """Call it after the client, and before the rest."""
        if self._flown and not self.is_landing and now > self._started_at + self._flown.route.stays:
            self.down_at = self._started_at + sum(self._flown.route.durations[:-1])

    def halt(self, now: float) -> bool:
        """End whatever route it landed by, and tell whether that is done. Only ever on the floor."""
        self._halted = self._halted or self._accepted(self._onboard.COMMAND_STOP) is not None
        if not self._halted:
            self._ask(now, self._onboard.COMMAND_STOP, self._onboard.stop)
        return self._halted

    def store(self, now: float, route: Route) -> bool:
        """Go on putting ``route`` on board, and tell whether it is there."""
        if self._stored and self._stored.route is route:
            return True
        if self._written:
            written = self._written
            arguments = (written.slot, SLOT * written.slot, len(written.route.durations))
            if self._client.answers.pop(self._onboard.COMMAND_DEFINE_TRAJECTORY, None) == 0:
                self._stored, self._written = written, None
            else:
                self._onboard.define_trajectory(*arguments)
        elif not self._writing:
            slot = 1 - self._busy_slot
            self._stored, self._writing = None, True
            self._client.write_route(
                pieces(route), SLOT * slot, partial(self._note_written, _Stored(route, slot))
            )
        return False

    def start(self, now: float) -> None:
        """Fly the stored route from its beginning. Doing so again and again holds a hover."""
        assert self._stored is not None
        self._flown, self._busy_slot, self._halted = self._stored, self._stored.slot, False
        onboard, is_new = self._onboard, self._client.platform.get_protocol_version() >= 10
        command = onboard.COMMAND_START_TRAJECTORY_2 if is_new else onboard.COMMAND_START_TRAJECTORY
        if (sent_at := self._accepted(command)) is not None:
            self._started_at = sent_at
        self._ask(now, command, partial(onboard.start_trajectory, self._stored.slot))

    def stream(self, position: Vector, velocity: Vector, acceleration: Vector, heading: float) -> None:
        """Send one full-state setpoint. Each vector is (3,), in the world frame and in SI units."""
        self._flown, self._asked, self._started_at = None, None, math.inf
        attitude = [0.0, 0.0, math.sin(heading / 2), math.cos(heading / 2)]
        self._client.commander.send_full_state_setpoint(position, velocity, acceleration, attitude, 0, 0, 0)

    def land(self, now: float, height: float | None) -> None:
        """Land straight down from ``height`` in m, which is ``None`` if it is not known."""
        if now > self.down_at + 2 * descent_time(1.0):  # it is still flying, so try again
            self.down_at = math.inf
        if math.isfinite(self.down_at):
            self._client.commander.send_notify_setpoint_stop()
            return
        if height is None and self._flown:  # by the time that it hears, its route may have landed it
            return
        self._landing = True
        low = height is not None and height < DROP_HEIGHT
        seconds = 0.0 if low else descent_time(1.5 if height is None else height)
        if self._accepted(self._onboard.COMMAND_STOP, self._onboard.COMMAND_LAND_2) is not None:
            self._flown, self.down_at = None, now + seconds + REPORTING
        elif low:
            self._ask(now, self._onboard.COMMAND_STOP, self._onboard.stop)
        else:
            self._ask(now, self._onboard.COMMAND_LAND_2, partial(self._onboard.land, 0.0, seconds, yaw=None))

    def rest(self) -> None:
        """Note that the drone is on the floor, with its motors off."""
        self._flown, self._asked, self._landing = None, None, False
        self._started_at = self.down_at = math.inf

    def _note_written(self, written: _Stored) -> None:
        self._written, self._writing = written, False
        self._client.answers.pop(self._onboard.COMMAND_DEFINE_TRAJECTORY, None)

    def _ask(self, now: float, command: int, send: Callable[[], None]) -> None:
        if self._asked is None or self._asked[0] != command:
            self._client.answers.pop(command, None)
        elif now - self._asked[1] < REPEAT:
            return
        self._asked = command, now
        send()

    def _accepted(self, *commands: int) -> float | None:
        """Return when the latest command was sent, if it is one of these and has just been accepted."""
        if self._asked is None or self._asked[0] not in commands:
            return None
        if self._client.answers.pop(self._asked[0], None) not in (0, ALREADY_LANDING):
            return None
        self._client.commander.send_notify_setpoint_stop()
        return self._asked[1]


def pieces(route: Route) -> list[tuple[float, Matrix]]:
    """Return each leg's duration, and the coefficients (4, 8) of x, y, z and yaw by rising power of time."""
    found = []
    for start, end, duration in zip(route.corners, route.corners[1:], route.durations, strict=False):
        rows = np.outer([*(end - start), 0.0], SMOOTH_STEP / duration ** np.arange(8))
        rows[:, 0] = [*start, route.heading]
        found.append((duration, rows))
    return found
