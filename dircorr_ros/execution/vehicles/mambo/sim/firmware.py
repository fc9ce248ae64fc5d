"""The simulated drone's firmware: its states, and its side of the WiFi protocol."""

from __future__ import annotations

import math
import struct
from collections import Counter, deque

from dircorr_ros.execution.flight.signals import FlyingState
from dircorr_ros.execution.vehicles.mambo.dynamics import MAX_CLIMB, MAX_TILT
from dircorr_ros.execution.vehicles.mambo.link.frames import Frame, Kind, split_frames
from dircorr_ros.execution.vehicles.mambo.signals import Sticks
from dircorr_ros.execution.vehicles.mambo.sim.body import MamboBody

COMMAND = struct.Struct("<BBH")  # project, class, command
TRIM, TAKE_OFF, PILOT, LAND, EMERGENCY = (2, 0, 0), (2, 0, 1), (2, 0, 2), (2, 0, 3), (2, 0, 4)
SET_TILT, SET_CLIMB, SEND_STATES = (2, 8, 1), (2, 1, 0), (0, 4, 0)
STATE, BATTERY, TILT, CLIMB, ALTITUDE = (2, 3, 1), (0, 5, 1), (2, 9, 1), (2, 5, 0), (2, 18, 2)
TRIMMED, MODE, END_OF_STATES = (2, 3, 0), (2, 3, 6), (0, 5, 0)
EASY, MEDIUM = 0, 1  # piloting modes
PING_BUFFER, SENSOR_BUFFER, EVENT_BUFFER, ACKS = 0, 126, 127, 128

# Guesses, where nothing was measured.
TAKE_OFF_HEIGHT = 0.7  # m
TAKE_OFF_RATE, LANDING_RATE = 0.8, 0.6  # m/s
STICKS_LAST = 0.5  # s; without a newer packet the drone then hovers
ENDURANCE = 480.0  # s on a full battery
RECHARGE = 10.0  # % per s on the floor, in place of a change of battery
SENSOR_PERIOD = 0.5  # s
RETRANSMIT = 0.15  # s


