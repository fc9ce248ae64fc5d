"""One lesson and one belief for several tasks."""

import json
from functools import partial

import pytest

from dircorr_ros import InputError, load_scenario
from dircorr_ros.cli.main import main
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.loop import teach
from dircorr_ros.teaching.teachers.simulated import Habits, Person, Watcher
from support import DATA

FILE = DATA / "three_tasks.yaml"
ROOM = load_scenario(FILE)
TASKS = ROOM.to_settings()["tasks"]


@pytest.mark.parametrize("online", [False, True])
@pytest.mark.parametrize("teacher", [Watcher, partial(Person, habits=Habits())])
@pytest.mark.slow
def test_a_simulated_teacher_works_on_tasks_that_fail_until_none_does(teacher, online):
    lesson = LessonEngine(ROOM)
    assert teach(lesson, teacher(ROOM, 0), 15, online) == "success"
    assert all(verdict.success for verdict in lesson.verdicts())
    assert len({press.task for press in lesson.history.presses}) > 1
    assert not any(lesson.history.plans[press.plan].success for press in lesson.history.presses)


def test_a_press_on_one_task_moves_the_plans_of_the_others():
    lesson = LessonEngine(ROOM)
    before = lesson.plan().path
    lesson.switch(2)
    assert lesson.plan().path[0] == pytest.approx(TASKS[1]["start"])
    assert lesson.press(45, "up").task == 2
    lesson.update()
    lesson.switch(1)
    assert lesson.plan().path[45, 2] > before[45, 2] + 0.05


def test_undo_returns_to_the_task_that_was_corrected():
    lesson = LessonEngine(ROOM)
    lesson.switch(3)
    before = lesson.plan().path
    lesson.press(45, "left")
    lesson.update()
    lesson.switch(1)
    lesson.undo()
    assert (lesson.task, lesson.history.presses) == (3, [])
    assert lesson.plan().path == pytest.approx(before, abs=1e-4)


@pytest.mark.parametrize("task", [0, 4, 1.5, "2"])
def test_a_task_that_does_not_exist_is_refused(task):
    lesson = LessonEngine(ROOM)
    with pytest.raises(InputError, match="as the lesson has 3"):
        lesson.switch(task)
    assert lesson.task == 1


def test_a_lesson_is_resumed_on_its_task_and_may_gain_tasks_but_not_lose_them(tmp_path):
    path = tmp_path / "lesson.jsonl"
    with LessonEngine(ROOM, path=path) as lesson:
        lesson.switch(2)
        lesson.press(45, "left")
        weights = lesson.update()
    with LessonEngine(ROOM, path=path) as lesson:
        assert (lesson.task, lesson.weights.tolist()) == (2, weights.tolist())

    before = path.read_bytes()
    with pytest.raises(InputError, match="tasks, which may only be added"):
        LessonEngine(load_scenario(FILE, {"tasks": TASKS[:2]}), path=path)
    assert path.read_bytes() == before

    with LessonEngine(load_scenario(FILE, {"tasks": [*TASKS, {"start": [-2, 1, 1]}]}), path=path) as lesson:
        assert (lesson.task, lesson.weights.tolist()) == (4, weights.tolist())
        assert lesson.plan().path[0] == pytest.approx([-2, 1, 1])
    assert len(load_scenario(path).tasks) == 4


def test_a_file_of_presses_names_its_tasks_and_so_does_the_json(tmp_path, capsys):
    (tmp_path / "presses.csv").write_text("iteration,step,key,task\n1,40,left,3\n2,45,w,2\n")
    assert main(["learn", str(FILE), "--teacher", str(tmp_path / "presses.csv"), "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert [(press["task"], press["key"]) for press in result["pressed"]] == [(3, "left"), (2, "w")]
    assert {(1, 3), (2, 2)} <= {(plan["iteration"], plan["task"]) for plan in result["plans"]}
    assert [task["start"] for task in result["tasks"]] == [task["start"] for task in TASKS]
    assert result["success"] == all(task["success"] for task in result["tasks"])


@pytest.mark.parametrize(
    ("rows", "message"),
    [("1,40,left,4", "are 1 to 3"), ("1,40,left,1\n1,45,w,2", "iteration 1 is on task 1")],
)
@pytest.mark.slow
def test_a_press_for_the_wrong_task_is_refused(rows, message, tmp_path, capsys):
    (tmp_path / "presses.csv").write_text(f"iteration,step,key,task\n{rows}\n")
    assert main(["learn", str(FILE), "--teacher", str(tmp_path / "presses.csv")]) == 2
    assert message in capsys.readouterr().err
