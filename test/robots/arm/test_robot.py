"""Scenarios and lessons with ``model: urdf``."""

import csv
import json
import shutil

import numpy as np
import pytest

from dircorr_ros import InputError, SolveError, load_scenario, load_taught
from dircorr_ros.cli.main import main
from dircorr_ros.geometry.halting import halt_on
from dircorr_ros.planning.planner import Planner
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.loop import teach
from dircorr_ros.teaching.teachers.simulated import Watcher
from support import DATA
from support.arms import EXAMPLE, joint, robot, scenario_in, three_joints

pytestmark = pytest.mark.slow

ARM = load_scenario(EXAMPLE)
WAYS = {
    "up": [0, 0, 1],
    "down": [0, 0, -1],
    "left": [0, 1, 0],
    "right": [0, -1, 0],
    "w": [1, 0, 0],
    "s": [-1, 0, 0],
}
ABOVE_THE_ELBOW = [{"box": {"lower": [0.15, -0.03, 0.65], "upper": [0.3, 0.03, 0.9]}}]


@pytest.fixture
def small(tmp_path, monkeypatch):
    """Makes scenarios for a small arm, each of which is quicker to interpret than to compile."""
    monkeypatch.setenv("DIRCORR_COMPILE", "0")
    return lambda text=None, **settings: scenario_in(tmp_path, text or three_joints(), **settings)


def limit(lower=-2.5, upper=2.5, velocity=2):
    return f'<limit lower="{lower}" upper="{upper}" velocity="{velocity}" effort="1"/>'


def test_keys_and_pushes_move_the_hand_along_the_worlds_axes():
    controls, aslant = ARM.controls, np.array([0.6, 0, -0.8])
    for state in LessonEngine(ARM).plan().states[::10]:
        pushes = [(controls.direction(key, state), way) for key, way in WAYS.items()]
        for direction, way in [*pushes, (controls.push(state, aslant), aslant)]:
            moved = np.diff(ARM.robot.chain.hand(state[:6] + np.outer([0, 1e-6], direction)), axis=0)[0]
            assert moved / np.linalg.norm(moved) == pytest.approx(way, abs=0.01)
            assert controls.arrow(state, direction) == pytest.approx(way, abs=0.01)


@pytest.mark.parametrize("key", ["up", "down", "w", "s"])
def test_a_press_bends_the_hands_path_its_way(key):
    lesson = LessonEngine(ARM)
    before = lesson.plan().path
    lesson.press(18, key)
    lesson.update()
    assert (lesson.plan().path - before)[25] @ WAYS[key] > 0.03
    assert lesson.plan().states[-1] == pytest.approx([*ARM.own.target, *np.zeros(6)], abs=1e-3)


def test_an_arm_in_a_plane_has_no_keys_out_of_it(small):
    flat = robot(
        joint("a", "base", "one", xyz="0 0 0.2", rpy="1.5707963267949 0 0", axis="0 1 0"),
        joint("b", "one", "two", xyz="0.3 0 0", axis="0 1 0"),
        joint("c", "two", "hand", "prismatic", axis="1 0 0", more=limit(0.1, 0.4)),
    )
    scenario = small(flat, start=[0, 1, 0.2], target=[1.5, 1, 0.2])
    assert set(scenario.controls.keys) == {"left", "right", "w", "s"}
    assert not [name for name in scenario.feature_names if "up" in name]


def test_the_verdict_the_stop_and_the_watcher_see_the_elbow(small):
    scenario = small(obstacles=ABOVE_THE_ELBOW)
    lesson = LessonEngine(scenario)
    plan = lesson.plan()
    assert scenario.world.clearance(plan.path).min() > 0.2
    assert lesson.verdict.text.endswith(("the obstacle with upper", "the obstacle with fore"))
    halt = halt_on(scenario.robot.sweep(plan.states, None), scenario.world)
    assert (
        scenario.robot.chain.sweep(plan.states[: int(halt.step) + 1, :3]).clearance(scenario.world).min()
        >= 0.02
    )
    assert teach(lesson, Watcher(scenario, 0), 8) == "success"
    assert halt_on(scenario.robot.sweep(lesson.plan().states, None), scenario.world) is None


def test_a_gate_and_the_fence_count_the_whole_arm_but_a_table_under_its_base_does_not(small):
    plan, table = LessonEngine(small()).plan(), [{"box": {"lower": [-1, -1, -0.1], "upper": [1, 1, 0]}}]
    assert small(obstacles=table).judge(plan).success
    gate = {"center": plan.path[15], "width": 0.2, "height": 0.2, "yaw": 1.57}
    assert small(gate=gate).judge(plan).text == "touches the frame of the gate with fore"
    fenced = small(obstacles=table, fence={"lower": [-1, -1, 0], "upper": [1, 1, 0.6]})
    assert "m with upper, and is not clear even at its start" in fenced.judge(plan).text
    assert "would leave the fence" in halt_on(fenced.robot.sweep(plan.states, None), fenced.world).detail


