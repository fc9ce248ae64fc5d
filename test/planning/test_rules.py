"""Plans keep their rules along the whole way."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.objects import distances
from dircorr_ros import Lesson, SolveError, load_scenario
from dircorr_ros.geometry.sweep import resample
from dircorr_ros.planning.avoidance.solver import ClearSolver
from dircorr_ros.planning.pacing import unpaced_step
from support.rules import DESK, ROOM, from_plant, planner_for, room, speeds

AWAY, NEAR = {"away_from": "plant", "distance": 0.9}, {"speed": 0.2, "near": "plant", "within": 0.8}


@pytest.fixture(scope="module")
def drone(tmp_path_factory):
    return lambda *rules: planner_for(
        tmp_path_factory.mktemp("room"), "drone_room", **ROOM, rules=list(rules)
    )


@pytest.fixture(scope="module")
def arm(tmp_path_factory):
    return lambda *rules: planner_for(tmp_path_factory.mktemp("table"), "cup", rules=list(rules))


def over_the_desk(path):
    return distances(path * [1, 1, 0] + [0, 0, 0.25], {"desk": DESK}).min()


def test_a_drone_goes_round_for_its_rules_and_no_further(drone):
    free, plan = drone().plan(), drone(AWAY, {"not_over": "desk", "distance": 0.1}).plan()
    assert from_plant(free.path).min() < 0.6 and over_the_desk(free.path) == 0
    assert from_plant(resample(plan.path)).min() > 0.9 and 0.1 < over_the_desk(resample(plan.path)) < 0.2
    assert (plan.success, plan.verdict, plan.warnings) == (
        True,
        "clears every object and keeps every rule",
        (),
    )


def test_a_rule_moves_with_its_object_and_lapses_without_it(drone):
    taught = drone(AWAY)
    assert (
        taught.plan().path[:, 1].max() > 0.35
        and taught.plan(objects={"plant": [0.9, 0.65, 0.75]}).path[:, 1].min() < -0.35
    )
    assert np.abs(taught.plan(objects={"plant": None}).path[:, 1]).max() < 0.01


def test_the_verdict_names_a_broken_rule_and_by_how_much(drone):
    plan, scenario = drone().plan(), room(rules=[AWAY, {"speed": 0.5}, {"below": 2}])
    assert scenario.judge(plan, scenario.own).text == (
        f'breaks the rule "moves at 0.5 m/s or less" by {speeds(plan).max() - 0.5:.2f} m/s; '
        f'breaks the rule "keeps 0.9 m from the plant" by {0.9 - from_plant(plan.path).min():.2f} m'
    )


def test_a_rule_gives_way_only_as_far_as_an_end_demands_and_only_there(drone):
    plan = drone({"above": 1.4}).plan(start=[-2.2, 0, 1.5])
    heights = plan.path[:, 2]
    assert plan.success and heights.min() > 1.09 and heights[plan.path[:, 0] < 1.2].min() > 1.4
    assert plan.warnings == ('The rule "stays above 1.4 m" gives way by 0.30 m at the target.',)
    lazy = replace(plan, path=np.linspace(plan.path[0], plan.path[-1], len(plan.path)))
    assert "stays above 1.4 m" in drone({"above": 1.4}).scenario.judge(lazy).text


def test_rules_that_leave_no_way_are_named(drone):
    with pytest.raises(
        SolveError, match=r'keep the rules "does not pass over the desk.*" and "stays below 2 m"'
    ):
        drone({"not_over": "desk", "distance": 0.1}, {"below": 2}).plan(
            objects={"desk": {"box": {"center": [0, 0, 0.1], "size": [1, 5, 0.2]}}}
        )


def assert_only_slower(plan, free):
    assert plan.success and plan.steps * plan.dt > 1.1 * free.steps * free.dt
    places = [unpaced_step(plan, step) for step in range(plan.steps)]
    before = np.pad(speeds(free), 1, mode="edge")
    fastest = np.max([before[:-2], before[1:-1], before[2:]], axis=0)
    assert (speeds(plan) <= 1.01 * fastest[places] + 1e-3).all()
    assert np.linalg.norm(plan.path[:, None] - resample(free.path), axis=2).min(axis=1).max() < 0.01
    assert plan.path[[0, -1]] == pytest.approx(free.path[[0, -1]], abs=1e-4)


def test_slowing_near_an_object_takes_longer_and_is_faster_nowhere(drone):
    free, plan = drone().plan(), drone(NEAR).plan()
    assert_only_slower(plan, free)
    assert 0.18 < speeds(plan)[from_plant(plan.path[1:]) < 0.8].max() <= 0.2
    assert speeds(plan).max() > 0.95 * speeds(free).max() and not plan.warnings
    assert np.diff(plan.path, axis=0) == pytest.approx(plan.dt * plan.states[:-1, 3:6])


def test_a_drone_keeps_a_limit_on_tilt_by_taking_its_time(drone):
    def tilt(plan):
        return np.abs(np.diff(plan.path[:, 0], 2)).max() / plan.dt**2 / 9.81

    free, plan = drone().plan(), drone({"tilt": 0.02}).plan()
    assert_only_slower(plan, free)
    assert 0.017 < tilt(plan) <= 0.02 < tilt(free)


@pytest.mark.slow
def test_an_arm_keeps_its_cup_upright_its_elbow_low_and_its_limits(arm):
    chain = load_scenario("cup").robot.chain

    def tilt(plan):
        return np.arccos(-chain.orientations(resample(plan.states[:, :6]))[:, 2, 0]).max()

    def elbow(plan):
        return 0.26 + 0.4 * np.cos(plan.states[:, 1]).max().item()

    free = arm().plan()
    assert tilt(free) > 0.2 and tilt(arm({"tilt": 0.05}).plan()) < 0.05
    raised = arm({"above": 0.3}).plan()
    lowered = arm({"above": 0.3}, {"below": elbow(raised) - 0.02, "link": "elbow"}).plan()
    assert lowered.success and elbow(lowered) < elbow(raised) - 0.02

    plan = arm({"speed": 0.1, "near": "vase", "within": 0.2}).plan()
    assert_only_slower(plan, free)
    assert np.abs(plan.inputs).max() <= 2.001 and not plan.states[[0, -1], 6:].any()
    assert np.diff(plan.states[:, :6], axis=0) == pytest.approx(plan.dt * plan.states[:-1, 6:])


@pytest.mark.slow
def test_a_place_for_the_hand_keeps_the_cup_upright_if_a_rule_asks_for_that(arm):
    plan = arm({"tilt": 0.05}).plan(target=[0.45, 0.1, 0.35])
    assert plan.success and not plan.warnings and plan.path[-1] == pytest.approx([0.45, 0.1, 0.35], abs=0.002)


@pytest.mark.slow
def test_the_cost_of_rules_has_the_derivatives_of_its_values():
    rules = [{"tilt": 0.05}, {"not_over": "laptop", "distance": 0.05}, {"away_from": "vase", "distance": 0.3}]
    problem = load_scenario("cup", {"rules": rules}).problem
    cost, states = ClearSolver(problem).cost(np.zeros(problem.n_weights)), problem.first_guess[0]
    change = np.random.default_rng(0).normal(size=states.shape) * np.repeat([1e-6, 0], 6)
    both = np.hstack([change[:-1, :6], change[1:, :6]])

    def gradients(at):
        return cost.numbers(at, exact=1.0)[:, 14:26]

    assert cost.value(states) > 1000
    assert cost.value(states + change) - cost.value(states - change) == pytest.approx(
        2 * (gradients(states) * both).sum(), rel=1e-3
    )
    expected = 2 * np.einsum("sij,sj->si", cost.numbers(states, exact=1.0)[:, 26:].reshape(-1, 12, 12), both)
    error = gradients(states + change) - gradients(states - change) - expected
    assert np.linalg.norm(error) < 0.01 * np.linalg.norm(expected)


def test_weights_are_still_learned_on_a_plan_that_rules_have_bent_and_slowed():
    lesson = Lesson(room(rules=[AWAY, NEAR | {"within": 1.2}], learner="robust"))
    before = lesson.plan()
    step = int(np.abs(before.path[:, 0] - 1.0).argmin())
    lesson.press(step, "up")
    lesson.update()
    plan = lesson.plan()
    rise = np.interp([-1.5, 1.5], plan.path[:, 0], plan.path[:, 2]) - np.interp(
        [-1.5, 1.5], before.path[:, 0], before.path[:, 2]
    )
    assert before.unpaced and rise[1] > 0.05 + abs(rise[0])
    assert lesson._engine.verdict.success
