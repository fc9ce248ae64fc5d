"""A lesson of rules as its consoles see it, with the logic of the learner and the planner, and no ROS."""

import json

import numpy as np
import pytest

from dircorr_ros.protocol import Command, ExecutionState, Goal, Trajectory
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.live.rule_teaching import RuleTeachingHost
from dircorr_ros.ui.gamepad.layouts import LAYOUTS
from dircorr_ros.ui.gamepad.maps import parse_map
from support.outlet import Recorder
from support.rules import PLANT, ROOM, WORKSPACE, from_plant, room
from support.table import Table


@pytest.fixture
def table(tmp_path):
    return Table(tmp_path)


def test_keys_teach_and_the_screen_says_what_was_learned_and_what_to_do(table):
    assert "z\x1b[0m slower" in table.screen() and "o\x1b[0m approve" in table.screen()
    table.watch("Z")
    assert table.state.notice.startswith("It now ") and table.state.rule_sentences[0] in table.screen()
    assert "speed" in json.loads(table.state.rules)[0]
    assert table.state.steps == table.out.last(Trajectory).steps > 100 and table.state.success == 1

    table.type("o")
    assert "watch the plan to its end first" in table.state.notice
    table.watch(preview=True)
    assert "Was that fine? o approves it" in table.screen()
    for task in range(2, 9):
        table.type("approve")  # as a gamepad names it
        if table.state.has_asked_all:
            break
        assert (table.state.task, table.state.settled) == (task, True)
        table.watch(preview=True)
    assert "nothing more to ask" in table.screen() and not table.state.outcome


def test_no_question_puts_an_object_where_a_simulated_drone_rests():
    def plant_of_the_question(resting_at):
        lesson = LessonEngine(room(**WORKSPACE), seed=1, simulated=True)
        host = RuleTeachingHost(Recorder().outlet, lesson, 20, grace=1.0)
        lesson.approve()
        host.take_execution(ExecutionState("hovering", ready=True, position=np.array(resting_at)))
        host.switch(0)
        return lesson.problem.objects["plant"]

    first = plant_of_the_question(ROOM["start"]).center
    assert first.tolist() != PLANT["cylinder"]["center"]
    assert plant_of_the_question(first).distance(first[None]) > 0.15


def test_a_click_goes_on_from_where_the_robot_is_and_a_place_with_no_plan_ends_nothing(table):
    table.watch("left")
    table.watch()
    table.host.take_goal(Goal(np.array([-1.0, -1.2, 1.0])))
    table.wait(0.3)
    path, distance = table.out.last(Trajectory).path, json.loads(table.state.rules)[0]["distance"]
    assert path[[0, -1]] == pytest.approx(np.array([ROOM["target"], [-1, -1.2, 1]]), abs=0.03)
    assert from_plant(path).min() > distance

    table.host.take_goal(Goal(np.array(PLANT["cylinder"]["center"])))
    table.wait(0.3)
    assert "Cannot go there" in table.state.notice and "into plant" in table.state.notice
    assert (table.state.task, table.state.settled, table.state.outcome) == (2, True, "")


def test_a_rule_is_changed_by_a_command_and_one_with_no_plan_can_be_undone(table):
    table.watch("left")
    for settings, notice in (
        ("[1]", "must be a JSON object"),
        ('{"away_from": "plant", "distance": 0.6}', "It now keeps 0.6 m"),
    ):
        table.host.take_command(Command("rule", table.state.plan_id, rule=1, settings=settings))
        table.wait(0.3)
        assert notice in table.state.notice
    table.host.take_command(Command("rule", rule=1, settings='{"away_from": "plant", "distance": 6.0}'))
    table.wait(0.3)
    assert "Change a rule" in table.state.notice and not table.state.outcome
    table.type("u")
    assert table.state.settled and table.state.rule_sentences == ["Keeps 0.6 m from the plant (confirmed)"]


def test_plus_goes_on_with_features_and_the_keys_for_rules_go(table):
    table.watch("z")
    rules = table.state.rules
    table.type("+")
    assert (table.state.learns_rules, table.state.rules) == (
        False,
        rules,
    ) and "slower" not in table.state.keys
    table.watch("up")
    assert (table.state.presses, table.state.success, len(table.state.log_volumes)) == (2, 1, 2)


def test_every_full_gamepad_has_the_keys_for_rules_on_controls_of_their_own():
    for layout in LAYOUTS[:4]:
        bindings = parse_map(layout.map)
        assert {"slower", "faster", "level", "approve"} <= {each.key for each in bindings}
        assert len({(each.on_axis, each.index, each.sign) for each in bindings}) == len(bindings)
