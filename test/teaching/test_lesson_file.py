import json
import shutil
import sys

import numpy as np
import pytest

from dircorr_ros import InputError, load_scenario
from dircorr_ros.planning.planner import Planner
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.loop import teach
from dircorr_ros.teaching.storage.lesson_file import read_lesson
from dircorr_ros.teaching.storage.records import (
    TYPES,
    Approved,
    Edited,
    Header,
    Pressed,
    Relaid,
    Reread,
    Rerouted,
    Switched,
)
from dircorr_ros.teaching.teachers.simulated import GradientTeacher

PENDULUM = load_scenario("pendulum")


def taught(path, learner="", updates=3, online=False):
    with LessonEngine(PENDULUM, learner, path=path, durable=False) as lesson:
        teach(lesson, GradientTeacher(PENDULUM, 0), updates, online)
        return lesson.weights


@pytest.fixture
def path(tmp_path):
    taught(tmp_path / "lesson.jsonl")
    return tmp_path / "lesson.jsonl"


def test_a_press_is_in_the_file_before_it_is_acknowledged(tmp_path):
    with LessonEngine(PENDULUM, path=tmp_path / "new" / "lesson.jsonl") as lesson:
        press = lesson.press(4, "left")
        assert read_lesson(lesson.path)[1][-1] == press


@pytest.mark.parametrize("learner", ["mve", "robust", "magnitude"])
@pytest.mark.slow
def test_a_file_cut_off_anywhere_resumes_to_the_same_weights(tmp_path, learner):
    whole, cut = tmp_path / "whole.jsonl", tmp_path / "cut.jsonl"
    expected = taught(whole, learner)
    content = whole.read_bytes()
    line_ends = [index for index, byte in enumerate(content) if byte == ord("\n")]
    for size in [0, 7, *(end + shift for end in line_ends for shift in (-20, 0, 1))]:
        cut.write_bytes(content[:size])
        assert taught(cut, learner) == pytest.approx(expected, abs=1e-7)
        assert cut.read_bytes().startswith(content[: content.rfind(b"\n", 0, size) + 1])
        assert sum(isinstance(record, Pressed) for record in read_lesson(cut)[1]) == 3
    assert content[line_ends[0] + 1 : line_ends[1] - 20] in (tmp_path / "cut.jsonl.torn").read_bytes()


def test_undo_repeat_and_widen_are_recorded_and_resumed(path):
    with LessonEngine(PENDULUM, path=path) as lesson:
        lesson.undo()
        lesson.widen()
        lesson.press(3, "left")
        lesson.update()
        lesson.repeat()
        lesson.press(9, "left")
        shutil.copy(path, path.with_name("copy.jsonl"))
        plan_id, expected = lesson.plan_id, lesson.update()
    with LessonEngine(PENDULUM, path=path.with_name("copy.jsonl")) as resumed:
        assert resumed.plan_id == plan_id
        assert resumed.update().tolist() == expected.tolist()


def test_a_scenario_with_wider_bounds_continues_the_lesson(path):
    with LessonEngine(load_scenario("pendulum", {"features": {"angle": [-5, 5]}}), path=path) as lesson:
        assert (lesson.bounds.lower[1], lesson.iteration) == (-5, 4)


