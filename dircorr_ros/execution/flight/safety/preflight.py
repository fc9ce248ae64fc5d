"""The pre-flight list, which both the bridge and ``dircorr check`` go through."""

from __future__ import annotations

import math

from dircorr_ros.execution.flight.control.routes import column_clearance
from dircorr_ros.execution.flight.safety.pose_checks import delay_check, noise_check, rate_check
from dircorr_ros.execution.flight.safety.senses import LATELY, RIVAL, ROLES, Senses
from dircorr_ros.execution.flight.signals import Check, FlyingState, Motion, Telemetry
from dircorr_ros.geometry.world import World
from dircorr_ros.robots.drone import ON_FLOOR

TAKE_OFF_BATTERY = 30.0  # percent
STILL = 0.25  # m/s
TAKE_OFF_ROOM = 0.15  # m of clearance on the way up


def drone_checks(now: float, senses: Senses, world: World, span: float = LATELY) -> list[Check]:
    """Check the drone, and the room over the last ``span`` s. What depends on a failed check is left out."""
    if senses.is_silent(now, "link"):
        checks = [Check("link", False, senses.describe_silence(now, "link"))]
    else:
        checks = [Check("link", True, "the drone answers"), *_telemetry_checks(senses.telemetry)]
    estimate, tolerance = senses.poses.estimate, senses.tolerance
    delay = delay_check(senses.timing, senses.timing.delay(now - span), tolerance)
    noise = noise_check(senses.poses.noise.worst, tolerance, senses.onboard)
    if estimate is None or senses.is_silent(now, "pose"):
        silence = Check("pose", False, senses.describe_silence(now, "pose"))
        noisy = [noise] if senses.poses.noise.worst > tolerance.most_noise else []
        return [*checks, silence if delay.passed else delay, *noisy]
    heading = Check(
        "pose", True, f"the nose points {math.degrees(estimate.yaw):.0f}° counter-clockwise from +x"
    )
    place = [_place_check(estimate, world, senses.onboard)] if noise.passed else []
    rate = rate_check(senses.timing.gaps(now - span), tolerance, senses.onboard)
    timing = [] if senses.onboard and delay.passed else [delay]
    return [*checks, heading, rate, *([noise] if rate.passed else []), *timing, *place]


def graph_checks(now: float, senses: Senses) -> list[Check]:
    silent = [role for role in ROLES if senses.is_silent(now, role)]
    checks = [Check(role, False, senses.describe_silence(now, role)) for role in silent]
    return [*checks, Check("graph", False, RIVAL.detail)] if now < senses.rival_until else checks


def _telemetry_checks(telemetry: Telemetry) -> list[Check]:
    state, battery = telemetry.state, telemetry.battery
    if state is None or battery is None:
        return [Check("telemetry", False, "the drone has not reported its state and battery")]
    landed, advice = state is FlyingState.LANDED, telemetry.cause if state.motors_off else ""
    unfit = f"the drone says {state.name.lower()}; {advice or 'set it down level'}"
    return [Check("state", landed, "landed" if landed else unfit), _battery_check(battery), *telemetry.checks]


def _battery_check(battery: float) -> Check:
    if battery < TAKE_OFF_BATTERY:
        return Check("battery", False, f"the battery is at {battery:.0f} %; it needs {TAKE_OFF_BATTERY:g} %")
    return Check(
        "battery", True, "this firmware measures none" if math.isnan(battery) else f"{battery:.0f} %"
    )


def _place_check(estimate: Motion, world: World, onboard: bool) -> Check:
    assert world.fence is not None
    x, y, z = estimate.position
    where = f"the drone is at ({x:.2f}, {y:.2f}, {z:.2f}) m"
    lower, upper = world.fence.lower, world.fence.upper
    if abs(z) > ON_FLOOR:
        settings = "" if onboard else "pose_axes, pose_unit and "
        problem = f"not on the floor, z = 0; check {settings}the room's origin"
    elif not (lower[0] < x < upper[0] and lower[1] < y < upper[1]):
        problem = (
            f"outside the fence; put it within x {lower[0]:g} to {upper[0]:g}, y {lower[1]:g} to {upper[1]:g}"
        )
    elif column_clearance(world, estimate.position) < TAKE_OFF_ROOM:
        problem = "too close to a gate or obstacle to take off; move it"
    elif estimate.speed > STILL:
        problem = "and moving; set it down"
    else:
        return Check("place", True, f"{where}, on the floor inside the fence")
    return Check("place", False, f"{where}, {problem}")
