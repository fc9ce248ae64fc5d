import numpy as np
import pytest
import trimesh
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from dircorr_ros import InputError
from dircorr_ros.robots.arm.chain_settings import chain_of
from dircorr_ros.robots.arm.urdf.capsules import fit_points
from dircorr_ros.robots.arm.urdf.description import describe
from support.arms import LIMIT, joint, robot, scenario_in, three_joints

XACRO = '<robot name="r" xmlns:xacro="http://www.ros.org/wiki/xacro">{}</robot>'


def described(folder, text, tip="hand", **arguments):
    (folder / "arm.urdf").write_text(text)
    return describe(folder / "arm.urdf", tip, arguments)


def outside(points, ends, radius):
    line = ends[1] - ends[0]
    shares = ((points - ends[0]) @ line / max(line @ line, 1e-18)).clip(0, 1)
    return np.linalg.norm(points - ends[0] - shares[:, None] * line, axis=1) - radius


def mesh(filename, scale="1 1 1"):
    geometry = f'<geometry><mesh filename="{filename}" scale="{scale}"/></geometry>'
    return f'<collision><origin xyz="0 0.1 0" rpy="1.5707963 0 0"/>{geometry}</collision>'


@pytest.mark.parametrize("seed", range(5))
def test_the_hand_of_a_random_chain_is_where_rotations_put_it(tmp_path, seed):
    rng = np.random.default_rng(seed)
    kinds = ["revolute", *rng.permutation(["continuous", "prismatic", "fixed", "mimic", "revolute"])]
    q = rng.uniform(-2, 2, len(kinds))
    parts, place, turn = [joint("branch", "l0", "finger", "prismatic")], np.zeros(3), Rotation.identity()
    for at, kind in enumerate(kinds):
        xyz, rpy, axis = rng.normal(size=(3, 3))
        words = {name: " ".join(map(str, v)) for name, v in (("xyz", xyz), ("rpy", rpy), ("axis", axis))}
        more = '<mimic joint="j0" multiplier="-0.5" offset="0.2"/>' * (kind == "mimic") + LIMIT
        kind, value = ("revolute", 0.2 - 0.5 * q[0]) if kind == "mimic" else (kind, q[at] * (kind != "fixed"))
        parts.insert(0, joint(f"j{at}", f"l{at - 1}" if at else "base", f"l{at}", kind, more=more, **words))
        place, turn, axis = (
            place + turn.apply(xyz),
            turn * Rotation.from_euler("xyz", rpy),
            axis / np.linalg.norm(axis),
        )
        if kind == "prismatic":
            place += turn.apply(axis * value)
        else:
            turn *= Rotation.from_rotvec(axis * value)
    chain = chain_of(described(tmp_path, robot(*parts), "l5"))
    driven = [at for at, kind in enumerate(kinds) if kind not in ("fixed", "mimic")]
    assert chain.names == [f"j{at}" for at in driven]
    assert chain.hand(q[None, driven])[0] == pytest.approx(place, abs=1e-8)


def test_a_tip_that_mimics_a_branch_is_driven_by_that_branch(tmp_path):
    slide = '<limit lower="0" upper="0.04" velocity="1" effort="1"/>'
    text = robot(
        joint("wrist", "base", "palm"),
        joint("one", "palm", "thumb", "prismatic", axis="0 1 0", more=slide),
        joint("two", "palm", "index", "prismatic", axis="0 -1 0", more=slide + '<mimic joint="one"/>'),
    )
    chain = chain_of(described(tmp_path, text, "index"))
    assert chain.names == ["wrist", "one"]
    assert chain.hand(np.array([[0, 0.03]]))[0] == pytest.approx([0, -0.03, 0])
    assert chain.every_position(np.array([1, 0.03])) == pytest.approx([1, 0.03, 0.03])


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.lists(st.floats(0, 1), min_size=3, max_size=3))
def test_a_capsule_holds_its_points_and_little_else(seed, sizes):
    rng = np.random.default_rng(seed)
    points = Rotation.random(random_state=rng).apply(rng.uniform(-1, 1, (60, 3)) * sizes) + 5
    ends, radius = fit_points(points)
    assert -1e-7 < outside(points, ends, radius).max() < 1e-7
    assert radius <= 1.6 * np.hypot(*sorted(sizes)[:2]) + 1e-9


