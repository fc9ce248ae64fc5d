"""The simulated drone's firmware: it takes CRTP packets, one to a datagram, and runs its parts."""

from __future__ import annotations

import contextlib
import math
import struct
from collections import deque

import numpy as np

from dircorr_ros.execution.flight.signals import FlyingState, Pose, wrap
from dircorr_ros.execution.vehicles.crazyflie.signals import CHARGES, CHARGING, LOW_POWER, SAG, VOLTS
from dircorr_ros.execution.vehicles.crazyflie.sim.body import CrazyflieBody, Setpoint
from dircorr_ros.execution.vehicles.crazyflie.sim.commander import LAND, MEMORY, STOP, Commander
from dircorr_ros.execution.vehicles.crazyflie.sim.estimator import Kalman
from dircorr_ros.execution.vehicles.crazyflie.sim.supervisor import Supervisor
from dircorr_ros.execution.vehicles.crazyflie.sim.tables import Log, Parameters

PARAMETERS, STICKS, MEMORIES, LOG, POSITION, SETPOINTS, ON_BOARD, SUPERVISOR = range(2, 10)  # ports
PLATFORM, LINK = 13, 15
PROTOCOL = 12
ARM, RECOVER, EMERGENCY_STOP = 1, 2, 3
TRAJECTORY_MEMORY = 0x12
VARIABLES = {  # with the numbers of their types
    **dict.fromkeys((f"stateEstimate.{name}" for name in ("x", "y", "z", "yaw")), 7),
    **dict.fromkeys(("kalman.varPX", "kalman.varPY", "kalman.varPZ", "pm.vbat"), 7),
    "supervisor.info": 2,
    "lighthouse.status": 1,
    "pm.state": 4,
}
INITIAL = [f"kalman.initial{name}" for name in ("X", "Y", "Z", "Yaw")]
PARAMETERS_AT_START = {  # each with the number of its type
    "stabilizer.controller": (8, 1),
    "stabilizer.estimator": (8, 1),
    "kalman.resetEstimation": (8, 0),
    "supervisor.landedTimeout": (9, 3000),
    **dict.fromkeys(INITIAL, (6, 0.0)),
}
LONGEST_PACKET = 31  # bytes, with its header
# The radio and the firmware store 500 bytes in 0.1 to 0.2 s, by our estimate. This is the slower.
WRITE_RATE, WAITING_WRITES = 100, 16  # per s, and how many can wait for their turn
ENDURANCE = 420.0  # s on a full battery
LOW_FOR = 5.0  # s below its low voltage, after which it warns
RECHARGE = 10.0  # % per s on the floor
LIGHTHOUSE_STATUS = 0.3  # s until it shows that no base station is seen
TURNING = 6.0  # 1/s, at which it takes up the heading of its setpoint
OUTLIER = 0.5  # m, of a Lighthouse sample
ALOFT = 0.3  # m; a drone that is to stay higher has no business on the floor


