"""Full-state setpoints along a reference."""

from __future__ import annotations

from dircorr_ros.arrays import Vector
from dircorr_ros.execution.flight.signals import EXPIRY
from dircorr_ros.execution.vehicles.crazyflie.signals import Course

HELD = 0.015  # s, the mean age of a setpoint on board: half of their period, and the radio
TILTING = 0.1  # s by which the acceleration is sent early
DRAG = 0.3  # 1/s, of which the on-board controller knows nothing
HALTING = 0.6  # s in which it comes to rest once the demand has expired


def setpoint(course: Course, demanded_at: float, now: float) -> tuple[Vector, Vector, Vector]:
    """Return position, velocity and acceleration, (3,) each. With no newer demand, they brake on the path."""
    reference, overdue = course.reference, now - demanded_at - EXPIRY
    halting = min(max(overdue, 0.0), HALTING)
    rate = 1 - halting / HALTING
    time = HELD + (now if overdue < 0 else demanded_at + EXPIRY + halting * (1 + rate) / 2)
    position, velocity, _ = reference.derivatives(time)
    _, coming, acceleration = reference.derivatives(time + TILTING)
    braking = velocity / HALTING if 0 < overdue < HALTING else 0.0
    position[2] += course.lift
    return position, rate * velocity, rate**2 * acceleration + DRAG * rate * coming - braking
