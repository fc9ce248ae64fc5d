"""Rooms that cannot be taught, settings that may be meant otherwise, and lessons that began with either."""

import json

import numpy as np
import pytest

from dircorr_ros import InputError, load_scenario, load_taught
from dircorr_ros.cli.main import main
from dircorr_ros.geometry.sweep import resample
from dircorr_ros.robots.arm import checks
from dircorr_ros.scenarios.layers import built_in_scenarios
from dircorr_ros.scenarios.scenario import Scenario
from dircorr_ros.scenarios.stored import as_stored
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.storage.loading import load_for_lesson
from support import ROOT
from support.arms import EXAMPLE, LIMIT, joint, robot, scenario_in, three_joints

ROVER = ROOT / "examples/rover/rover.yaml"
GATE = {"center": [0, 0, 1], "width": 0.7, "height": 0.7}
SOFT = LIMIT + '<safety_controller soft_lower_limit="-2" soft_upper_limit="1.9"/>'


def box(lower, upper):
    return {"box": {"lower": lower, "upper": upper}}


TABLE = box([-1, -1, -0.1], [1, 1, 0])
CRATE = box([0.3, -0.5, 0], [0.5, -0.3, 0.5])  # which holds the small arm's hand at its start


@pytest.fixture(autouse=True)
def interpreted(monkeypatch):
    monkeypatch.setenv("DIRCORR_COMPILE", "0")


@pytest.fixture
def small(tmp_path):
    """A small arm, with features that need no trial plans."""
    features = {"z": [-1, 1], "effort": 1}
    return lambda text=None, **more: scenario_in(tmp_path, text or three_joints(), features=features, **more)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"obstacles": [TABLE, CRATE]}, r"arm.yaml:5: .* the start, .* m into obstacle 2 with fore"),
        ({"obstacles": [box([0.3, 0.3, 0], [0.5, 0.5, 0.5])]}, "the target, .* into the obstacle with fore"),
        ({"obstacles": [box([-1, -1, 0.7], [1, 1, 1])], "margin": 0.1}, "0.03 m too close to the obstacle"),
        ({"fence": {"lower": [-1, -1, 0], "upper": [1, 1, 0.6]}}, "0.03 m outside the fence with upper"),
        ({"gate": GATE | {"center": [2, 0, 0.5]}}, "the gate is beyond the arm's reach of 1.10 m"),
        (
            {"tasks": [{}, {"start": [0, 0.6, 0.9]}], "obstacles": [box([-1, -0.1, 0.6], [1, 0.1, 1])]},
            "task 2",
        ),
    ],
)
def test_an_arm_that_no_press_can_help_is_refused_before_a_file_is_made(small, tmp_path, settings, cause):
    with pytest.raises(InputError, match=cause):
        LessonEngine(small(**settings), path=tmp_path / "lesson.jsonl")
    assert not (tmp_path / "lesson.jsonl").exists() or not (tmp_path / "lesson.jsonl").read_text()


def test_a_gate_must_be_wider_than_the_hand(small):
    fist = '<link name="hand"><collision><geometry><sphere radius="0.1"/></geometry></collision>'
    text, gate = three_joints().replace('<link name="hand">', fist), {"center": [0.5, 0, 0.4], "yaw": 1.57}
    small(text, gate=gate | {"width": 0.21, "height": 0.21}).check_tasks()
    with pytest.raises(InputError, match=r"too small for the hand, which needs 0\.20 m"):
        small(text, gate=gate | {"width": 0.19, "height": 0.5}).check_tasks()


@pytest.mark.parametrize(
    ("name", "settings", "cause"),
    [
        ("drone_room", {"obstacles": [box([-1.85, -0.2, 0], [-1, 0.2, 2])]}, "start, .* 0.03 m too close"),
        ("drone_room", {"obstacles": [box([1, -0.2, 0], [1.85, 0.2, 2])]}, "target, .* 0.03 m too close"),
        ("drone_room", {"gate": GATE | {"center": [0, 0]}}, "the gate has its opening outside the fence"),
        ("drone_room", {"gate": GATE, "obstacles": [box([0.1, -0.4, 0], [1, 0.4, 2])]}, "blocked by the obs"),
        (
            "drone_room",
            {"obstacles": [box([0, -2, 0], [0.05, 2, 3])]},
            "no way .* from the start to the target",
        ),
        ("quadrotor_game", {"obstacles": [box([-9, -9, 0], [-7, -7, 6])]}, "1.00 m into the obstacle"),
        (ROVER, {"start": [-0.8, -0.2]}, "reaches 0.37 m into obstacle 1"),
        (ROVER, {"gate": GATE}, "the gate has no opening at the robot's height of 0 m"),
        (ROVER, {"obstacles": [box([0, -1.5], [0.1, 1.5])]}, "no way inside the fence"),
    ],
)
def test_a_room_that_no_press_can_mend_is_refused(name, settings, cause):
    with pytest.raises(InputError, match=f"cannot be taught: .*{cause}"):
        load_scenario(name, settings).check_tasks()


