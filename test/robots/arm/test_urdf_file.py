"""Whatever a URDF says of shape, place or limits is honoured, or is named in a warning or a refusal."""

import numpy as np
import pytest
import trimesh
from scipy.spatial.transform import Rotation

from dircorr_ros import InputError
from dircorr_ros.files import meshes as mesh_files
from dircorr_ros.robots.arm.chain_settings import chain_of
from dircorr_ros.robots.arm.joints import placement
from dircorr_ros.robots.arm.urdf import meshes, xacro_process
from dircorr_ros.robots.arm.urdf.description import describe
from support.arms import LIMIT, joint, robot, three_joints
from support.disks import DAMAGES, damage

XACRO = 'xmlns:xacro="http://www.ros.org/wiki/xacro"'
SHOULDER = 'xyz="0 0 0.3" rpy="0 0 0"'


@pytest.fixture
def read(tmp_path):
    def read(text, limits=None, **arguments):
        (tmp_path / "urdf").mkdir(exist_ok=True)
        (tmp_path / "urdf/arm.urdf").write_text(text)
        return describe(tmp_path / "urdf/arm.urdf", "hand", arguments, limits)

    return read


def shape(geometry, tag="collision", origin=""):
    return f"<{tag}>{origin}<geometry>{geometry}</geometry></{tag}>"


def forearm(geometry, **more):
    return three_joints(forearm=shape(geometry, **more))


def plus(more, text=None):
    return (text or three_joints()).replace("</robot>", f"{more}</robot>").replace('name="test"', XACRO)


def control(kind, least, most, more=""):
    ends = f'<param name="min">{least}</param><param name="max">{most}</param>'
    interface = f'<command_interface name="{kind}">{ends}</command_interface>'
    return plus(f'<ros2_control><joint name="elbow">{interface}{more}</joint></ros2_control>')


def with_limit(more):
    return three_joints(elbow=LIMIT.replace("/>", f" {more}/>"))


def box_mesh(path, sides=(0.04, 0.06, 0.3)):
    path.parent.mkdir(exist_ok=True)
    trimesh.creation.box(sides).export(path, file_type="stl")


@pytest.mark.parametrize(
    "quaternion", ["0 0 0.7071068 0.7071068", "0 0.7071068 0 0.7071068", "0.5 -0.5 0.5 0.5", "1 2 -3 4"]
)
def test_a_quaternion_turns_a_joint_and_a_shape(read, quaternion):
    turn = Rotation.from_quat([float(word) for word in quaternion.split()])
    origin = f'<origin quat_xyzw="{quaternion}"/>'
    text = forearm('<capsule radius="0.05" length="0.2"/>', origin=origin)
    found = read(text.replace(SHOULDER, f'xyz="0 0 0.3" quat_xyzw="{quaternion}"'))
    assert placement([0, 0, 0], found["joints"][1]["rpy"])[:3, :3] == pytest.approx(
        turn.as_matrix(), abs=1e-7
    )
    (capsule,) = found["capsules"]
    assert capsule["end"] == pytest.approx(turn.apply([0, 0, 0.1]), abs=1e-4)
    assert capsule["radius"] == pytest.approx(0.05, abs=3e-4) and not found["warnings"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (with_limit('acceleration="3" deceleration="2.5"'), (-2.5, 2.5, 2, 2.5)),
        (
            with_limit('/><safety_controller soft_lower_limit="-2.35" soft_upper_limit="2"'),
            (-2.35, 2, 2, np.inf),
        ),
        (with_limit('/><safety_controller soft_upper_limit="9" k_velocity="1"'), (-2.5, 2.5, 2, np.inf)),
        (
            with_limit('/><safety_controller soft_lower_limit="0" soft_upper_limit="0"'),
            (-2.5, 2.5, 2, np.inf),
        ),
        (control("position", -1, 3), (-1, 2.5, 2, np.inf)),
        (control("velocity", -0.5, 0.7), (-2.5, 2.5, 0.5, np.inf)),
        (control("position", -1, 1, '<limits enable="false"/>'), (-2.5, 2.5, 2, np.inf)),
        (three_joints(elbow='<limit lower="-inf" upper="1" velocity="-1"/>'), (-np.inf, 1, np.inf, np.inf)),
    ],
    ids=range(8),
)
def test_the_narrowest_of_a_joints_limits_count(read, text, expected):
    found = read(text)
    elbow = chain_of(found).driven[2]
    assert (elbow.lower, elbow.upper, elbow.velocity, elbow.acceleration) == expected
    assert not found["warnings"]


