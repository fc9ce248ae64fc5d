"""An arm's fixed costs. Its model's parameters are the joint positions at the target.

Left to itself an arm rushes to where it is pulled, lingers there, and tips its hand. ``Steady``
prevents that. Only lessons with version 1 of ``arm_pace`` have ``Pace``, ``InStep``, ``JointSpeeds`` and
``JointLimitPenalty``.
"""

import math
from dataclasses import dataclass

import casadi as ca
import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.costs.term import Context, CostTerm
from dircorr_ros.model import Model
from dircorr_ros.robots.arm.chain import Chain
from dircorr_ros.symbolic.expressions import Expression, excess

BRISK = 0.8  # of a joint's velocity limit: where the cost of that limit sets in
_SHORT = 0.25  # rad, and of the reach: on a way shorter than this, pace and step count for less
_MARGIN = 0.03  # of a joint's range: how near its position limit the cost of that limit sets in
_TIPPED = 0.07  # rad, beyond which the cost of tipping the hand gets steep
_THINNEST = 0.003  # rad or m. In a thinner margin that cost is too steep for the planner.


@dataclass(frozen=True)
class Pace(CostTerm):
    """This is the squared acceleration along the straight way in joint space from start to target."""

    key = "arm_pace"

    chain: Chain

    def numbers(self, model: Model) -> Vector:
        return np.append(_way(model), min(math.dist(*joint_ends(model)) / _SHORT, 1.0) ** 2)

    def expression(self, context: Context, numbers: ca.SX) -> ca.SX:
        way, fading = numbers[:-1], numbers[-1]
        return 2e3 * fading * ca.dot(way, context.model.inputs) ** 2


@dataclass(frozen=True)
class InStep(CostTerm):
    """This is the squared lead of the hand over where that straight way would have it."""

    key = "arm_in_step"

    chain: Chain

    def numbers(self, model: Model) -> Vector:
        (origin, goal), reach = self.chain.hand(joint_ends(model)), self.chain.reach
        return np.append(_way(model), (goal - origin) / max(math.dist(origin, goal), _SHORT * reach) / reach)

    def expression(self, context: Context, numbers: ca.SX) -> ca.SX:
        way, ahead = numbers[:-3], numbers[-3:]
        positions, target, hand = self.chain.symbols, context.model.parameters, context.position
        on_way = target + way * ca.dot(way, positions - target)
        return 3e3 * ca.dot(ahead, hand - ca.substitute(hand, positions, on_way)) ** 2


@dataclass(frozen=True)
class JointSpeeds(CostTerm):
    """This sums each joint's squared share of its velocity limit, so that slow joints do less."""

    key = "arm_joint_speeds"

    chain: Chain

    def expression(self, context: Context, numbers: ca.SX) -> ca.SX:
        limits = ca.DM([joint.velocity for joint in self.chain.limited])
        return 0.5 * ca.sumsqr(_geared(self.chain, context)[1] / limits)


@dataclass(frozen=True)
class JointLimitPenalty(CostTerm):
    """This is zero well within the joints' position and velocity limits, and cubic close to them."""

    key = "arm_joint_limits"

    chain: Chain

    def numbers(self, model: Model) -> Vector:
        """Return the margins of the lower limits, then the upper. A start or target in one narrows it."""
        ends = joint_ends(model) @ self.chain.gears.T + self.chain.offsets
        lower, upper = np.array([[joint.lower, joint.upper] for joint in self.chain.limited]).T
        spans = np.minimum(upper - lower, 2 * np.pi)
        least, room = np.minimum(_THINNEST, spans / 10), [ends.min(axis=0) - lower, upper - ends.max(axis=0)]
        return np.clip(room, least, np.maximum(_MARGIN * spans, least)).ravel()

    def expression(self, context: Context, numbers: ca.SX) -> ca.SX:
        limit_margins, (positions, velocities) = ca.reshape(numbers, -1, 2), _geared(self.chain, context)
        position_excess, velocity_excess = [ca.SX(0)], [ca.SX(0)]
        # Each excess is 0 where its cost sets in, and 1 at the limit.
        for at, joint in enumerate(self.chain.limited):
            for side, (sign, limit) in enumerate(((-1, joint.lower), (1, joint.upper))):
                if math.isfinite(limit):
                    position_excess.append(1 + sign * (positions[at] - limit) / limit_margins[at, side])
                if math.isfinite(joint.velocity):
                    velocity_excess.append((sign * velocities[at] / joint.velocity - BRISK) / (1 - BRISK))
        return 3e3 * excess(ca.vertcat(*position_excess)) + 1e6 * excess(ca.vertcat(*velocity_excess))


