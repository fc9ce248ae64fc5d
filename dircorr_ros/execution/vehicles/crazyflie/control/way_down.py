"""The end of every route: braking, a sidestep to where nothing is below, and the descent.

The three overlap as far as the room allows, because a blind drone drifts ever faster.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.execution.flight.control.braking import GENTLY
from dircorr_ros.execution.flight.control.reference import Reference
from dircorr_ros.execution.vehicles.crazyflie.signals import Knot
from dircorr_ros.geometry.world import World

SHORTEST_PIECE = 0.2  # s; the rounding to millimetres would make a shorter one jerk
TOUCHDOWN = 0.3  # m/s
REACHES = (0.0, 0.15, 0.3, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0)  # m, of the sidesteps that are tried
_ANGLES = np.linspace(0.0, 2 * np.pi, 16, endpoint=False)
DIRECTIONS = np.stack([np.cos(_ANGLES), np.sin(_ANGLES), np.zeros(16)], axis=1)
STEPPING, STEPPING_BLIND = 1.2, 3.0  # m/s², the most that a sidestep asks
SAMPLING = 0.04  # s between the points that are checked
DOUBT = 0.035  # m by which the drone may be off its route
BLIND_DOUBT, DOUBT_GROWTH = 0.02, 0.018  # m, and m/s² times the square of the time for which it is blind
BLIND_ALREADY = 0.8  # s, as the way down begins
# A way's risk is roughly its chance of a contact, and these are added. So the shorter of two safe ways wins.
TIME_RISK, STEP_RISK = 0.003, 0.01  # per s in the air, and per m of sidestep
DEPTH_RISK = 1e4  # per m that it would cut into something


def descent_time(height: float, is_blind: bool) -> float:
    """Return the time in s to descend from ``height`` in m."""
    return 0.6 + (0.8 if is_blind else 1.6) * max(height, 0.0)


@dataclass(frozen=True, eq=False)
class _Ways:
    """These ways down share their timing, and each ends at another spot. Times are in s from ``start``."""

    start: Knot
    rest: Vector  # (3,), m, where braking alone would end
    braking: float
    descending: float
    steps: Matrix  # (ways, 3), m, level and equally long
    stepping: float = 0.0
    descends_at: float = 0.0

    @property
    def duration(self) -> float:
        return self.descends_at + self.descending

    def motion(self, times: Vector) -> tuple[Matrix, Matrix]:
        """Return the positions and the velocities, (ways, times, 3) each. Each is a sum of three cubics."""
        start, still, down = self.start, np.zeros(3), np.array([0.0, 0.0, -1.0])
        braked = _cubic(times, self.braking, start.velocity, self.rest - start.position, still)
        stepped = _cubic(times, self.stepping, still, self.steps[:, None], still)
        sunk = _cubic(times - self.descends_at, self.descending, still, self.rest[2] * down, TOUCHDOWN * down)
        return start.position + braked[0] + stepped[0] + sunk[0], braked[1] + stepped[1] + sunk[1]

    def knots(self, way: int) -> list[Knot]:
        """Return the knots after the start. Two that would be very close together become one."""
        ends = np.unique([self.braking, self.stepping or self.braking, self.duration])
        times = ends[np.append(np.diff(ends) >= SHORTEST_PIECE, True)]
        positions, velocities = self.motion(times)
        return list(map(Knot, self.start.time + times, positions[way], velocities[way]))


def way_down(world: World, start: Knot, course: Reference, is_blind: bool) -> tuple[list[Knot], float]:
    """Return the knots of the safest way from ``start`` to the floor, and its least clearance in m.

    It brakes along its ``course``, because the tangent to a path through a gate may hit the frame.
    """
    braking = max(math.hypot(*start.velocity) / GENTLY, SHORTEST_PIECE)
    rest = course.at(start.time + braking / 2)
    plain = _Ways(start, rest, braking, descent_time(rest[2], is_blind), np.zeros((1, 3)))
    least_risk, knots, clearance = math.inf, [], -math.inf
    for reach in REACHES:
        if least_risk <= TIME_RISK * plain.duration + STEP_RISK * reach:
            break
        risk_so_far = least_risk
        for ways in _sidesteps(plain, reach, is_blind):
            risks, clearances = _judge(world, ways, is_blind)
            if risks[best := int(risks.argmin())] < least_risk:
                least_risk, knots, clearance = float(risks[best]), ways.knots(best), float(clearances[best])
        if least_risk == risk_so_far and clearance > 2 * DOUBT:
            break
    return knots, clearance


def _sidesteps(plain: _Ways, reach: float, is_blind: bool) -> list[_Ways]:
    """Return the ways that step ``reach`` m aside, and descend at once, after braking or after the step."""
    stepping = math.sqrt(6 * reach / (STEPPING_BLIND if is_blind else STEPPING))
    stepped = replace(plain, steps=reach * DIRECTIONS, stepping=stepping) if reach else plain
    timings = [replace(stepped, descends_at=time) for time in sorted({0.0, plain.braking, stepping})]
    return [ways for ways in timings if ways.duration >= max(ways.braking, ways.stepping)]


def _judge(world: World, ways: _Ways, is_blind: bool) -> tuple[Vector, Vector]:
    """Return each way's risk, and its least clearance in m. The sides of the fence add to the risk."""
    assert world.fence is not None
    times = np.linspace(0.0, ways.duration, 2 + int(ways.duration / SAMPLING))
    points, _ = ways.motion(times)
    inside = np.minimum(points - world.fence.lower, world.fence.upper - points)[..., :2].min(axis=-1)
    clearances = world.clearance(points)  # (ways, times), m
    gaps = np.minimum(clearances, inside)
    doubts = BLIND_DOUBT + DOUBT_GROWTH * (BLIND_ALREADY + times) ** 2 if is_blind else DOUBT
    chances = (1 - np.tanh(gaps / doubts / 2)) / 2
    # The tightest moment may be the first, which all ways share. The mean still tells them apart.
    risks = chances.max(axis=1) + chances.mean(axis=1) + DEPTH_RISK * (-gaps).clip(min=0.0).sum(axis=1)
    risks += TIME_RISK * ways.duration + STEP_RISK * math.hypot(*ways.steps[0])
    return risks, clearances.min(axis=1)


def _cubic(
    times: Vector, duration: float, first_velocity: Vector, change: Matrix, last_velocity: Vector
) -> tuple[Matrix, Matrix]:
    """Return the displacement and the velocity (..., times, 3) of a move that begins at time 0."""
    duration = max(duration, 1e-6)
    share = (times / duration).clip(0.0, 1.0)[:, None]
    first, last = duration * first_velocity, duration * last_velocity
    square, cube = 3 * change - 2 * first - last, first + last - 2 * change
    displacement = share * (first + share * (square + share * cube))
    return displacement, (first + share * (2 * square + 3 * share * cube)) / duration