def test_no_weights_take_a_plan_beyond_a_limit(small):
    """The elbow begins and ends on its limit, and the waist has little time to spare."""
    scenario = small(three_joints(waist=limit(velocity=0.72), elbow=limit(1.3, 1.7)))
    planner, rng = Planner(scenario.problem), np.random.default_rng(0)
    for _ in range(6):
        states = planner.plan(rng.uniform(scenario.bounds.lower, scenario.bounds.upper)).states
        assert 1.3 <= states[:, 2].min() <= states[:, 2].max() <= 1.7 and np.abs(states[:, 3]).max() <= 0.72
        assert states[-1, :3] == pytest.approx(scenario.own.target, abs=0.01)


def test_a_plan_that_is_forced_beyond_a_limit_is_refused_by_the_joints_name(small):
    forced = small(three_joints(elbow=limit(1.3, 1.8)), features={"z": -1e8, "effort": 1})
    with pytest.raises(SolveError, match=r"(puts|moves) (elbow|shoulder) at .* its limit"):
        LessonEngine(forced).plan()


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"start": [0, 0.6, 2.6]}, "the start puts elbow at 2.6 rad, outside its limits of -2.5 to 2.5"),
        ({"steps": 8, "cost_versions": {"arm_pace": 1}}, "Waist needs 1 s .* Raise steps"),
        ({"start": [0, 0]}, r"start needs 3 numbers \(Waist, shoulder, elbow\), not 2"),
        ({"target": None}, "target needs 3 numbers"),
        ({"target": {"hand": [2, 0, 0.3]}}, "target.hand is out of the hand's reach by 1.200 m"),
        ({"target": {"hnd": [0.3, 0, 0.3]}}, "Did you mean target.hand"),
        ({"robot": None}, "needs the setting robot"),
        ({"robot": {"file": "absent.urdf"}}, "absent.urdf: cannot be read"),
        ({"robot": {"tpi": "hand"}}, "Did you mean robot.tip"),
        ({"model": "arm"}, "robot is only for model: urdf"),
    ],
)
def test_bad_settings_name_their_cause(small, settings, cause):
    with pytest.raises(InputError, match=cause):
        LessonEngine(small(**settings))


@pytest.mark.parametrize("target", [[0.35, 0.45, 0.35], {"hand": [0.35, 0.45, 0.35]}])
def test_a_target_may_be_a_place_for_the_hand(target):
    for changes in ({"target": target}, {"tasks": [{"target": target}]}):
        (task,) = load_scenario(EXAMPLE, changes).tasks
        assert ARM.robot.chain.hand(np.array([task.target]))[0] == pytest.approx([0.35, 0.45, 0.35], abs=1e-4)
        assert np.abs(np.subtract(task.target, ARM.own.target)).max() < 0.7


def test_a_click_is_a_place_for_the_hand_that_must_leave_the_arm_clear():
    target = ARM.target_at(np.array([0.2, 0.5, 0.5]), ARM.own)
    assert ARM.robot.chain.hand(np.array([target]))[0] == pytest.approx([0.2, 0.5, 0.5], abs=1e-4)
    with pytest.raises(InputError, match=r"puts \w+_finger in an obstacle"):
        ARM.target_at(np.array([0.57, 0, 0.43]), ARM.own)


def test_a_lesson_needs_no_urdf_and_gives_its_joints_by_name(tmp_path, capsys):
    folder, path = shutil.copytree(EXAMPLE.parent, tmp_path / "arm"), str(tmp_path / "lesson.jsonl")
    assert main(["learn", str(folder / "arm.yaml"), "--lesson", path]) == 0
    assert main(["learn", str(EXAMPLE), "--lesson", path]) == 0  # the same arm, from elsewhere
    with pytest.raises(InputError, match="differ in robot"):
        LessonEngine(load_scenario(EXAMPLE, {"robot": {"args": {"forearm": 0.3}}}), path=path)
    shutil.rmtree(folder)
    for name in ("way.csv", "kept.yaml", "way.json"):
        assert main(["plan", path, "--out", str(tmp_path / name)]) == 0
    assert main(["report", path, "--output", str(tmp_path / "report.html")]) == 0
    rows, result = (
        list(csv.DictReader((tmp_path / "way.csv").open())),
        json.loads((tmp_path / "way.json").read_text()),
    )
    assert list(rows[0])[:10] == ["t", "x", "y", "z", *ARM.robot.chain.names] and result["success"]
    assert [float(row["elbow"]) for row in rows] == pytest.approx(result["joints"]["elbow"], abs=1e-8)
    assert load_taught(tmp_path / "kept.yaml").plan().path == pytest.approx(
        np.array(result["path"]), abs=1e-4
    )
    assert load_taught(path).plan(target=[0.3, 0.45, 0.4]).path[-1] == pytest.approx(
        [0.3, 0.45, 0.4], abs=1e-3
    )


