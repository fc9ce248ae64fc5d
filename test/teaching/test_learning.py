"""Whole lessons against the method's promises."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from dircorr_ros import SolveError, load_scenario
from dircorr_ros.learning.cuts import cut
from dircorr_ros.planning.gradient import CostGradient
from dircorr_ros.planning.planner import Planner
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.loop import teach
from dircorr_ros.teaching.progress import progress
from dircorr_ros.teaching.teachers.simulated import Fallible, GradientTeacher, Watcher, at_random

pytestmark = pytest.mark.slow

built_in = cache(load_scenario)
# These true weights pull the path against the fence's soft limit.
AT_THE_FENCE = {"true_weights": [0.1, 0.5, 0.05, -1.9, 0.05, -1.9, 2], "learner": "mve"}


def taught(scenario, learner="", seed=0, limit=None, online=False, observe=None):
    lesson = LessonEngine(scenario, learner, seed)
    return lesson, teach(
        lesson, GradientTeacher(scenario, seed), limit or scenario.most_updates, online, observe
    )


def error(lesson):
    return np.sum((lesson.weights - lesson.scenario.true_weights) ** 2)


@pytest.mark.parametrize(("name", "bound"), [("pendulum", 55), ("arm", 83)])
def test_the_gradient_teacher_is_learned_by_k_on_every_seed(name, bound):
    for seed in range(20):
        lesson, outcome = taught(built_in(name), seed=seed)
        assert (outcome, lesson.history.updates) == ("limit", bound)
        assert error(lesson) < 0.001


@pytest.mark.parametrize("online", [False, True])
@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("pendulum", {}),
        ("arm", {}),
        ("mambo_gate", AT_THE_FENCE),
        ("mambo_gate", AT_THE_FENCE | {"detour": 2}),
    ],
)
def test_every_cut_passes_through_its_guess_and_keeps_the_true_weights(name, changes, online):
    scenario, plans = load_scenario(name, changes), []
    lesson, _ = taught(
        scenario, limit=30, online=online, observe=lambda lesson, _: plans.append(lesson.current)
    )
    for plan, press in zip(plans[:-1], lesson.history.presses, strict=True):
        normal, offset = np.array(press.evidence[:-1]), press.evidence[-1]
        assert abs(normal @ plan.weights + offset) < 1e-6 * np.linalg.norm(normal * scenario.bounds.width)
    assert lesson.belief.space.contains(scenario.true_weights)
    assert lesson.belief.log_volume < -10
    assert any(plan.first_step for plan in plans) == online
    if scenario.robot.flown:
        assert sum(np.abs(plan.path[:, 1] / 1.2).max() ** 2 > 0.8 for plan in plans) > 5, (
            "the limit must bind"
        )


def test_nothing_is_cut_from_a_plan_that_is_not_a_minimum():
    scenario = built_in("arm")
    plan = Planner(scenario.problem).plan(np.ones(5))
    gradient = CostGradient(scenario.problem)(replace(plan, inputs=plan.inputs + 0.05))
    with pytest.raises(SolveError, match="not a minimum"):
        cut(gradient[10], np.ones(2), plan.weights, scenario.bounds)


@pytest.mark.parametrize("learner", ["gravity", "chebyshev", "analytic", "robust"])
def test_the_other_learners_learn_the_pendulum(learner):
    assert error(taught(built_in("pendulum"), learner, limit=70)[0]) < 0.01


def test_the_robust_learner_forgives_reversed_presses_and_knows_which():
    scenario, errs = built_in("arm"), at_random(0.1, seed=3)
    lesson = LessonEngine(scenario, "robust", seed=3)
    teach(lesson, Fallible(GradientTeacher(scenario, 3), scenario.controls, errs), 100)
    assert error(lesson) < 0.01
    early = [index for index in lesson.belief.doubted() if index < 50]
    assert early == [index for index in range(50) if errs(index)] != []


@pytest.mark.parametrize("center", [[0, 0.55, 1.45], [0, -0.7, 0.8], [0.5, -0.4, 1.6], [-0.5, 0.75, 0.9]])
def test_the_watcher_teaches_a_gate_in_six_presses_and_survives_a_wrong_first_one(center):
    scenario = load_scenario("mambo_gate", {"gate": {"center": center}})
    assert teach(LessonEngine(scenario), Watcher(scenario, 0), 6) == "success"
    wrong_first = Fallible(Watcher(scenario, 0), scenario.controls, lambda updates: updates == 0)
    assert teach(LessonEngine(scenario), wrong_first, 15) == "success"


@pytest.mark.parametrize(
    "changes",
    [
        {"features": {"q1^2": 1, "q2^2": 1, "q2": 1, "effort": 1}},
        {"features": {"q1^2": 1, "effort": 1}},
        {"features": {"final q1": [-30, 10]}, "true_weights": [1, 1, 1, 1, 1, -20], "iterations": 130},
        {"features": {"effort": 1}, "final_cost": False},
    ],
    ids=["one free weight", "pinned weights", "weighted final feature", "no final cost"],
)
def test_the_cases_that_the_formulas_leave_open(changes):
    scenario = load_scenario("arm", changes)
    lesson, _ = taught(scenario)
    assert error(lesson) < 0.01
    assert (lesson.weights[~scenario.bounds.free] == 1).all()


def test_with_no_fixed_cost_at_all_the_ratios_are_learned_and_the_teacher_is_told():
    scenario = load_scenario("arm", {"final_cost": False})
    assert "ratios" in progress(LessonEngine(scenario)).advice.text
    weights = taught(scenario, limit=50)[0].weights
    assert weights / weights.mean() == pytest.approx(np.ones(5), abs=0.05)


def test_a_space_too_thin_to_cut_ends_as_converged():
    lesson, outcome = taught(built_in("pendulum"), limit=830)
    assert outcome == progress(lesson).advice.state == "converged"
    assert error(lesson) < 1e-8


@pytest.mark.parametrize("learner", ["mve", "robust"])
def test_a_box_that_is_too_small_is_named_and_widening_keeps_the_cuts(learner):
    pinned = dict.fromkeys(["q1^2", "q2^2", "effort"], 1)
    scenario = load_scenario("arm", {"features": pinned | {"q2": [-1, 0.6]}, "true_weights": [1, 1, 1, 1, 1]})
    lesson = LessonEngine(scenario, learner)
    assert progress(lesson).advice.text == ""
    teach(lesson, GradientTeacher(scenario, 0), 25)
    assert progress(lesson).advice.state == "at_bound"
    assert "q2 is pressed against its upper bound of 0.6. Widen" in progress(lesson).advice.text

    lesson.widen()
    assert lesson.bounds.upper.tolist() == pytest.approx([1, 4, 1, 2.2, 1])
    assert lesson.weights[3] > 0.6
    assert len(lesson.history.presses) == 25
    teach(lesson, GradientTeacher(scenario, 0), 50)
    assert error(lesson) < 0.01


def test_presses_that_keep_coming_after_a_wrong_one_are_called_a_collapse():
    scenario = built_in("mambo_gate")
    lesson = LessonEngine(scenario, "mve")
    teach(lesson, Fallible(Watcher(scenario, 0), scenario.controls, lambda updates: updates == 0), 20)
    assert not lesson.verdict.success
    advice = progress(lesson).advice
    assert "Presses keep coming" in advice.text
    assert "undo" in advice.text