@pytest.mark.parametrize(
    ("scenario", "learner", "message"),
    [
        (
            load_scenario("arm"),
            "",
            "different scenario. pendulum as stored and arm differ in features, model",
        ),
        (load_scenario("pendulum", {"steps": 31}), "", "differ in steps"),
        (load_scenario("pendulum", {"features": {"angle": [0, 4]}}), "", "may only be widened"),
        (PENDULUM, "robust", "taught with the mve learner, not robust"),
    ],
)
def test_another_scenario_or_learner_is_refused(path, scenario, learner, message):
    before = path.read_bytes()
    with pytest.raises(InputError, match=message):
        LessonEngine(scenario, learner, path=path)
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text.replace('"format":3', '"format":6'), "has lesson format 6"),
        (
            lambda text: "\n".join(
                json.dumps(json.loads(line), sort_keys=True) for line in text.splitlines()
            ),
            "reordered",
        ),
        (lambda text: "my notes", "is not a lesson file"),
        (lambda text: "iteration,step,key\n1,2,up\n", "is not a lesson file"),
        (
            lambda text: text.replace('"type":"press"', '"type":"pre', 1),
            "lesson.jsonl:3: this line is damaged",
        ),
        (lambda text: text.replace('"evidence":[', '"evidence":[NaN,', 1), ":3: the press record's evidence"),
        (lambda text: text.replace('"evidence":[', '"evidence":[1,', 1), "record 3 does not fit"),
        (lambda text: text + '{"type":"undo"}\n' * 4, "does not fit"),
        (lambda text: text.replace('"weights":[', f'"weights":[{10**400},'), "weights is damaged"),
        (lambda text: text + "[" * 100_000 + "\n", "is damaged"),
    ],
)
def test_a_file_that_cannot_be_continued_is_left_as_it_is(path, damage, message):
    path.write_text(damaged := damage(path.read_text()))
    with pytest.raises(InputError, match=message):
        LessonEngine(PENDULUM, path=path)
    assert path.read_text() == damaged


@pytest.mark.parametrize("ending", [b"\r\n", b"\r"])
def test_other_line_endings_are_not_taken_for_a_torn_line(path, ending):
    expected = read_lesson(path)
    path.write_bytes(path.read_bytes().replace(b"\n", ending))
    assert read_lesson(path) == expected
    taught(path, updates=4)
    assert read_lesson(path)[1][: len(expected[1])] == expected[1]


def test_a_second_writer_is_refused(path):
    with LessonEngine(PENDULUM, path=path), pytest.raises(InputError, match="another lesson is writing"):
        LessonEngine(PENDULUM, path=path)
    assert taught(path, updates=4).any()


def test_a_lesson_never_imports_the_code_it_names(path, monkeypatch):
    path.with_name("planted.py").write_text("raise SystemExit('imported')")
    monkeypatch.syspath_prepend(path.parent)
    path.write_text(path.read_text().replace('"model":"pendulum"', '"model":"planted:model"'))
    with pytest.raises(InputError, match="which a lesson may not import"):
        LessonEngine(load_scenario(path), path=path)
    with pytest.raises(InputError, match="differ in model"):
        LessonEngine(PENDULUM, path=path)
    assert "planted" not in sys.modules


def read_whole(path):
    """The lines, and the records, which hold their every field. Those added since have their defaults."""
    lines = [json.loads(line) for line in path.read_text().splitlines()]
    header, records = read_lesson(path)
    since = {
        "plan": {"task": 1, "motion": "", "dt": 0.0, "unpaced": ""},
        "task": {"objects": "", "made_up": False, "via": []},
        "press": {"task": 1, "to": [], "link": "", "weights": [], "cuts": [], "passed_over": []},
        "end": {"successes": [], "verdicts": [], "motions": [], "belief": ""},
        "update": {"belief": "", "rules": None, "sureness": []},
        "replan": {"rules": None, "sureness": []},
        "widen": {"belief": ""},
        "run": {"log": ""},
        "reread": {"dragged": [], "cuts": []},
    }
    read = [{"type": TYPES[type(record)], **vars(record)} for record in (header, *records)]
    assert read == [since.get(line["type"], {}) | line for line in lines]
    return lines, records


def goes_on_from_last_plan(lesson, lines):
    last = [line for line in lines if line["type"] == "plan"][-1]
    assert (lesson.task, lesson.weights.tolist()) == (last.get("task", 1), last["weights"])
    assert lesson.belief.guess == pytest.approx(lesson.weights[lesson.bounds.free])
    assert abs(lesson.plan().path - last["path"]).max() < 1e-3