def test_a_narrow_door_and_our_own_scenarios_earn_no_refusal_and_no_warning():
    walls = [box([0, -2, 0], [0.05, 0.3, 3]), box([0, 0.67, 0], [0.05, 2, 3])]
    scenarios = [load_scenario(name) for name in (*built_in_scenarios(), ROVER, EXAMPLE)]
    for scenario in (*scenarios, load_scenario("drone_room", {"obstacles": walls})):
        scenario.check_tasks()
        assert not scenario.caveat


def desk_arm(turret_axis="0 0 1"):
    """Its turret's capsule dips into the table, though the turret's box clears it by 1 mm."""
    block = (
        '<collision><origin xyz="0.02 0 0.04"/><geometry><box size="0.07 0.07 0.09"/></geometry></collision>'
    )
    return robot(
        joint("waist", "base", "turret", xyz="0 0 0.006", axis=turret_axis, shape=block),
        joint("shoulder", "turret", "upper", xyz="0 0 0.3", axis="0 1 0"),
        joint("elbow", "upper", "fore", xyz="0 0 0.4", axis="0 1 0"),
        joint("flange", "fore", "hand", "fixed", xyz="0 0 0.4", more=""),
    )


@pytest.mark.parametrize("table", [TABLE, box([-0.01, -1, -0.1], [1, 1, 0])], ids=["middle", "edge"])
def test_a_turret_that_only_spins_needs_no_margin_from_its_table(small, table):
    scenario = small(desk_arm(), obstacles=[table], margin=0.07)
    lesson = LessonEngine(scenario)
    sweep = scenario.robot.chain.sweep(lesson.plan().states[:, :3])
    assert (scenario.world.obstacles[0].distance(sweep.centres) - sweep.radii).min() < 0
    assert lesson.verdict.success and sweep.clearance(scenario.world).min() > 0.2
    low = scenario.robot.chain.sweep(np.array([[0, 1.2, 1.9]]))  # all else still counts
    assert low.clearance(scenario.world).min() == pytest.approx(0.3 + 0.006 + 0.145 - 0.4 - 0.041, abs=0.002)


@pytest.mark.parametrize(
    ("axis", "obstacle"),
    [
        ("0 0.1 1", TABLE),
        ("0 0 1", box([-1, -1, -0.1], [1, 1, 0.05])),
        ("0 0 1", box([0.09, -1, 0], [0.1, 1, 0.05])),
    ],
    ids=["it wobbles", "it is sunk in", "it swings towards a ledge"],
)
def test_any_other_turret_keeps_its_margin(small, axis, obstacle):
    with pytest.raises(InputError, match="the obstacle with turret"):
        small(desk_arm(axis), obstacles=[obstacle], margin=0.07).check_tasks()


def test_the_end_of_a_link_at_a_low_shoulder_needs_no_margin_from_the_table(small):
    hub = '<collision><origin xyz="0.01 0 0"/><geometry><sphere radius="0.045"/></geometry></collision>'
    text = three_joints().replace('"upper">', f'"upper">{hub}', 1).replace("0 0 0.3", "0 0 0.06")
    scenario = small(text, obstacles=[TABLE], margin=0.06)
    upright, lying = scenario.robot.chain.sweep(np.array([[0, 0.5, 0], [0, 1.56, 0]])).clearance(
        scenario.world
    )
    assert upright.min() > 0.03 and lying.min() == pytest.approx(0.019, abs=0.001)