def test_a_lesson_resumes_with_its_own_capsules_and_its_own_joints_for_a_place(small, tmp_path):
    ball = '<collision><geometry><sphere radius="0.1"/></geometry></collision>'
    path, place = tmp_path / "lesson.jsonl", np.array([0.3, 0.4, 0.4])
    with LessonEngine(small(three_joints(forearm=ball), target={"hand": place}), path=path) as first:
        assert first.plan().path[-1] == pytest.approx(place, abs=1e-3)
    with LessonEngine(small(target={"hand": place + 2e-5}), path=path) as second:
        now, before = (each.scenario.to_settings(spelt_out=True) for each in (second, first))
    now["robot"] = now["robot"] | {"look": before["robot"]["look"]}  # Only that is taken anew.
    assert now == before


def test_a_lesson_never_reads_a_file_that_it_names(tmp_path):
    header, *rest = (DATA / "lesson_arm.jsonl").read_text().splitlines()
    header = json.loads(header)
    header["scenario"]["robot"]["file"] = str(EXAMPLE.with_name("arm.urdf.xacro"))
    (tmp_path / "lesson.jsonl").write_text("\n".join([json.dumps(header), *rest, ""]))
    with pytest.raises(InputError, match="cannot be read for a lesson"):
        load_taught(tmp_path / "lesson.jsonl")


def test_the_stored_lesson_of_an_arm_plans_as_it_did():
    records = [json.loads(line) for line in (DATA / "lesson_arm.jsonl").read_text().splitlines()]
    plan = load_taught(DATA / "lesson_arm.jsonl").plan()
    assert plan.success and plan.states == pytest.approx(np.array(records[-1]["states"]), abs=1e-4)


def test_an_arms_scenario_is_extended_and_resumed_like_any_other(small, tmp_path):
    small()
    (tmp_path / "room.yaml").write_text("extends: arm.yaml\nfence: {lower: [-1, -1, 0], upper: [1, 1, 1]}\n")
    (tmp_path / "more").mkdir()
    (tmp_path / "more/tasks.yaml").write_text(
        "extends: ../room.yaml\nrobot: {file: ../arm.urdf}\nfence: null\nstart: [-0.7, 0.6, 1.7]\n"
        "tasks: [{start: [-0.8, 0.6, 1.7]}, {start: [-0.8, 0.5, 1.7], target: {hand: [0.3, 0.4, 0.4]}}]\n"
    )
    for _ in ("begun", "resumed"):
        with LessonEngine(
            load_scenario(tmp_path / "more/tasks.yaml"), path=tmp_path / "lesson.jsonl"
        ) as lesson:
            assert lesson.scenario.world.fence is None and lesson.scenario.own.start[0] == -0.7
            lesson.switch(2)
            assert lesson.plan().path[-1] == pytest.approx([0.3, 0.4, 0.4], abs=1e-3)


def test_a_gantry_that_starts_on_its_limits_is_taught_and_its_joints_keep_their_columns(small, tmp_path):
    rail = {"kind": "prismatic", "more": limit(0, 1, 0.5)}
    gantry = robot(
        joint("x", "base", "bridge", axis="1 0 0", xyz="0 0 1", **rail),
        joint("y", "bridge", "carriage", axis="0 1 0", **rail),
        joint("z", "carriage", "hand", axis="0 0 -1", **rail),
    )
    crate = [{"box": {"lower": [0.4, -0.1, 0], "upper": [0.6, 0.5, 0.4]}}]
    scenario = small(gantry, steps=40, start=[0, 0, 0.7], target=[1, 0, 0.7], obstacles=crate)
    with LessonEngine(scenario, path=tmp_path / "lesson.jsonl") as lesson:
        assert teach(lesson, Watcher(scenario, 0), 6) == "success" and lesson.history.presses
    assert main(["plan", str(lesson.path), "--out", str(tmp_path / "way.csv")]) == 0
    assert "t,x,y,z,joint x,joint y,joint z" in (tmp_path / "way.csv").read_text()
