"""The coloured triangles that a link's visuals stand for, in m and in the link's frame."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np
from transforms3d.affines import compose
from transforms3d.euler import euler2mat
from trimesh import creation

from dircorr_ros.errors import InputError
from dircorr_ros.files import meshes
from dircorr_ros.files.meshes import Part
from dircorr_ros.geometry.mesh import Mesh
from dircorr_ros.robots.look import Visual

PLAIN = (0.78, 0.8, 0.83)  # sRGB, for a shape that is given no colour
_SIDES = 40  # of a round shape


class PartReader:
    """This reads the visuals of one robot, and each of their files only once."""

    def __init__(self) -> None:
        self._files: dict[str, list[Part]] = {}
        self._bytes_left, self._corners_left = meshes.MAX_TOTAL_BYTES, 10 * meshes.MAX_VERTICES

    def link(self, visuals: Sequence[Visual]) -> list[Part]:
        """Return the parts of a link. What cannot be read is left out."""
        own = [part for visual in visuals if not visual.fallback for part in self._placed(visual)]
        return own or [part for visual in visuals if visual.fallback for part in self._placed(visual)]

    def _placed(self, visual: Visual) -> list[Part]:
        is_mesh = visual.kind == "mesh"
        parts = self._mesh(visual) if is_mesh else [_primitive(visual.kind, visual.sizes)]
        if (corners := 3 * sum(len(part.triangles) for part in parts)) > self._corners_left:
            return []
        self._corners_left -= corners
        matrix = compose(visual.xyz, euler2mat(*visual.rpy), visual.sizes if is_mesh else np.ones(3))
        paint = meshes.read_average_colour(Path(visual.texture)) if visual.texture else None
        if paint is None:
            paint = np.array([visual.colour or PLAIN])
        painted = (Part(part.triangles, paint) if part.colours is None else part for part in parts)
        return [part.transformed(matrix) for part in painted if len(part.triangles)]

    def _mesh(self, visual: Visual) -> list[Part]:
        with suppress(OSError, ValueError, InputError):
            if visual.data:
                return [Part(Mesh(visual.data, np.zeros(3)).surface.triangles)]
            if visual.file not in self._files:
                self._files[visual.file], path = [], Path(visual.file)
                is_mesh = path.suffix.lower() in meshes.FORMATS and path.is_file()
                if is_mesh and (size := path.stat().st_size) <= min(meshes.MAX_BYTES, self._bytes_left):
                    self._bytes_left -= size
                    self._files[visual.file] = meshes.read_parts(path)
        return self._files.get(visual.file, [])


def _primitive(kind: str, sizes: Sequence[float]) -> Part:
    if kind == "box":
        return Part(creation.box().triangles * sizes)
    if kind == "cylinder":
        return Part(creation.cylinder(1.0, 1.0, _SIDES).triangles * [sizes[0], sizes[0], sizes[1]])
    triangles = creation.capsule(2.0, 1.0, count=[_SIDES // 2, _SIDES]).triangles
    caps = np.sign(triangles) * [0, 0, 1]  # the centre of the half of a sphere that each corner is on
    return Part(sizes[0] * (triangles - caps) + caps * (sizes[1] / 2 if kind == "capsule" else 0.0))