@pytest.mark.parametrize(
    ("written", "place"),
    [
        ("package://my_arm/meshes/fore.stl", "src/my_arm/meshes/fore.stl"),
        ("package://parts/fore.obj", "src/a_clone/fore.obj"),
        ("package://installed/fore.dae", "opt/share/installed/fore.dae"),
        ("../meshes/fore.STL", "src/my_arm/meshes/fore.STL"),
    ],
)
def test_a_mesh_is_found_and_held_by_its_spheres(tmp_path, monkeypatch, written, place):
    folder, box = tmp_path / "src/my_arm/urdf", trimesh.creation.box([40, 300, 60])
    for each in (folder, tmp_path / "src/a_clone", (tmp_path / place).parent):
        each.mkdir(parents=True, exist_ok=True)
    (tmp_path / "src/a_clone/package.xml").write_text("<package><name>parts</name></package>")
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path / "opt"))
    box.export(tmp_path / place)
    for _ in ("fitted", "from the cache"):
        found = described(folder, three_joints(forearm=mesh(written, "0.001 0.001 0.001")))
        centres, radii = (
            np.array([each[name] for each in found["capsules"]]) for name in ("start", "radius")
        )
        corners = box.vertices[:, [0, 2, 1]] / 1000 + [0, 0.1, 0]
        assert (np.linalg.norm(corners[:, None] - centres, axis=2) - radii).min(axis=1).max() <= 0
        assert radii.max() < 0.035 and not found["unread"]


@pytest.mark.parametrize("name", ["package://nowhere/a.stl", "absent.stl", "arm.urdf", "broken.stl", ""])
def test_a_mesh_that_cannot_be_read_is_a_warning_and_no_error(tmp_path, name):
    (tmp_path / "broken.stl").write_text("version https://git-lfs.github.com/spec/v1")
    scenario = scenario_in(tmp_path, three_joints(forearm=mesh(name)))
    assert scenario.caveat.startswith("No mesh was found for fore. Rods of radius 0.04 m")


def test_xacro_finds_its_includes_and_takes_arguments(tmp_path):
    (tmp_path / "parts").mkdir()
    macro = joint("j", "base", "l") + joint("f", "l", "hand", "fixed", xyz="${2 * size} 0 0")
    (tmp_path / "parts/macro.xacro").write_text(
        XACRO.format(f'<xacro:macro name="arm" params="size">{macro}</xacro:macro>')
    )
    include = '<xacro:include filename="$(find parts)/macro.xacro"/>'
    text = XACRO.format(f'{include}<link name="base"/><xacro:arm size="$(arg Size)"/>')
    assert chain_of(described(tmp_path, text, size="0.25")).hand(np.zeros((1, 1)))[0] == pytest.approx(
        [0.5, 0, 0]
    )
    with pytest.raises(InputError, match=r"needs the argument Size. Add args: \{Size"):
        described(tmp_path, text)
    with pytest.raises(InputError, match=r"the package absent was not found.*ROS_PACKAGE_PATH"):
        described(tmp_path, text.replace("find parts", "find absent"), size="1")


def test_what_we_do_not_need_may_be_anything(tmp_path, capfd):
    clutter = '<inertial><mass/></inertial><collision><geometry><cone radius="1"/></geometry></collision>'
    text = three_joints(waist='<limit lower="-1" upper="1" velocity="0" made="up"/>', forearm=clutter)
    text = text.replace(
        "</robot>", '<transmission name="t"/><ros2_control><joint name="elbow"/></ros2_control></robot>'
    )
    (tmp_path / "arm.urdf").write_text("\n" + text.replace("?>", ' encoding="UTF-16"?>'), encoding="utf-16")
    waist = chain_of(describe(tmp_path / "arm.urdf", "HAND", {})).driven[0]
    assert (waist.name, waist.upper, waist.velocity) == ("Waist", 1, np.inf)
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize(
    ("text", "tip", "cause"),
    [
        (three_joints(), "hnad", "no link 'hnad'.*mean hand. Its links are base, turret, upper, fore, hand"),
        (three_joints(), "", "needs a tip.*Its links are base"),
        (three_joints(), "base", "no joint moves base"),
        (three_joints()[:-3], "hand", "cannot be read as a URDF.*line 2"),
        ("<sdf/>", "hand", "is not <robot>"),
        (XACRO.format('<xacro:macro name="arm"/>'), "hand", "only defines a macro"),
        (three_joints().replace('xyz="0 0 0.3"', 'xyz="0 0,3"'), "hand", "joint shoulder: "),
        (three_joints().replace('axis xyz="0 0 1"', 'axis xyz="0 0 0"'), "hand", "Waist needs.*not zero"),
        (three_joints().replace("revolute", "floating", 1), "hand", "Waist is floating"),
        (three_joints(elbow='<limit velocity="1" effort="1"/>'), "hand", "elbow has limits from 0 to 0"),
        (three_joints(elbow='<mimic joint="knee"/>'), "hand", "elbow mimics knee"),
        (three_joints(elbow='<mimic joint="elbow"/>'), "hand", "elbow mimics elbow"),
        (three_joints().replace('parent link="base"', 'parent link="floor"'), "hand", "floor, which is not"),
        (three_joints().replace('parent link="base"', 'parent link="fore"'), "hand", "closes a loop"),
        (three_joints().replace('"shoulder"', '"elbow"'), "hand", "joint elbow is defined 2 times"),
    ],
    ids=lambda value: value if len(value) < 30 else "",
)
def test_a_description_that_cannot_be_used_says_why(tmp_path, text, tip, cause):
    with pytest.raises(InputError, match=f"arm.urdf: .*{cause}"):
        described(tmp_path, text, tip)
