"""The baseline follows the paper's formulas, and its update has the sign that learns."""

import numpy as np
import pytest

from dircorr_ros.learning.bounds import Bounds
from dircorr_ros.learning.magnitude import Coactive, Deformation, magnitude, spread
from dircorr_ros.planning.gradient import CostGradient
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.loop import teach
from dircorr_ros.teaching.storage.loading import load_scenario
from dircorr_ros.teaching.teachers.simulated import Watcher


@pytest.mark.parametrize(("held", "expected"), [(0.05, 0.1), (0.25, 0.5), (0.5, 1), (3, 1), (0, 0.2)])
def test_magnitude_is_twice_the_seconds_held_up_to_one(held, expected):
    assert magnitude(held) == pytest.approx(expected)


@pytest.mark.parametrize("steps", [1, 2, 30])
def test_a_press_spreads_by_the_inverse_of_the_finite_difference_matrix(steps):
    matrix = 2 * np.eye(steps) - np.eye(steps, k=1) - np.eye(steps, k=-1)
    columns = np.transpose([spread(steps, step) for step in range(steps)])
    assert matrix @ columns == pytest.approx(np.eye(steps))


@pytest.mark.parametrize("first_step", [0, 8])
def test_the_feature_change_is_that_of_rolling_out_the_deformed_inputs(first_step):
    def features(torques):
        angle, rate, total = 0.0, 0.0, np.zeros(4)
        for torque in torques:
            total += angle**2, angle, rate**2, torque**2
            angle, rate = angle + 0.2 * rate, rate + 0.2 * (torque - 10 * np.sin(angle) - 0.1 * rate)
        return total

    torques = np.random.default_rng(0).normal(size=30) / 5
    deformed = torques + 0.01 * np.append(np.zeros(first_step), spread(30 - first_step, 12 - first_step))
    change = Deformation(load_scenario("pendulum").problem).feature_change(
        torques[:, None], 12, np.array([0.01]), first_step
    )
    assert change == pytest.approx(features(deformed) - features(torques))


def test_a_press_that_would_make_the_arm_diverge_still_counts():
    deformation, rest = Deformation(load_scenario("arm").problem), np.zeros((50, 2))
    assert not np.isfinite(deformation.features(rest + spread(50, 25)[:, None])).all()
    change = deformation.feature_change(rest, 25, np.ones(2))
    assert np.isfinite(change).all()
    assert change[-1] > 0


def test_a_plan_that_overflows_when_rolled_out_gives_no_change():
    deformation, still = Deformation(load_scenario("pendulum").problem), np.zeros((30, 1))
    overflowing = still + 1e160 * spread(30, 15)[:, None]
    assert np.isinf(deformation.features(overflowing)).any()
    assert not deformation.feature_change(overflowing, 15, np.array([-1e160])).any()


def test_a_press_that_lowers_the_true_cost_brings_the_weights_nearer_and_the_printed_plus_does_not():
    scenario = load_scenario("arm", {"magnitude": {"rate": 1.0, "scale": 1e-6}})
    truth, first = scenario.true_weights, scenario.bounds.center
    for step in range(0, 50, 7):
        lesson = LessonEngine(scenario, "magnitude")
        slopes = CostGradient(scenario.problem)(lesson.plan()) @ np.append(truth, 1)
        lesson.press(step, direction=-np.sign(spread(50, step) @ slopes), held=0.5)
        move = lesson.update() - first
        ours, unmoved, printed = (np.linalg.norm(first + sign * move - truth) for sign in (1, 0, -1))
        assert ours < unmoved < printed


def test_in_a_cube_the_step_is_the_papers_and_presses_add_up():
    bounds = Bounds(np.zeros(2), np.full(2, 4.0))
    evidence = np.array([[0.1, -0.2, 0], [0.3, 0.1, 0]])
    assert Coactive(bounds, bounds.center).updated(evidence, bounds.center).guess == pytest.approx([1.6, 2.1])


def test_the_unit_of_a_feature_changes_nothing():
    def guess(unit):
        bounds = Bounds(np.zeros(2), np.array([4.0, 1.0 / unit]))
        evidence = np.array([[0.5, 2.0 * unit, 0]])
        return Coactive(bounds, bounds.center).updated(evidence, bounds.center).guess * [1, unit]

    assert guess(100.0) == pytest.approx(guess(1.0))


def test_a_large_step_stops_short_of_the_bounds():
    bounds = Bounds(np.zeros(2), np.ones(2))
    belief = Coactive(bounds, bounds.center).updated(np.array([[9.0, -9.0, 0]]), bounds.center)
    assert belief.guess == pytest.approx([0.01, 0.99])


@pytest.mark.slow
def test_a_longer_press_moves_the_weights_further():
    gentle = load_scenario("quadrotor_game", {"magnitude": {"rate": 1.0}})  # so that no bound is reached

    def stride(held):
        lesson = LessonEngine(gentle, "magnitude")
        lesson.press(15, "s", held=held)
        return np.linalg.norm(lesson.update() - lesson.bounds.center)

    assert stride(0.4) == pytest.approx(4 * stride(0.1), rel=0.1)


@pytest.mark.parametrize("name", ["arm_game", "quadrotor_game", "mambo_gate"])
@pytest.mark.slow
def test_the_tuned_baseline_can_win_every_game(name):
    scenario = load_scenario(name)
    outcomes = [teach(LessonEngine(scenario, "magnitude"), Watcher(scenario, seed), 15) for seed in range(5)]
    assert outcomes.count("success") >= 4