@pytest.mark.parametrize(
    ("limit", "most", "words"), [("MAX_DRIVEN", 2, "3 joints"), ("MAX_BALL_STEPS", 900, "balls")]
)
def test_an_arm_too_large_for_a_new_lesson_still_resumes(small, tmp_path, monkeypatch, limit, most, words):
    LessonEngine(small(), path=tmp_path / "lesson.jsonl").close()
    monkeypatch.setattr(checks, limit, most)
    with pytest.raises(InputError, match=f"robot .*{words}"):
        LessonEngine(small())
    with LessonEngine(small(), path=tmp_path / "lesson.jsonl") as lesson:
        lesson.scenario.check_tasks()


def test_an_arm_keeps_its_whole_margin_from_a_gate(small):
    plan = LessonEngine(small()).plan()
    gate = {"center": [0.3, 0, 0.4], "width": 0.9, "height": 1.2, "yaw": 1.57}
    wide = small(gate=gate)
    gap = wide.robot.chain.sweep(resample(plan.states[:, :3])).clearance(wide.world).min()
    assert 0.03 < gap < 0.3 and small(gate=gate, margin=0.04 + 0.9 * gap).judge(plan).success
    assert small(gate=gate, margin=0.04 + 1.1 * gap).judge(plan).text.startswith("cuts close to the gate")


def test_a_reading_a_hair_outside_a_limit_is_taken_as_the_limit(small):
    text = three_joints(elbow='<limit lower="0" upper="1.5707963" velocity="2"/>')
    scenario = small(text, start=[-0.8, 0.6, 1.5708], tasks=[{"target": [0.8, 0.6, 1.573]}], target=None)
    assert scenario.own.start[2] == scenario.own.target[2] == 1.5707963
    assert LessonEngine(scenario).plan().states[:, 2].max() <= 1.5707963 + 1e-9
    assert scenario.task(start=[0, 0, -0.002]).start == (0, 0, 0)
    with pytest.raises(InputError, match=r"puts elbow at 1\.58 rad"):
        scenario.task(start=[0, 0, 1.58])


def test_a_scenario_narrows_a_joints_limits(small):
    limits = {"Waist": {"upper": 1, "velocity": 1.5, "acceleration": 4}, "elbow": {"upper": 2.4}}
    waist, _, elbow = small(three_joints(elbow=SOFT), robot={"limits": limits}).robot.chain.driven
    assert (waist.lower, waist.upper, waist.velocity, waist.acceleration) == (-2.5, 1, 1.5, 4)
    assert (elbow.lower, elbow.upper) == (-2, 2.4)


POSE = [0.3, 0.2, 0.4, 0, 0.707, 0, 0.707]


@pytest.mark.parametrize(
    ("settings", "hint"),
    [
        ({"start": [-45, 30, 90]}, r"If these are degrees, write \[-0.7854, 0.5236, 1.5708\]"),
        ({"target": POSE}, r"look like a pose.* \[0.3, 0.2, 0.4\]"),
        ({"target": {"hand": POSE}}, "look like a pose"),
        ({"gate": GATE | {"yaw": 90}}, "For 90°, write 1.571"),
        ({"robot": {"limits": {"elbow": {"upper": 120}}}}, "For 120°, write 2.094"),
        ({"robot": {"limits": {"elbw": {"upper": 1}}}}, "Did you mean robot.limits.elbow"),
        ({"robot": {"limits": {"elbow": {"velocity": 3}}}}, "velocity must be between 0 and 2"),
        ({"robot": {"limits": {"elbow": {"acceleration": -1}}}}, "acceleration must be between"),
        ({"robot": {"limits": {"elbow": {"lower": 2, "upper": 1}}}}, "must have lower below upper"),
    ],
)
def test_a_refusal_hints_at_what_was_meant(small, settings, hint):
    with pytest.raises(InputError, match=hint):
        LessonEngine(small(**settings))


def test_a_yaml_tag_is_not_dropped(tmp_path):
    (tmp_path / "lab.yaml").write_text("extends: pendulum\ntarget: [!degrees 5]")
    with pytest.raises(InputError, match=r"lab\.yaml:2: target has the tag !degrees"):
        load_scenario(tmp_path / "lab.yaml")


