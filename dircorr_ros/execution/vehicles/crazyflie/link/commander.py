"""The drone's on-board commander, which does all the flying, and the routes that it may be on."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from dircorr_ros.execution.flight.link import SLEEP
from dircorr_ros.execution.vehicles.crazyflie.control.way_down import descent_time
from dircorr_ros.execution.vehicles.crazyflie.link.upload import LIFT_OFF_SLOT, SLOTS, Upload
from dircorr_ros.execution.vehicles.crazyflie.signals import Course, Route

if TYPE_CHECKING:
    from dircorr_ros.execution.vehicles.crazyflie.link.client import Client

REPEAT = 0.07  # s between copies of a command
COPIES = 5  # of a start that has only one moment, sent at once
DROP_HEIGHT = 0.3  # m, below which stopping the motors is safer than steering by a doubtful estimate
FLOOR_HEIGHT = 0.03  # m, below which a drone that is landing has arrived
ALREADY_LANDING = 1  # the answer to a second copy
OVERDUE = 4.0  # s after a landing should have ended
REPORTING = 0.3  # s for the drone's reports to show what it was told


class _Started(NamedTuple):
    """This is a route whose start was sent. Its times are by our clock."""

    upload: Upload
    leaves_at: float
    down_at: float
    clock_gap: float  # s by which the drone's clock was ahead of ours


class Commander:
    """It outlasts a connection, as the drone's routes do. Call ``attach`` with each new one."""

    def __init__(self) -> None:
        self.down_at = math.inf  # once it is coming down by itself: when it should be on the floor
        self._confirmed: _Started | None = None  # the latest start that the drone accepted
        self._unconfirmed: list[_Started] = []  # those since, any of which it may be flying
        self._upload: Upload | None = None  # the latest
        self._slot = 0
        self._clock_gap = 0.0
        self._halted = False
        self._landing = False  # a landing was asked for
        self._asked: tuple[int, float] | None = None  # the latest command, and when it was sent

    def attach(self, client: Client) -> None:
        self._client, self._onboard = client, client.high_level_commander
        self._upload, self._asked, self._halted = None, None, False

    @property
    def is_on_route(self) -> bool:
        return bool(self._possible)

    @property
    def is_landing(self) -> bool:
        """From here on the drone is not taken back."""
        return self._landing or math.isfinite(self.down_at)

    @property
    def has_started(self) -> bool:
        return self._confirmed is not None

    @property
    def is_uploading(self) -> bool:
        return self._upload is not None and not self.is_landing and not self._was_started(self._upload)

    def serve(self, now: float, clock_gap: float) -> None:
        """Call it after the client, and before the rest. The drone's clock is ``clock_gap`` s ahead."""
        self._clock_gap = clock_gap
        if self._unconfirmed and self._is_accepted(self._start_command):
            self._confirmed, self._unconfirmed = self._unconfirmed[-1], []
        if self.is_on_route:
            flown = self._possible[0]
            has_slept = clock_gap > flown.clock_gap + SLEEP  # our clock then stood still, and its own did not
            if has_slept or now > flown.leaves_at:
                self.leave_to_route()

    def leave_to_route(self) -> None:
        """Start no other route, and so let the drone land by the one that it has."""
        if self.is_on_route and not self.is_landing:
            self.down_at = max(started.down_at for started in self._possible)

    def halt(self, now: float) -> bool:
        """End whatever route it landed by, and tell whether that is done. Only ever on the floor."""
        self._halted = self._halted or self._is_accepted(self._onboard.COMMAND_STOP)
        if not self._halted:
            self._ask(now, self._onboard.COMMAND_STOP, self._onboard.stop)
        return self._halted

    def store(self, now: float, steering: Course | Route) -> bool:
        """Go on putting a route on board, and tell whether it can be started now.

        A newer route waits for the one that is on its way, unless that only prolongs an outdated reference.
        """
        upload = self._upload
        if upload is None or (upload.steering is not steering and self._may_replace(upload, steering)):
            slot = self._next_slot() if isinstance(steering, Course) else LIFT_OFF_SLOT
            if slot is None:
                return False
            self._upload = upload = Upload(self._client, slot, steering, upload.patience if upload else 0.0)
        return not (upload.is_timed and self._was_started(upload)) and upload.serve(now)

    def start(self, now: float) -> None:
        """Fly the route that is stored from its beginning. Doing so again and again holds a hover."""
        assert self._upload is not None
        upload, send = self._upload, partial(self._onboard.start_trajectory, self._upload.slot)
        if self._was_started(upload) and self._asked is not None and now - self._asked[1] < REPEAT:
            return
        self._client.answers.pop(self._start_command, None)
        self._asked, self._halted = (self._start_command, now), False
        for _ in range(COPIES if upload.is_timed and self._client.loses_packets else 1):
            send()
        route, origin = upload.route, 0.0 if upload.is_timed else now
        started = _Started(upload, origin + route.leaves_at, origin + route.down_at, self._clock_gap)
        self._unconfirmed.append(started)

    def land(self, now: float, height: float | None, is_blind: bool) -> None:
        """Land straight down from ``height`` in m, which is ``None`` if it is not known."""
        low = height is not None and height < DROP_HEIGHT
        if height is not None and now > self.down_at + OVERDUE:  # it is still flying, so try again
            self.down_at = math.inf
        if math.isfinite(self.down_at):
            is_down = height is not None and height < (DROP_HEIGHT if now > self.down_at else FLOOR_HEIGHT)
            if is_down and self.is_on_route:
                self.halt(now)  # with its setpoint below the floor, it would give full thrust if turned over
            return
        if height is None and self.is_on_route:  # by the time that it hears, its route may have landed it
            return
        self._landing = True
        seconds = 0.0 if low else descent_time(1.5 if height is None else height, is_blind)
        if self._is_accepted(self._onboard.COMMAND_STOP, self._onboard.COMMAND_LAND_2):
            self._confirmed, self._unconfirmed, self.down_at = None, [], now + seconds + REPORTING
            self._client.commander.send_notify_setpoint_stop()  # another program's setpoints would outrank it
        elif low:
            self._ask(now, self._onboard.COMMAND_STOP, self._onboard.stop)
        else:
            self._ask(now, self._onboard.COMMAND_LAND_2, partial(self._onboard.land, 0.0, seconds, yaw=None))

    def rest(self) -> None:
        """Note that the drone is on the floor, with its motors off."""
        self._confirmed, self._unconfirmed, self._upload, self._asked = None, [], None, None
        self._landing, self.down_at = False, math.inf

    @property
    def _possible(self) -> list[_Started]:
        return [self._confirmed, *self._unconfirmed] if self._confirmed else self._unconfirmed

    @property
    def _start_command(self) -> int:
        is_new = self._client.platform.get_protocol_version() >= 10
        return self._onboard.COMMAND_START_TRAJECTORY_2 if is_new else self._onboard.COMMAND_START_TRAJECTORY

    def _next_slot(self) -> int | None:
        """Take the slots in turn, except those that the drone may be reading as it flies."""
        flown = {started.upload.slot for started in self._possible}
        for _ in range(SLOTS):
            self._slot = (self._slot + 1) % SLOTS
            if self._slot not in flown:
                return self._slot
        return None

    def _was_started(self, upload: Upload) -> bool:
        return self.is_on_route and self._possible[-1].upload is upload

    def _may_replace(self, upload: Upload, steering: Course | Route) -> bool:
        if upload.has_failed or self._was_started(upload) or not self.is_on_route:
            return True
        flown = _reference(self._possible[-1].upload.steering)
        return _reference(upload.steering) is flown and _reference(steering) is not flown

    def _ask(self, now: float, command: int, send: Callable[[], None]) -> None:
        if self._asked is None or self._asked[0] != command:
            self._client.answers.pop(command, None)
        elif now - self._asked[1] < REPEAT:
            return
        self._asked = command, now
        send()

    def _is_accepted(self, *commands: int) -> bool:
        """Say whether the latest command is one of these, and has just been accepted."""
        if self._asked is None or self._asked[0] not in commands:
            return False
        return self._client.answers.pop(self._asked[0], None) in (0, ALREADY_LANDING)


def _reference(steering: Course | Route) -> object:
    return steering.reference if isinstance(steering, Course) else None
