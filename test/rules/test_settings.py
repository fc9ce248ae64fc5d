import pytest

from dircorr_ros import InputError, load_scenario
from dircorr_ros.rules.rule import known_kinds
from support.arms import EXAMPLE, SHELF
from support.rules import WORKSPACE, room

EVERY_KIND = [
    {"away_from": "plant", "distance": 0.5},
    {"not_over": "desk", "distance": 0.05},
    {"tilt": 0.1},
    {"below": 2.0},
    {"above": 0.5},
    {"speed": 0.3},
    {"speed": 0.1, "near": "plant", "within": 0.25},
]


def test_every_kind_is_stored_as_it_was_written():
    scenario = room(rules=EVERY_KIND)
    assert {rule.key for rule in scenario.rules} == set(known_kinds())
    assert scenario.to_settings()["rules"] == EVERY_KIND


def test_names_are_read_in_any_case_and_a_joint_stands_for_its_link():
    (rule,) = load_scenario(SHELF, {"rules": [{"Not_Over": " VASE ", "link": "Elbow"}]}).rules
    assert rule.settings() == {"not_over": "vase", "distance": 0, "link": "forearm"}


def test_a_rule_may_be_about_an_object_that_only_a_task_has():
    lamp = {"lamp": {"sphere": {"center": [0, 1, 2], "radius": 0.1}}}
    scenario = room(rules=[{"away_from": "lamp", "distance": 1}], tasks=[{}, {"objects": lamp}])
    assert [len(scenario.problem_for(task).rules) for task in scenario.tasks] == [0, 1]


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        (
            [{"away_from": "plnat", "distance": 1}],
            "is 'plnat', which is not one of the objects. Did you mean plant",
        ),
        ([{"away_from": "plant"}], "needs the setting distance"),
        ([{"distance": 1}], "must each have one of the settings"),
        ([{"speed": 1, "near": "plant"}], "needs the setting within"),
        ([{"speed": 1, "within": 1}], "within does not go with speed. It is for near"),
        ([{"below": 2, "above": 1}], "Give each rule a line of its own"),
        (
            [{"below": 1}, {"tilt": 0.1}, {"above": 1.5}],
            'no plan both "stays below 1 m" and "stays above 1.5 m"',
        ),
        ([{"tilt": 10}], "is in radians"),
        ([{"speed": 0}], "must be between 0.01 and 100"),
        ([{"sped": 1}], "Did you mean rules.speed"),
        ([{"below": 1, "link": "elbow"}], "not one of the links"),
        ({"tilt": 0.1}, "must be a list"),
        (["upright"], "must each hold settings"),
    ],
)
def test_a_bad_rule_is_named(rules, message):
    with pytest.raises(InputError, match=message):
        room(rules=rules)


def test_a_robot_whose_plans_cannot_be_slowed_takes_no_rule_on_pace():
    with pytest.raises(InputError, match="only for a drone or an arm"):
        load_scenario("pendulum", {"rules": [{"speed": 1}]})


def test_rules_are_learned_by_default_only_where_nothing_else_is_to_be_taught():
    gate = {"center": [0, 0, 1], "width": 0.7, "height": 0.7}
    assert [room().spec.learner, load_scenario("drone_room", WORKSPACE).spec.learner] == ["rules"] * 2
    others = [room(gate=gate), room(features="auto"), load_scenario("drone_room"), load_scenario(EXAMPLE)]
    assert {scenario.spec.learner for scenario in others} == {"robust"}
