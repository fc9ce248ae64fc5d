"""Shapes at any angle, meshes, and the ways in which a scenario and a task name them."""

import numpy as np
import pytest
import trimesh
from scipy.spatial.transform import Rotation

from dircorr_ros import InputError, load_scenario
from dircorr_ros.geometry.objects import topic_of
from dircorr_ros.geometry.shapes import Box
from dircorr_ros.geometry.sweep import Sweep, resample
from dircorr_ros.geometry.triangles import own_triangles
from dircorr_ros.geometry.verdict import judge
from dircorr_ros.geometry.world import World

RPY = [0.3, -0.8, 2.0]
BALL = {"sphere": {"center": [0, 0.7, 1], "radius": 0.2}}
SHAPES = {
    "box": {"box": {"center": [0, 0.5, 1], "size": [0.2, 0.4, 0.6], "rpy": RPY}},
    "cylinder": {"cylinder": {"center": [0, 0.5, 1], "radius": 0.1, "height": 0.5, "rpy": RPY}},
    "sphere": BALL,
}
SCENE = """my lab+
* Shelf
1 0 0
0 0 0.7071068 0.7071068
2
box
0.2 0.4 0.02
0.5 0 1
0 0 0 1
0 0 0 0
cone
0.1 0.3
0 0 1.5
0 0 0 1
0 0 0 0
1
handle
0 0 0
0 0 0 1
* old style
1
mesh
3 1
0 0 0
1 0 0
0 1 0
0 1 2
0 0 1.9
0 0 0 1
1 1 1 1
.
"""


def room(**objects):
    return load_scenario("drone_room", {"objects": objects})


@pytest.mark.parametrize("name", SHAPES)
def test_a_shape_is_where_its_settings_say_and_is_stored_exactly(name):
    scenario = room(Thing=SHAPES[name])
    shape = scenario.world.objects["Thing"]
    turn = Rotation.from_euler("xyz", SHAPES[name][name].get("rpy", [0, 0, 0]))
    corners = turn.apply(own_triangles(shape).reshape(-1, 3)) + SHAPES[name][name]["center"]
    assert shape.distance(corners) == pytest.approx(0, abs=1e-9)
    above = shape.center + turn.apply([0, 0, shape.half_size[2] + 0.25])
    assert shape.distance(above) == pytest.approx(0.25) and shape.distance(shape.center) < -0.09
    assert room(**scenario.to_settings()["objects"]).to_settings() == scenario.to_settings()


def test_a_mesh_keeps_its_hollow_and_needs_its_file_only_once(tmp_path):
    trimesh.creation.annulus(300, 400, 200).export(tmp_path / "ring.stl")
    mesh = "{mesh: {file: ring.stl, scale: 0.001, center: [0, 0, 1]}}"
    (tmp_path / "room.yaml").write_text(
        f"extends: drone_room\nobjects: {{ring: {mesh}}}\nobstacles: [{mesh}]"
    )
    settings = load_scenario(tmp_path / "room.yaml").to_settings()
    (tmp_path / "ring.stl").unlink()
    world = load_scenario("drone_room", {name: settings[name] for name in ("objects", "obstacles")}).world
    for ring in world.solids:
        hollow, inside, above = ring.distance(np.array([[0, 0, 1], [0.35, 0, 1], [0.35, 0, 1.2]]))
        assert (hollow, above) == pytest.approx((0.3, 0.1), abs=0.003) and inside < -0.04
    with pytest.raises(InputError, match=r"objects.ring.mesh cannot be used: there is no file .*ring.stl"):
        load_scenario(tmp_path / "room.yaml")


def test_a_moveit_scene_gives_each_shape_its_objects_pose(tmp_path):
    (tmp_path / "lab.scene").write_text(SCENE, newline="\r\n")
    objects = load_scenario("drone_room", {"objects": [tmp_path / "lab.scene", {"ball": BALL}]}).world.objects
    assert list(objects) == ["Shelf", "Shelf_2", "old style", "ball"]
    assert objects["Shelf"].distance(np.array([[1.3, 0.5, 1], [1, 0.8, 1]])) == pytest.approx(
        [0.1, 0.2], abs=1e-6
    )
    assert objects["Shelf_2"].center == pytest.approx([1, 0, 1.5])
    assert objects["old style"].distance(np.array([0.2, 0.2, 1.7])) == pytest.approx(0.2, abs=0.001)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("cone", "plane", ":11: the shape 'plane' is not read"),
        ("0.2 0.4 0.02", "0.2 0.4", ":7: expected 3 number"),
        ("0 1 2", "0 1 3", "names a vertex that it does not have"),
        ("1 1 1 1\n.\n", "1 1 1 1\n", "the file ends here"),
        ("* old style", "* shelf", "two objects named shelf"),
    ],
)
def test_a_damaged_scene_is_refused_with_its_line(tmp_path, old, new, cause):
    (tmp_path / "lab.scene").write_text(SCENE.replace(old, new))
    with pytest.raises(InputError, match=cause):
        load_scenario("drone_room", {"objects": tmp_path / "lab.scene"})