BALL = shape('<sphere radius="0.01"/>', origin='<origin xyz="0.1 0 0"/>')
JAW = joint("jaw", "hand", "tooth", shape=BALL)
WARNED = {
    "rpY in <origin> is ignored, in joint Waist, joint shoulder, joint elbow and 1 more. Did you mean rpy?": (
        three_joints().replace("rpy", "rpY")
    ),
    "<colision> in <link> is ignored, in link fore. Did you mean collision?": three_joints(
        forearm="<colision/>"
    ),
    "<origin> in <link> is ignored, in link fore.": three_joints(forearm='<origin xyz="0 0 0.1"/>'),
    "<cone> in <geometry> is ignored, in link fore.": forearm("<cone/>"),
    "second <limit> in <joint> is ignored, in joint elbow.": three_joints(elbow=2 * LIMIT),
    "<include> in <robot> is ignored": plus('<include filename="tool.urdf"/>'),
    "jerk limit of elbow is not kept.": with_limit('jerk="100"'),
    "no <limit> for elbow": three_joints(elbow=""),
    "limits of elbow look like degrees": three_joints(elbow='<limit lower="-170" upper="170"/>'),
    "rpy of joint shoulder looks like degrees": three_joints().replace(SHOULDER, 'rpy="0 90 0"'),
    "limits of Waist are ignored, as its type is continuous.": three_joints().replace(
        "revolute", "continuous", 1
    ),
    "has version 2.0": three_joints().replace('name="test"', 'version="2.0"'),
    "No joint attaches tool to the arm": plus(f'<link name="tool">{BALL}</link>'),
    "behind jaw are off the chain, and are checked only at rest.": plus(JAW),
    "behind jaw move, but are checked only at rest.": plus(JAW.replace(LIMIT, '<mimic joint="elbow"/>')),
    "behind jaw move": plus(JAW.replace("revolute", "planar")),
    "not a number, and is ignored, in joint elbow.": control("position", "{-pi}", 9),
    "says that elbow mimics": control("effort", 0, 1, '<param name="mimic">Waist</param>'),
    "The arm is 800 m long.": three_joints().replace("0.4", "400"),
    "The sphere of fore is 80 m across.": forearm('<sphere radius="40"/>'),
    "There is no mesh file absent.stl.": forearm('<mesh filename="absent.stl"/>'),
    "The package gone was not found, for a.stl.": forearm('<mesh filename="package://gone/a.stl"/>'),
    "No mesh can be read from arm.urdf.": forearm('<mesh filename="arm.urdf"/>'),
    "tools/*.xacro matches no file.": plus('<xacro:include filename="tools/*.xacro"/>'),
}


@pytest.mark.parametrize("words", WARNED)
def test_what_is_not_honoured_is_named(read, words):
    (warning,) = read(WARNED[words])["warnings"]
    assert words in warning


def chained(parent, count):
    names = [parent, *(f"l{at}" for at in range(count))]
    return "".join(joint(f"j{at}", names[at], names[at + 1], "fixed", more="") for at in range(count))


REFUSED = {
    "link fore: <sphere radius='nan'> must be finite": forearm('<sphere radius="nan"/>'),
    "length='inf'> must be finite": forearm('<cylinder radius="1" length="inf"/>'),
    "radius='-0.1'> must not be negative": forearm('<capsule radius="-0.1" length="1"/>'),
    "size='1 -1 1'> must not be negative": forearm('<box size="1 -1 1"/>', tag="visual"),
    "size='1 1'> must be 3 numbers": forearm('<box size="1 1"/>'),
    "scale='nan'> must be finite": forearm('<mesh filename="a.stl" scale="nan"/>'),
    "xyz='0 0 1e300'> must be finite": forearm('<sphere radius="1"/>', origin='<origin xyz="0 0 1e300"/>'),
    "sphere of fore is 800 m across": forearm('<sphere radius="400"/>'),
    "joint flange: <origin xyz='0 0 nan'>": three_joints().replace(
        '"hand"/><origin xyz="0 0 0.4', '"hand"/><origin xyz="0 0 nan'
    ),
    "velocity='nan'> is not a number": three_joints(elbow='<limit lower="0" upper="1" velocity="nan"/>'),
    "lower='nan'> is not a number": plus(JAW.replace("-2.5", "nan")),
    "acceleration='-3'> must not be negative": with_limit('acceleration="-3"'),
    "multiplier='inf'> must be finite": three_joints(elbow=f'{LIMIT}<mimic joint="Waist" multiplier="inf"/>'),
    "has rpy too": three_joints().replace(SHOULDER, f'{SHOULDER} quat_xyzw="0 0 0 1"'),
    "is zero, which is no rotation": three_joints().replace(SHOULDER, 'quat_xyzw="0 0 0 0"'),
    "elbow has no position within": control("position", 3, 4),
    "more than the limit of 200 joints from the root": plus(chained("hand", 990)),
    "1,205 links and 1,204 joints; the limit is 1,000": plus(chained("hand", 1200)),
    "501 collision shapes; the limit is 500": three_joints(forearm=501 * BALL),
    "more than the limit of 50,000 elements": plus("<a/>" * 50_000),
    "a macro calls itself": plus('<xacro:macro name="m"><xacro:m/></xacro:macro><xacro:m/>'),
    "a file includes itself": plus('<xacro:include filename="arm.urdf"/>'),
    "1,000 MB of memory": plus("<a>${'a' * 10**10}</a>"),
    "limit of 20 MB": plus("<a>${'a' * 3 * 10**7}</a>"),
}


@pytest.mark.parametrize("words", REFUSED)
@pytest.mark.slow
def test_what_cannot_be_meant_or_is_too_large_is_refused(read, words):
    with pytest.raises(InputError, match=rf"arm\.urdf: .*{words}"):
        read(REFUSED[words])


