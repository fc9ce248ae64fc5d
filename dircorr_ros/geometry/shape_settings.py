"""Shapes and orientations, from their settings and back. docs/reference/scenarios.md lists the settings."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from transforms3d.euler import euler2quat

from dircorr_ros.arrays import Vector
from dircorr_ros.errors import InputError
from dircorr_ros.files import meshes
from dircorr_ros.files.entries import Entry, plain
from dircorr_ros.files.packages import find_file
from dircorr_ros.geometry.mesh import Mesh, packed
from dircorr_ros.geometry.shapes import Box, Cylinder, Quaternion, Shape, Sphere

ORIENTATION = ("rpy", "quaternion")
_LARGEST_MESH = 50.0  # m across, beyond which it is surely in another unit


def read_shape(entry: Entry) -> Shape:
    """Read one shape. A mesh's file must have been put in by ``with_mesh_read``."""
    fields = entry.fields(_READERS)
    if len(fields) != 1:
        raise entry.error("must each be one box, cylinder, sphere or mesh")
    ((kind, settings),) = fields.items()
    return _READERS[kind](settings)


def shape_settings(shape: Shape) -> dict[str, Any]:
    """Return the settings from which ``read_shape`` makes this shape again."""
    return {type(shape).__name__.lower(): plain(shape)}


def read_orientation(entry: Entry) -> Quaternion | None:
    """Read ``rpy`` or ``quaternion`` from the settings under ``entry``, if either is there."""
    fields = entry.fields()
    if "rpy" in fields and "quaternion" in fields:
        raise entry.error("has both rpy and quaternion. Keep one of them.")
    if "rpy" in fields:
        fields["rpy"].numbers(3)
        w, x, y, z = euler2quat(*(angle.angle(-6.3, 6.3) for angle in fields["rpy"].items())).tolist()
        return x, y, z, w
    if "quaternion" not in fields:
        return None
    quaternion = fields["quaternion"].numbers(4)
    if abs((length := math.hypot(*quaternion)) - 1) > 0.05:
        raise fields["quaternion"].error(f"must be x, y, z and w with a length of 1, not {length:.3g}")
    return tuple(quaternion)


def read_corners(entry: Entry) -> Box:
    """Read ``lower`` and ``upper``. With two coordinates, a box reaches 1 m above and below the plane."""
    fields = entry.fields(required=("lower", "upper"))
    lower, upper = fields["lower"].point(), fields["upper"].point()
    if len(fields["lower"].items()) == len(fields["upper"].items()) == 2:
        lower, upper = (*lower[:2], -1.0), (*upper[:2], 1.0)
    if np.greater_equal(lower, upper).any():
        raise entry.error("must have lower below upper on every axis")
    return Box(frozen(lower), frozen(upper))


def frozen(point: tuple[float, ...] | Vector) -> Vector:
    array = np.array(point)
    array.flags.writeable = False
    return array


def with_mesh_read(entry: Entry, folder: Path) -> Entry:
    """Put a mesh's triangles in place of its file, which is found from ``folder``. All else is unchanged."""
    mesh = entry.value.get("mesh") if isinstance(entry.value, dict) else None
    if mesh is None or mesh.value is None or "file" not in (fields := mesh.fields()):
        return entry
    path, scale = find_file(fields.pop("file"), folder), fields.pop("scale", None)
    factors = [] if scale is None else scale.items() if isinstance(scale.value, list) else [scale] * 3
    if scale and len(factors) != 3:
        raise scale.error("must be one number, or three")
    sizes = [factor.positive() for factor in factors] or 1.0
    with mesh.blamed():
        if not path.is_file():
            raise InputError(f"there is no file {path}")
        is_readable = path.suffix.lower() in meshes.FORMATS and path.stat().st_size <= meshes.MAX_BYTES
        if not is_readable or (triangles := meshes.read_triangles(path)) is None:
            formats = f"{', '.join(meshes.FORMATS)}, of up to {meshes.MAX_BYTES // 10**6} MB"
            raise InputError(f"no mesh can be read from {path}. The formats are {formats}.")
        if (size := np.ptp(triangles * sizes, axis=(0, 1)).max()) > _LARGEST_MESH:
            raise InputError(f"{path} is {size:.0f} m across. One in millimetres needs scale: 0.001.")
        data = Entry.of(packed(triangles * sizes), mesh.where, f"{mesh.name}.data")
    return entry.replacing(mesh=replace(mesh, value=fields | {"data": data}))


def _box(entry: Entry) -> Shape:
    fields = entry.fields(("lower", "upper", "center", "size", *ORIENTATION))
    if "center" not in fields and "size" not in fields:
        return replace(read_corners(entry), quaternion=read_orientation(entry))
    if "lower" in fields or "upper" in fields:
        raise entry.error("must have either center and size, or lower and upper")
    entry.fields(required=("center", "size"))["size"].numbers(3)
    center, half = (
        np.array(fields["center"].point()),
        [side.positive() / 2 for side in fields["size"].items()],
    )
    return Box(frozen(center - half), frozen(center + half), read_orientation(entry))


def _cylinder(entry: Entry) -> Shape:
    """With a base of two coordinates and no height, a cylinder reaches 1 m above and below the plane."""
    fields = entry.fields(("base", "center", "radius", "height", *ORIENTATION), required=["radius"])
    if ("base" in fields) == ("center" in fields):
        raise entry.error("needs the setting base or center, and only one of them")
    radius, quaternion = fields["radius"].positive(), read_orientation(entry)
    height = fields["height"].positive() if "height" in fields else 2.0
    if "center" in fields:
        return Cylinder(np.zeros(3), radius, height).placed(np.array(fields["center"].point()), quaternion)
    base = fields["base"].point()
    if "height" not in fields and len(fields["base"].items()) == 2:
        base = (*base[:2], -1.0)
    return Cylinder(frozen(base), radius, height, quaternion)


def _sphere(entry: Entry) -> Shape:
    fields = entry.fields(("center", "radius", *ORIENTATION), required=("center", "radius"))
    return Sphere(frozen(fields["center"].point()), fields["radius"].positive())


def _mesh(entry: Entry) -> Shape:
    fields = entry.fields(("file", "scale", "data", "center", *ORIENTATION))
    if "file" in fields:
        raise fields["file"].error("cannot be read here, as a lesson holds its own meshes")
    if "data" not in fields:
        raise entry.error("needs the setting file")
    if "scale" in fields:
        raise fields["scale"].error("belongs beside a file")
    center = fields["center"].point() if "center" in fields else (0.0, 0.0, 0.0)
    mesh = Mesh(fields["data"].text(), frozen(center), read_orientation(entry))
    with entry.blamed():
        _ = mesh.surface
    return mesh


_READERS = {"box": _box, "cylinder": _cylinder, "sphere": _sphere, "mesh": _mesh}
SHAPES = tuple(_READERS)
