"""An arm's joints from its base to its hand, and capsules that hold its links.

Joint positions are in rad or m. The world frame is that of the base link.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache

import casadi as ca
import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.models.joints import Capsule, Joint
from dircorr_ros.models.kernel import Kernel
from dircorr_ros.models.model import Expression
from dircorr_ros.models.sweep import Sweep

_FINEST = 0.01  # m between the balls that stand for a thin capsule


class Chain:
    """Its positions (n,) are those of the ``driven`` joints, in order."""

    def __init__(
        self,
        base: str,
        joints: Sequence[Joint],
        branches: Sequence[Joint] = (),
        capsules: Sequence[Capsule] = (),
        radius: float = 0.0,
    ) -> None:
        """``branches`` move, but are off the chain. ``radius`` is in m, of the rods between the joints."""
        own = [joint for joint in joints if joint.type != "fixed"]
        self.moving = [*own, *branches]
        by_name = {joint.name: joint for joint in self.moving}
        names = [joint.mimic or joint.name for joint in own if by_name.get(joint.mimic) not in own]
        self.driven = [by_name[name] for name in dict.fromkeys(names)]
        self.names = [joint.name for joint in self.driven]
        # The position of every moving joint is gears @ positions + offsets.
        self._gears = np.array(
            [
                [each.multiplier * ((each.mimic or each.name) == name) for name in self.names]
                for each in self.moving
            ]
        )
        self._offsets = np.array(
            [
                joint.offset
                + (0.0 if row.any() else joint.multiplier * by_name[joint.mimic or joint.name].rest)
                for joint, row in zip(self.moving, self._gears, strict=True)
            ]
        )
        rows = [at for at, joint in enumerate(self.moving) if joint in own or joint in self.driven]
        self.limited = [self.moving[at] for at in rows]  # the joints whose limits a plan keeps
        self.gears, self.offsets = self._gears[rows], self._offsets[rows]

        self.symbols = ca.SX.sym("joint", len(self.driven))
        values = dict(
            zip(by_name, ca.vertsplit(ca.DM(self._gears) @ self.symbols + self._offsets), strict=True)
        )
        frames = {base: ca.SX.eye(4)}
        for joint in joints:
            frames[joint.link] = [*frames.values()][-1] @ joint.transform(values.get(joint.name, 0.0))
        self.corners = [ca.densify(frame[:3, 3]) for frame in frames.values()]  # (3,) each: base to hand

        solids: list[tuple[str, Expression, Expression, float]] = []
        for link, start, end, joint in zip(frames, self.corners, self.corners[1:], joints, strict=False):
            mount = frames[link][:3, :] @ ca.DM([*joint.xyz, 1])  # from which a sliding joint's rod extends
            solids += [(link, start, mount, radius)] if any(joint.xyz) else []
            solids += [(joint.link, mount, end, radius)] if joint.type == "prismatic" else []
        for each in capsules:
            start, end = (frames[each.link][:3, :] @ ca.DM([*at, 1]) for at in (each.start, each.end))
            solids.append((each.part, start, end, each.radius or radius))
        self.parts, self.radii = [solid[0] for solid in solids], np.array([solid[3] for solid in solids])
        self._ends = ca.densify(ca.horzcat(*(end for solid in solids for end in solid[1:3])))
        self._function = ca.Function("ends", [self.symbols], [self._ends, self.corners[-1]], {"cse": True})
        self._mapped = lru_cache(8)(lambda count: Kernel(self._function.map(count)))
        self.reach = sum(math.hypot(*joint.xyz) + _stroke(joint) for joint in joints)  # m, at most

    def hand(self, positions: Matrix) -> Matrix:
        """(count, 3) in m, for ``positions`` (count, n)."""
        return self._mapped(len(positions))(positions)[1].copy()

    @cached_property
    def moves(self) -> list[bool]:
        """Whether the hand can move along x, y and z. The formulas alone do not tell, as terms cancel."""
        hands = self.hand(np.random.default_rng(0).normal(size=(8, len(self.names))))
        return (np.ptp(hands, axis=0) > 1e-4 * self.reach).tolist()

    def capsules(self, positions: Matrix) -> Matrix:
        """(count, capsules, 2, 3) in m: their ends, for ``positions`` (count, n)."""
        return self._mapped(len(positions))(positions)[0].reshape(len(positions), -1, 2, 3).copy()

    def every_position(self, positions: Vector) -> Vector:
        """Of each of the ``moving`` joints."""
        return self._gears @ positions + self._offsets

    def sweep(self, positions: Matrix) -> Sweep:
        """What moves of the arm, at each of ``positions`` (count, n). The base may stand on an obstacle."""
        blend, radii, parts = self._balls
        ends = self._mapped(len(positions))(positions)[0].reshape(len(positions), -1, 3)
        by_axis = np.moveaxis(ends, -1, 0).reshape(-1, ends.shape[1]) @ blend.T  # which is quick to work on
        return Sweep(np.moveaxis(by_axis.reshape(3, len(positions), -1), 0, -1), radii, parts)

    @cached_property
    def _balls(self) -> tuple[Matrix, Vector, list[str]]:
        """Rows of balls that hold the capsules: each ball's shares of all ends, its radius and its part."""
        limits = np.array([[joint.lower, joint.upper] for joint in self.driven]).T.clip(-10, 10)
        lengths = np.linalg.norm(np.diff(self.capsules(limits), axis=2), axis=3).max(axis=(0, 2))
        rows, radii, parts = [], [], []
        for at, (part, radius, length) in enumerate(zip(self.parts, self.radii, lengths, strict=True)):
            if ca.depends_on(ca.vec(self._ends[:, 2 * at : 2 * at + 2]), self.symbols):
                gaps = max(math.ceil(length / max(radius / 2, _FINEST)), 1)
                for share in np.linspace(0, 1, gaps + 1):
                    rows.append(np.zeros(self._ends.size2()))
                    rows[-1][2 * at : 2 * at + 2] = 1 - share, share
                    radii.append(math.hypot(radius, length / gaps / 2))
                    parts.append(part)
        return np.array(rows), np.array(radii), parts

    def beyond_limits(self, positions: Matrix, dt: float) -> str:
        """How ``positions`` (count, n), ``dt`` s apart, break a joint's limit. Empty if they keep all."""
        values = positions @ self.gears.T + self.offsets
        speeds = np.abs(np.diff(values, axis=0)).max(axis=0, initial=0.0) / dt
        for joint, least, most, speed in zip(self.limited, values.min(0), values.max(0), speeds, strict=True):
            if not joint.lower - 1e-9 <= least <= most <= joint.upper + 1e-9:
                return (
                    f"puts {joint.name} at {least if least < joint.lower else most:.4g} {joint.unit}, "
                    f"outside its limits of {joint.lower:.4g} to {joint.upper:.4g}"
                )
            if speed > joint.velocity:
                limit = f"over its limit of {joint.velocity:.3g}"
                return f"moves {joint.name} at {speed:.3g} {joint.unit}/s, {limit}"
        return ""


def _stroke(joint: Joint) -> float:
    return min(max(abs(joint.lower), abs(joint.upper)), 10.0) if joint.type == "prismatic" else 0.0
