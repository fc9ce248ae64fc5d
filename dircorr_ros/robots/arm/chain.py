"""An arm's joints from its base to its hand, and capsules that hold its links.

Joint positions are in rad or m. The world frame is that of the base link.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import cached_property

import casadi as ca
import numpy as np

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.files.entries import Entry
from dircorr_ros.geometry.shape_settings import read_shape
from dircorr_ros.geometry.shapes import Shape
from dircorr_ros.geometry.sweep import Sweep
from dircorr_ros.robots.arm.balls import Balls, Solid
from dircorr_ros.robots.arm.joints import Capsule, Joint
from dircorr_ros.robots.arm.mounting import Mounting, least_distances
from dircorr_ros.robots.arm.self_collision import SelfCollision
from dircorr_ros.symbolic.kernel import MappedKernel

_SAMPLED = 200  # random postures, from which the pairs of links that always or never touch are worked out
_HAIR = {"rad": 0.005, "m": 0.001}  # by which an encoder's reading, or its rounding, may pass a limit


class Chain:
    """A chain's positions (n,) are those of the ``driven`` joints, in order."""

    def __init__(
        self,
        base: str,
        joints: Sequence[Joint],
        branches: Sequence[Joint] = (),
        capsules: Sequence[Capsule] = (),
        radius: float | None = 0.0,
        may_touch: Collection[Sequence[str]] = (),
    ) -> None:
        """``branches`` move, but are off the chain. ``radius`` is in m, of any rods between the joints."""
        self.on_chain = own = [joint for joint in joints if joint.type != "fixed"]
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
        self.chain_gears = self._gears[: len(own)]

        self.symbols = ca.SX.sym("joint", len(self.driven))
        self.values = values = dict(  # the position of each moving joint
            zip(by_name, ca.vertsplit(ca.DM(self._gears) @ self.symbols + self._offsets), strict=True)
        )
        self.frames = frames = {base: ca.SX.eye(4)}  # (4, 4) for each link
        for joint in joints:
            frames[joint.link] = [*frames.values()][-1] @ joint.transform(values.get(joint.name, 0.0))
        self._first, self._first_frame = own[0], frames[own[0].link]
        self.corners = [ca.densify(frame[:3, 3]) for frame in frames.values()]  # (3,) each: base to hand

        self.tip = [*frames.values()][-1]
        self.reach = sum(joint.reach for joint in joints)  # m, at most
        self._hand = MappedKernel(ca.Function("hand", [self.symbols], [self.corners[-1]], {"cse": True}))
        self._joints, self._capsules, self._radius, self._may_touch = joints, capsules, radius, may_touch

    def hand(self, positions: Matrix) -> Matrix:
        """Return the hand's positions (count, 3) in m, for the joints' ``positions`` (count, n)."""
        return self._hand(positions)[0]

    def orientations(self, positions: Matrix) -> Matrix:
        """Return the hand's rotation matrices (count, 3, 3), for ``positions`` (count, n)."""
        return self._pose(positions)[0].reshape(-1, 3, 3)

    def jacobians(self, positions: Matrix) -> Matrix:
        """Return the hand's velocity and then its angular velocity, by each joint's, as (count, 6, n)."""
        return self._pose(positions)[1].reshape(len(positions), 6, -1)

    @cached_property
    def _pose(self) -> MappedKernel:
        turns = ca.diag(ca.DM([float(joint.type != "prismatic") for joint in self.on_chain]))
        angular = self.axes(self.symbols)[0] @ turns @ ca.DM(self.chain_gears)
        jacobian = ca.vertcat(ca.jacobian(self.corners[-1], self.symbols), angular)
        results = [ca.densify(self.tip[:3, :3].T), ca.densify(jacobian.T)]
        return MappedKernel(ca.Function("pose", [self.symbols], results, {"cse": True}))

    @cached_property
    def can_hold(self) -> str:
        """This is what the hand can keep wherever it moves: its orientation, its tilt or nothing."""
        jacobians = self.jacobians(self._postures) / np.repeat([self.reach, 1.0], 3)[:, None]

        def rank(rows: slice) -> int:
            return int(np.linalg.matrix_rank(jacobians[:, rows], tol=1e-3).max())

        for name, end in (("orientation", 6), ("tilt", 5)):
            if rank(slice(end)) == rank(slice(3)) + rank(slice(3, end)):
                return name
        return ""

    @cached_property
    def axes(self) -> ca.Function:
        """This function of the positions gives the axes and the origins (3, joints) of those ``on_chain``."""
        frames = [self.frames[joint.link] for joint in self.on_chain]
        units = [ca.DM(joint.axis) / np.linalg.norm(joint.axis) for joint in self.on_chain]
        axes = ca.horzcat(*(frame[:3, :3] @ unit for frame, unit in zip(frames, units, strict=True)))
        origins = ca.horzcat(*(frame[:3, 3] for frame in frames))
        return ca.Function("axes", [self.symbols], [ca.densify(axes), ca.densify(origins)], {"cse": True})

    @cached_property
    def bounds(self) -> Matrix:
        """These are the least and the most positions (2, n) that keep every limit, a mimic's included."""
        lower, upper = np.full((2, len(self.names)), [[-np.inf], [np.inf]])
        for joint, gears, offset in zip(self.limited, self.gears, self.offsets, strict=True):
            for at in np.flatnonzero(gears):
                least, most = sorted((limit - offset) / gears[at] for limit in (joint.lower, joint.upper))
                lower[at], upper[at] = max(lower[at], least), min(upper[at], most)
        return np.array([lower, upper])

    def random_postures(self, count: int, seed: int = 0) -> Matrix:
        """Return positions (count, n) within the limits, and within a turn of each joint's middle."""
        middle = np.clip(0.0, *self.bounds)
        lower, upper = np.maximum(self.bounds[0], middle - np.pi), np.minimum(self.bounds[1], middle + np.pi)
        return lower + (upper - lower) * np.random.default_rng(seed).random((count, len(self.names)))

    @cached_property
    def moves(self) -> list[bool]:
        """Say whether the hand can move along x, y and z. The formulas alone do not tell, as terms cancel."""
        hands = self.hand(self._postures)
        return (np.ptp(hands, axis=0) > 1e-4 * self.reach).tolist()

    @cached_property
    def solids(self) -> list[Solid]:
        """These are the rods and then the capsules. A rod is the shape of a moving link that has none."""
        frames, solids, depths = self.frames, [], dict.fromkeys(self.frames, 0)
        shaped = {each.part for each in self._capsules if each.radius}
        for link, start, end, joint in zip(
            frames, self.corners, self.corners[1:], self._joints, strict=False
        ):
            depths[joint.link] = (depth := depths[link]) + (joint.type != "fixed")
            mount = frames[link][:3, :] @ ca.DM([*joint.xyz, 1])  # from which a sliding joint's rod extends
            if self._radius is not None and any(joint.xyz):
                is_shape = depth > 0 and link not in shaped
                ends = ca.horzcat(start, mount)
                solids.append(Solid(link, (link, link), ends, self._radius, (depth, depth), is_shape))
            if self._radius is not None and joint.type == "prismatic":
                is_shape = False  # How a slide is built is anyone's guess.
                links, ends = (link, joint.link), ca.horzcat(mount, end)
                solids.append(Solid(joint.link, links, ends, self._radius, (depth, depth + 1), is_shape))
        for each in self._capsules:
            if each.radius or self._radius is not None:
                ends, depth = (
                    frames[each.link][:3, :] @ ca.DM([[*each.start, 1], [*each.end, 1]]).T,
                    depths[each.link],
                )
                radius, links = each.radius or self._radius or 0.0, (each.link, each.link)
                solids.append(
                    Solid(each.part, links, ends, radius, (depth, depth), not each.exact, each.overhang)
                )
        return solids

    @cached_property
    def radii(self) -> Vector:
        return np.array([solid.radius for solid in self.solids])

    def capsules(self, positions: Matrix) -> Matrix:
        """Return the ends (count, solids, 2, 3) of the ``solids`` in m, for ``positions`` (count, n)."""
        return self._ends(positions)[0].reshape(len(positions), -1, 2, 3)

    @cached_property
    def _ends(self) -> MappedKernel:
        ends = ca.densify(ca.horzcat(*(solid.ends for solid in self.solids)))
        return MappedKernel(ca.Function("ends", [self.symbols], [ends], {"cse": True}))

    def every_position(self, positions: Vector) -> Vector:
        """Return the position of each of the ``moving`` joints, mimics and branches included."""
        return self._gears @ positions + self._offsets

    def sweep(self, positions: Matrix, trusts_start: bool = False) -> Sweep:
        """Sweep the moving parts through ``positions`` (count, n). The base may stand on an obstacle.

        ``trusts_start`` is as for ``SelfCollision.contact``.
        """
        balls, centres = self.balls, self.balls.centres(positions)
        return Sweep(
            centres[:, : balls.moving],
            balls.radii[: balls.moving],
            balls.parts[: balls.moving],
            exempt_beyond=self.exempt_beyond,
            self_contact=lambda: self.self_collision.contact(centres, trusts_start),
        )

    def exempt_beyond(self, shape: Shape) -> Vector:
        return least_distances(self._mounting, shape)

    @cached_property
    def balls(self) -> Balls:
        limits = np.array([[joint.lower, joint.upper] for joint in self.driven]).T.clip(-10, 10)
        return Balls(self.solids, self.symbols, self.capsules(limits))

    @cached_property
    def self_collision(self) -> SelfCollision:
        fixtures = [
            (each.part, read_shape(Entry.of(each.exact, each.part))) for each in self._capsules if each.exact
        ]
        return SelfCollision(
            self.balls, fixtures, self.frames, self._may_touch, self.random_postures(_SAMPLED)
        )

    @cached_property
    def hand_radius(self) -> float:
        """This is the radius in m of a ball about the hand that lies within the arm in every posture."""
        sweep = self.sweep(self._postures)
        away = np.linalg.norm(sweep.centres - self.hand(self._postures)[:, None], axis=2)
        return float((sweep.radii - away.max(axis=0)).max(initial=0.0))

    @cached_property
    def _postures(self) -> Matrix:
        """These random positions (8, n) ignore the limits. What is the same in all of them never changes."""
        return np.random.default_rng(0).normal(size=(8, len(self.names)))

    @cached_property
    def _mounting(self) -> Mounting:
        sweep = self.sweep(self._postures)
        centres, radii = sweep.centres, sweep.radii
        frame_at = ca.Function("first", [self.symbols], [self._first_frame])
        pivots_at = ca.Function("pivots", [self.symbols], [ca.horzcat(*self.corners[:-1]).T])
        frames = np.array([frame_at(posture).full() for posture in self._postures])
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
            capsule=self.balls.solid_numbers[: len(radii)],
            overhangs=is_its_own * np.array([solid.overhang for solid in self.balls.solids[: len(radii)]]),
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
