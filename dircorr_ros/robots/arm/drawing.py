"""An arm's links as they are drawn: where each is, what it looks like, and which capsules it carries."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import casadi as ca
import numpy as np
from transforms3d.euler import euler2quat, mat2euler

from dircorr_ros.arrays import Matrix
from dircorr_ros.files.entries import Entry
from dircorr_ros.geometry.mesh import Mesh
from dircorr_ros.geometry.shape_settings import read_shape
from dircorr_ros.geometry.shapes import Box, Cylinder, Shape
from dircorr_ros.robots.arm.chain import Chain
from dircorr_ros.robots.arm.joints import Joint
from dircorr_ros.robots.arm.urdf.cladding import HELD
from dircorr_ros.robots.look import LinkCapsule, Visual
from dircorr_ros.symbolic.expressions import Expression
from dircorr_ros.symbolic.kernel import MappedKernel

_HELD_COLOUR = (0.93, 0.45, 0.62)  # sRGB


@dataclass(frozen=True, eq=False)
class _Frame:
    """This is a link's frame in the world, as expressions of the joints' positions."""

    matrix: ca.SX  # (4, 4)
    quaternion: ca.SX  # (4,): the same rotation as x, y, z and w, whose sign never jumps along a plan
    carrier: str  # the link of the chain that it is rigidly fixed to, if any


class Drawing:
    """A lesson that was stored without a ``look`` has only its capsules."""

    def __init__(self, chain: Chain, robot: dict[str, Any]) -> None:
        self._chain, look = chain, robot.get("look", {})
        self._frames = frames = {robot["base"]: _Frame(ca.SX.eye(4), ca.SX([0, 0, 0, 1]), robot["base"])}
        for parent, joint in zip(chain.frames, robot["joints"], strict=False):
            self._add(parent, Joint(**joint), is_on_chain=True)
        for mount in look.get("mounts", []):
            joint = Joint(**{name: value for name, value in mount.items() if name != "parent"})
            if mount["parent"] in frames and joint.link not in frames:
                self._add(mount["parent"], joint, is_on_chain=False)

        self._visuals: dict[str, list[Visual]] = {}
        for each in look.get("visuals", []):
            if each["link"] in frames:
                fields = {name: value for name, value in each.items() if name != "link"}
                self._visuals.setdefault(each["link"], []).append(Visual(**fields))
        if "held" in look:
            frames[HELD] = frames[robot["tip"]]
            self._visuals[HELD] = [_as_visual(read_shape(Entry.of(look["held"], HELD)))]

        self._owners = []  # the drawn links of each solid's two ends
        for solid in chain.solids:
            near, far = solid.links
            # A part that moves against the chain is judged at rest, so its capsules do not move with it.
            is_rigid = near == far and frames.setdefault(solid.part, frames[near]).carrier == near
            self._owners.append((solid.part, solid.part) if is_rigid else (near, far))
        drawn = {*self._visuals, *(link for pair in self._owners for link in pair)}
        self.links = sorted((link for link in frames if link in drawn), key=lambda link: link == HELD)

    def poses(self, positions: Matrix) -> Matrix:
        """Return the links' world poses (count, links, 7), for the joints' ``positions`` (count, n)."""
        if not len(positions):
            return np.empty((0, len(self.links), 7))
        return self._poses(positions)[0].reshape(len(positions), -1, 7)

    def capsules(self) -> list[LinkCapsule]:
        chain, zero = self._chain, np.zeros(len(self._chain.names))
        matrices = ca.Function("frames", [chain.symbols], [self._frames[link].matrix for link in self.links])
        inverses = [np.linalg.inv(matrix.full()) for matrix in matrices.call([zero])]
        found = []
        for owners, ends, radius in zip(
            self._owners, chain.capsules(zero[None])[0], chain.radii, strict=True
        ):
            near, far = map(self.links.index, owners)
            local = [inverses[link][:3] @ [*end, 1] for link, end in zip((near, far), ends, strict=True)]
            found.append(LinkCapsule(near, np.array(local), float(radius), far))
        return found

    def visuals(self) -> list[list[Visual]]:
        return [self._visuals.get(link, []) for link in self.links]

    @cached_property
    def _poses(self) -> MappedKernel:
        frames = [self._frames[link] for link in self.links]
        poses = ca.horzcat(*(ca.vertcat(frame.matrix[:3, 3], frame.quaternion) for frame in frames))
        return MappedKernel(ca.Function("poses", [self._chain.symbols], [ca.densify(poses)], {"cse": True}))

    def _add(self, parent: str, joint: Joint, is_on_chain: bool) -> None:
        before, position = self._frames[parent], self._chain.values.get(joint.name, ca.SX(0))
        w, x, y, z = euler2quat(*joint.rpy)
        quaternion = _product(before.quaternion, ca.DM([x, y, z, w]))
        if joint.type in ("revolute", "continuous") and any(joint.axis):
            axis = ca.DM(joint.axis) / np.linalg.norm(joint.axis)
            quaternion = _product(quaternion, ca.vertcat(axis * ca.sin(position / 2), ca.cos(position / 2)))
        is_still = not ca.depends_on(position, self._chain.symbols)
        carrier = joint.link if is_on_chain else before.carrier if is_still else ""
        self._frames[joint.link] = _Frame(before.matrix @ joint.transform(position), quaternion, carrier)


def _product(first: Expression, second: Expression) -> ca.SX:
    """Multiply two quaternions (4,), each x, y, z and w."""
    vector = first[3] * second[:3] + second[3] * first[:3] + ca.cross(first[:3], second[:3])
    return ca.vertcat(vector, first[3] * second[3] - ca.dot(first[:3], second[:3]))


def _as_visual(shape: Shape) -> Visual:
    x, y, z = shape.half_size.tolist()
    sizes = {Box: (2 * x, 2 * y, 2 * z), Cylinder: (x, 2 * z), Mesh: (1.0, 1.0, 1.0)}.get(type(shape), (x,))
    return Visual(
        type(shape).__name__.lower(),
        sizes,
        shape.center.tolist(),
        mat2euler(shape.rotation),
        data=shape.data if isinstance(shape, Mesh) else "",
        colour=_HELD_COLOUR,
    )