class Firmware:
    """Only the Mellinger controller and the Kalman filter are simulated. With the others it stays down."""

    def __init__(self, body: CrazyflieBody, rng: np.random.Generator, arms_itself: bool) -> None:
        self.body = body
        self.battery, self.recharges = 100.0, True
        self.low_voltage = 3.2  # V; a brushless drone's is 3.35
        self.outbox: list[bytes] = []
        self.called_down_at = -math.inf
        self._rng, self._arms_itself = rng, arms_itself
        self.restart()

    def restart(self) -> None:
        """Forget everything, as when the drone is switched off and on."""
        self.commander, self.supervisor = Commander(), Supervisor(self._arms_itself)
        self.kalman, self.heading = Kalman(self._rng), 0.0  # rad, as it believes
        self.log, self.parameters = Log(VARIABLES), Parameters(PARAMETERS_AT_START)
        self.killed = self.thrusts = False
        self._uptime, self._lit_at, self._charged_at = 0.0, -math.inf, 0.0
        self._writes: deque[bytes] = deque()

    @property
    def state(self) -> FlyingState:
        if not self.supervisor.flying:
            return FlyingState.LANDED if self.body.on_floor else FlyingState.EMERGENCY
        setpoint = self.commander.setpoint
        aloft = setpoint is not None and setpoint.position[2] > ALOFT and setpoint.velocity[2] > -0.1
        return FlyingState.HOVERING if aloft else FlyingState.LANDING

    def receive(self, now: float, datagram: bytes) -> None:
        if len(datagram) > LONGEST_PACKET:
            return
        with contextlib.suppress(IndexError, KeyError, ValueError, struct.error):  # it is malformed
            answer = self._obey(now, datagram[0] >> 4, datagram[0] & 3, datagram[1:])
            if answer is not None:
                self.outbox.append(datagram[:1] + answer)

    def see_lighthouse(self, pose: Pose) -> None:
        lately = self._uptime - self._lit_at < LIGHTHOUSE_STATUS
        if not lately or self.body.on_floor or math.dist(pose.position, self.kalman.state[0]) < OUTLIER:
            self.kalman.correct(pose.position)
            self._lit_at = self._uptime
            if self.body.on_floor:
                self.heading = wrap(self.heading + 0.2 * wrap(pose.yaw - self.heading))

    def step(self, now: float, dt: float) -> None:
        self._uptime += dt
        values, commander, supervisor = self.parameters.values, self.commander, self.supervisor
        if values["kalman.resetEstimation"]:
            *position, self.heading = (values[name] for name in INITIAL)
            self.kalman.reset(np.array(position))
            values["kalman.resetEstimation"] = 0
        for _ in range(min(round(WRITE_RATE * dt), len(self._writes))):
            self._write(self._writes.popleft())
        if supervisor.can_fly:
            commander.step(now - dt / 2, self.kalman.state[0], self.heading)
        else:
            commander.halt()
        self.thrusts = self._move(dt)
        supervisor.step(now, self.thrusts, values["supervisor.landedTimeout"] / 1000)
        self.kalman.predict(dt, self.body.felt)
        if self.thrusts:
            self.battery = max(self.battery - 100 * dt / ENDURANCE, 0.0)
        elif self.recharges:
            self.battery = min(self.battery + RECHARGE * dt, 100.0)
        if self._volts > self.low_voltage:
            self._charged_at = self._uptime
        self.outbox += [
            bytes([LOG << 4 | 2]) + data for data in self.log.reports(now, self._uptime, self._read)
        ]

    def cut_out(self) -> None:
        self.supervisor.crashed = True

    def _move(self, dt: float) -> bool:
        wanted, values = self.commander.setpoint, self.parameters.values
        chosen = values["stabilizer.controller"] == values["stabilizer.estimator"] == 2
        if wanted is None or not (self.supervisor.can_fly and chosen and self.battery):
            self.body.fall(dt)
            return False
        turn = self.body.yaw - self.heading
        self.heading = wrap(self.heading + TURNING * dt * math.sin(wanted.heading - self.heading))
        self.body.yaw = wrap(self.heading + turn)
        return self.body.fly(dt, wanted, Setpoint(*self.kalman.state), turn)

    def _obey(self, now: float, port: int, channel: int, data: bytes) -> bytes | None:
        """Carry out a packet, and return the answer if there is one."""
        if port == SETPOINTS and channel == 1:
            self.commander.is_outranked = False
        elif port in (SETPOINTS, STICKS):
            self.commander.take_setpoint()
        elif port == POSITION and channel == 0:
            self.kalman.correct(np.array(struct.unpack("<3f", data)))
        elif port == ON_BOARD:
            self.called_down_at = now if data[0] in (LAND, STOP) else self.called_down_at
            answer = self.commander.take_command(now, data, blocked=not self.supervisor.can_fly)
            return data[:3].ljust(3, b"\0") + bytes([answer])
        elif port == SUPERVISOR and data[0] == EMERGENCY_STOP:
            self.supervisor.locked = self.killed = True
            self.called_down_at = now
        elif port == SUPERVISOR and data[0] == ARM:
            self.supervisor.armed = bool(data[1])
            self.called_down_at = self.called_down_at if data[1] else now
        elif port == SUPERVISOR and data[0] == RECOVER:
            self.supervisor.crashed &= self.supervisor.tumbled
        elif port == LOG:
            return self.log.answer(now, channel, data)
        elif port == PARAMETERS:
            return self.parameters.answer(channel, data)
        elif port == MEMORIES:
            return self._serve_memory(channel, data)
        elif port == PLATFORM and channel == 1:
            return bytes([0, PROTOCOL])
        elif port == LINK:
            return b"Bitcraze Crazyflie" if channel == 1 else data
        return None

    def _serve_memory(self, channel: int, data: bytes) -> bytes | None:
        """List the drone's one memory, which holds trajectories, or take a write to it."""
        if channel == 0:
            return b"\1\1" if data[0] == 1 else struct.pack("<BBBI8x", 2, 0, TRAJECTORY_MEMORY, MEMORY)
        if channel == 2 and len(data) > 5 and len(self._writes) < WAITING_WRITES:
            self._writes.append(data)
        return None

    def _write(self, data: bytes) -> None:
        (offset,), written = struct.unpack_from("<I", data, 1), data[5:]
        fits = offset + len(written) <= MEMORY
        if fits:
            self.commander.memory[offset : offset + len(written)] = written
        self.outbox.append(bytes([MEMORIES << 4 | 2, *data[:5], not fits]))

    @property
    def _volts(self) -> float:
        return float(np.interp(self.battery, CHARGES, VOLTS)) - SAG * self.thrusts

    def _read(self) -> dict[str, float]:
        estimate = [*self.kalman.state[0].tolist(), math.degrees(self.heading), *[self.kalman.doubt] * 3]
        lit = 2 * (self._uptime - self._lit_at < LIGHTHOUSE_STATUS)
        is_low = self._uptime - self._charged_at > LOW_FOR
        power = CHARGING if self.recharges and not self.thrusts else LOW_POWER if is_low else 0
        return dict(zip(VARIABLES, [*estimate, self._volts, self.supervisor.bits, lit, power], strict=True))
