"""Driving an arm along plans through a trajectory controller, going by its joint states.

Times are in s on any one clock. Any doubt ends in holding the arm where it is, with a reason.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from dircorr_ros.arms.halting import Halt, halt_on
from dircorr_ros.arms.move import Move, errors, worst_joint
from dircorr_ros.arrays import Matrix, Vector, rows_at
from dircorr_ros.models.chain import Chain
from dircorr_ros.models.sweep import SAMPLES_PER_STEP
from dircorr_ros.models.world import World

SILENCE = 0.3  # s without a joint's position
STALL = 2.0  # s without progress
BRAKING = 0.3  # s that the controller gets to bring the arm to a hold
SETTLING = 0.3  # s after that, when the arm must be there
REPEATING = 0.1  # s for which a hold is sent again, as the controller's topic may drop a message
STRAYING = 3.0  # tolerances by which the arm may leave the plan's way


@dataclass(frozen=True)
class Manner:
    speed: float = 1.0  # share of the plan's pace
    tolerance: float = 0.02  # rad that a joint may be from a start or an end; in m, a quarter of it
    retrace: bool = False  # whether the arm may go back to a plan's start by the way that it came


class Follower:
    """Its ``phase`` is idle, returning, tracking or braking."""

    def __init__(
        self,
        chain: Chain,
        world: World,
        manner: Manner,
        send: Callable[[Vector, Matrix], None],
        report: Callable[[str, str], None],
    ) -> None:
        """``send`` takes times (count,) and positions (count, n), ``report`` a reason and its detail."""
        self._chain, self._world, self._manner, self._send, self._report = chain, world, manner, send, report
        self.phase = "idle"
        self.step = 0.0  # of the plan that is being followed, or was last
        self.measured = np.full(len(chain.names), np.nan)
        self.error = 0.0  # m from the hand to the plan's way
        self._sensed_at = np.full(len(chain.names), -math.inf)
        self._move: Move | None = None
        self._halt: Halt | None = None
        self._waiting: tuple[Matrix, float] | None = None  # the plan and its dt, while the arm returns
        self._held, self._held_at, self._braking = self.measured.copy(), -math.inf, BRAKING

    def sense(self, now: float, names: Sequence[str], positions: Sequence[float]) -> None:
        """Any joints, in any order: a gripper's often come in messages of their own."""
        for name, position in zip(names, positions, strict=False):
            if name in self._chain.names and math.isfinite(position):
                at = self._chain.names.index(name)
                self.measured[at], self._sensed_at[at] = position, now

    def start(self, now: float, plan: Matrix, dt: float) -> None:
        """Follow ``plan`` (steps + 1, n), or report why not."""
        chain, manner = self._chain, self._manner
        if fault := chain.beyond_limits(plan, dt):
            self._report("unsafe_plan", f"Not starting: the plan {fault}.")
        elif silent := self._silent(now):
            self._report("no_joint_states", f"Not starting: joint_states has no position of {silent}.")
        elif self._is_at(plan[0]):
            self._halt = halt_on(plan, chain, self._world)
            last = self._halt.step if self._halt else len(plan) - 1
            self._begin("tracking", Move(plan, 0, last, dt / manner.speed, now))
        elif (step := self._way_back(plan[0])) is not None and manner.retrace and self._move:
            self._waiting = plan, dt
            self._begin("returning", Move(self._move.plan, step, 0, dt / manner.speed, now))
        else:
            advice = "" if step is None else " With retrace:=true it would go back by the way that it came."
            where = worst_joint(chain, self.measured, plan[0])
            self._report("not_at_start", f"Not starting: {where}. Move the arm to the plan's start.{advice}")

    def hold(self, now: float) -> None:
        """Where the arm was last seen. The longer ago that was, the longer it gets to go back there."""
        if self.phase != "idle":
            self.phase, self._waiting, self._held, self._held_at = "braking", None, self.measured.copy(), now
            self._braking = BRAKING + 2 * min(now - self._sensed_at.min(), STALL)
            self._send(np.array([self._braking]), self._held[None])

    def tick(self, now: float) -> None:
        if self.phase == "braking":
            self._brake(now)
        elif self.phase != "idle" and (move := self._move):
            nearest = move.follow(now, self._chain, self.measured)
            self.step = move.step
            self.error = math.dist(*self._chain.hand(np.array([self.measured, nearest])))
            if move.is_due_to_end(now) and self._is_at(move.positions[-1]) and not self._silent(now):
                self._arrive(now, move)
            elif fault := self._fault(now, move, nearest):
                self.hold(now)
                self._report(*fault)

    def _begin(self, phase: str, move: Move) -> None:
        turning = np.array([joint.type == "continuous" for joint in self._chain.driven])
        turns = np.round((self.measured - move.positions[0]) / (2 * np.pi)) * turning
        self.phase, self._move, self.step = phase, move, move.step
        self._send(move.times, move.positions + 2 * np.pi * turns)

    def _arrive(self, now: float, move: Move) -> None:
        waiting, self._waiting, self.phase = self._waiting, None, "idle"
        if waiting:
            self.start(now, *waiting)
        elif self._halt:
            self.step = self._halt.step
            self._report("collision_ahead", self._halt.detail)
        else:
            self.step = len(move.plan) - 1

    def _fault(self, now: float, move: Move, nearest: Vector) -> tuple[str, str] | None:
        chain = self._chain
        if silent := self._silent(now):
            return "no_joint_states", f"Holding: joint_states has no position of {silent} any more."
        if not self._is_at(nearest, STRAYING):
            return "off_course", f"Holding: {worst_joint(chain, self.measured, nearest)}."
        sweep = chain.sweep(self.measured[None])
        if (gaps := sweep.clearance(self._world)).min() < 0:
            return "collision_ahead", f"Holding: {sweep.parts[int(gaps.argmin())]} is at a gate or obstacle."
        if now - move.advanced_at > STALL:
            return "arm_stalled", (
                f"Holding: the arm has got no further for {STALL:g} s. "
                f"Is its controller active, and are its joints just {', '.join(chain.names)}?"
            )
        return None

    def _brake(self, now: float) -> None:
        if now - self._held_at < REPEATING:
            self._send(np.array([self._braking]), self._held[None])
        elif now - self._held_at > self._braking + SETTLING:
            if self._is_at(self._held, STRAYING):
                self.phase = "idle"
            else:
                self.hold(now)
                self._report("not_holding", "The arm has moved on after a hold. Use its emergency stop.")

    def _silent(self, now: float) -> str:
        return ", ".join(np.array(self._chain.names)[now - self._sensed_at > SILENCE])

    def _is_at(self, positions: Vector, tolerances: float = 1.0) -> bool:
        return bool(
            errors(self._chain, self.measured, positions).max() <= tolerances * self._manner.tolerance
        )

    def _way_back(self, start: Vector) -> float | None:
        """The step of the last plan at which the arm stands, if that plan leads back to ``start`` (n,)."""
        if self._move is None or errors(self._chain, start, self._move.plan[0]).max() > 1e-3:
            return None
        last = self._halt.step if self._halt else len(self._move.plan) - 1  # all up to here is clear
        steps = np.linspace(0, last, 2 + round(SAMPLES_PER_STEP * last))
        offs = errors(self._chain, self.measured, rows_at(steps, self._move.plan)).max(axis=1)
        return float(steps[offs.argmin()]) if offs.min() <= self._manner.tolerance else None