class Firmware:
    """This takes datagrams in ``receive``, and answers in ``outbox``. Like 3.0.26, it never says flying."""

    def __init__(self, body: MamboBody) -> None:
        self.body = body
        self.state = FlyingState.LANDED
        self.battery = 100.0  # percent
        self.recharges = True
        self.sticks = Sticks()  # the latest, as received
        self.outbox: list[bytes] = []
        self.trims: list[FlyingState] = []  # the state at each flat trim
        self.called_down_at = -math.inf  # the latest order to land or to cut the motors
        self.mode: int | None = EASY  # None for firmware that has no piloting modes
        self._most_tilt = MAX_TILT
        self._tilt, self._climb = 15.0, 0.7  # degrees and m/s, until a client sets them
        self._steered_at = self._sensed_at = self._retransmit_at = -math.inf
        self._told_battery = 100
        self._sequences: Counter[int] = Counter()
        self._events: deque[Frame] = deque(maxlen=20)  # sent in order, each until it is acknowledged

    def receive(self, now: float, datagram: bytes) -> None:
        for frame in split_frames(datagram):
            if frame.kind is Kind.ACK:
                self._acknowledged(frame)
                continue
            if frame.kind is Kind.DATA_WITH_ACK:
                self._send(self._frame(Kind.ACK, (frame.buffer + ACKS) % 256, bytes([frame.sequence])))
            if frame.buffer in (10, 11, 12):
                try:
                    self._obey(now, COMMAND.unpack_from(frame.payload), frame.payload[COMMAND.size :])
                except struct.error:
                    continue

    def step(self, now: float, dt: float) -> None:
        self._move(now, dt)
        if not self.state.motors_off:
            self.battery = max(self.battery - 100 * dt / ENDURANCE, 0.0)
            if self.battery == 0:
                self._become(FlyingState.LANDING)
        elif self.recharges:
            self.battery = min(self.battery + RECHARGE * dt, 100.0)
        if math.ceil(self.battery) != self._told_battery:
            self._tell_battery()
        if now - self._sensed_at >= SENSOR_PERIOD:
            self._sensed_at = now
            altitude = COMMAND.pack(*ALTITUDE) + struct.pack("<fH", self.body.height, 0)
            ping = self._frame(Kind.DATA, PING_BUFFER, struct.pack("<d", now))
            self._send(ping, self._frame(Kind.DATA, SENSOR_BUFFER, altitude))
        if self._events and now >= self._retransmit_at:
            self._retransmit_at = now + RETRANSMIT
            self._send(self._events[0])

    def cut_out(self) -> None:
        """Stop the motors, on command or after hitting something."""
        if not self.state.motors_off:
            self._become(FlyingState.EMERGENCY)

    def configure(self, mode: int, most_tilt: float) -> None:
        """Change the piloting mode and the range of tilt, in degrees."""
        if self.mode not in (None, mode):
            self.mode = mode
            self._tell(MODE, struct.pack("<I", mode))
        if most_tilt != self._most_tilt:
            self._most_tilt = most_tilt
            self._tilt = self._set_limit(TILT, struct.pack("<f", self._tilt), 1.0, most_tilt)

    def _move(self, now: float, dt: float) -> None:
        body = self.body
        if self.state.motors_off:
            body.fall(dt)
        elif self.state is FlyingState.TAKINGOFF:
            body.hold(dt, min(TAKE_OFF_RATE, 3 * (TAKE_OFF_HEIGHT - body.height)))
            if body.height > TAKE_OFF_HEIGHT - 0.04:
                self._become(FlyingState.HOVERING)
        elif self.state is FlyingState.LANDING:
            body.hold(dt, -LANDING_RATE)
        elif now - self._steered_at <= STICKS_LAST:
            body.fly(now, dt)
        elif self.mode in (None, EASY):
            body.hold(dt)
        else:  # it levels, and drifts
            body.steer(now, Sticks())
            body.fly(now, dt)
        if body.on_floor and self.state in (FlyingState.LANDING, FlyingState.EMERGENCY):
            self._become(FlyingState.LANDED)

    def _obey(self, now: float, command: tuple[int, ...], arguments: bytes) -> None:
        if command in (LAND, EMERGENCY):
            self.called_down_at = now
        if command == PILOT:
            self._pilot(now, Sticks(*struct.unpack("<BbbbbI", arguments)[1:5]))
        elif command == TRIM:
            self.trims.append(self.state)
            self._tell(TRIMMED, b"")
        elif command == TAKE_OFF and self.state is FlyingState.LANDED:
            self._become(FlyingState.TAKINGOFF)
        elif command == LAND and not self.state.motors_off:
            self._become(FlyingState.LANDING)
        elif command == EMERGENCY:
            self.cut_out()
        elif command == SET_TILT:
            self._tilt = self._set_limit(TILT, arguments, 1.0, self._most_tilt)
        elif command == SET_CLIMB:
            self._climb = self._set_limit(CLIMB, arguments, 0.5, MAX_CLIMB)
        elif command == SEND_STATES:
            self._tell(STATE, struct.pack("<I", self.state.value))
            self._tell_battery()
            if self.mode is not None:
                self._tell(MODE, struct.pack("<I", self.mode))
            self._tell(END_OF_STATES, b"")

    def _pilot(self, now: float, sticks: Sticks) -> None:
        self.sticks = sticks
        if self.state is FlyingState.LANDING and sticks.vertical > 0 and self.battery > 0:
            self._become(FlyingState.HOVERING)
        if self.state is FlyingState.HOVERING:
            tilt, climb = self._tilt / MAX_TILT, self._climb / MAX_CLIMB
            scaled = Sticks(sticks.roll * tilt, sticks.pitch * tilt, sticks.yaw, sticks.vertical * climb)
            self.body.steer(now, scaled)
            self._steered_at = now

    def _set_limit(self, echo: tuple[int, ...], arguments: bytes, low: float, high: float) -> float:
        (wanted,) = struct.unpack("<f", arguments)
        value = min(wanted, high) if wanted >= low else low
        self._tell(echo, struct.pack("<fff", value, low, high))
        return value

    def _become(self, state: FlyingState) -> None:
        if state is not self.state:
            self.state = state
            self._tell(STATE, struct.pack("<I", state.value))

    def _tell_battery(self) -> None:
        self._told_battery = math.ceil(self.battery)
        self._tell(BATTERY, bytes([self._told_battery]))

    def _tell(self, event: tuple[int, ...], arguments: bytes) -> None:
        payload = COMMAND.pack(*event) + arguments
        if not self._events or self._events[-1].payload != payload:
            self._events.append(self._frame(Kind.DATA_WITH_ACK, EVENT_BUFFER, payload))

    def _acknowledged(self, ack: Frame) -> None:
        waiting = bytes([self._events[0].sequence]) if self._events else None
        if ack.buffer == EVENT_BUFFER + ACKS and ack.payload == waiting:
            self._events.popleft()
            self._retransmit_at = -math.inf

    def _frame(self, kind: Kind, buffer: int, payload: bytes) -> Frame:
        self._sequences[buffer] += 1
        return Frame(kind, buffer, self._sequences[buffer] % 256, payload)

    def _send(self, *frames: Frame) -> None:
        self.outbox.append(b"".join(map(bytes, frames)))
