"""An arm that knows its objects and its own shape."""

import numpy as np
import pytest
import trimesh
from scipy.spatial.transform import Rotation

from dircorr_ros import InputError, Lesson, SolveError, load_scenario, load_taught
from dircorr_ros.planning.plan import Plan
from dircorr_ros.robots.arm.urdf.sphere_fit import fit_spheres
from support.arms import EXAMPLE, SHELF, joint, robot, scenario_in, three_joints

TORSO = joint(
    "mount", "base", "torso", "fixed", xyz="0.6 0 0", more="",
    shape='<collision><origin xyz="0 0 0.45"/><geometry><box size="0.2 0.16 0.9"/></geometry></collision>',
)  # fmt: skip
WITH_TORSO = three_joints().replace("</robot>", f"{TORSO}</robot>")
FIRST_VERSION = {"cost_versions": {"arm_pace": 1}}
PLAIN = {"features": {"effort": [1, 3]}}
DOWN = {"rpy": [np.pi, 0, 0.5]}


@pytest.fixture(scope="module")
def shelf():
    return load_taught(SHELF)


@pytest.fixture
def small(tmp_path, monkeypatch):
    monkeypatch.setenv("DIRCORR_COMPILE", "0")
    return lambda text=WITH_TORSO, **more: scenario_in(tmp_path, text, **PLAIN | more)


def turns(chain, one, other):
    """Return the angle in degrees between the hand's orientations in two plans, at each step."""
    before, after = (chain.orientations(plan.states[:, :6]) for plan in (one, other))
    return np.degrees(Rotation.from_matrix(after @ before.swapaxes(1, 2)).magnitude())


@pytest.mark.slow
def test_the_example_reaches_into_its_shelf_as_fast_as_its_limits_allow(shelf):
    plan, chain = shelf.plan(), shelf.scenario.robot.chain
    joints = plan.states[:, :6]
    assert plan.verdict == "clears every object" and plan.path[-1] == pytest.approx(
        [0.62, 0.1, 0.45], abs=1e-3
    )
    assert chain.orientations(joints[-1:])[0] @ [0, 0, 1] == pytest.approx([1, 0, 0], abs=0.005)
    assert np.diff(joints, axis=0) / plan.dt == pytest.approx(plan.states[:-1, 6:], abs=1e-9)
    assert 1.9 < np.abs(np.diff(joints, 2, axis=0)).max() / plan.dt**2 <= 2
    straight = np.linspace(joints[0], joints[-1], 51)
    through = Plan(plan.weights, plan.dt, straight, plan.inputs, chain.hand(straight))
    assert "too close to vase" in shelf.scenario.judge(through).text


@pytest.mark.slow
def test_a_held_object_counts_as_part_of_the_arm(shelf):
    crumb = {"sphere": {"center": [0.72, 0.1, 0.5], "radius": 0.005}}  # at the top of the can
    with pytest.raises(SolveError, match=r"at the target, the held object reaches .* into crumb"):
        shelf.plan(objects={"crumb": crumb})


@pytest.mark.slow
def test_inverse_kinematics_takes_the_nearest_posture_that_is_clear(shelf):
    scenario, pose = shelf.scenario, {"hand": [0.1, 0.4, 0.4], "rpy": [0, 1.5708, 1.3]}
    start = [1.3, 0.3, 1.6, 0, -0.4, 0]
    near = scenario.task(start, pose).target
    assert np.abs(np.subtract(near, start)).max() < 1
    elbow = scenario.robot.chain.capsules(np.array([near]))[0].reshape(-1, 3)
    lamp = {"lamp": {"sphere": {"center": elbow[elbow[:, 2].argmax()], "radius": 0.02}}}
    with pytest.raises(InputError, match=r"target.hand has no posture that is clear.*into lamp"):
        scenario.task(start, pose, lamp | {"lamp": {"sphere": {"center": pose["hand"], "radius": 0.02}}})
    other = scenario.task(start, {"hand": pose["hand"]}, lamp)
    assert scenario.robot.position_at(other.target) == pytest.approx(pose["hand"], abs=1e-3)
    assert (
        scenario.robot.chain.sweep(np.array([other.target])).clearance(scenario.world_for(other)).min() > 0.01
    )


