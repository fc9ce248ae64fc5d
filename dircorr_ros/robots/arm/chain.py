"""An arm's joints from its base to its hand, and capsules that hold its links.

Joint positions are in rad or m. The world frame is that of the base link.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache, partial

import casadi as ca
import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.geometry.sweep import Sweep
from dircorr_ros.robots.arm.joints import Capsule, Joint
from dircorr_ros.robots.arm.mounting import Mounting, least_distances
from dircorr_ros.symbolic.expressions import Expression
from dircorr_ros.symbolic.kernel import Kernel

_FINEST = 0.01  # m between the balls that stand for a thin capsule
_MOST_BALLS = 500  # for one capsule. If it is too long for that, they get thicker
_HAIR = {"rad": 0.005, "m": 0.001}  # by which an encoder's reading, or its rounding, may pass a limit


class Chain:
    """A chain's positions (n,) are those of the ``driven`` joints, in order."""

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
        self.frames = frames = {base: ca.SX.eye(4)}  # (4, 4) for each link
        for joint in joints:
            frames[joint.link] = [*frames.values()][-1] @ joint.transform(values.get(joint.name, 0.0))
        self._first, self._first_frame = own[0], frames[own[0].link]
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
        self.reach = sum(joint.reach for joint in joints)  # m, at most

    def hand(self, positions: Matrix) -> Matrix:
        """Return the hand's positions (count, 3) in m, for the joints' ``positions`` (count, n)."""
        return self._mapped(len(positions))(positions)[1].copy()

    @cached_property
    def moves(self) -> list[bool]:
        """Say whether the hand can move along x, y and z. The formulas alone do not tell, as terms cancel."""
        hands = self.hand(self._postures)
        return (np.ptp(hands, axis=0) > 1e-4 * self.reach).tolist()

    def capsules(self, positions: Matrix) -> Matrix:
        """Return the capsules' ends (count, capsules, 2, 3) in m, for ``positions`` (count, n)."""
        return self._mapped(len(positions))(positions)[0].reshape(len(positions), -1, 2, 3).copy()

    def every_position(self, positions: Vector) -> Vector:
        """Return the position of each of the ``moving`` joints, mimics and branches included."""
        return self._gears @ positions + self._offsets

    def sweep(self, positions: Matrix) -> Sweep:
        """Sweep the moving parts through ``positions`` (count, n). The base may stand on an obstacle."""
        _, radii, capsules = self._balls
        parts, exempt = [self.parts[at] for at in capsules], partial(least_distances, self._mounting)
        return Sweep(self._centres(positions), radii, parts, exempt_beyond=exempt)

    @cached_property
    def hand_radius(self) -> float:
        """This is the radius in m of a ball about the hand that lies within the arm in every posture."""
        postures, radii = self._postures, self._balls[1]
        away = np.linalg.norm(self._centres(postures) - self.hand(postures)[:, None], axis=2)
        return float((radii - away.max(axis=0)).max(initial=0.0))

    def _centres(self, positions: Matrix) -> Matrix:
        """Return the balls' centres (count, balls, 3) in m, for ``positions`` (count, n)."""
        ends = self._mapped(len(positions))(positions)[0].reshape(len(positions), -1, 3)
        by_axis = np.moveaxis(ends, -1, 0).reshape(-1, ends.shape[1]) @ self._balls[0].T  # quick to work on
        return np.moveaxis(by_axis.reshape(3, len(positions), -1), 0, -1)

    @cached_property
    def _balls(self) -> tuple[Matrix, Vector, list[int]]:
        """Fill the capsules with balls. Return each one's shares of all ends, its radius and its capsule."""
        limits = np.array([[joint.lower, joint.upper] for joint in self.driven]).T.clip(-10, 10)
        lengths = np.linalg.norm(np.diff(self.capsules(limits), axis=2), axis=3).max(axis=(0, 2))
        rows, radii, capsules = [], [], []
        for at, (radius, length) in enumerate(zip(self.radii, lengths, strict=True)):
            if ca.depends_on(ca.vec(self._ends[:, 2 * at : 2 * at + 2]), self.symbols):
                gaps = min(max(math.ceil(length / max(radius / 2, _FINEST)), 1), _MOST_BALLS)
                for share in np.linspace(0, 1, gaps + 1):
                    rows.append(np.zeros(self._ends.size2()))
                    rows[-1][2 * at : 2 * at + 2] = 1 - share, share
                    radii.append(math.hypot(radius, length / gaps / 2))
                    capsules.append(at)
        return np.array(rows), np.array(radii), capsules

    @cached_property
    def _postures(self) -> Matrix:
        """These random positions (8, n) ignore the limits. What is the same in all of them never changes."""
        return np.random.default_rng(0).normal(size=(8, len(self.names)))

    @cached_property
    def _mounting(self) -> Mounting:
        _, radii, capsules = self._balls
        frame_at = ca.Function("first", [self.symbols], [self._first_frame])
        pivots_at = ca.Function("pivots", [self.symbols], [ca.horzcat(*self.corners[:-1]).T])
        frames = np.array([frame_at(posture).full() for posture in self._postures])
        centres = self._centres(self._postures)
        # The balls in the frame of the first moving link, where its own do not move.
        local = (centres - frames[:, None, :3, 3]) @ frames[:, :3, :3]
        is_its_own = np.ptp(local, axis=0).max(axis=1) < 1e-6
        home = frame_at(np.zeros(len(self.names))).full()
        return Mounting(
            origin=home[:3, 3],
            axis=home[:3, :3] @ self._first.axis / np.linalg.norm(self._first.axis),
            slides=self._first.type == "prismatic",
            centres=centres,
            pivots=np.array([pivots_at(posture).full() for posture in self._postures]),
            radii=radii,
            capsule=np.array(capsules),
            at_first_joint=is_its_own & (np.linalg.norm(local[0], axis=1) < 3 * radii),
        )

    def onto_limits(self, positions: Vector) -> Vector:
        """Return ``positions`` (n,), with each that is only a hair outside a limit moved onto that limit."""
        moved = np.array(positions, dtype=float)
        for joint, gears, offset in zip(self.limited, self.gears, self.offsets, strict=True):
            value = gears @ moved + offset
            limit = min(max(value, joint.lower), joint.upper)
            if gears.any() and 1e-9 < abs(value - limit) <= _HAIR[joint.unit]:
                moved[gears != 0] = (limit - offset) / gears[gears != 0]
        return moved

    def beyond_limits(self, positions: Matrix, dt: float) -> str:
        """Say how ``positions`` (count, n), ``dt`` s apart, break a joint's limit, if they do."""
        values = positions @ self.gears.T + self.offsets
        speeds = np.abs(np.diff(values, axis=0)).max(axis=0, initial=0.0) / dt
        for joint, least, most, speed in zip(self.limited, values.min(0), values.max(0), speeds, strict=True):
            if not joint.lower - 1e-9 <= least <= most <= joint.upper + 1e-9:
                value, limit = (least, joint.lower) if least < joint.lower else (most, joint.upper)
                form = ".4g" if f"{value:.4g}" != f"{limit:.4g}" else ".10g"
                return (
                    f"puts {joint.name} at {value:{form}} {joint.unit}, "
                    f"outside its limits of {joint.lower:{form}} to {joint.upper:{form}}"
                )
            if speed > joint.velocity:
                over = f"over its limit of {joint.velocity:.3g}"
                return f"moves {joint.name} at {speed:.3g} {joint.unit}/s, {over}"
        return ""
