"""Reading a MoveIt ``.scene`` file into the setting ``objects``, with or without poses for whole objects."""

from pathlib import Path
from typing import Any

import numpy as np
from transforms3d.quaternions import mat2quat

from dircorr_ros.arrays import Matrix, Vector
from dircorr_ros.errors import InputError
from dircorr_ros.files.entries import Entry
from dircorr_ros.files.text import counted, fold, parse_number, quote, read_text
from dircorr_ros.geometry.mesh import packed
from dircorr_ros.geometry.shapes import rotation_of

_MAX_BYTES = 20_000_000


def read_scene(path: Path) -> dict[str, Entry]:
    """Return the objects by their folded names. Further shapes of one object are numbered: shelf_2."""
    lines, objects = _Lines(path), dict[str, Entry]()
    if not lines.peek().startswith("*"):
        lines.take("the scene's name")
    while (heading := lines.take("* and an object's name, or the closing full stop")) != ".":
        if not heading.startswith("*"):
            raise lines.error(f"expected * and an object's name, not {quote(heading)}")
        name, where = heading[1:].strip(), lines.where
        has_pose = len(lines.peek().split()) == 3
        origin, rotation = lines.pose() if has_pose else (np.zeros(3), np.eye(3))
        for number in range(1, lines.count("the number of shapes") + 1):
            own = name if number == 1 else f"{name}_{number}"
            if fold(own) in objects:
                raise lines.error(f"there are two objects named {own}")
            shape = _shape(lines, origin, rotation)
            objects |= Entry.of({own: shape}, where, "objects").fields()
        for _ in range(lines.count("the number of subframes") if has_pose else 0):
            lines.take("a subframe's name")
            lines.pose()
    return objects


def _shape(lines: "_Lines", origin: Vector, rotation: Matrix) -> dict[str, Any]:
    kind = lines.take("a kind of shape").lower()
    settings: dict[str, Any]
    if kind == "box":
        settings = {"size": lines.numbers(3)}
    elif kind == "sphere":
        settings = {"radius": lines.numbers(1)[0]}
    elif kind in ("cylinder", "cone"):  # A cone is held by its cylinder.
        kind, settings = "cylinder", dict(zip(("radius", "height"), lines.numbers(2), strict=True))
    elif kind == "mesh":
        settings = {"data": _mesh(lines)}
    else:
        raise lines.error(f"the shape {quote(kind)} is not read. Use a box, cylinder, cone, sphere or mesh.")
    place, turn = lines.pose()
    lines.numbers(4)  # its colour
    w, x, y, z = mat2quat(rotation @ turn)
    return {kind: settings | {"center": origin + rotation @ place, "quaternion": [x, y, z, w]}}


def _mesh(lines: "_Lines") -> str:
    vertex_count, face_count = lines.numbers(2).astype(int)
    vertices = np.array([lines.numbers(3) for _ in range(vertex_count)])
    faces = np.array([lines.numbers(3) for _ in range(face_count)]).astype(int)
    if not faces.size or faces.min() < 0 or faces.max() >= vertex_count:
        raise lines.error("the mesh has no triangles, or one of them names a vertex that it does not have")
    try:
        return packed(vertices[faces])
    except InputError as error:
        raise lines.error(f"the mesh cannot be used, as {error}") from None


class _Lines:
    """These are the lines of a file that are not blank, and are yet to be read."""

    def __init__(self, path: Path) -> None:
        numbered = enumerate(read_text(path, _MAX_BYTES).splitlines(), start=1)
        self._left = [(number, line.strip()) for number, line in numbered if line.strip()][::-1]
        self._path, self.where = path, f"{path}:1"

    def peek(self) -> str:
        return self._left[-1][1] if self._left else ""

    def take(self, wanted: str) -> str:
        if not self._left:
            raise self.error(f"the file ends here, before {wanted}")
        number, line = self._left.pop()
        self.where = f"{self._path}:{number}"
        return line

    def numbers(self, count: int) -> Vector:
        line = self.take(counted(count, "number"))
        numbers = np.array([parse_number(word) for word in line.split()], dtype=float)
        if len(numbers) != count or not (np.abs(numbers) < 1e9).all():
            raise self.error(f"expected {count} number(s), not {quote(line)}")
        return numbers

    def count(self, wanted: str) -> int:
        if not (line := self.take(wanted)).isdecimal():
            raise self.error(f"expected {wanted}, not {quote(line)}")
        return int(line)

    def pose(self) -> tuple[Vector, Matrix]:
        """Read a position (3,) and a quaternion, which is returned as a matrix (3, 3)."""
        position, quaternion = self.numbers(3), self.numbers(4)
        if not quaternion.any():
            raise self.error("the quaternion is zero. For no rotation, write 0 0 0 1.")
        return position, rotation_of(tuple(quaternion))

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.where}: {problem}")