def test_a_xacro_that_would_never_end_is_stopped(read, monkeypatch):
    doubling = '<xacro:macro name="m" params="n"><xacro:if value="${n}">HALF HALF</xacro:if></xacro:macro>'
    monkeypatch.setattr(xacro_process, "MAX_STEPS", 500)
    with pytest.raises(InputError, match="expands to more than the limit of 500 elements"):
        read(plus(doubling.replace("HALF", "<a/>" * 20 + '<xacro:m n="${n - 1}"/>') + '<xacro:m n="40"/>'))
    monkeypatch.setattr(xacro_process, "MAX_SECONDS", 0.3)
    with pytest.raises(InputError, match=r"longer than the limit of 0\.3 s"):
        read(plus("<a>${9**9**9}</a>"))


def test_an_argument_reaches_an_included_file_and_one_that_nothing_takes_is_named(read, tmp_path):
    tool = joint("mount", "hand", "tool", "fixed", more="", shape=BALL)
    optional = (
        f'<xacro:arg name="withTool" default="false"/><xacro:if value="$(arg withTool)">{tool}</xacro:if>'
    )
    (tmp_path / "tool.xacro").write_text(f"<robot {XACRO}>{optional}</robot>")
    text = plus('<xacro:include filename="../tool.xacro"/>')
    fitted, misspelt = read(text, withtool="true"), read(text, with_tool="true")
    assert [each["part"] for each in fitted["capsules"]] == ["tool"] and not fitted["warnings"]
    assert not misspelt["capsules"]
    assert misspelt["warnings"] == ["The robot's file has no argument with_tool. Did you mean withTool?"]


def test_a_branch_is_checked_where_its_driver_or_the_scenario_puts_it(read):
    follower = joint("twin", "hand", "nail", shape=BALL, more=f'{LIMIT}<mimic joint="jaw" offset="0.5"/>')
    found = read(plus(JAW + follower), {"jaw": {"lower": 1.0, "upper": 1.0}})
    places = [each["start"][:2] for each in found["capsules"]]
    assert places == pytest.approx(0.1 * np.array([[np.cos(at), np.sin(at)] for at in (1, 1.5)]), abs=1e-4)
    assert not found["warnings"]
    assert chain_of(found).every_position(np.zeros(3))[3:] == pytest.approx([1, 1.5])


def test_an_exports_mesh_is_found_beside_the_urdf_in_any_letter_case(read, tmp_path):
    box_mesh(tmp_path / "meshes/tool.STL")
    found = read(forearm('<mesh filename="package://export/meshes/tool.stl"/>'))
    assert max(each["radius"] for each in found["capsules"]) == pytest.approx(0.03, abs=0.005)
    assert not found["unread"]
    assert "package export was not found, so ../meshes/ beside" in found["warnings"][0]


@pytest.mark.parametrize(
    ("sides", "scale", "words"),
    [
        ((40, 60, 300), "1 1 1", 'at scale 1 1 1. One in millimetres needs scale="0.001 0.001 0.001".'),
        ((0.04, 0.06, 0.3), "0.001", "at scale 0.001 0.001 0.001. One in metres needs no scale."),
    ],
)
def test_a_mesh_in_the_wrong_unit_is_named_with_its_scale(read, tmp_path, sides, scale, words):
    box_mesh(tmp_path / "fore.stl", sides)
    (warning,) = read(forearm(f'<mesh filename="../fore.stl" scale="{scale}"/>'))["warnings"]
    assert warning.startswith("The mesh ../fore.stl of fore is") and warning.endswith(words)


@pytest.mark.parametrize("limit", ["MAX_BYTES", "MAX_TOTAL_BYTES", "MAX_VERTICES"])
def test_a_mesh_that_is_too_large_is_refused(read, tmp_path, monkeypatch, limit):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setattr(mesh_files if limit == "MAX_VERTICES" else meshes, limit, 7)
    box_mesh(tmp_path / "fore.stl")
    with pytest.raises(InputError, match=r"the mesh \S*fore.stl has .* the limit is"):
        read(forearm('<mesh filename="../fore.stl"/>'))


def test_a_damaged_fit_in_the_cache_is_made_again(read, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    box_mesh(tmp_path / "fore.stl")
    first = read(text := forearm('<mesh filename="../fore.stl"/>'))
    (cached,) = (tmp_path / "cache/dircorr/capsules").iterdir()
    assert b" 0.02" in cached.read_bytes()
    cached.write_bytes(cached.read_bytes().replace(b" 0.02", b" 0.01"))
    assert read(text) == first
    for how in DAMAGES:
        damage(cached, how)
        assert read(text) == first


def test_a_robot_of_plain_parts_earns_no_warning(read):
    clutter = "<inertial><origin/></inertial><visual><made_up/></visual>" + BALL + BALL
    text = robot(joint("a", "base", "hand", more=f"{LIMIT}<dynamics/><calibration/>", shape=clutter))
    found = read(plus("<gazebo><x/></gazebo><material/>", text))
    assert len(found["capsules"]) == 2 and not found["warnings"]