@pytest.mark.slow
def test_presses_move_the_hand_without_tipping_it_and_the_lesson_plans_the_same_afterwards(tmp_path):
    scenario = load_scenario(SHELF)
    with Lesson(scenario, "robust", path=tmp_path / "lesson.jsonl") as lesson:
        first = lesson.plan()
        for _ in range(3):
            lesson.press(15, "up")
            lesson.update()
            plan = lesson.plan()
            assert scenario.judge(plan).success and turns(scenario.robot.chain, first, plan).max() < 10
    assert plan.path[15:25, 2].mean() > first.path[15:25, 2].mean() + 0.05
    taught = load_taught(tmp_path / "lesson.jsonl")
    again = taught.plan()
    assert again.dt == plan.dt and again.states == pytest.approx(plan.states, abs=1e-6)
    hop = taught.plan(target={"hand": [0.15, -0.5, 0.28], "rpy": [0, 1.5708, -1.3]})
    assert np.linalg.norm(np.diff(hop.path, axis=0), axis=1).sum() < 0.13 and hop.dt * hop.steps < 1.5


def test_a_plan_goes_round_the_arms_own_torso(small):
    scenario = small()
    plan = Lesson(scenario).plan()
    hands = plan.path[np.abs(plan.path[:, 1]) < 0.08]
    assert scenario.judge(plan).success is None and len(hands) and hands[:, 0].max() < 0.5 - 0.04


def test_an_older_cost_plans_as_it_did_but_its_plan_through_the_torso_fails(small):
    scenario = small(**FIRST_VERSION)
    assert scenario.judge(Lesson(scenario).plan()).text == "touches itself, with fore at torso"


def test_an_end_that_touches_the_arm_itself_is_refused_unless_those_links_may_touch(small, tmp_path):
    inside = {"target": [0, 0.6, 1.7]}
    with pytest.raises(InputError, match=r"at the target, .* touches itself, with fore at torso"):
        Lesson(small(**inside))
    pair = '<disable_collisions link1="torso" link2="{}"/>'
    (tmp_path / "arm.srdf").write_text(f"<robot>{pair.format('fore')}{pair.format('absent')}</robot>")
    for excuse in ({"srdf": tmp_path / "arm.srdf"}, {"may_touch": [["fore", "torso"]]}):
        assert Lesson(small(**inside, robot=excuse)).plan().states[-1, 0] == pytest.approx(0, abs=1e-4)


def test_links_that_touch_in_every_posture_are_found_out(small):
    ball = '<collision><geometry><sphere radius="0.05"/></geometry></collision>'
    wrist = robot(
        joint("a", "base", "one", shape=ball),
        joint("b", "one", "two", xyz="0.04 0 0", axis="0 1 0", shape=ball),
        joint("c", "two", "hand", xyz="0.04 0 0", shape=ball),
    )
    scenario = small(wrist, robot={"may_touch": [["one", "two"]]})
    assert "not checked against each other: one with hand" in scenario.caveat
    assert scenario.judge(Lesson(scenario).plan()).success is None


