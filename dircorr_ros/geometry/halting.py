"""Where a robot must halt, so that no part of it touches anything."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from dircorr_ros.geometry.sweep import SAMPLES_PER_STEP, Sweep
from dircorr_ros.geometry.world import World

STANDOFF = 0.02  # m more than it must keep, at which it halts


@dataclass(frozen=True)
class Halt:
    step: float  # of the plan, with its fraction
    detail: str


def halt_on(sweep: Sweep, world: World) -> Halt | None:
    """Find where to halt along the ``sweep`` of a resampled plan. A plan that succeeds needs no halt."""
    gaps = sweep.clearance(world, within=world.spare + STANDOFF) - world.spare
    to_fence = np.full_like(gaps, np.inf) if world.fence is None else -world.fence.distance(sweep.centres)
    room = np.minimum(gaps, to_fence)
    tight, contact = np.flatnonzero(room.min(axis=1) < 0), sweep.self_contact()
    if contact and not (tight.size and tight[0] <= contact.first):
        step = max(contact.first / SAMPLES_PER_STEP - 1, 0.0)
        return Halt(step, f"Halted, as {contact.parts[0]} would touch the arm's own {contact.parts[1]}.")
    if tight.size == 0:
        return None
    roomy, ball = np.flatnonzero(room[: tight[0]].min(axis=1) >= STANDOFF), int(room[tight[0]].argmin())
    danger = f"come too close to {world.nearest_name(sweep.centres[tight[0], ball])}"
    if to_fence[tight[0], ball] < 0:
        danger = "leave the fence"
    step = roomy[-1] / SAMPLES_PER_STEP if roomy.size else 0.0
    return Halt(float(step), f"Halted, as {sweep.parts[ball]} would {danger}.")
