"""Learning rules through the Python API."""

import json

import numpy as np
import pytest
import yaml

from dircorr_ros import InputError, Lesson, load_scenario, load_taught
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.loop import teach
from dircorr_ros.teaching.progress import progress
from dircorr_ros.teaching.rules.telling import sentences
from dircorr_ros.teaching.settings import LessonSettings
from dircorr_ros.teaching.teachers.with_rules import TeacherWithRules
from dircorr_ros.ui.report.account import Account
from dircorr_ros.ui.report.document import document
from dircorr_ros.ui.report.figures import Figures
from support.rules import PLANT, WORKSPACE, correct, from_plant, nearest_the_plant, room, speeds

ONLY_PLANT = {"objects": {"plant": PLANT}}
AWAY = {"away_from": "plant", "distance": 0.9}


@pytest.fixture(scope="module")
def scenario():
    return room(**ONLY_PLANT)


@pytest.fixture(scope="module")
def roomy():
    return room(**WORKSPACE)


@pytest.mark.parametrize("lead", [1.3, 0.5, -0.8])
def test_one_press_early_or_late_gives_a_rule_that_the_next_plan_keeps(scenario, lead):
    lesson = Lesson(scenario)
    before, plan = lesson.plan(), correct(lesson, "left", lead=lead)
    (rule,) = lesson.rules
    assert (
        rule["away_from"] == "plant"
        and from_plant(before.path).min() < rule["distance"] < from_plant(plan.path).min()
    )


def test_a_push_teaches_as_its_key_does(scenario):
    lesson, by_key = Lesson(scenario), Lesson(scenario)
    step = nearest_the_plant(plan := lesson.plan()) - 6
    lesson.press(step, "push", scenario.controls.push(plan.states[step], np.array([0.1, 1, 0])))
    lesson.update()
    correct(by_key, "left", step)
    assert lesson.rules == by_key.rules != []


def test_a_press_the_other_way_loosens_a_rule_whether_learned_or_written(scenario):
    learned, written = Lesson(scenario), Lesson(room(**ONLY_PLANT, rules=[AWAY]))
    correct(learned, "left")
    for lesson in (learned, written):
        before = lesson.rules[0]["distance"]
        correct(lesson, "right")
        assert [rule["distance"] < before - 0.03 for rule in lesson.rules] == [True]


def test_slower_and_faster_move_a_limit_on_speed(scenario):
    lesson = Lesson(scenario)
    paces = [
        speeds(plan)[nearest_the_plant(plan)]
        for plan in (lesson.plan(), correct(lesson, "slower"), correct(lesson, "faster"))
    ]
    assert paces[1] < 0.95 * paces[2] < 0.95 * paces[0]


def test_a_wrong_press_is_outvoted(scenario):
    lesson = Lesson(scenario)
    correct(lesson, "down")
    assert "below" in lesson.rules[0]
    for _ in range(3):
        correct(lesson, "up")
    assert not any(rule.get("below", 9) < 1.1 for rule in lesson.rules)


@pytest.mark.parametrize("simulated", [False, True])
def test_approvals_invent_no_rule_and_the_questions_come_to_an_end(roomy, simulated):
    lesson, places = Lesson(roomy, seed=1, simulated=simulated), set()
    for _ in range(8):
        plan = lesson.plan()
        places.add(tuple(plan.objects["plant"].center))
        assert (np.abs(plan.path[[0, -1], :2]) <= [2.41, 1.41]).all()
        lesson.approve()
        assert lesson.rules == []
        if (task := lesson.suggest()) is None:
            break
        assert task == lesson.suggest() == lesson.task + 1
        lesson.switch(task)
    assert 3 <= lesson.task <= 7 and (len(places) > 1) == simulated


def test_of_listed_tasks_it_asks_for_the_one_that_tells_most_but_moves_no_real_object():
    far, past = ({"start": [-2.2, y, 1.1], "target": [2.2, y, 1.1]} for y in (1.6, -0.2))
    tasks = [far, far | {"target": [0, 1.6, 1.1]}, past, past | {"objects": {"plant": [0, 0.2, 0.75]}}]
    for simulated, allowed in ((False, {3}), (True, {3, 4})):
        lesson, asked = Lesson(room(**ONLY_PLANT, tasks=tasks), simulated=simulated), []
        lesson.approve()
        while task := lesson.suggest():
            asked.append(task)
            lesson.switch(task)
            lesson.approve()
        assert asked[0] in allowed and (4 in asked) == simulated


