"""What a lesson judged for a task is what it gives afterwards, though the cost has several minima."""

import json
import shutil

import numpy as np
import pytest

from dircorr_ros import load_scenario, load_taught
from dircorr_ros.cli.main import main
from dircorr_ros.planning.planner import Planner
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.storage import records
from dircorr_ros.teaching.storage.lesson_file import read_lesson
from support import DATA

pytestmark = pytest.mark.slow

# It was taught on task 1 alone, and holds no motions. Never regenerate it.
STORED = DATA / "lesson_arm_tasks.jsonl"
GUESSES = [record.weights for record in read_lesson(STORED)[1] if isinstance(record, records.Planned)]


@pytest.fixture(scope="module")
def arm():
    return load_scenario(STORED)


@pytest.fixture(scope="module")
def minima(arm):
    """Task 2's paths for the last guess: solved by way of the earlier guesses, and solved afresh."""
    problem = arm.problem_for(arm.tasks[1])
    planner = Planner(problem)
    over = [planner.plan(np.array(weights)) for weights in GUESSES][-1]
    through = Planner(problem).plan(over.weights)
    assert (arm.judge(over).success, arm.judge(through).success) == (True, False)
    return over.path, through.path


def guess(lesson, weights):
    """An update that leads to these very weights."""
    lesson.press(15, "up")
    lesson.record(records.Updated(lesson.iteration, weights, 0.0, 0.0))
    return lesson.plan()


def test_a_stored_lesson_gives_the_plan_that_it_marked_clear_though_it_never_showed_it(minima, capsys):
    task = ["--start", "-0.9,0.6,1.4,0,1.1,0", "--target", "0.35,0.45,0.35"]
    assert main(["plan", str(STORED), *task, "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert (result["success"], result["warnings"]) == (True, [])
    assert np.array(result["path"]) == pytest.approx(minima[0], abs=1e-3)


def test_resuming_it_finds_that_plan_too_and_stores_it(arm, minima, tmp_path):
    path = shutil.copy(STORED, tmp_path / "lesson.jsonl")
    with LessonEngine(arm, path=path) as lesson:
        lesson.plan()
        assert [verdict.success for verdict in lesson.verdicts()] == [True] * 3
        lesson.end("accepted")
        lesson.switch(2)
        assert lesson.plan().path == pytest.approx(minima[0], abs=1e-6)
    assert load_taught(path).solve(arm.tasks[1]).path == pytest.approx(minima[0], abs=1e-6)


@pytest.mark.parametrize("ended", [False, True])
@pytest.mark.parametrize("shown", [False, True])
def test_each_task_is_planned_afterwards_as_it_was_judged(arm, minima, tmp_path, shown, ended):
    path = tmp_path / "lesson.jsonl"
    with LessonEngine(arm, path=path, durable=False) as lesson:
        lesson.switch(2 if shown else 1)
        for weights in GUESSES[1:-1]:
            guess(lesson, weights)
            lesson.verdicts()  # which must not change where a later solve begins
        lesson.switch(1)
        guess(lesson, GUESSES[-1])
        texts = [verdict.text for verdict in lesson.verdicts()]
        paths = [lesson.standings.plan(ends, lesson.weights).path for ends in arm.tasks]
        if ended:
            lesson.end("quit")
    assert paths[1] == pytest.approx(minima[0 if shown else 1], abs=1e-6)

    taught = load_taught(path)
    with LessonEngine(arm, path=path, durable=False) as resumed:
        for at in (2, 1, 0):
            plan = taught.plan(arm.tasks[at].start, arm.tasks[at].target)
            resumed.switch(at + 1)
            assert plan.path == pytest.approx(paths[at], abs=1e-6)
            assert resumed.plan().path == pytest.approx(paths[at], abs=1e-6)
            assert plan.verdict == resumed.verdict.text == texts[at]


def test_undo_returns_to_the_plan_that_was_shown(arm, minima):
    lesson = LessonEngine(arm)
    lesson.switch(2)
    for weights in GUESSES[1:]:
        guess(lesson, weights)
    assert lesson.plan().path == pytest.approx(minima[0], abs=1e-6)
    lesson.press(15, "down")
    lesson.record(records.Updated(lesson.iteration, GUESSES[-1], 0.0, 0.0))
    lesson.adopt(Planner(lesson.problem).plan(lesson.weights), 0.0)
    assert lesson.plan().path == pytest.approx(minima[1], abs=1e-6)
    lesson.undo()
    assert lesson.plan().path == pytest.approx(minima[0], abs=1e-6)


def test_a_task_that_passed_and_no_longer_does_earns_a_warning(tmp_path):
    path = tmp_path / "lesson.jsonl"
    path.write_text(STORED.read_text().replace("[0.72,0.1,0.36]", "[0.72,0.1,0.9]"))
    plan = load_taught(path).plan()
    assert not plan.success
    assert "passed in the lesson, but does not now" in plan.warnings[0]


def test_a_plan_made_on_the_fly_does_not_speak_for_the_plan_from_the_start(tmp_path):
    with LessonEngine(load_scenario("mambo_gate"), path=tmp_path / "lesson.jsonl") as lesson:
        lesson.press(30, "left")
        lesson.update(replan_from=40)
        assert lesson.plan().first_step == 40
        assert lesson.verdicts()[0].text == load_taught(lesson.path).plan().verdict != lesson.verdict.text


def test_a_lesson_that_changed_between_an_arms_tasks_has_a_report(arm, tmp_path):
    with LessonEngine(arm, path=tmp_path / "lesson.jsonl") as lesson:
        lesson.switch(2)
        lesson.plan()
        lesson.end("quit")
    assert main(["report", str(lesson.path), "--output", str(tmp_path / "report")]) == 0
    (page,) = (tmp_path / "report").glob("*.html")
    assert "0 of 3 tasks pass" in page.read_text()
