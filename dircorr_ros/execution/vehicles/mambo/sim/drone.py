"""The simulated Mambo, with the faults that only it has."""

from __future__ import annotations

import struct
from types import MappingProxyType

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.execution.flight.sim.drone import SimulatedDrone
from dircorr_ros.execution.vehicles.mambo.dynamics import MAX_TILT, Dynamics
from dircorr_ros.execution.vehicles.mambo.link.frames import HEADER, Frame, Kind
from dircorr_ros.execution.vehicles.mambo.sim.body import MamboBody
from dircorr_ros.execution.vehicles.mambo.sim.firmware import (
    COMMAND,
    EASY,
    EVENT_BUFFER,
    MEDIUM,
    STATE,
    Firmware,
)
from dircorr_ros.geometry.world import World

MALFORMED = (  # each of these kills or hangs pyparrot's own listener
    b"\x02\x7e\x01",
    HEADER.pack(9, 126, 1, HEADER.size),
    HEADER.pack(Kind.DATA, 126, 1, 0),
    bytes(Frame(Kind.ACK, 139, 1, b"")),
    bytes(Frame(Kind.DATA, EVENT_BUFFER, 1, COMMAND.pack(*STATE) + struct.pack("<I", 8))),
    bytes(Frame(Kind.DATA, EVENT_BUFFER, 1, COMMAND.pack(*STATE))),
)


class SimulatedMambo(SimulatedDrone):
    own_faults = MappingProxyType({"medium_mode": None, "tilt_range": (15.0, 1.0, 90.0)})  # degrees at most
    malformed = MALFORMED
    body: MamboBody
    firmware: Firmware

    def __init__(self, world: World, start: Vector, dynamics: Dynamics, seed: int = 0) -> None:
        rng = np.random.default_rng(seed)
        body = MamboBody(dynamics, start, rng)
        super().__init__(world, body, Firmware(body), rng)

    def inject(self, now: float, text: str) -> None:
        super().inject(now, text)
        mode = MEDIUM if "medium_mode" in self._faults else EASY
        self.firmware.configure(mode, self._faults.get("tilt_range", MAX_TILT))
