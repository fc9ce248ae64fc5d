import subprocess
import sys

import numpy as np
import pytest

from dircorr_ros import InputError, SolveError, load_scenario
from dircorr_ros.files.folders import cache_path
from dircorr_ros.planning.ddp import DdpSolver
from dircorr_ros.planning.nlp import NlpSolver
from dircorr_ros.planning.planner import Planner
from dircorr_ros.planning.time_limit import within

ARM = load_scenario("arm_game")
WEIGHTS = np.array([0.5, 1.5, 0.4, -2.0, 0.25])


@pytest.mark.parametrize("name", ["pendulum", "arm_game", "quadrotor_game", "mambo_gate"])
@pytest.mark.slow
def test_all_three_solvers_find_the_same_plan(name):
    scenario = load_scenario(name)
    weights = scenario.bounds.center + 0.1 * scenario.bounds.width
    newton, *others = (
        Planner(scenario.problem, [solver]).plan(weights) for solver in ("ddp", "fatrop", "ipopt")
    )
    for plan in others:
        assert plan.path == pytest.approx(newton.path, abs=1e-5)


@pytest.mark.parametrize(("failing", "used"), [(0, []), (1, ["fatrop"]), (2, ["fatrop", "fatrop", "ipopt"])])
def test_each_solver_falls_back_to_the_next(monkeypatch, failing, used):
    planner, tried, solve = Planner(ARM.problem), [], NlpSolver.solve
    expected = Planner(ARM.problem).plan(WEIGHTS)
    planner.plan(ARM.bounds.center)

    def nlp(solver, *arguments):
        tried.append("fatrop" if solver._solver.class_name() == "FatropInterface" else "ipopt")
        return None if failing == 2 and tried[-1] == "fatrop" else solve(solver, *arguments)

    monkeypatch.setattr(NlpSolver, "solve", nlp)
    if failing:
        monkeypatch.setattr(DdpSolver, "solve", lambda *_: None)
    assert planner.plan(WEIGHTS).path == pytest.approx(expected.path, abs=1e-5)
    assert tried == used


@pytest.mark.slow
def test_a_cost_with_no_minimum_is_an_error_and_spoils_no_later_plan():
    planner = Planner(load_scenario("arm", {"steps": 10}).problem)
    before = planner.plan(np.ones(5))
    with pytest.raises(SolveError, match="effort -1e"):
        planner.plan([-1e4, 1, 1, 1, -1e4])
    with pytest.raises(InputError, match="finite"):
        planner.plan([1, 1, 1, 1, np.nan])
    assert planner.plan(np.ones(5)).path == pytest.approx(before.path)


@pytest.mark.parametrize(
    ("name", "built", "megabytes"),
    [("mambo_gate", "NlpSolver(problem, 1000, 'ipopt')", 70), ("drone_room", "CostGradient(problem)", 20)],
)
@pytest.mark.slow
def test_what_is_built_for_a_long_plan_takes_little_memory(name, built, megabytes):
    program = f"""
import psutil
from dircorr_ros import load_scenario
from dircorr_ros.planning.gradient import CostGradient
from dircorr_ros.planning.codegen import stages
from dircorr_ros.planning.nlp import NlpSolver
stages(problem := load_scenario("{name}", dict(steps=1000)).problem)
before = psutil.Process().memory_info().rss
kept = {built}
print((psutil.Process().memory_info().rss - before) / 1e6)
"""
    assert float(subprocess.check_output([sys.executable, "-c", program])) < megabytes


def test_a_solver_that_never_returns_is_given_up():
    def forever():
        while True:
            pass

    assert within(0.05, forever).size == 0
    assert within(5, lambda: np.arange(20_000.0))[-1] == 19_999


def test_replanning_keeps_the_steps_already_taken_and_is_optimal_after_them():
    planner = Planner(ARM.problem)
    first = planner.plan(ARM.bounds.center)
    kept = first.states[:21], first.inputs[:20]
    assert planner.plan(first.weights, kept).path == pytest.approx(first.path, abs=1e-8)
    second = planner.plan(WEIGHTS, kept)
    assert second.first_step == 20
    assert np.array_equal(second.states[:21], first.states[:21])
    assert second.path == pytest.approx(Planner(ARM.problem, ["ipopt"]).plan(WEIGHTS, kept).path, abs=1e-5)
    assert np.abs(second.path - first.path).max() > 0.5


def test_plans_are_the_same_with_and_without_a_compiler(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    with monkeypatch.context() as patch:
        patch.setenv("PATH", "")
        interpreted = Planner(load_scenario("pendulum").problem).plan(np.ones(4))
    assert not list(cache_path("kernels").rglob("*.so"))
    compiled = Planner(load_scenario("pendulum").problem).plan(np.ones(4))
    assert list(cache_path("kernels").rglob("*.so"))
    assert compiled.states == pytest.approx(interpreted.states, abs=1e-12)