@pytest.mark.parametrize(
    ("objects", "cause"),
    [
        ([BALL], "must give each object a name"),
        ({"a": {"ball": {}}}, "objects.a.ball is not a setting"),
        ({"a": {"box": {"center": [0, 0, 1]}}}, "needs the setting size"),
        ({"a": {"box": {"center": [0, 0, 1], "size": [1, 0, 1]}}}, "size must be between"),
        ({"a": {"box": {"center": [0, 0, 1], "upper": [1, 1, 1]}}}, "either center and size, or lower"),
        ({"a": {"box": SHAPES["box"]["box"] | {"rpy": [0, 90, 0]}}}, "is in radians"),
        ({"a": {"box": SHAPES["box"]["box"] | {"quaternion": [0, 0, 0, 1]}}}, "both rpy and quaternion"),
        ({"a": {"cylinder": {"base": [0, 0, 0], "radius": 1, "quaternion": [0] * 4}}}, "length of 1"),
        ({"a": {"mesh": {"data": "nonsense"}}}, "triangles are damaged"),
    ],
)
def test_a_bad_object_is_refused_with_its_cause(objects, cause):
    with pytest.raises(InputError, match=cause):
        load_scenario("drone_room", {"objects": objects})


def test_a_task_moves_replaces_adds_and_removes_objects_by_name():
    changes = {"BOX": [1, 0, 1], "cylinder": BALL, "sphere": None, "New": BALL}
    scenario = load_scenario("drone_room", {"objects": SHAPES, "tasks": [{}, {"objects": changes}]})
    again = load_scenario("drone_room", {name: scenario.to_settings()[name] for name in ("objects", "tasks")})
    assert again.tasks == scenario.tasks == [scenario.own, scenario.task(objects=changes)]
    before, after = (scenario.world_for(task).objects for task in scenario.tasks)
    assert list(before) == list(SHAPES) and list(after) == ["box", "cylinder", "New"]
    assert (
        after["box"].center == pytest.approx([1, 0, 1])
        and after["box"].quaternion == before["box"].quaternion
    )
    assert after["cylinder"].radius == 0.2
    with pytest.raises(InputError, match=r"objects.bxo is not one of the objects. Did you mean box"):
        scenario.task(objects={"bxo": [0, 0, 1]})


def test_an_extending_scenario_changes_one_setting_of_a_shape_or_gives_a_whole_one(tmp_path):
    (tmp_path / "room.yaml").write_text(f"extends: drone_room\nobjects: {SHAPES}")
    changes = {"objects": {"box": BALL, "sphere": {"sphere": {"radius": 0.3}}, "cylinder": None}}
    objects = load_scenario(tmp_path / "room.yaml", changes).world.objects
    assert {name: shape.radius for name, shape in objects.items()} == {"box": 0.2, "sphere": 0.3}


def test_the_verdict_names_an_object_and_sees_one_that_lies_between_two_samples():
    path, sheet = np.array([[0, 0, 1.0], [8, 0, 1]]), Box(np.array([0.49, -1, 0]), np.array([0.5, 1, 2]))
    assert judge(World(objects={"sheet": sheet}, radius=0.01), path).text == "grazes sheet"
    aside = {"sheet": sheet.placed(np.array([0.495, 1.05, 1]), None)}
    assert judge(World(objects=aside, radius=0.01), path).text == "clears sheet"


def test_any_name_makes_a_topic():
    assert [topic_of(name) for name in ("Can1", "3 legs - tall")] == [
        "objects/Can1/pose",
        "objects/_3_legs_tall/pose",
    ]


def test_looking_only_nearby_finds_every_gap_that_a_full_look_does():
    rng = np.random.default_rng(0)
    centres = resample(rng.normal(0, 0.03, (20, 90)).cumsum(axis=0) + np.linspace(0, 1, 90)).reshape(
        -1, 30, 3
    )
    sweep, world = Sweep(centres, rng.uniform(0.01, 0.05, 30), ["link"] * 30), room(**SHAPES).world
    full, nearby = sweep.clearance(world), sweep.clearance(world, within=0.2)
    assert (full < 0.2).sum() > 20 and np.isinf(nearby).mean() > 0.3
    assert np.array_equal(np.minimum(full, 0.2), np.minimum(nearby, 0.2))
