"""Any arm, from the chain in its URDF. Stored lessons depend on the constants here."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import lru_cache

import casadi as ca
import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.costs.features import excess
from dircorr_ros.errors import InputError
from dircorr_ros.files.entries import pose_hint
from dircorr_ros.robots.arm.chain import Chain
from dircorr_ros.robots.model import Model, Task

# The world's directions, as seen from behind the base.
KEYS = {"up": (2, 1), "down": (2, -1), "left": (1, 1), "right": (1, -1), "w": (0, 1), "s": (0, -1)}
_ARRIVING = 1e8  # the final cost's weight
# Left to itself an arm rushes to where it is pulled, and lingers there. So it pays for speeding up along the
# straight way between its ends, and for a hand that is ahead of or behind where that way would have it.
_PACE, _IN_STEP = 2e3, 3e3
_SPARING = 0.5  # the weight of each joint's share of its velocity limit, so that slow joints do less
_SHORT = 0.25  # rad, and of the reach: on a way shorter than this those two weights fade
_AT_END, _AT_SPEED = 3e3, 1e6  # what a step costs at a joint's position limit, and at its velocity limit
_RIM = 0.03  # of a joint's range: how near its limit that cost sets in
_BRISK = 0.8  # of a joint's velocity limit, likewise
_THINNEST = 0.003  # rad or m. In a thinner rim that cost is too steep for the planner
_DAMPING = 0.01  # of the reach: it keeps a key finite where the arm is stretched out


@dataclass(frozen=True, eq=False, kw_only=True)
class ArmModel(Model):
    """The state is the joints' positions and then their velocities, and the inputs their accelerations."""

    chain: Chain
    by_force: ca.SX  # (n_inputs, 3): the least inputs that move the hand along x, y and z

    def straight(self, dt: float, steps: int) -> tuple[Matrix, Matrix]:
        """The states and inputs with which all joints go smoothly from the start to the target."""
        start, target = np.array([self.start[: len(self.chain.names)], self.values[: len(self.chain.names)]])
        paces = np.arange(steps + 1.0) * np.arange(steps, -1.0, -1.0)
        rates = np.outer(paces / paces.sum() / dt, target - start)
        positions = start + dt * (rates.cumsum(axis=0) - rates)
        return np.hstack([positions, rates]), np.diff(rates, axis=0) / dt


def urdf(task: Task, chain: Chain, seconds: float) -> ArmModel:
    """``start`` and ``target`` are the positions of the chain's joints, ``seconds`` apart."""
    if not any(chain.moves):
        raise InputError("no joint moves its tip, so there is no path to teach. Name a link further on.")
    task.require(len(chain.names), ", ".join(chain.names))
    for name, positions in (("start", task.start), ("target", task.target)):
        if fault := chain.beyond_limits(positions[None], 1.0):
            hint = pose_hint(positions.tolist()) or degrees_hint(chain, positions)
            raise InputError(f"the {name} {fault}.{hint}")
    ends = np.array([task.start, task.target]) @ chain.gears.T + chain.offsets
    for joint, travel in zip(chain.limited, np.ptp(ends, axis=0), strict=True):
        if (needed := travel / (_BRISK * joint.velocity)) > seconds:
            hint = degrees_hint(chain, task.start) or degrees_hint(chain, task.target) or " Raise steps."
            raise InputError(
                f"{joint.name} needs {needed:.3g} s for its way, at {_BRISK:g} of its velocity "
                f"limit of {joint.velocity:.3g} {joint.unit}/s, and a plan has {seconds:.3g} s.{hint}"
            )
    origin, goal = chain.hand(np.array([task.start, task.target]))
    length, distance = math.dist(task.start, task.target), math.dist(origin, goal)
    pacing = (
        (task.target - task.start) / (length or 1.0),
        [min(length / _SHORT, 1.0) ** 2],
        (goal - origin) / max(distance, _SHORT * chain.reach) / chain.reach,
    )
    return replace(
        _formulas(chain),
        start=[*task.start, *np.zeros_like(task.start)],
        goal=goal,
        values=np.concatenate([task.target, *pacing, _rims(chain, ends).ravel()]),
    )