def test_a_released_lesson_of_format_1_opens_whole_and_goes_on(stored):
    """The fixture is what users have stored. Never regenerate it."""
    path = stored(1)
    lines, records = read_whole(path)
    later = {Reread, Switched, Approved, Edited, Rerouted, Relaid}
    assert {type(record) for record in records} == set(TYPES) - {Header, *later}

    for scenario in (load_scenario(path), load_scenario("mambo_gate")):
        with LessonEngine(scenario, path=path) as lesson:
            assert lesson.weights.tolist() == [line for line in lines if "weights" in line][-1]["weights"]
            lesson.plan()
            assert lesson.verdict.success


def test_a_released_lesson_of_format_2_opens_whole_and_goes_on(stored):
    """It has bursts, and went over to automatic features. Never regenerate it."""
    path = stored(2)
    lines, records = read_whole(path)
    assert Reread in map(type, records)

    with LessonEngine(load_scenario(path), path=path) as lesson:
        assert len(lesson.history.presses) > len(lesson.history.corrections)
        goes_on_from_last_plan(lesson, lines)


def test_a_released_lesson_of_format_5_opens_whole_and_plans_as_it_did(stored):
    """It is a lap round an object, whose via was changed after a press. Never regenerate it."""
    path = stored(5)
    lines, records = read_whole(path)
    assert {Rerouted, Relaid} <= set(map(type, records))

    with LessonEngine(load_scenario(path), path=path) as lesson:
        assert len(lesson.endpoints.via) == 3
        afresh = Planner(lesson.problem).plan(lesson.weights)
        for plan in (lesson.plan(), afresh):
            assert plan.states == pytest.approx(np.array(lines[-1]["states"]), abs=1e-5)


@pytest.mark.slow
def test_a_released_lesson_of_format_4_opens_whole_and_goes_on(stored):
    """It has learned three rules, of which one was edited, and has made up a task. Never regenerate it."""
    path = stored(4)
    lines, records = read_whole(path)
    assert {Approved, Edited, Switched} <= set(map(type, records))

    with LessonEngine(load_scenario(path), path=path, simulated=True) as lesson:
        stored_rules = [line["rules"] for line in lines if line.get("rules")]
        assert [rule.settings() for rule in lesson.rules] == stored_rules[-1]
        assert lesson.task == 2 and lesson.plan().states == pytest.approx(
            np.array(lines[-1]["states"]), abs=1e-5
        )
    with LessonEngine(
        load_scenario(path), path=path
    ) as lesson:  # A real arm has no use for that arrangement.
        assert lesson.task == 1 and not any(task.objects for task in lesson.history.tasks)
        lesson.approve()
        assert len(lesson.rules) == 3 and {"tilt": 0.08} in [rule.settings() for rule in lesson.rules]


@pytest.mark.slow
def test_a_released_lesson_of_format_3_opens_whole_and_goes_on(stored):
    """It was flown with three tasks, and resumed with a fourth. Never regenerate it."""
    path = stored(3)
    lines, records = read_whole(path)
    assert Switched in map(type, records)

    with LessonEngine(load_scenario(path), path=path) as lesson:
        assert len(lesson.history.tasks) == 4
        assert len({press.task for press in lesson.history.presses}) > 1
        goes_on_from_last_plan(lesson, lines)
        assert [verdict.text for verdict in lesson.verdicts()] == lines[-1]["verdicts"]


@pytest.mark.slow
def test_undo_far_back_finds_the_beliefs_that_were_dropped():
    lesson, guesses = LessonEngine(PENDULUM, "robust"), []
    teach(lesson, GradientTeacher(PENDULUM, 0), 70, observe=lambda now, _: guesses.append(now.belief.guess))
    for guess in guesses[-2:-30:-1]:
        lesson.undo()
        assert lesson.belief.guess.tolist() == guess.tolist()