@dataclass(frozen=True)
class Smoothness(Pace):
    """This is the joints' squared accelerations and velocities. The second keeps the way short."""

    version = 2

    def numbers(self, model: Model) -> Vector:
        return np.empty(0)

    def expression(self, context: Context, numbers: ca.SX) -> ca.SX:
        scales = ca.DM([joint.scale for joint in self.chain.driven])
        velocities = ca.vertsplit_n(context.model.state, 2)[1]
        return 20 * ca.sumsqr(scales * context.model.inputs) + 50 * ca.sumsqr(scales * velocities)


@dataclass(frozen=True)
class JointRange(CostTerm):
    """This is zero well within the joints' position limits, and quadratic close to them."""

    key = "arm_joint_range"

    chain: Chain

    def numbers(self, model: Model) -> Vector:
        """Return the margins of the lower limits, then the upper. A start or target in one narrows it."""
        (lower, upper), ends = self.chain.bounds, joint_ends(model)
        widest = _MARGIN * np.minimum(upper - lower, 2 * np.pi)
        return np.clip([ends.min(axis=0) - lower, upper - ends.max(axis=0)], widest / 100, widest).ravel()

    def expression(self, context: Context, numbers: ca.SX) -> ca.SX:
        margins, positions, total = ca.reshape(numbers, -1, 2), self.chain.symbols, ca.SX(0)
        for (side, at), limit in np.ndenumerate(self.chain.bounds):
            if math.isfinite(limit):
                depth = margins[at, side] + (2 * side - 1) * (positions[at] - limit)
                total += 5e4 * ca.fmax(depth, 0) ** 2 / margins[at, side]
        return total


@dataclass(frozen=True)
class Steady(CostTerm):
    """This holds the hand's orientation, and its progress toward the target, to those of the untaught plan.

    Its ``numbers`` differ from step to step, and ``reference`` gives them. With all of them zero, it is zero.
    """

    key = "arm_steady"
    size = 14

    chain: Chain

    def reference(self, positions: Matrix, holds_progress: bool) -> Matrix:
        """Return the numbers (count, 14) for the untaught plan's ``positions`` (count, n)."""
        rotations, hands = self.chain.orientations(positions), self.chain.hand(positions)
        way, reach = hands[-1] - hands[0], self.chain.reach
        ahead = holds_progress * way / max(float(np.linalg.norm(way)), _SHORT * reach) / reach
        ones = np.ones((len(hands), 1))
        return np.hstack([ones, rotations.reshape(-1, 9), ones * ahead, hands @ ahead[:, None]])

    def expression(self, context: Context, numbers: ca.SX) -> ca.SX:
        is_on, rotation, ahead, progress = ca.vertsplit(numbers, [0, 1, 10, 13, 14])
        errors = self.chain.tip[:3, :3] - ca.reshape(rotation, 3, 3).T
        # Each of these is about the squared angle. The last row is the vertical, as the hand sees it.
        angles = {"orientation": ca.sumsqr(errors) / 2, "tilt": ca.sumsqr(errors[2, :]), "": ca.SX(0)}
        angle = is_on * angles[self.chain.can_hold]
        lead = ca.dot(ahead, context.position) - progress
        return 3e4 * lead**2 + 2e4 * angle + 1e2 * excess(angle / _TIPPED**2 - 1)


@dataclass(frozen=True)
class Arrival(CostTerm):
    """This is the final cost that brings every joint to rest at the target."""

    key = "arm_arrival"

    chain: Chain

    def expression(self, context: Context, numbers: ca.SX) -> ca.SX:
        positions, velocities = ca.vertsplit_n(context.model.state, 2)
        return 1e8 * (ca.sumsqr(positions - context.model.parameters) + ca.sumsqr(velocities))


def joint_ends(model: Model) -> Matrix:
    """Return the joint positions (2, n) at the start and at the target."""
    return np.array([model.start[: len(model.values)], model.values])


def _way(model: Model) -> Vector:
    """Return the unit vector (n,) from the start to the target, or zero if they are the same."""
    start, target = joint_ends(model)
    return (target - start) / (math.dist(start, target) or 1.0)


def _geared(chain: Chain, context: Context) -> tuple[Expression, Expression]:
    """Return the positions and the velocities of all the joints that have limits, mimics included."""
    gears, (positions, velocities) = ca.sparsify(ca.DM(chain.gears)), ca.vertsplit_n(context.model.state, 2)
    return gears @ positions + chain.offsets, gears @ velocities
