"""Judges of an arm's plans that share no code with dircorr_ros.

Pinocchio reads the URDF and places the shapes. Spheres are measured by the formulas here, and meshes by FCL.
An obstacle is as in the MotionBenchMaker files.
"""

from abc import ABC, abstractmethod
from itertools import combinations, pairwise
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import fcl
import numpy as np
import pinocchio
from scipy.spatial.transform import Rotation

RESOLUTION = 0.005  # rad between the postures that are checked
ARRIVED = 0.001  # rad
ACCELERATION = 2.0  # rad/s², which is the planner's default


class Judge(ABC):
    def __init__(self, urdf: Path, srdf: Path, also_excused: list[set[str]], rest: float = 0.0) -> None:
        """Joints beyond the arm's own, such as fingers, are at ``rest``."""
        self.model, self.rest = pinocchio.buildModelFromUrdf(str(urdf)), rest
        packages = [str(folder) for folder in urdf.parents]
        self.shapes = pinocchio.buildGeomFromUrdf(
            self.model, str(urdf), pinocchio.COLLISION, package_dirs=packages
        )
        self.data, self.placements = self.model.createData(), self.shapes.createData()
        listed = ElementTree.parse(srdf).iter("disable_collisions")
        excused = [{each.get("link1"), each.get("link2")} for each in listed] + also_excused
        objects = self.shapes.geometryObjects
        links = [self.model.frames[each.parentFrame].name for each in objects]
        self.pairs = [
            (one, other)
            for one, other in combinations(range(len(links)), 2)
            if objects[one].parentJoint != objects[other].parentJoint
            and {links[one], links[other]} not in excused
        ]

    @abstractmethod
    def is_clear(self, postures: np.ndarray, obstacles: list[dict[str, Any]]) -> bool: ...

    def place(self, posture: np.ndarray) -> Any:
        whole = np.append(posture, [self.rest] * (self.model.nq - len(posture)))
        pinocchio.updateGeometryPlacements(self.model, self.data, self.shapes, self.placements, whole)
        return self.placements.oMg

    def way_is_clear(self, way: np.ndarray, obstacles: list[dict[str, Any]]) -> bool:
        legs = [
            np.linspace(one, other, 2 + int(np.linalg.norm(other - one) / RESOLUTION))
            for one, other in pairwise(way)
        ]
        return self.is_clear(np.vstack(legs), obstacles)

    def fault(self, way: np.ndarray, dt: float, problem: dict[str, Any]) -> str:
        """Name what is wrong with joint positions (count, n) that are ``dt`` s apart, if anything."""
        count, model = way.shape[1], self.model
        at_rest = np.vstack([way[:1], way, way[-1:]])
        faults = {
            "does not arrive": np.abs(way[[0, -1]] - [problem["start"], problem["goal"]]).max() > ARRIVED,
            "position": (
                (way < model.lowerPositionLimit[:count]) | (way > model.upperPositionLimit[:count])
            ).any(),
            "velocity": (np.abs(np.diff(way, axis=0)) / dt > model.velocityLimit[:count]).any(),
            "acceleration": np.abs(np.diff(at_rest, 2, axis=0)).max() / dt**2 > 1.001 * ACCELERATION,
            "contact": not self.way_is_clear(way, problem["obstacles"]),
        }
        return ", ".join(name for name, is_broken in faults.items() if is_broken)


class SphereJudge(Judge):
    def is_clear(self, postures: np.ndarray, obstacles: list[dict[str, Any]]) -> bool:
        radii = np.array([each.geometry.radius for each in self.shapes.geometryObjects])
        centres = np.array(
            [[each.translation.copy() for each in self.place(posture)] for posture in postures]
        )
        ones, others = np.transpose(self.pairs)
        gaps = [np.linalg.norm(centres[:, ones] - centres[:, others], axis=2) - radii[ones] - radii[others]]
        for obstacle in obstacles:
            local = (centres - obstacle["position"]) @ Rotation.from_quat(obstacle["quat_xyzw"]).as_matrix()
            if obstacle["type"] == "box":
                beyond = np.abs(local) - np.divide(obstacle["dimensions"], 2)
            else:
                height, radius = obstacle["dimensions"]
                beyond = np.dstack(
                    [np.linalg.norm(local[..., :2], axis=2) - radius, np.abs(local[..., 2]) - height / 2]
                )
            gaps.append(np.linalg.norm(np.maximum(beyond, 0), axis=2) - radii)
        return all(each.min() >= 0 for each in gaps)


class MeshJudge(Judge):
    def __init__(self, *arguments: Any, **named: Any) -> None:
        super().__init__(*arguments, **named)
        self.parts = [fcl.CollisionObject(_as_fcl(each.geometry)) for each in self.shapes.geometryObjects]

    def is_clear(self, postures: np.ndarray, obstacles: list[dict[str, Any]]) -> bool:
        solids = [
            fcl.CollisionObject(
                fcl.Box(*each["dimensions"])
                if each["type"] == "box"
                else fcl.Cylinder(*each["dimensions"][::-1]),
                fcl.Transform(Rotation.from_quat(each["quat_xyzw"]).as_matrix(), each["position"]),
            )
            for each in obstacles
        ]
        room = fcl.DynamicAABBTreeCollisionManager()
        room.registerObjects(solids)
        room.setup()
        for posture in postures:
            found = fcl.CollisionData()
            for part, placement in zip(self.parts, self.place(posture), strict=True):
                part.setTransform(fcl.Transform(placement.rotation, placement.translation))
                room.collide(part, found, fcl.defaultCollisionCallback)
            if found.result.is_collision or any(
                fcl.collide(self.parts[a], self.parts[b]) for a, b in self.pairs
            ):
                return False
        return True


def _as_fcl(geometry: Any) -> Any:
    if hasattr(geometry, "halfSide"):
        return fcl.Box(*2 * geometry.halfSide)
    faces = [[geometry.tri_indices(at)[corner] for corner in range(3)] for at in range(geometry.num_tris)]
    mesh = fcl.BVHModel()
    mesh.beginModel(len(faces), geometry.num_vertices)
    mesh.addSubModel(geometry.vertices(), np.array(faces))
    mesh.endModel()
    return mesh