def test_an_approval_is_evidence_against_a_stricter_rule():
    lesson = Lesson(room(**ONLY_PLANT, **WORKSPACE))
    correct(lesson, "slower")
    before = lesson.rules[0]["speed"]
    lesson.approve()
    assert lesson.rules[0]["speed"] > before


def test_undo_and_resume_give_back_the_same_rules_tasks_and_plans(roomy, tmp_path):
    path, states = tmp_path / "rules.jsonl", []
    with Lesson(roomy, path=path) as lesson:
        for act in (lambda: correct(lesson, "left"), lambda: correct(lesson, "slower"), lesson.approve):
            states.append((lesson.rules, lesson.task, lesson.plan().path))
            act()
        lesson.switch(lesson.suggest())
        lesson.press(5, "slower")
        last = lesson.rules, lesson.task, lesson.plan().path, lesson.suggest()
    assert load_taught(path).rules == last[0]
    with Lesson(roomy, path=path) as lesson:
        assert (lesson.rules, lesson.task, lesson.suggest()) == (last[0], 2, last[3])
        assert lesson.plan().path == pytest.approx(last[2])
        lesson.undo()  # the press that waited
        for rules, task, way in reversed(states):
            lesson.undo()
            assert (lesson.rules, lesson.task) == (rules, task) and lesson.plan().path == pytest.approx(way)


def test_the_rules_are_written_out_plainly_and_can_be_edited_and_taught_further(roomy, tmp_path):
    path, out = tmp_path / "rules.jsonl", tmp_path / "rules.yaml"
    with Lesson(roomy, path=path) as lesson:
        correct(lesson, "left")
        rules, judged = lesson.rules, lesson.plan()
    taught = load_taught(path)
    assert taught.save(out) == [] and taught.plan().path == pytest.approx(judged.path, abs=1e-6)
    written = yaml.safe_load(out.read_text())
    assert written["rules"] == rules and "features" not in written
    assert load_taught(out).plan().path == pytest.approx(judged.path, abs=1e-4)

    out.write_text(out.read_text().replace("rules:\n", "rules:\n- {below: 2.01}\n"))
    further = Lesson(load_scenario(out))
    correct(further, "slower")
    assert further.rules[:-1] == [{"below": 2.01}, *rules] and "speed" in further.rules[-1]


def test_a_person_can_confirm_change_and_strike_out_a_rule(scenario, tmp_path):
    with LessonEngine(scenario, path=tmp_path / "rules.jsonl") as lesson:
        correct(lesson, "left")
        correct(lesson, "slower")
        away, slow = (rule.settings() for rule in lesson.rules)
        lesson.edit_rule(2, slow)
        lesson.edit_rule(1, away | {"distance": 0.3})  # less than the press asked for
        lesson.approve()
        assert sentences(scenario, lesson.history)[0] == "Keeps 0.3 m from the plant (confirmed)"
        assert lesson.rules[1].settings() == slow
        lesson.edit_rule(1, None)
        assert [rule.settings() for rule in lesson.rules] == [slow]  # and no other takes its place
        for number, settings, message in (
            (2, None, "no rule 2"),
            (1, {"tilt": 0.1}, "only the numbers"),
            (1, slow | {"speed": -1}, "between"),
        ):
            with pytest.raises(InputError, match=message):
                lesson.edit_rule(number, settings)
        lesson.undo()
        lesson.plan()
        assert len(lesson.rules) == 2
    assert "Keeps 0.3 m from the plant (confirmed)" in document(Figures(Account(tmp_path / "rules.jsonl")))


