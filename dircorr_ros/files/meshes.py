"""Reading the triangles of a mesh file."""

import logging
from pathlib import Path

import numpy as np

from dircorr_ros.arrays import Matrix
from dircorr_ros.errors import InputError

MAX_BYTES = 50_000_000  # of one mesh
MAX_VERTICES = 3_000_000
FORMATS = (".stl", ".dae", ".obj", ".ply", ".off", ".glb", ".gltf")  # no archives, whose size says nothing


def read_triangles(path: Path) -> Matrix | None:
    """Return the triangles (count, 3, 3) in m, or ``None`` if the file has none that can be read."""
    import trimesh

    logging.getLogger("trimesh").setLevel(logging.CRITICAL)
    try:
        scene = trimesh.load_scene(path, skip_materials=True)
        # A file may place one part many times.
        count = sum(len(scene.geometry[scene.graph[node][1]].vertices) for node in scene.graph.nodes_geometry)
        if count > MAX_VERTICES:
            raise InputError(f"the mesh {path.name} has {count:,} vertices; the limit is {MAX_VERTICES:,}")
        triangles = np.array((scene.convert_units("meters") if scene.units else scene).to_mesh().triangles)
    except InputError:
        raise
    except Exception:  # each format's reader fails in its own way
        return None
    return triangles if len(triangles) and (np.abs(triangles) < 1e9).all() else None
