"""An arm's links are drawn where and as its URDF says, and that changes nothing else."""

import json

import numpy as np
import pytest
import trimesh
from scipy.spatial.transform import Rotation

from dircorr_ros import InputError, Lesson, load_scenario, load_taught
from dircorr_ros.robots.arm.urdf.cladding import HELD
from dircorr_ros.scenarios.stored import as_stored, differences
from dircorr_ros.teaching.storage.loading import load_for_lesson
from support import DATA
from support.arms import EXAMPLE, LIMIT, joint, robot, scenario_in, three_joints
from support.meshes import meshes_of

BALL = '<collision><geometry><sphere radius="0.02"/></geometry></collision>'
RED = '<material name="red"><color rgba="1 0 0 1"/></material>'


def visual(geometry, more=""):
    return f"<visual>{more}<geometry>{geometry}</geometry></visual>"


def in_world(poses, points):
    return Rotation.from_quat(poses[:, 3:]).apply(np.array(points, dtype=float)) + poses[:, :3]


def linkage(folder):
    """It has a slide on its chain, a camera on a bracket, a finger, and a lever that mimics the elbow."""
    mimic = f'<mimic joint="elbow" multiplier="-2" offset="0.1"/>{LIMIT}'
    finger = '<limit lower="0.01" upper="0.03" velocity="1"/>'
    text = robot(
        joint("waist", "base", "turret", rpy="0.1 0.2 0.3"),
        joint("lift", "turret", "upper", "prismatic", xyz="0 0 0.3"),
        joint("elbow", "upper", "hand", xyz="0.4 0 0", axis="0 2 0", shape=BALL),
        joint("bracket", "upper", "bracket", "fixed", xyz="0 0.2 0", rpy="0 0 1.5707963268"),
        joint("camera", "bracket", "camera", "fixed", xyz="0.1 0 0", shape=BALL),
        joint("grip", "hand", "finger", "prismatic", xyz="0.1 0 0", axis="0 1 0", more=finger, shape=BALL),
        joint("lever", "upper", "lever", xyz="0 -0.2 0", axis="1 0 0", more=mimic, shape=BALL),
    )
    return scenario_in(folder, text).robot


def test_branches_are_at_rest_or_follow_the_joint_that_they_mimic(tmp_path):
    arm = linkage(tmp_path)
    positions = arm.chain.random_postures(4)
    poses = dict(zip(arm.drawn_links, arm.link_poses(positions).swapaxes(0, 1), strict=True))
    assert "bracket" not in poses
    assert poses["camera"][:, :3] == pytest.approx(in_world(poses["upper"], [0, 0.3, 0]))
    assert poses["finger"][:, :3] == pytest.approx(in_world(poses["hand"], [0.1, 0.01, 0]))
    turns = Rotation.from_quat(poses["upper"][:, 3:]).inv() * Rotation.from_quat(poses["lever"][:, 3:])
    wanted = Rotation.from_rotvec(np.outer(0.1 - 2 * positions[:, 2], [1, 0, 0]))
    assert turns.as_matrix() == pytest.approx(wanted.as_matrix())


@pytest.mark.parametrize("name", ["", "cup", DATA / "lesson_arm.jsonl", DATA / "lesson_objects.jsonl"])
def test_the_capsules_on_their_links_are_those_that_are_judged(tmp_path, name):
    arm = load_scenario(name).robot if name else linkage(tmp_path)
    positions = arm.chain.random_postures(5)
    poses, capsules, (ends, radii) = arm.link_poses(positions), arm.link_capsules(), arm.capsules(positions)
    assert [each.radius for each in capsules] == radii.tolist()
    for each, judged in zip(capsules, ends.swapaxes(0, 1), strict=True):
        assert in_world(poses[:, each.link], each.ends[0]) == pytest.approx(judged[:, 0], abs=1e-8)
        assert in_world(poses[:, each.far_link], each.ends[1]) == pytest.approx(judged[:, 1], abs=1e-8)
    held = [each.link for each, solid in zip(capsules, arm.chain.solids, strict=True) if solid.part == HELD]
    assert set(held) == ({len(arm.drawn_links) - 1} if HELD in arm.drawn_links else set())