def test_presses_that_fit_no_rule_are_said_to_and_features_go_on_with_the_rules_kept(scenario, tmp_path):
    path = tmp_path / "rules.jsonl"
    with LessonEngine(scenario, path=path) as lesson:
        correct(lesson, "slower")
        rules, before = lesson.rules, correct(lesson, "right", step=3)
        assert [rule.subject for rule in lesson.rules] == [rule.subject for rule in rules]
        assert (
            "No rule fits right" in progress(lesson).advice.text
            and "automatic features" in progress(lesson).advice.text
        )
        rules = lesson.rules
        lesson.widen()
        plan = correct(lesson, "right", step=10)
        assert (
            lesson.rules == rules
            and plan.path[:, 1].min() < before.path[:, 1].min() - 0.1
            and lesson.verdict.success
        )
        with pytest.raises(InputError, match="only for the rules learner"):
            lesson.press(3, "slower")
    assert load_taught(path).plan().path == pytest.approx(plan.path, abs=1e-5)
    assert "Search space" in document(Figures(Account(path)))
    with LessonEngine(scenario, path=path) as lesson:
        assert lesson.plan().path == pytest.approx(plan.path, abs=1e-5)
        lesson.undo()
        lesson.undo()
        assert lesson.learns_rules and lesson.plan().path == pytest.approx(before.path, abs=1e-5)


def test_a_guess_that_leaves_the_only_task_no_way_does_not_end_the_lesson():
    desk = {"box": {"center": [0, 0.5, 0.2], "size": [0.6, 1.4, 0.4]}}
    narrow = {"lower": [-3, -0.5, 0.3], "upper": [3, 0.5, 1.4]}
    lesson = Lesson(room(objects={"desk": desk}, fence=narrow))
    for _ in range(3):
        assert correct(lesson, "right", step=35).path[-1] == pytest.approx([2.2, 0, 1.1], abs=0.05)


@pytest.mark.slow
@pytest.mark.parametrize("wrong_rate", [0.0, 0.2])
def test_a_simulated_teacher_teaches_rules_that_hold_with_the_objects_elsewhere(wrong_rate, tmp_path):
    truth = [AWAY | {"distance": 0.7}, {"not_over": "desk"}]
    scenario = room(**WORKSPACE, true_rules=truth)
    with LessonEngine(scenario, path=tmp_path / "rules.jsonl", simulated=True) as lesson:
        assert teach(lesson, TeacherWithRules(scenario, 1, wrong_rate), 20) == "success"
        assert lesson.suggest() is None
    judge, taught = room(rules=truth), load_taught(tmp_path / "rules.jsonl")
    for side in (-1, 1):
        objects = {"plant": [-0.8, 0.4 * side, 0.75], "desk": [0.9, -0.2 * side, 0.25]}
        assert judge.judge(taught.plan(objects=objects), judge.task(objects=objects)).success


@pytest.mark.slow
def test_a_report_does_not_draw_plans_among_objects_that_stood_elsewhere(stored):
    assert "leaves out the plans among rearranged objects" in document(Figures(Account(stored(4))))


def test_the_learner_never_sees_true_rules_gates_or_obstacles(scenario):
    pillar = {"cylinder": {"base": [-1, 1, 0], "radius": 0.1}}
    lessons = (
        Lesson(scenario),
        Lesson(room(**ONLY_PLANT, true_rules=[{"below": 1.2}], obstacles=[pillar], learner="rules")),
    )
    for lesson in lessons:
        correct(lesson, "left")
    assert lessons[0].rules == lessons[1].rules


def test_what_only_one_kind_of_lesson_can_do_is_refused_by_the_other(scenario, tmp_path):
    weights, rules = Lesson(load_scenario("pendulum")), Lesson(scenario)
    for refused in (weights.approve, weights.suggest, lambda: weights.press(1, "level")):
        with pytest.raises(InputError, match="rules learner"):
            refused()
    rules.press(3, "up")
    for refused, message in (
        (rules.approve, "presses are waiting"),
        (lambda: rules.update(5), "between runs"),
    ):
        with pytest.raises(InputError, match=message):
            refused()
    with pytest.raises(InputError, match=r"--online cannot be used.*--learner robust"):
        LessonSettings("cup", online=True).check()


def test_a_lesson_with_a_damaged_rule_is_refused_and_left_as_it_is(scenario, tmp_path):
    path = tmp_path / "rules.jsonl"
    with Lesson(scenario, path=path) as lesson:
        correct(lesson, "left")
    assert json.loads(path.read_text().splitlines()[0])["format"] == 4
    path.write_text(damaged := path.read_text().replace('"away_from":"plant"', '"away_from":"tree"'))
    with pytest.raises(InputError, match="does not fit"):
        Lesson(scenario, path=path)
    assert path.read_text() == damaged