def degrees_hint(chain: Chain, positions: Vector) -> str:
    """A sentence, after a space, if ``positions`` (n,) have an angle beyond a turn, and suit as degrees."""
    turns = np.array([joint.unit == "rad" for joint in chain.driven])
    radians = chain.onto_limits(np.where(turns, np.radians(positions), positions))
    if np.abs(positions * turns).max() <= 6.3 or chain.beyond_limits(radians[None], 1.0):
        return ""
    numbers = ", ".join(f"{number:.5g}" for number in radians)
    return f" Angles are in radians. If these are degrees, write [{numbers}]."


def _rims(chain: Chain, ends: Matrix) -> Matrix:
    """(2, limited joints): how near each limit its cost sets in. An end that lies nearer narrows that."""
    lower, upper = np.array([[joint.lower, joint.upper] for joint in chain.limited]).T
    spans = np.minimum(upper - lower, 2 * np.pi)
    least = np.minimum(_THINNEST, spans / 10)
    return np.clip(
        [ends.min(axis=0) - lower, upper - ends.max(axis=0)], least, np.maximum(_RIM * spans, least)
    )


@lru_cache(8)
def _formulas(chain: Chain) -> ArmModel:
    count, hand = len(chain.names), chain.corners[-1]
    positions, rates, inputs = chain.symbols, ca.SX.sym("rate", count), ca.SX.sym("acceleration", count)
    target, way = ca.SX.sym("target", count), ca.SX.sym("way", count)
    paced, ahead = ca.SX.sym("paced"), ca.SX.sym("ahead", 3)
    on_way = target + way * ca.dot(way, positions - target)
    lead = ca.dot(ahead, hand - ca.substitute(hand, positions, on_way))
    rims = ca.SX.sym("rim", len(chain.limited), 2)

    depths, hastes = [], []  # each is 0 where its cost sets in, and 1 at the limit
    gears = ca.sparsify(ca.DM(chain.gears))
    quickest = ca.DM([joint.velocity for joint in chain.limited])
    values, speeds = gears @ positions + chain.offsets, gears @ rates
    for at, joint in enumerate(chain.limited):
        for side, (sign, limit) in enumerate(((-1, joint.lower), (1, joint.upper))):
            if math.isfinite(limit):
                depths.append(1 + sign * (values[at] - limit) / rims[at, side])
            if math.isfinite(joint.velocity):
                hastes.append((sign * speeds[at] / joint.velocity - _BRISK) / (1 - _BRISK))
    sparing = _SPARING * ca.sumsqr(speeds / quickest)
    limits = _AT_END * excess(ca.vertcat(0, *depths)) + _AT_SPEED * excess(ca.vertcat(0, *hastes))

    jacobian = ca.jacobian(hand, positions)
    by_force = jacobian.T @ ca.inv(jacobian @ jacobian.T + (_DAMPING * chain.reach) ** 2 * ca.SX.eye(3))
    return ArmModel(
        state=ca.vertcat(positions, rates),
        inputs=inputs,
        dynamics=ca.vertcat(rates, inputs),
        start=np.zeros(2 * count),
        position=hand,
        keys={key: sign * by_force[:, axis] for key, (axis, sign) in KEYS.items() if chain.moves[axis]},
        final_cost=_ARRIVING * (ca.sumsqr(positions - target) + ca.sumsqr(rates)) + limits,
        fixed_cost=_PACE * paced * ca.dot(way, inputs) ** 2 + _IN_STEP * lead**2 + sparing + limits,
        links=chain.corners[:-1],
        parameters=ca.vertcat(target, way, paced, ahead, ca.vec(rims)),
        chain=chain,
        by_force=by_force,
    )
