"""Reading the triangles of a mesh file, and their colours."""

import logging
import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from dircorr_ros.arrays import Matrix
from dircorr_ros.errors import InputError

MAX_BYTES = 50_000_000  # of one mesh
MAX_TOTAL_BYTES = 300_000_000  # of all of a robot's meshes
MAX_VERTICES = 3_000_000
FORMATS = (".stl", ".dae", ".obj", ".ply", ".off", ".glb", ".gltf")  # no archives, whose size says nothing

_Result = TypeVar("_Result")


@dataclass(frozen=True, eq=False)
class Part:
    """This is a piece of a mesh that has one material."""

    triangles: Matrix  # (count, 3, 3), m, anticlockwise from outside
    colours: Matrix | None = None  # (count, 3) or (1, 3): sRGB, from 0 to 1

    def transformed(self, matrix: Matrix) -> "Part":
        """Apply a transform (4, 4), which may also scale or mirror."""
        triangles = self.triangles @ matrix[:3, :3].T + matrix[:3, 3]
        return Part(triangles[:, ::-1] if np.linalg.det(matrix[:3, :3]) < 0 else triangles, self.colours)


def read_triangles(path: Path) -> Matrix | None:
    """Return the triangles (count, 3, 3) in m, or ``None`` if the file has none that can be read."""
    triangles = _read(path, lambda scene: np.array(scene.to_mesh().triangles), skip_materials=True)
    return triangles if triangles is not None and _is_usable(triangles) else None


def read_parts(path: Path) -> list[Part]:
    """Return the parts that can be read, with the file's own colours. A texture becomes its average."""

    def parts(scene: Any) -> list[Part]:
        gamma, placed = _gamma(path), ((matrix, scene.geometry[name]) for matrix, name in _placements(scene))
        return [
            Part(np.array(mesh.triangles), _colours(mesh, gamma)).transformed(matrix)
            for matrix, mesh in placed
            if hasattr(mesh, "triangles")  # which lines and points have not
        ]

    found = _read(path, parts, skip_materials=False) or _read(path, parts, skip_materials=True) or []
    return [part for part in found if _is_usable(part.triangles)]


def read_average_colour(path: Path) -> Matrix | None:
    """Return an image's average colour (1, 3) in sRGB from 0 to 1, or ``None`` if it cannot be read."""
    from PIL import Image

    with suppress(Exception):  # Each format's reader fails in its own way.
        if path.is_file():
            with Image.open(path) as image:
                return _average(image)
    return None


def _read(path: Path, take: Callable[[Any], _Result], skip_materials: bool) -> _Result | None:
    """Load the file as a scene in m, and return what ``take`` makes of that."""
    import trimesh

    logging.getLogger("trimesh").setLevel(logging.CRITICAL)
    try:
        scene = trimesh.load_scene(path, skip_materials=skip_materials)
        count = sum(len(scene.geometry[name].vertices) for _, name in _placements(scene))
        if count > MAX_VERTICES:
            raise InputError(f"the mesh {path.name} has {count:,} vertices; the limit is {MAX_VERTICES:,}")
        return take(scene.convert_units("meters") if scene.units else scene)
    except InputError:
        raise
    except Exception:  # each format's reader fails in its own way
        return None


def _placements(scene: Any) -> list[tuple[Matrix, str]]:
    """Return each transform (4, 4) with the name of its geometry. A file may place one part many times."""
    return [scene.graph[node] for node in scene.graph.nodes_geometry]


def _is_usable(triangles: Matrix) -> bool:
    return bool(len(triangles) and (np.abs(triangles) < 1e9).all())


def _gamma(path: Path) -> float:
    """Return the gamma that turns a file's colours into sRGB.

    glTF's colours are linear. Collada's are lightened by their ambient term, or a UR is almost black.
    """
    if path.suffix.lower() == ".dae":
        ambients = re.findall(rb"<ambient>\s*<color[^>]*>\s*([01]\.?\d*)\s", path.read_bytes())
        return 1 + 2 * min(map(float, ambients), default=0.0)
    return 2.2 if path.suffix.lower() in (".glb", ".gltf") else 1.0


def _colours(mesh: Any, gamma: float) -> Matrix | None:
    from trimesh.visual.material import empty_material

    look = mesh.visual
    if look.kind in ("face", "vertex"):
        colours = look.face_colors[:, :3] / 255
    elif (material := getattr(look, "material", None)) is None or hash(material) == hash(empty_material()):
        return None
    elif image := getattr(material, "baseColorTexture", None) or getattr(material, "image", None):
        return _average(image, None if look.uv is None else look.uv[mesh.faces].mean(axis=1))
    elif (colour := getattr(material, "baseColorFactor", getattr(material, "diffuse", None))) is None:
        return None
    else:
        colours = np.array([colour[:3]]) / 255
    return colours ** (1 / gamma)


def _average(image: Any, places: Matrix | None = None) -> Matrix:
    """Average an image over all of it, or at the texture coordinates ``places`` (count, 2)."""
    from PIL import Image

    box = getattr(Image, "Resampling", Image).BOX  # Pillow 9.1 moved it, and Ubuntu 22.04 has 9.0.
    pixels = np.asarray(image.convert("RGB").resize((64, 64), box))[::-1] / 255
    if places is not None:
        columns, rows = (np.nan_to_num(places) % 1 * 63.99).astype(int).T
        pixels = pixels[rows, columns]
    return pixels.reshape(-1, 3).mean(axis=0, keepdims=True)