def test_a_duration_follows_from_moveits_limits_and_a_given_dt_is_kept_where_they_allow(small, tmp_path):
    limits = "joint_limits:\n  gripper: {max_velocity: 1}\n"
    limits += "  Waist: {has_velocity_limits: false, max_velocity: 0.1, "
    (tmp_path / "joint_limits.yaml").write_text(
        limits + "has_acceleration_limits: true, max_acceleration: 0.2}"
    )
    slow, free = {"robot": {"limits": tmp_path / "joint_limits.yaml"}}, {"dt": None, "steps": None}
    quick, gentle, given, stretched, unsaid = (
        Lesson(small(three_joints(), **settings)).plan()
        for settings in (free, free | slow, {}, slow, {"steps": None})
    )
    assert gentle.dt / quick.dt == pytest.approx(np.sqrt(2 / 0.2), rel=0.02)
    assert all(0.19 < np.abs(plan.inputs[:, 0]).max() <= 0.2 for plan in (gentle, stretched))
    assert (given.dt, given.steps, unsaid.dt) == (0.1, 30, 0.1) and 20 < unsaid.steps < 40


def test_joints_may_be_given_by_name(small):
    scenario = small(start={"elbow": 1.7, "WAIST": -0.8, "shoulder": 0.6}, target={"joints": [0.8, 0.5, 1.7]})
    assert (scenario.own.start, scenario.own.target) == ((-0.8, 0.6, 1.7), (0.8, 0.5, 1.7))


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"start": {"waist": 0, "shoulder": 0}}, "start needs the setting elbow"),
        ({"start": {"waist": 0, "shoulder": 0, "elbo": 1}}, "Did you mean start.elbow"),
        ({"target": {"hand": [0.3, 0.3, 0.3], **DOWN}}, "can be reached, but not with that orientation"),
        (
            {"robot": {"may_touch": [["for", "torso"]]}},
            "no link 'for', which may_touch names. Did you mean fore",
        ),
        ({"robot": {"may_touch": ["fore", "torso"]}}, "must list pairs of links"),
        ({"robot": {"srdf": "absent.srdf"}}, "absent.srdf: cannot be read"),
        ({"robot": {"srdf": EXAMPLE.with_name("arm.urdf.xacro")}}, "is a URDF, and not an SRDF"),
        ({"robot": {"limits": EXAMPLE}}, "needs the setting joint_limits"),
        ({"robot": {"holding": {"cup": {}}}}, "robot.holding.cup is not a setting"),
    ],
)
def test_bad_settings_name_their_cause(small, settings, cause):
    with pytest.raises(InputError, match=cause):
        small(**settings)


@pytest.mark.slow
def test_spheres_hold_a_bent_link_to_about_a_centimetre():
    parts = [trimesh.creation.capsule(0.15, 0.05), trimesh.creation.box([0.2, 0.06, 0.08])]
    link = trimesh.util.concatenate([parts[0], parts[1].apply_translation([0.155, 0, 0.07])])
    spheres = fit_spheres(np.array(link.triangles))
    centres, radii = spheres[:, :3], spheres[:, 3]
    surface = trimesh.sample.sample_surface(link, 5000, seed=0)[0]
    assert (np.linalg.norm(surface[:, None] - centres, axis=2) - radii).min(axis=1).max() <= 0
    directions = Rotation.random(200, random_state=0).apply([0, 0, 1])
    rims = (centres[:, None] + radii[:, None, None] * directions).reshape(-1, 3)
    to_capsule = np.linalg.norm(rims - rims.clip([0, 0, -0.075], [0, 0, 0.075]), axis=1) - 0.05
    to_box = np.linalg.norm(rims - rims.clip(*parts[1].bounds), axis=1)
    assert np.minimum(to_capsule, to_box).max() < 0.013 and len(spheres) < 150


@pytest.mark.slow
def test_a_plan_that_is_changed_under_way_keeps_its_beginning_and_takes_further_presses():
    lesson = Lesson(load_scenario(SHELF), "robust")
    plan = lesson.plan()
    for step in (8, 27):
        lesson.press(step, "up")
        lesson.update(replan_from=step + 3)
        before, plan = plan, lesson.plan()
        assert plan.first_step == step + 3 and plan.dt >= before.dt
        assert plan.path[: step + 4] == pytest.approx(before.path[: step + 4], abs=1e-9)
    assert lesson.press(40, "down").evidence
