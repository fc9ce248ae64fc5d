"""A plan being flown: on its own clock, except that it slows to a halt short of whatever it would hit."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from dircorr_ros.arrays import Vector, rows_at
from dircorr_ros.execution.flight.control.reference import Reference
from dircorr_ros.geometry.world import World
from dircorr_ros.protocol import Trajectory

PASSABLE = 0.07  # m of clearance that a plan needs for the drone to follow it past something
STANDOFF = 0.2  # m of clearance at which the drone halts otherwise
RAMP = 0.8  # s from the plan's pace to rest, or back
HALTING = 0.35  # m/s² towards such a halt; braking harder, the slowest drones overshoot the standoff
AT_REST = 0.15  # m/s; a plan that begins or ends faster is eased in or out
GRID = 0.05  # s
MOST_GAP, MOST_SLIP = 0.05, 0.3  # m and m/s between two plans that can still be joined
BLENDING = 4.0  # 1/s, at which that difference fades


@dataclass(frozen=True, eq=False)
class Run:
    plan: Trajectory
    reference: Reference
    steps: Vector  # (n,): the plan's step, with its fraction, at each of the reference's times
    blocked: bool  # it halts short of a gate or obstacle

    @classmethod
    def begin(cls, plan: Trajectory, world: World, time: float) -> Run:
        return _pace(plan, world, time, 0.0, 1.0 if _speed(plan, 0) < AT_REST else 0.0)

    def step(self, time: float) -> float:
        return float(np.interp(time, self.reference.times, self.steps))

    def joined(self, plan: Trajectory, world: World, time: float) -> Run | None:
        """Join ``plan`` to this run at ``time``, without a jump. Return ``None`` if it is too late."""
        step = self.step(time)
        rate = (self.step(time + GRID) - step) * plan.dt / GRID
        onward = _pace(plan, world, time, step, rate)
        pair = np.array([time, time + GRID])
        gap, next_gap = self.reference.at(pair) - onward.reference.at(pair)
        slip = (next_gap - gap) / GRID
        if np.linalg.norm(gap) > MOST_GAP or np.linalg.norm(slip) > MOST_SLIP:
            return None
        since = (onward.reference.times - time)[:, None]
        fading = (gap + (slip + BLENDING * gap) * since) * np.exp(-BLENDING * since)
        reference = self.reference.then(Reference(onward.reference.times, onward.reference.points + fading))
        earlier = self.steps[: len(reference.times) - len(onward.steps)]
        return replace(onward, reference=reference, steps=np.append(earlier, onward.steps))


def halting_step(plan: Trajectory, world: World, start: float = 0.0) -> float | None:
    """Say where a drone that follows ``plan`` from step ``start`` must halt, if it must."""
    steps = np.linspace(start, plan.steps, 2 + int((plan.steps - start) * plan.dt / 0.01))
    gaps = world.clearance(rows_at(steps, plan.path))
    tight = np.flatnonzero(gaps < PASSABLE)
    if tight.size == 0:
        return None
    roomy = np.flatnonzero(gaps[: tight[0]] >= STANDOFF)
    return float(steps[roomy[-1]]) if roomy.size else start


def _pace(plan: Trajectory, world: World, time: float, step: float, rate: float) -> Run:
    """Play ``plan`` from ``step``. A rate of 1 is the plan's own pace."""
    step = min(step, plan.steps)
    halt = halting_step(plan, world, step)
    last = plan.steps if halt is None else halt
    eases_out = halt is not None or _speed(plan, plan.steps - 1) >= AT_REST
    ramp = RAMP
    if halt is not None:
        ramp = max(RAMP, max(_speed(plan, k) for k in range(min(int(halt) + 1, plan.steps))) / HALTING)
    steps = [step]
    while step < last:
        rate = min(rate + GRID / RAMP, 1.0)
        if eases_out:  # a plan joined shortly before its halt has to slow down faster than by its ramp
            left = (last - step) * plan.dt
            rate = min(rate, max(_easing(left, ramp), rate - 2 * GRID / RAMP), _easing(left, RAMP))
        step = min(step + rate * GRID / plan.dt, last)
        steps.append(step)
    points = rows_at(np.array(steps), plan.path)
    return Run(
        plan, Reference(time + GRID * np.arange(len(steps)), points), np.array(steps), halt is not None
    )


def _easing(left: float, ramp: float) -> float:
    """Return the rate with ``left`` s of plan to go, in slowing from its pace to rest within ``ramp`` s."""
    return max(math.sqrt(2 * left / ramp) - GRID / ramp / 2, 0.02)


def _speed(plan: Trajectory, step: int) -> float:
    return math.dist(plan.path[step], plan.path[step + 1]) / plan.dt
