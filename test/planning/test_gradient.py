import casadi as ca
import numpy as np
import pytest

from dircorr_ros import load_scenario
from dircorr_ros.planning.gradient import CostGradient
from dircorr_ros.planning.planner import Planner
from dircorr_ros.planning.press_gradient import PressGradient

pytestmark = pytest.mark.slow

WEIGHTED_END = {
    "final_cost": False,
    "features": {"final q1^2": [1, 9], "final q1": [-9, -1]},
    "true_weights": None,
}


def roll(problem, inputs, weights):
    """The cost and the states of an input sequence, by nothing but the model."""
    running = ca.dot(weights, problem.features) + problem.fixed_cost
    last = ca.dot(weights, problem.final_features) + problem.final_cost
    running, last = ca.substitute([running, last], [problem.parameters], [ca.SX(problem.values)])
    advance = ca.Function("advance", [problem.state, problem.inputs], [problem.next_state, running])
    final = ca.Function("final", [problem.state], [last])
    states, costs = advance.mapaccum(problem.steps)(problem.start, inputs.T)
    return float(ca.sum2(costs) + final(states[:, -1])), states.full().T


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("pendulum", {"steps": 12}),
        ("pendulum", {"steps": 203, "dt": 0.02}),  # in three blocks, of which the last is not full
        ("arm", {}),
        ("arm", WEIGHTED_END),
        ("quadrotor_game", {}),
        ("mambo_gate", {}),
    ],
)
def test_the_gradient_matches_finite_differences_for_other_weights(name, changes):
    scenario, rng = load_scenario(name, changes), np.random.default_rng(0)
    problem, bounds = scenario.problem, scenario.bounds
    plan = Planner(problem).plan(bounds.center)
    weights = rng.uniform(bounds.lower, bounds.upper)
    gradient = CostGradient(problem)(plan) @ np.append(weights, 1)
    for step in (0, problem.steps // 2, problem.steps - 1):
        nudge = np.zeros_like(plan.inputs)
        nudge[step] = rng.normal(size=problem.n_inputs)
        ahead, behind = (roll(problem, plan.inputs + size * nudge, weights)[0] for size in (1e-6, -1e-6))
        assert gradient[step] @ nudge[step] == pytest.approx((ahead - behind) / 2e-6, rel=1e-4, abs=1e-4)


def test_a_detour_speaks_only_of_its_window():
    bumps = {
        name: {"bump": [x, 0.3, 1.2], "radius": 0.3, "bounds": [-1, 1]}
        for name, x in (("here", -1), ("far", 1.5))
    }
    scenario = load_scenario("mambo_gate", {"features": bumps})
    plan = Planner(scenario.problem).plan(scenario.bounds.center)
    left = scenario.controls.direction("left", plan.states[15])
    here, far = (left @ PressGradient(scenario.problem, detour=2)(plan, 15))[-3:-1]
    assert here > 0
    assert abs(far) < 1e-3 * here
    here, far = (left @ PressGradient(scenario.problem)(plan, 15))[-3:-1]
    assert far > here > 0
