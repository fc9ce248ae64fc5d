"""What a plan must meet before it is flown."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from dircorr_ros.execution.flight.signals import Telemetry
from dircorr_ros.geometry.verdict import metres
from dircorr_ros.geometry.world import Limits, World
from dircorr_ros.protocol import Trajectory
from dircorr_ros.robots.drone import FENCE_ROOM, FLOOR_ROOM, GRAVITY

LONGEST = 600.0  # s, more than a battery lasts
CLIMB_SHARE = 0.9  # of the drone's own limit; the follower needs the rest


def drone_limits(limits: Limits, telemetry: Telemetry) -> Limits:
    """Give the scenario's ``limits``, lowered for a drone that allows less tilt or climb than we ask for."""
    tilt = limits.tilt if telemetry.strength == 1 else min(limits.tilt, Limits.tilt * telemetry.strength)
    return replace(limits, tilt=tilt, climb=min(limits.climb, CLIMB_SHARE * telemetry.climb))


def plan_defect(plan: Trajectory) -> str:
    """Say why ``plan`` cannot even be shown; empty if it can."""
    if plan.failure:
        return f"there is no plan: {plan.failure}"
    if plan.steps < 1 or not np.isfinite(plan.path).all() or not 0 < plan.dt * plan.steps <= LONGEST:
        return f"the plan is malformed: it needs finite points, and must last between 0 and {LONGEST:g} s"
    return ""


def plan_hazard(plan: Trajectory, world: World, limits: Limits) -> str:
    """Say why ``plan`` may not be flown; empty if it may. Gates and obstacles only cut a flight short."""
    if defect := plan_defect(plan):
        return defect
    assert world.fence is not None
    outside = world.fence.distance(plan.path)
    if outside.max() > -FENCE_ROOM:
        how = f"leaves the fence by {metres(outside.max())}" if outside.max() > 0 else "brushes the fence"
        return f"the plan {how} at step {outside.argmax()}"
    if plan.path[:, 2].min() < FLOOR_ROOM:
        return f"the plan comes within {FLOOR_ROOM:g} m of the floor at step {plan.path[:, 2].argmin()}"

    velocity = np.diff(plan.path, axis=0) / plan.dt
    thrust = np.diff(velocity, axis=0, append=velocity[-1:]) / plan.dt + [0.0, 0.0, GRAVITY]
    tilt = np.degrees(np.arctan2(np.linalg.norm(thrust[:, :2], axis=1), thrust[:, 2]))
    for name, values, limit, unit in (
        ("speed", np.linalg.norm(velocity, axis=1), limits.speed, " m/s"),
        ("climb rate", np.abs(velocity[:, 2]), limits.climb, " m/s"),
        ("tilt", tilt, math.degrees(limits.tilt), "°"),
    ):
        if values.max() > limit:
            return (
                f"the plan's {name} is {values.max():.2f}{unit} at step {values.argmax()}, "
                f"and the limit is {limit:.2f}{unit}"
            )
    return ""
