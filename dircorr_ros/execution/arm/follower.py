"""Driving an arm along plans through a trajectory controller, going by its joint states.

Every point that is sent lies on the checked part of a plan. Joint states only help to choose which, so a
false one cannot send the arm anywhere else. Any doubt ends in braking, with a reason. Times are in s on any
one clock.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from dircorr_ros.arrays import Matrix, Vector, rows_at
from dircorr_ros.execution.arm.braking import REPEATING, plan_stop
from dircorr_ros.execution.arm.limits import JointLimits, differences, errors, wrapped
from dircorr_ros.execution.arm.move import CRUISING, Move
from dircorr_ros.execution.arm.readings import SILENCE, JointReadings
from dircorr_ros.execution.arm.settings import ArmSettings
from dircorr_ros.geometry.halting import Halt, halt_on
from dircorr_ros.geometry.sweep import SAMPLES_PER_STEP, resample
from dircorr_ros.geometry.world import World
from dircorr_ros.robots.arm.chain import Chain

LEAD_IN = 0.3  # s that the controller gets, at the least, to bring the arm to the first waypoint
STALL = 2.0  # s without progress
SETTLING = 0.3  # s for which an arm must keep still to count as at rest
STRAYING = 3.0  # tolerances by which the arm may leave the plan's way
_STILL = 0.01  # rad by which a reading of an arm at rest may wander

Fault = tuple[str, str]  # a reason, and what happened in words


class Follower:
    """This drives an arm along one plan at a time. Its ``phase`` is idle, returning, tracking or braking."""

    def __init__(
        self,
        chain: Chain,
        world: World,
        settings: ArmSettings,
        send: Callable[[Vector, Matrix], None],
        report: Callable[[str, str], None],
        trusts_start: bool = False,
    ) -> None:
        """``send`` takes times (count,) and positions (count, n), ``report`` a reason and its detail.

        ``trusts_start`` is as for ``Chain.sweep``.
        """
        self._trusts_start = trusts_start
        # The first check builds what later ones need, and takes too long to be left for a start.
        halt_on(chain.sweep(chain.random_postures(1)), world)
        self._chain, self._world, self._settings = chain, world, settings
        self._send, self._report = send, report
        self._limits = JointLimits.of(chain, settings.acceleration)
        self.readings = JointReadings(chain, self._limits)
        self.phase = "idle"
        self.step = 0.0  # of the plan that is being followed, or was last
        self.error = 0.0  # m from the hand to the plan's way
        self.move: Move | None = None
        self._halt: Halt | None = None
        self._waiting: tuple[Matrix, float] | None = None  # the plan and its dt, while the arm returns
        self._command: tuple[float, Vector, Matrix] | None = None  # when it was first sent, and its points
        self._rest, self._rest_due = 0.0, -math.inf  # the trajectory time and the time at which braking ends
        self._still, self._still_since = self.readings.positions, -math.inf
        self._held_at = self._frozen_at = -math.inf

    def sense(self, now: float, names: Sequence[str], positions: Sequence[float]) -> None:
        self.readings.take(now, names, positions)
        if not self.readings.error(self._still) <= _STILL:  # which holds for NaN too
            self._still, self._still_since = self.readings.positions, now

    def see(self, now: float, world: World) -> None:
        """Go by another world. The executor checks a plan against it, but does not know the way back."""
        self._world = world
        if self.phase == "returning" and (blocking := self._blocks_way_back(self.step)):
            self.hold(now)
            self._report("object_in_the_way", f"Holding: {blocking}")

    def start(self, now: float, plan: Matrix, dt: float) -> None:
        """Follow ``plan`` (steps + 1, n), or report why not."""
        if fault := self._unfit(plan, dt) or self._unreadable(now) or self._not_at_start(now, plan[0]):
            self._report(fault[0], f"Not starting: {fault[1]}")
        elif not self._is_at(plan[0]) and self.move and (step := self._way_back(plan[0])) is not None:
            if blocking := self._blocks_way_back(step):
                self._report("object_in_the_way", f"Not starting: {blocking}")
                return
            self._waiting = plan, dt
            back = Move(self.move.plan, step, 0, dt / self._settings.speed, self._limits)
            self._begin(now, "returning", back)
        else:
            self._track(now, plan, dt)

    def hold(self, now: float) -> None:
        """Brake along the plan. An arm that is already braking is left to finish that."""
        if self.phase in ("returning", "tracking") and self.move:
            self._brake(now, self.move, self._follow(now, self.move))

    def tick(self, now: float) -> None:
        if self.phase == "idle" or not (move := self.move):
            return
        nearest = self._follow(now, move)
        if self.phase == "braking":
            self._watch_braking(now, move, nearest)
        elif fault := self._unreadable(now) or self._astray(now, move, nearest):
            self._brake(now, move, nearest)
            self._report(fault[0], f"Holding: {fault[1]}")
        elif move.is_due_to_end(now) and self._is_at(move.positions[-1]):
            self._arrive(now, move)
        self.repeat(now)

    def repeat(self, now: float) -> None:
        """Send a new command once more, less the time since, so that the copy does not start it afresh."""
        if self._command and 0 < now - self._command[0] <= REPEATING:
            sent_at, times, positions = self._command
            self._send(times - (now - sent_at), positions)

    def _track(self, now: float, plan: Matrix, dt: float) -> None:
        self._halt = halt_on(self._chain.sweep(resample(plan), self._trusts_start), self._world)
        last = self._halt.step if self._halt else len(plan) - 1
        self._begin(now, "tracking", Move(plan, 0, last, dt / self._settings.speed, self._limits))

    def _begin(self, now: float, phase: str, move: Move) -> None:
        postures = [self.readings.positions]
        if self.move and self.readings.changed_at < self._held_at:  # it may have obeyed the hold unseen
            postures.append(self.move.at(self._rest))
        gaps = np.abs(differences(self._chain, move.positions[0], np.array(postures))).max(axis=0)
        # A cubic from rest to rest accelerates at up to 6 gap / duration².
        gentle = math.sqrt((6 * gaps / (CRUISING * self._limits.acceleration)).max())
        lead_in = max(LEAD_IN, REPEATING + gentle)
        move.begin(now + lead_in, now)
        self.phase, self.move, self.step = phase, move, move.step
        self._command_points(now, move, lead_in + move.times, move.positions)

    def _command_points(self, now: float, move: Move, times: Vector, positions: Matrix) -> None:
        positions = positions + self.readings.whole_turns(move.at(move.reached))
        self._command = now, times, positions
        self._send(times, positions)

    def _follow(self, now: float, move: Move) -> Vector:
        """Return the place on the way that is nearest to the arm, as (n,)."""
        measured, within = self.readings.positions, STRAYING * self._settings.tolerance
        nearest = move.follow(now, self._chain, measured, self.readings.changed_at, within)
        self.step, self.error = move.step, math.dist(*self._chain.hand(np.array([measured, nearest])))
        return nearest

    def _arrive(self, now: float, move: Move) -> None:
        waiting, self._waiting, self.phase = self._waiting, None, "idle"
        if waiting:
            self._track(now, *waiting)
        elif self._halt:
            self.step = self._halt.step
            self._report("collision_ahead", self._halt.detail)
        else:
            self.step = len(move.plan) - 1

    def _brake(self, now: float, move: Move, nearest: Vector) -> None:
        self.phase, self._waiting, self._held_at = "braking", None, now
        offset = differences(self._chain, self.readings.positions, nearest)
        if stop := plan_stop(move, self._limits, now, offset):
            self._rest, self._rest_due = stop.place, now + stop.duration
            self._command_points(now, move, np.array([stop.duration]), move.at(stop.place)[None])
        else:
            self._rest, self._rest_due = move.times[-1], now + move.times[-1] - move.furthest(now)

    def _watch_braking(self, now: float, move: Move, nearest: Vector) -> None:
        on_its_way = self._is_at(nearest, STRAYING)
        overran = on_its_way and move.reached > self._rest and not self._is_at(move.at(self._rest), STRAYING)
        if overran and not self._unreadable(now) and now > self._held_at + REPEATING:
            self._brake(now, move, nearest)
            self._report("not_holding", "The arm has moved on after a hold. Use its emergency stop.")
        elif now - max(self._rest_due, self._still_since, move.advanced_at) > SETTLING:
            self.phase = "idle"
        elif now > self._rest_due + STALL and not on_its_way:
            self._rest_due = now
            self._report("not_holding", "Something else is moving the arm. Use its emergency stop.")

    def _unfit(self, plan: Matrix, dt: float) -> Fault | None:
        if fault := self._chain.beyond_limits(plan, dt):
            return "unsafe_plan", f"the plan {fault}."
        if contact := self._chain.sweep(resample(plan), self._trusts_start).self_contact():
            return "unsafe_plan", f"in the plan {contact.parts[0]} touches the arm's own {contact.parts[1]}."
        from_seam = np.abs(wrapped(resample(plan) - np.pi)).min(axis=0)
        on_seam = self.readings.may_flip & (from_seam < STRAYING * max(self._settings.tolerance, 0.02))
        if on_seam.any() and not self._settings.angle_wraparound:
            return "unsafe_plan", (
                f"the plan has {self._chain.names[int(on_seam.argmax())]} at ±π, where some drivers flip the "
                "sign of its position, and the controller may then give it a full turn. If your driver does "
                "not, or your controller has angle_wraparound, add --angle-wraparound."
            )
        return None

    def _unreadable(self, now: float) -> Fault | None:
        if jump := self.readings.jump(now):
            return "joints_jumped", f"{jump} in joint_states, faster than it can move."
        if silent := self.readings.silent(now):
            return "no_joint_states", f"joint_states has no position of {silent}."
        if self.readings.changed_at < self._frozen_at:
            return "joints_frozen", "joint_states still repeats old positions. Restart what publishes it."
        return None

    def _not_at_start(self, now: float, start: Vector) -> Fault | None:
        if not self._is_at(start):
            where = f"{self.readings.worst_joint(start)}. Move the arm to the plan's start."
            if self._way_back(start) is None:
                return "not_at_start", where
            if not self._settings.retrace:
                return "not_at_start", f"{where} With --retrace it would go back by the way that it came."
        if now - self._still_since < SETTLING:
            return "not_at_start", "the arm is moving. Let it come to rest."
        return None

    def _astray(self, now: float, move: Move, nearest: Vector) -> Fault | None:
        chain, readings = self._chain, self.readings
        if not self._is_at(nearest, STRAYING):
            return "off_course", f"{readings.worst_joint(nearest)}."
        sweep = chain.sweep(readings.positions[None])
        if (gaps := sweep.clearance(self._world, within=0.0)).min() < 0:
            ball = int(gaps.argmin())
            return (
                "collision_ahead",
                f"{sweep.parts[ball]} is at {self._world.nearest_name(sweep.centres[0, ball])}.",
            )

        patience = SILENCE if move.has_begun else 1.5 * SILENCE  # a speed slider stretches the lead-in too
        overdue = move.at(max(move.furthest(now) - patience, move.reached))
        frozen = errors(chain, move.at(move.reached), overdue).max() > self._settings.tolerance
        if not (frozen or now - move.advanced_at > STALL):
            return None
        if not move.has_begun:
            return "controller_inactive", (
                "the arm has not begun to move. Is its controller active, with just the joints "
                f"{', '.join(chain.names)}? Does joint_states follow the arm?"
            )
        if frozen:
            self._frozen_at = now
            return "joints_frozen", "joint_states repeats old positions, though the arm should be moving."
        return "arm_stalled", f"the arm has got no further for {STALL:g} s. Is it paused or blocked?"

    def _is_at(self, positions: Vector, tolerances: float = 1.0) -> bool:
        return self.readings.error(positions) <= tolerances * self._settings.tolerance

    def _blocks_way_back(self, step: float) -> str:
        """Say which object has moved into the last plan's way, between its start and ``step``."""
        assert self.move is not None
        sweep = self._chain.sweep(
            rows_at(np.linspace(0, step, 2 + round(SAMPLES_PER_STEP * step)), self.move.plan)
        )
        names = [
            name
            for name, shape in self._world.objects.items()
            if not sweep.clears(shape, self._world.spare / 2)
        ]
        return f"{names[0]} is in the way back to the plan's start." if names else ""

    def _way_back(self, start: Vector) -> float | None:
        """Return the last plan's step at which the arm stands, if that plan leads back to ``start``."""
        if self.move is None or errors(self._chain, start, self.move.plan[0]).max() > 1e-3:
            return None
        last = self._halt.step if self._halt else len(self.move.plan) - 1  # all up to here is clear
        steps = np.linspace(0, last, 2 + round(SAMPLES_PER_STEP * last))
        offs = errors(self._chain, self.readings.positions, rows_at(steps, self.move.plan)).max(axis=1)
        return float(steps[offs.argmin()]) if offs.min() <= self._settings.tolerance else None
