"""The end of every route: braking, a sidestep to where nothing is below, and the descent."""

from __future__ import annotations

import math
from dataclasses import dataclass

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
SIDESTEPPING = 1.8  # m/s², the most that a sidestep asks
SAMPLING = 0.04  # s between the points that are checked
DOUBT = 0.035  # m by which the drone may be off its route
DOUBT_GROWTH = 0.02  # m/s², times the square of the time for which it has been blind
BLIND_ALREADY = 0.8  # s, as the way down begins
TIME_RISK = 0.003  # of each second in the air, so that the quicker of two safe ways wins


def descent_time(height: float, is_blind: bool) -> float:
    """Return the time in s to descend from ``height`` in m. A blind drone drifts, and so hurries."""
    return 0.6 + (0.8 if is_blind else 1.6) * max(height, 0.0)


@dataclass(frozen=True, eq=False)
class _Ways:
    """These ways down share their timing, and each ends at another spot. Time begins with the braking."""

    start: Knot
    rest: Vector  # (3,), m, where braking alone would end
    braking: float  # s
    steps: Matrix  # (ways, 3), m, level and equally long
    descends_at: float
    descending: float  # s

    @property
    def sidestepping(self) -> float:
        return math.sqrt(6 * math.hypot(*self.steps[0]) / SIDESTEPPING)

    @property
    def duration(self) -> float:
        return self.descends_at + self.descending

    def motion(self, times: Vector) -> tuple[Matrix, Matrix]:
        """Return the positions and the velocities, (ways, times, 3) each. Each is a sum of three cubics."""
        start, still, down = self.start, np.zeros(3), np.array([0.0, 0.0, -1.0])
        braked = _cubic(times, self.braking, start.velocity, self.rest - start.position, still)
        stepped = _cubic(times - self.braking, self.sidestepping, still, self.steps[:, None], still)
        sunk = _cubic(times - self.descends_at, self.descending, still, self.rest[2] * down, TOUCHDOWN * down)
        return start.position + braked[0] + stepped[0] + sunk[0], braked[1] + stepped[1] + sunk[1]

    def knots(self, way: int) -> list[Knot]:
        """Return the knots after the start. Two that would be very close together become one."""
        ends = np.unique([self.braking, self.braking + self.sidestepping, self.duration])
        times = ends[np.append(np.diff(ends) >= SHORTEST_PIECE, True)]
        positions, velocities = self.motion(times)
        return list(map(Knot, self.start.time + times, positions[way], velocities[way]))


def way_down(world: World, start: Knot, course: Reference | None, is_blind: bool) -> tuple[list[Knot], float]:
    """Return the knots of the safest way from ``start`` to the floor, and its least clearance in m.

    It brakes along its ``course``, because the tangent to a path through a gate may hit the frame.
    """
    braking = max(math.hypot(*start.velocity) / GENTLY, SHORTEST_PIECE)
    rest = start.position if course is None else course.at(start.time + braking / 2)
    descending = descent_time(rest[2], is_blind)
    least_risk, knots, clearance = math.inf, [], -math.inf
    for reach in REACHES:
        ways = _Ways(start, rest, braking, reach * DIRECTIONS[: None if reach else 1], 0.0, descending)
        stepped_at, risk_so_far = braking + ways.sidestepping, least_risk
        if least_risk <= TIME_RISK * max(stepped_at, descending):
            break
        for descends_at in (0.0, braking, stepped_at) if reach else (0.0, braking):
            if descends_at + descending < stepped_at:
                continue
            ways = _Ways(start, rest, braking, ways.steps, descends_at, descending)
            risks, clearances = _judge(world, ways, is_blind)
            if risks[best := int(risks.argmin())] < least_risk:
                least_risk, knots, clearance = float(risks[best]), ways.knots(best), float(clearances[best])
        if least_risk == risk_so_far and clearance > DOUBT:
            break
    return knots, clearance


def _judge(world: World, ways: _Ways, is_blind: bool) -> tuple[Vector, Vector]:
    """Return each way's risk, and its least gap in m to a solid or to the sides of the fence.

    Each moment adds to the risk, and the more so the smaller its gap is beside the doubt in the position.
    """
    assert world.fence is not None
    times = np.linspace(0.0, ways.duration, 2 + int(ways.duration / SAMPLING))
    points, _ = ways.motion(times)
    inside = np.minimum(points - world.fence.lower, world.fence.upper - points)[..., :2].min(axis=-1)
    gaps = np.minimum(world.clearance(points), inside)
    doubts = DOUBT + is_blind * DOUBT_GROWTH * (BLIND_ALREADY + times) ** 2
    risks = ways.duration * (np.exp(-gaps.clip(min=0.0) / doubts).mean(axis=1) + TIME_RISK)
    return risks + 1e4 * (-gaps).clip(min=0.0).sum(axis=1), gaps.min(axis=1)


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
