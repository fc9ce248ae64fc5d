"""The simulated drone in its room: radio, motion capture, contacts and faults."""

from __future__ import annotations

import math
import struct

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.flight.dynamics import MAX_TILT, Dynamics
from dircorr_ros.flight.link.frames import HEADER, Frame, Kind
from dircorr_ros.flight.signals import FlyingState, Pose
from dircorr_ros.flight.sim.body import REST_HEIGHT, Body
from dircorr_ros.flight.sim.cameras import Cameras
from dircorr_ros.flight.sim.faults import parse_faults
from dircorr_ros.flight.sim.firmware import COMMAND, EASY, EVENT_BUFFER, MEDIUM, STATE, Firmware
from dircorr_ros.models.world import World

STEP = 0.02  # s, of the physics and between poses
LOSS = 0.2  # share of datagrams, each way
STALL = 1.4  # s, the longest in the real flights
FETCHING = 2.0  # s after a crash at which the drone is put back where it began
MALFORMED = (  # each of these kills or hangs pyparrot's own listener
    b"\x02\x7e\x01",
    HEADER.pack(9, 126, 1, HEADER.size),
    HEADER.pack(Kind.DATA, 126, 1, 0),
    bytes(Frame(Kind.ACK, 139, 1, b"")),
    bytes(Frame(Kind.DATA, EVENT_BUFFER, 1, COMMAND.pack(*STATE) + struct.pack("<I", 8))),
    bytes(Frame(Kind.DATA, EVENT_BUFFER, 1, COMMAND.pack(*STATE))),
)


class SimulatedMambo:
    """Stands on the floor below ``start``. Call ``step`` every ``STEP`` seconds."""

    def __init__(self, world: World, start: Vector, dynamics: Dynamics, seed: int = 0) -> None:
        self._rng = np.random.default_rng(seed)
        standing = np.array([start[0], start[1], REST_HEIGHT])
        self.body = Body(dynamics, standing, self._rng.uniform(-math.pi, math.pi), self._rng)
        self.firmware = Firmware(self.body)
        self.world = world
        self.contacts: list[str] = []
        self._touching = ""
        self._home, self._fetched_at = self.body.place, math.inf
        self._cameras = Cameras(self.body, self._rng)
        self._faults: dict[str, float] = {}
        self._stalled_until = -math.inf

    def inject(self, now: float, text: str) -> None:
        """Begin the faults that ``text`` lists in place of the last. The empty text ends them."""
        self._faults = self._cameras.faults = faults = parse_faults(text)
        self.firmware.recharges = "low_battery" not in faults
        mode = MEDIUM if "medium_mode" in faults else EASY
        self.firmware.configure(mode, faults.get("tilt_range", MAX_TILT))
        if "low_battery" in faults:
            self.firmware.battery = 10.0
        if "stall" in faults:
            self._stalled_until = now + STALL
        if "shove" in faults and not self.body.on_floor:
            self.body.velocity -= 1.3j

    def receive(self, now: float, datagram: bytes) -> None:
        if self._gets_through(now):
            self.firmware.receive(now, datagram)

    def transmit(self, now: float) -> list[bytes]:
        datagrams, self.firmware.outbox = self.firmware.outbox, []
        if datagrams and "malformed_frames" in self._faults:
            datagrams = [*MALFORMED, *datagrams]
        return [datagram for datagram in datagrams if self._gets_through(now)]

    def step(self, now: float) -> None:
        self.firmware.step(now, STEP)
        touching = self._touched()
        if touching and touching != self._touching:
            self.contacts.append("the {} at ({:.2f}, {:.2f}, {:.2f})".format(touching, *self.body.position))
            if touching != "fence":
                self.firmware.cut_out()
                self._fetched_at = now + FETCHING
        if now > self._fetched_at:
            self.body.place, self._fetched_at = self._home, math.inf
        self._touching = touching

    def pose(self, now: float) -> Pose | None:
        """What motion capture sees."""
        return self._cameras.look(now)

    def arrivals(self, now: float) -> list[Pose]:
        """Take a sample, and give those that reach the bridge now, each with its stamp for a time."""
        return self._cameras.carry(now, self.pose(now))

    def _gets_through(self, now: float) -> bool:
        if "link_lost" in self._faults or now < self._stalled_until:
            return False
        return "packet_loss" not in self._faults or self._rng.random() >= LOSS

    def _touched(self) -> str:
        state, position, fence = self.firmware.state, self.body.position, self.world.fence
        if state.motors_off:
            return ""
        if self.world.clearance(position) < 0:
            return "gate or obstacle"
        if state is FlyingState.HOVERING and self.body.on_floor:
            return "floor"
        if fence is not None and ((position > fence.upper).any() or (position < fence.lower)[:2].any()):
            return "fence"
        return ""
