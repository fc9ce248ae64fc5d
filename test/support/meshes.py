"""The meshes of a robot's links, as the page reads them."""

from types import SimpleNamespace

import numpy as np

from dircorr_ros.ui.page.mesh_worker import make_meshes


def decoded(content):
    count, faces = map(int, np.frombuffer(content, "<u4", 2))
    assert len(content) == 8 + 27 * count + 12 * faces
    positions, normals = np.frombuffer(content, "<f4", 6 * count, 8).reshape(2, -1, 3)
    indices = np.frombuffer(content, "<u4", 3 * faces, 8 + 24 * count).reshape(-1, 3)
    colours = np.frombuffer(content[-3 * count :], "u1").reshape(-1, 3)
    triangles = positions[indices].astype(float)
    return SimpleNamespace(
        positions=positions,
        normals=normals,
        triangles=triangles,
        colours=colours,
        palette=set(map(tuple, colours.tolist())),
        bounds=np.array([positions.min(axis=0), positions.max(axis=0)]),
        volume=np.linalg.det(triangles).sum() / 6,  # which is negative if it is inside out
    )


def meshes_of(robot):
    """Return the mesh of each link that has one, by the link's name."""
    made = zip(robot.drawn_links, make_meshes(robot.link_visuals()), strict=True)
    return {link: decoded(content) for link, content in made if content}
