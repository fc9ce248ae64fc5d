"""A simulated drone in its room: its radio, motion capture, contacts and faults."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import ClassVar, Protocol

import numpy as np

from dircorr_ros.execution.flight.signals import FlyingState, Pose
from dircorr_ros.execution.flight.sim.body import Body
from dircorr_ros.execution.flight.sim.cameras import Cameras
from dircorr_ros.execution.flight.sim.faults import Amount, parse_faults
from dircorr_ros.geometry.world import World

STEP = 0.02  # s, of the physics and between poses
LOSS = 0.2  # share of datagrams, each way
FETCHING = 2.0  # s after a crash at which the drone is put back where it began


class Firmware(Protocol):
    """This takes datagrams in ``receive``, and leaves its own in ``outbox``."""

    battery: float  # percent
    recharges: bool  # on the floor, in place of a change of battery
    outbox: list[bytes]
    called_down_at: float  # when it was last told to land or to cut the motors

    @property
    def state(self) -> FlyingState: ...

    def receive(self, now: float, datagram: bytes) -> None: ...

    def step(self, now: float, dt: float) -> None: ...

    def cut_out(self) -> None:
        """Stop the motors, as the drone has hit something."""


class SimulatedDrone:
    """Call ``step`` every ``STEP`` seconds."""

    own_faults: ClassVar[Mapping[str, Amount]] = {}  # beside those of every drone
    malformed: ClassVar[tuple[bytes, ...]]  # datagrams that its library chokes on

    def __init__(self, world: World, body: Body, firmware: Firmware, rng: np.random.Generator) -> None:
        self.world, self.body, self.firmware = world, body, firmware
        self.contacts: list[str] = []
        self._rng = rng
        self._touching = ""
        self._home, self._fetched_at = body.place, math.inf
        self._cameras = Cameras(body, rng)
        self._faults: dict[str, float] = {}
        self._stalled_until = -math.inf

    def inject(self, now: float, text: str) -> None:
        """Begin the faults that ``text`` lists in place of the last. The empty text ends them."""
        self._faults = self._cameras.faults = faults = parse_faults(text, self.own_faults)
        self.firmware.recharges = "low_battery" not in faults
        if "low_battery" in faults:
            self.firmware.battery = 10.0
        if "stall" in faults:
            self._stalled_until = now + faults["stall"]
        if "shove" in faults and not self.body.on_floor:
            self.body.velocity -= 1.3j

    def receive(self, now: float, datagram: bytes) -> None:
        if self._gets_through(now):
            self.firmware.receive(now, datagram)

    def transmit(self, now: float) -> list[bytes]:
        datagrams, self.firmware.outbox = self.firmware.outbox, []
        if datagrams and "malformed_frames" in self._faults:
            datagrams = [*self.malformed, *datagrams]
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
            self._fetch()
        self._touching = touching

    def pose(self, now: float) -> Pose | None:
        """Return what motion capture sees."""
        return self._cameras.look(now)

    def arrivals(self, now: float) -> list[Pose]:
        """Take a sample, and give those that reach the bridge now, each with its stamp for a time."""
        return self._cameras.carry(now, self.pose(now))

    def _fetch(self) -> None:
        self.body.place, self._fetched_at = self._home, math.inf

    def _is_cut_off(self, now: float) -> bool:
        return "link_lost" in self._faults or now < self._stalled_until

    def _gets_through(self, now: float) -> bool:
        if self._is_cut_off(now):
            return False
        return "packet_loss" not in self._faults or self._rng.random() >= LOSS

    def _touched(self) -> str:
        state, fence = self.firmware.state, self.world.fence
        if state.motors_off:
            return ""
        position = self.body.position
        if self.world.clearance(position) < 0:
            return (
                name
                if (name := self.world.nearest_name(position)) in self.world.objects
                else "gate or obstacle"
            )
        if state is FlyingState.HOVERING and self.body.on_floor:
            return "floor"
        if fence is not None and ((position > fence.upper).any() or (position < fence.lower)[:2].any()):
            return "fence"
        return ""
