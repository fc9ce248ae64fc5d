import os
import select
import subprocess
import sys

import numpy as np
import psutil
import pytest
import trimesh
from PIL import Image

from dircorr_ros.geometry.mesh import packed
from dircorr_ros.robots.look import Visual
from dircorr_ros.ui.page import mesh_worker
from support.meshes import decoded

ONE = (1.0, 1.0, 1.0)
GREEN = (0, 255, 0)


def mesh_of(*visuals):
    return decoded(mesh_worker.make_meshes([visuals])[0])


def test_a_cylinder_is_smooth_round_its_side_and_sharp_at_its_rims():
    mesh = mesh_of(Visual("cylinder", (0.5, 2.0)))
    on_side = np.abs(mesh.normals[:, 2]) < 0.5
    assert mesh.normals[on_side, :2] == pytest.approx(2 * mesh.positions[on_side, :2], abs=1e-5)
    assert mesh.normals[~on_side] == pytest.approx(mesh.positions[~on_side] * [0, 0, 1], abs=1e-5)
    assert 0 < on_side.sum() < len(on_side)


@pytest.mark.parametrize(
    ("visual", "volume"),
    [
        (Visual("sphere", (2.0,)), 32 / 3 * np.pi),
        (Visual("capsule", (1.0, 3.0)), 13 / 3 * np.pi),
        (Visual("mesh", ONE, data=packed(trimesh.creation.box([1, 2, 3]).triangles)), 6),
    ],
)
def test_a_shape_has_its_volume(visual, volume):
    assert mesh_of(visual).volume == pytest.approx(volume, rel=0.02)


@pytest.mark.parametrize(
    ("suffix", "shown"), [("dae", 51), ("obj", 51), ("ply", 51), ("glb", 123), ("stl", None)]
)
def test_a_files_own_colour_comes_before_the_urdfs(tmp_path, suffix, shown):
    box = trimesh.creation.box()
    box.visual.vertex_colors = [255, 51, 0, 255]
    box.export(path := tmp_path / f"box.{suffix}")
    mesh = mesh_of(Visual("mesh", ONE, file=str(path), colour=(0, 1, 0)))
    assert mesh.palette == {(255, shown, 0) if shown else GREEN}


def test_a_texture_becomes_its_average_and_a_missing_one_is_no_colour(tmp_path):
    Image.fromarray(np.array([[[200, 0, 0], [0, 0, 200]]], "u1")).save(image := tmp_path / "skin.png")
    assert mesh_of(Visual("box", ONE, texture=str(image))).palette == {(100, 0, 100)}
    (path := tmp_path / "a.obj").write_text(
        "mtllib a.mtl\nusemtl skin\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0.1 0.5\nf 1/1 2/1 3/1\n"
    )
    visual = Visual("mesh", ONE, file=str(path), colour=(0, 1, 0))
    assert mesh_of(visual).palette == {GREEN}
    (tmp_path / "a.mtl").write_text("newmtl skin\nmap_Kd skin.png\n")
    assert mesh_of(visual).colours[0] == pytest.approx([200, 0, 0], abs=5)


def test_a_robot_is_thinned_to_its_budget_and_keeps_its_shapes_and_colours(tmp_path, monkeypatch):
    monkeypatch.setattr(mesh_worker, "BUDGET", 1000)
    globe = trimesh.creation.icosphere(4)
    globe.visual.face_colors = np.where(globe.triangles_center[:, 2:] > 0, (255, 0, 0), (0, 0, 255))
    globe.export(path := tmp_path / "globe.ply")
    links = [[Visual("mesh", ONE, file=str(path))], [Visual("box", ONE)], [Visual("sphere", (0.5,))]]
    globe, box, ball = map(decoded, mesh_worker.make_meshes(links))
    assert 900 < sum(len(each.triangles) for each in (globe, box, ball)) < 1100
    assert [globe.volume, box.volume, ball.volume] == pytest.approx([4.19, 1, 0.524], rel=0.04)
    away = np.abs(globe.positions[:, 2]) > 0.3
    assert ((globe.colours[away, 0] == 255) == (globe.positions[away, 2] > 0)).all()


def test_meshes_are_cached_until_a_file_changes(tmp_path, monkeypatch):
    made = []
    monkeypatch.setattr(mesh_worker, "make_meshes", lambda visuals: made.append(visuals) or [b"mesh"])
    visuals, counts = [[Visual("mesh", ONE, file=str(tmp_path / "a.obj"))]], []
    for name in ("a.obj", "other.txt", "a.mtl", "a.obj"):
        (tmp_path / name).write_text("x" * len(counts))
        assert mesh_worker._answer(visuals).endswith(b"mesh")
        counts.append(len(made))
    assert counts == [1, 1, 2, 3]


@pytest.mark.realtime
def test_the_process_has_the_lowest_priority_and_ends_with_a_killed_node(tmp_path):
    """Its mesh names a pipe for its materials, so that it would never finish by itself."""
    os.mkfifo(tmp_path / "a.mtl")
    (tmp_path / "a.obj").write_text("mtllib a.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
    program = (
        f"from {mesh_worker.__name__} import *;"
        f"MeshWorker([[Visual('mesh', {ONE}, file='{tmp_path}/a.obj')]]).mesh(0).result()"
    )
    with subprocess.Popen([sys.executable, "-c", program]) as node, (tmp_path / "a.mtl").open("w") as pipe:
        (worker,) = psutil.Process(node.pid).children()
        priority = worker.nice()
        node.kill()
        (reader_left := select.poll()).register(pipe, select.POLLERR)
        assert reader_left.poll(30_000)
    assert priority == 19


def test_the_slivers_of_a_cad_export_are_thinned_too(monkeypatch):
    monkeypatch.setattr(mesh_worker, "BUDGET", 400)
    pipe = trimesh.creation.annulus(0.03, 0.05, 1.0, sections=500)
    mesh = mesh_of(Visual("mesh", ONE, data=packed(pipe.triangles)))
    assert len(mesh.triangles) < 500
    assert mesh.volume == pytest.approx(pipe.volume, rel=0.03)
