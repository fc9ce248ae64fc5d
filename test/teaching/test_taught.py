import json
import sys

import numpy as np
import pytest

from dircorr_ros import InputError, Lesson, load_scenario, load_taught
from dircorr_ros.teaching.engine import LessonEngine
from support import DATA, ROOT


@pytest.fixture(scope="module")
def room():
    return load_taught(DATA / "lesson_format_3.jsonl")


@pytest.mark.parametrize("format", [1, 2, 3])
def test_a_stored_lesson_finds_its_last_plan_again_and_reaches_other_targets(format, stored):
    path = stored(format)
    before, taught = path.read_bytes(), load_taught(path)
    last = [line for line in map(json.loads, before.splitlines()) if line["type"] == "plan"][-1]
    ends = taught.scenario.tasks[last.get("task", 1) - 1]
    plan = taught.plan(ends.start, ends.target)
    assert plan.path == pytest.approx(np.array(last["path"]), abs=1e-3)

    shift = np.array([0, -0.3, 0.2])
    moved = taught.plan(ends.start + shift, ends.target + shift)
    assert moved.path[0] == pytest.approx(ends.start + shift)
    assert moved.path[-1] == pytest.approx(plan.path[-1] + shift, abs=0.05)
    assert path.read_bytes() == before


def test_a_plan_does_not_depend_on_those_before_it(room):
    first = room.plan(start=[-2, 0.4, 1.1])
    room.plan([2, 1, 1.8], [-2, -1, 0.6])
    assert room.plan(start=[-2, 0.4, 1.1]).path.tolist() == first.path.tolist()
    assert (first.success, first.warnings) == (True, ())


def test_a_far_task_is_planned_with_a_warning(room):
    assert "its target is 1.80 m away" in room.plan([-2, 0.6, 0.8], [0.2, 0, 0.8]).warnings[0]


@pytest.mark.parametrize(
    ("task", "message"),
    [
        ({"start": [-3, 0, 1]}, r"start \(-3, 0, 1\) lies outside the fence"),
        ({"target": [1.6, -0.35, 1]}, "target .* lies in a gate's frame or an obstacle"),
        ({"start": [-2, 0]}, "needs 3 numbers"),
        ({"target": [2, 0, np.nan]}, "must be finite"),
        ({"target": "home"}, "must be a list of numbers"),
    ],
)
def test_a_task_that_cannot_be_done_is_refused(room, task, message):
    with pytest.raises(InputError, match=message):
        room.plan(**task)


def test_the_weights_are_kept_as_a_scenario_that_plans_alike(room, tmp_path):
    assert room.save(tmp_path / "kept.yaml") == []
    kept = load_taught(tmp_path / "kept.yaml")
    assert (kept.weights.tolist(), kept.scenario.tasks) == (room.weights.tolist(), room.scenario.tasks)
    task = [-2, 0.3, 1], [2, 0.2, 0.9]
    assert kept.plan(*task).path == pytest.approx(room.plan(*task).path, abs=1e-4)

    lesson = LessonEngine(load_scenario(tmp_path / "kept.yaml"))
    lesson.plan()
    assert lesson.verdict.success
    with pytest.raises(InputError, match="every weight is pinned"):
        lesson.press(10, "left")


def test_a_lesson_that_still_runs_gives_its_latest_weights_with_a_warning(tmp_path):
    with LessonEngine(load_scenario("pendulum"), path=tmp_path / "lesson.jsonl") as lesson:
        lesson.press(4, "left")
        with pytest.raises(InputError, match=r"unfinished.*learned nothing yet"):
            load_taught(lesson.path)
        lesson.update()
        plan = load_taught(lesson.path).plan()
        assert plan.weights.tolist() == lesson.weights.tolist()
        assert "unfinished" in plan.warnings[0]


def test_a_lesson_never_imports_the_code_it_names(stored, monkeypatch):
    path = stored(3)
    path.with_name("planted.py").write_text("raise SystemExit('imported')")
    monkeypatch.syspath_prepend(path.parent)
    path.write_text(path.read_text().replace('"model":"drone_room"', '"model":"planted:model"'))
    with pytest.raises(InputError, match="which a lesson may not import"):
        load_taught(path)
    with pytest.raises(InputError, match="was not taught on"):
        load_taught(path, DATA / "three_tasks.yaml")
    assert "planted" not in sys.modules


def test_a_robot_of_ones_own_is_planned_once_its_scenario_is_named(tmp_path):
    file = ROOT / "examples/rover/rover.yaml"
    with LessonEngine(load_scenario(file), path=tmp_path / "rover.jsonl") as lesson:
        lesson.press(20, "left")
        lesson.update()
    plan = load_taught(lesson.path, file).plan(target=[2, 0.3])
    assert plan.path[-1] == pytest.approx([2, 0.3, 0], abs=0.1)


def test_a_place_in_the_room_becomes_an_arms_angles():
    arm = load_scenario("arm_game")
    target = arm.target_at(np.array([-0.8, 1.1, 0]), arm.own)
    assert arm.problem_for(arm.task(target=target)).goal == pytest.approx([-0.8, 1.1, 0], abs=0.01)
    assert arm.robot.start_at(
        None, np.array([0.4, -1.0, 0, 0]), arm.own, arm.builder.model_for
    ) == pytest.approx([0.4, -1.0])


def test_a_drone_on_the_floor_or_at_the_fence_gets_a_start_that_it_can_fly_from(room):
    for position in ([-1, 0.8, 0.02], [2.55, -1.2, 2.1]):
        start = room.scenario.robot.start_at(np.array(position), None, room.scenario.own, None)
        assert start[:2] == pytest.approx(position[:2], abs=0.3)
        assert not any("refuse" in text for text in room.plan(start, [start[0] / 2, 0.8, 1]).warnings)


@pytest.mark.parametrize("name", ["pendulum", "mambo_gate"])
def test_a_scenario_that_was_never_taught_gives_the_plan_for_its_first_guess(name):
    assert load_taught(name).plan().path == pytest.approx(Lesson(load_scenario(name)).plan().path, abs=1e-6)
