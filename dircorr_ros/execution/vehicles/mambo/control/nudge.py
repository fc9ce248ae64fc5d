"""A small move that is flown blind, and shifts a hovering drone by about 0.1 m whatever its poses say."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from dircorr_ros.arrays import Vector
from dircorr_ros.execution.flight.control.braking import room
from dircorr_ros.execution.flight.signals import Motion
from dircorr_ros.execution.vehicles.mambo.control.tracker import MOST_TRIM, tilted
from dircorr_ros.execution.vehicles.mambo.dynamics import Dynamics
from dircorr_ros.execution.vehicles.mambo.signals import Sticks
from dircorr_ros.geometry.shapes import Box
from dircorr_ros.geometry.world import World

PUSH, PACE, OUT = 1.8, 0.42, 0.035  # m/s² towards this many m/s, until this many m are flown; then it brakes
EASING = 0.17  # s over which a change of speed is made, so that a late decision overshoots little
AT_REST = 0.05  # m/s, below which the braking is over
HOLDING = 100.0  # % of vertical per m, against the drone's trim
DURATION = 0.6  # s that a nudge takes
ASTRAY = 0.35  # m from its origin, beyond which something else moves the drone
_WAYS = np.exp(2j * np.pi * np.arange(8) / 8)
_TALL = np.array([0.0, 0.0, 100.0])  # m


class Nudge:
    """A nudge goes from ``origin`` (3,), in m, along ``way``. Level vectors are x + iy in the world frame."""

    def __init__(self, origin: Vector, way: complex, dynamics: Dynamics) -> None:
        self.origin, self.way = origin, way
        self.pushes: list[tuple[float, complex]] = []  # s and m/s², each held until the next
        self._dynamics = dynamics
        self._over = False  # the sticks have been levelled

    @property
    def braking_half(self) -> list[tuple[float, complex]]:
        """These are the pushes as they reach a drone that misses the first ones."""
        return [(time, push if (push / self.way).real < 0 else 0j) for time, push in self.pushes]

    def steer(self, now: float, estimate: Motion, strength: float) -> Sticks | None:
        """Return the sticks, or ``None`` once it is over, so that the firmware stops a coasting drone."""
        if self._over:
            return None
        times = np.array([*(time for time, _ in self.pushes), now])
        gains = np.diff(times) * [(push / self.way).real for _, push in self.pushes]
        flown = gains @ (now - (times[1:] + times[:-1]) / 2)
        self._over = flown >= OUT and abs(gains.sum()) < AT_REST
        shortfall = 0.0 if self._over else (PACE if flown < OUT else 0.0) - gains.sum()
        amount = np.clip(shortfall / EASING, -PUSH, PUSH)
        amount /= max(1.0, abs(amount) / (self._dynamics.gain * strength))
        self.pushes.append((now, float(amount) * self.way))
        vertical = np.clip(HOLDING * (self.origin[2] - estimate.position[2]), -MOST_TRIM, MOST_TRIM)
        return replace(tilted(self.pushes[-1][1], estimate.yaw, self._dynamics), vertical=float(vertical))


def roomiest_way(world: World, position: Vector) -> complex:
    """Give the level direction from ``position`` (3,) that leads farthest from walls, gates and obstacles."""
    if world.fence is not None:  # its floor and roof are equally near in every direction
        world = replace(world, fence=Box(world.fence.lower - _TALL, world.fence.upper + _TALL))
    ends = position + ASTRAY * np.stack([_WAYS.real, _WAYS.imag, np.zeros(len(_WAYS))], axis=1)
    return complex(_WAYS[room(world, ends).argmax()])