def test_an_arms_numbers_that_may_be_meant_otherwise_earn_a_warning(small):
    endless = three_joints(waist="").replace("revolute", "continuous", 1)
    assert not small(endless, start=[3, 0.6, 1.7], target=[3.5, 0.6, 1.7]).caveat
    caveat = small(endless, start=[3, 0.6, 1.7], target=[-3, 0.6, 1.7]).caveat
    assert "Waist turns 6 rad, the long way" in caveat and caveat.endswith("the target 3.2832.")
    assert "degrees, write [1.5708, 0, 0]" in small(endless, start=[90, 0, 0], target=[91, 0, 0]).caveat
    assert "An arm's go under robot.limits" in small(limits={"speed": 0.2}).caveat
    seven = robot(
        *(joint(f"j{at}", f"l{at - 1}" if at else "base", f"l{at}", xyz="0.1 0 0") for at in range(7))
    )
    assert "look like a pose" in small(seven, tip="l6", start=[0] * 7, target=POSE).caveat


@pytest.mark.parametrize(
    ("name", "settings", "words"),
    [
        ("drone_room", {"obstacles": [{"cylinder": {"base": [0, 0], "radius": 0.2}}]}, "a height of 1 m"),
        ("drone_room", {"obstacles": [{"cylinder": {"base": [0, 0, -0.5], "radius": 0.2}}]}, "of 1.5 m"),
        ("quadrotor_game", {"obstacles": [TABLE, box([0, 0], [1, 1])]}, "Obstacle 2 ends at a height of 1 m"),
        (EXAMPLE, {"obstacles": [box([0.4, -0.1], [0.7, 0.1])]}, "a height of 1 m"),
        ("drone_room", {"fence": {"lower": [-3, -3], "upper": [3, 3]}}, "The fence runs from 1 m below"),
        ("arm", {"target": [90, 0]}, "For 90°, write 1.5708"),
    ],
)
def test_an_assumed_height_or_unit_earns_a_warning(name, settings, words):
    assert words in load_scenario(name, settings).caveat


def test_a_lesson_that_began_in_an_impossible_room_still_opens(small, tmp_path, monkeypatch, capsys):
    small()
    room, path = tmp_path / "room.yaml", str(tmp_path / "lesson.jsonl")
    room.write_text(
        json.dumps({"extends": "arm.yaml", "obstacles": [CRATE], "features": {"z": [-1, 1], "effort": 1}})
    )
    learn = ["learn", str(room), "--lesson", path, "--iterations", "1"]
    assert main(learn) == 2
    with monkeypatch.context() as lenient:
        lenient.setattr(Scenario, "check_teachable", lambda _: None)
        assert main(learn) == 0
    capsys.readouterr()
    assert main([*learn[:-1], "2"]) == 0
    assert "warning: The lesson cannot succeed: at the start" in capsys.readouterr().err
    assert load_taught(path).plan().success is False


@pytest.mark.slow
def test_a_lesson_keeps_its_arm_and_says_what_the_file_now_adds(small, tmp_path):
    path, place = tmp_path / "lesson.jsonl", {"hand": [0.2, 0.3, 0.3]}
    with LessonEngine(small(target=place), path=path) as first:
        before = first.plan().states
    assert first.scenario.own.target[2] < 2.3
    ball = '<collision><geometry><sphere radius="0.1"/></geometry></collision>'
    soft = SOFT.replace("1.9", "2.3").replace("effort", 'acceleration="5" effort')
    for _ in ("resumed", "and again"):
        with LessonEngine(small(three_joints(elbow=soft, forearm=ball), target=place), path=path) as lesson:
            assert lesson.plan().states == pytest.approx(before)
    elbow, caveat = lesson.scenario.robot.chain.driven[2], lesson.scenario.caveat
    assert (elbow.upper, elbow.acceleration) == (2.5, 5)
    assert "gives others for elbow" in caveat and "shape that the robot's file gives fore" in caveat
    assert as_stored(lesson.scenario, first.scenario).caveat == caveat
    assert "gives others for elbow" in load_for_lesson(tmp_path / "arm.yaml", str(path)).caveat

    with pytest.raises(InputError, match="differ in robot"):
        LessonEngine(small(target=place, robot={"limits": {"waist": {"velocity": 1}}}), path=path)
    turned = three_joints().replace('0.3" rpy="0 0 0"', '0.3" quat_xyzw="0 0 1 1"')
    with pytest.raises(InputError, match=r"shoulder differs in rpy\. .* misread .* not safe to run"):
        LessonEngine(small(turned, target=place), path=path)
