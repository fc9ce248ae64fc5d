"""The sticks that keep a delayed drone on its reference."""

from __future__ import annotations

import cmath
import math
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from dircorr_ros.execution.flight.control.reference import Reference
from dircorr_ros.execution.flight.signals import PERIOD, Motion, Telemetry, wrap
from dircorr_ros.execution.vehicles.mambo.dynamics import MAX_CLIMB, Dynamics
from dircorr_ros.execution.vehicles.mambo.signals import Sticks

STIFFNESS, DAMPING = 7.0, 4.1  # 1/s² and 1/s, in the plane
CLIMB_STIFFNESS, CLIMB_LEARNING = 3.0, 2.0  # 1/s and 1/s²
OBSERVING = 0.9  # 1/s, at which the trim takes up an acceleration that the commands do not explain
MOST_SURPRISE = 0.15  # m/s between two commands; more is a shove, which does not last
HEADING_STIFFNESS = 40.0  # % per rad
MOST_TILT, MOST_CLIMB, MOST_TURN = 85.0, 50.0, 30.0  # %
MOST_TRIM = 12.0  # %
TRIM_RANGE = 0.15  # m; a larger error is an upset, from which the trim learns nothing
FRESH = 0.45  # s; nor does it learn from an older estimate
MEMORY = 1.0  # s of commands kept from before the estimate; more than any delay
USUAL = Telemetry()


class _Push(NamedTuple):
    """This is what one command is expected to do, once its delay has passed."""

    time: float  # when it was sent
    acceleration: complex  # m/s², x + iy in the world frame
    climb: float  # m/s


class Tracker:
    """This applies feed-forward and feedback to the state that the commands already sent will lead to."""

    def __init__(self, dynamics: Dynamics, heading: float, turn: float = 0.0) -> None:
        self.dynamics = dynamics
        self._turn = turn  # rad by which the nose is further counter-clockwise than the poses say
        self._heading = heading  # rad, held throughout
        self._sent: deque[_Push] = deque()
        self._seen: Motion | None = None  # the estimate at the last command
        self._trim, self._climb_trim = 0j, 0.0  # m/s² and m/s, which cancel what else pushes the drone

    def sent_late(self, now: float, seconds: float) -> None:
        """The last command left this much after it was decided, as on a busy computer or over Bluetooth."""
        if self._sent:
            self._sent[-1] = self._sent[-1]._replace(time=min(self._sent[-1].time + seconds, now))

    def release(self, time: float) -> None:
        """The sticks are let go at ``time``, unless they are already."""
        if self._sent and self._sent[-1].acceleration:
            self._sent.append(_Push(max(time, self._sent[-1].time), 0j, 0.0))

    def predict(self, estimate: Motion, time: float) -> Motion:
        """Return the motion at ``time``. It also bridges a gap in motion capture."""
        (x, y, height), (vx, vy, climb) = estimate.position.tolist(), estimate.velocity.tolist()
        place, velocity = complex(x, y), complex(vx, vy)
        for push, dt in self._acting(estimate.time, time, self.dynamics.delay):
            change = (self._net(push) - self.dynamics.drag * velocity) * dt
            place += (velocity + change / 2) * dt
            velocity += change
        for push, dt in self._acting(estimate.time, time, self.dynamics.climb_delay):
            height += push.climb * dt
            climb -= (push.climb - climb) * math.expm1(-dt / self.dynamics.climb_delay)
        position = np.array([place.real, place.imag, height])
        return Motion(time, position, np.array([velocity.real, velocity.imag, climb]), estimate.yaw)

    def steer(self, now: float, estimate: Motion, reference: Reference, drone: Telemetry = USUAL) -> Sticks:
        dynamics = self.dynamics
        most_tilt = min(MOST_TILT, 100 * drone.strength)
        most_climb = min(MOST_CLIMB, 100 * drone.climb / MAX_CLIMB)
        self._learn_trim(now, estimate, reference)
        lean = self._lean(now, estimate, reference) + self._trim
        lean /= max(1.0, abs(lean) / (dynamics.gain * most_tilt / 100))
        climb = _clip(
            self._climb(now, estimate, reference) + self._climb_trim, dynamics.climb * most_climb / 100
        )

        self._sent.append(_Push(now, lean, climb - self._climb_trim))
        while len(self._sent) > 1 and self._sent[1].time < estimate.time - MEMORY:
            self._sent.popleft()
        sticks = tilted(lean, estimate.yaw + self._turn, dynamics)
        turn = HEADING_STIFFNESS * wrap(estimate.yaw - self._heading) if now - estimate.time < FRESH else 0.0
        return Sticks(sticks.roll, sticks.pitch, _clip(turn, MOST_TURN), 100 * climb / dynamics.climb)

    def _lean(self, now: float, estimate: Motion, reference: Reference) -> complex:
        ahead = self.predict(estimate, now + self.dynamics.delay)
        position, velocity, _ = reference.derivatives(ahead.time)
        _, mid_velocity, mid_acceleration = reference.derivatives(ahead.time + PERIOD / 2)
        wanted = mid_acceleration + self.dynamics.drag * mid_velocity
        wanted += STIFFNESS * (position - ahead.position) + DAMPING * (velocity - ahead.velocity)
        return complex(wanted[0], wanted[1])

    def _climb(self, now: float, estimate: Motion, reference: Reference) -> float:
        ahead = self.predict(estimate, now + self.dynamics.climb_delay)
        height, next_height = reference.at(np.array([ahead.time, ahead.time + PERIOD]))[:, 2]
        return float((next_height - height) / PERIOD + CLIMB_STIFFNESS * (height - ahead.position[2]))

    def _learn_trim(self, now: float, estimate: Motion, reference: Reference) -> None:
        last, self._seen = self._seen, estimate
        x, y, z = (reference.at(estimate.time) - estimate.position).tolist()
        if not self._sent or now - estimate.time > FRESH or math.hypot(x, y, z) > TRIM_RANGE:
            return
        dt = min(now - self._sent[-1].time, 2 * PERIOD)
        if last is not None and 0 < estimate.time - last.time < FRESH:
            vx, vy, _ = (estimate.velocity - self.predict(last, estimate.time).velocity).tolist()
            self._trim -= OBSERVING * complex(vx, vy) / max(1.0, math.hypot(vx, vy) / MOST_SURPRISE)
        self._trim /= max(1.0, abs(self._trim) / (self.dynamics.gain * MOST_TRIM / 100))
        self._climb_trim = _clip(
            self._climb_trim + CLIMB_LEARNING * z * dt, self.dynamics.climb * MOST_TRIM / 100
        )

    def _net(self, push: _Push) -> complex:
        """Released sticks leave the flying to the firmware, which needs no trim."""
        return push.acceleration - self._trim if push.acceleration else 0j

    def _acting(self, start: float, end: float, delay: float) -> Iterator[tuple[_Push, float]]:
        """Return the commands that act between two times, each with how long it does."""
        time = start
        acting = _Push(-math.inf, 0j, 0.0)
        for push in self._sent:
            takes_over = min(push.time + delay, end)
            if takes_over > time:
                yield acting, takes_over - time
                time = takes_over
            acting = push
        if end > time:
            yield acting, end - time


def tilted(acceleration: complex, yaw: float, dynamics: Dynamics) -> Sticks:
    """Return the sticks for an acceleration in m/s², x + iy in the world frame."""
    stick = 100 * acceleration / dynamics.gain * cmath.exp(-1j * yaw)  # forward + i left
    return Sticks(-stick.imag, stick.real)


def _clip(value: float, most: float) -> float:
    return max(-most, min(value, most))