def test_the_example_arm_is_drawn_within_the_capsules_of_each_link():
    arm = load_scenario("cup").robot
    meshes, capsules = meshes_of(arm), arm.link_capsules()
    assert list(meshes) == list(arm.drawn_links)
    assert meshes.pop(HELD).bounds == pytest.approx(np.outer([-1, 1], [0.055, 0.03, 0.03]), abs=1e-5)
    for name, mesh in meshes.items():
        (capsule,) = [each for each in capsules if arm.drawn_links[each.link] == name]
        line, points = capsule.ends[1] - capsule.ends[0], mesh.positions - capsule.ends[0]
        shares = (points @ line / max(line @ line, 1e-18)).clip(0, 1)
        assert np.linalg.norm(points - shares[:, None] * line, axis=1).max() <= capsule.radius, name


def test_a_visual_has_its_origin_scale_and_named_material(tmp_path):
    trimesh.creation.box([10, 20, 30]).export(tmp_path / "box.stl")
    placed = '<origin xyz="0 0 1" rpy="0 0 1.5707963"/><material name="red"/>'
    shapes = visual('<mesh filename="package://gone/box.stl" scale="0.01 -0.01 0.01"/>', placed) + BALL
    text = three_joints(forearm=shapes).replace("</robot>", f"{RED}</robot>")
    mesh = meshes_of(scenario_in(tmp_path, text).robot)["fore"]
    assert mesh.bounds == pytest.approx(np.array([[-0.1, -0.05, 0.85], [0.1, 0.05, 1.15]]))
    assert mesh.volume == pytest.approx(0.006)
    assert mesh.palette == {(255, 0, 0)}


@pytest.mark.parametrize(
    "geometry",
    [
        '<mesh filename="missing.stl"/>',
        '<mesh filename="package://no**where/a.stl"/>',
        '<mesh filename="broken.dae"/>',
        '<mesh filename="arm.urdf"/>',
        '<box size="1 nan"/>',
        '<box size="0 0 0"/>',
        "<cone/>",
    ],
)
def test_a_bad_visual_changes_nothing_and_the_collision_shape_is_drawn(tmp_path, geometry):
    (tmp_path / "broken.dae").write_text("<COLLADA")
    plain = scenario_in(tmp_path, three_joints(forearm=BALL)).robot
    arm = scenario_in(tmp_path, three_joints(forearm=visual(geometry, RED) + BALL)).robot
    assert arm.chain is plain.chain
    mesh = meshes_of(arm)["fore"]
    assert np.linalg.norm(mesh.positions, axis=1) == pytest.approx(0.02)
    assert mesh.palette == {(255, 0, 0)}


def test_a_lesson_keeps_its_look_and_goes_on_when_the_visuals_change(tmp_path):
    trimesh.creation.box().export(tmp_path / "box.stl")
    scenario = scenario_in(tmp_path, three_joints(forearm=visual('<mesh filename="box.stl"/>') + BALL))
    with Lesson(scenario, path=(path := tmp_path / "lesson.jsonl")) as lesson:
        lesson.press(10, "up")
        lesson.update()
    assert meshes_of(load_taught(path).scenario.robot)["fore"].volume == pytest.approx(1)
    (tmp_path / "box.stl").unlink()
    assert meshes_of(load_scenario(path).robot)["fore"].volume < 1e-4

    changed = scenario_in(tmp_path, three_joints(forearm=visual('<box size="1 1 2"/>') + BALL))
    Lesson(changed, path=path).close()
    assert meshes_of(load_for_lesson(tmp_path / "arm.yaml", str(path)).robot)["fore"].volume == pytest.approx(
        2
    )

    header = json.loads(path.read_text().splitlines()[0])
    header["scenario"]["robot"]["look"]["visuals"][0]["kind"] = "cone"
    path.write_text(json.dumps(header) + "\n")
    with pytest.raises(InputError, match=r"look\.visuals\.kind must be one of box"):
        load_scenario(path)


@pytest.mark.parametrize("has_look", [True, False])
def test_the_held_object_that_is_drawn_is_the_one_that_the_lesson_is_judged_with(has_look):
    def holding(radius):
        ball = {"sphere": {"center": [0, 0, 0.1], "radius": radius}}
        return load_scenario(EXAMPLE, {"robot": {"holding": ball}})

    stored = holding(0.03)
    if not has_look:  # as earlier releases stored it
        del stored.robot.description()["look"]
    for radius in (0.03, 0.02):
        resumed = as_stored(holding(radius), stored)
        assert not differences(stored, resumed)
        *links, held = resumed.robot.link_visuals()
        assert any(links)
        assert [each.sizes for each in held] == ([(0.03,)] if has_look or radius == 0.03 else [])
