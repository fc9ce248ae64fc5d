"""Several tasks in a scenario, and the problems that they share."""

import numpy as np
import pytest

from dircorr_ros import InputError, load_scenario, make_scenario
from dircorr_ros.planning.planner import Planner
from dircorr_ros.robots.task import TaskEndpoints
from support import DATA, ROOT

ROVER = ROOT / "examples/rover"
OTHER_TASKS = {
    "pendulum": ([0.2], [2.8]),
    "arm_game": ([-1.3, 0.2], [1.2, 0.3]),
    "quadrotor_game": ([-7, -8, 4], [7, 8, 1]),
    "mambo_gate": ([-1.9, 0.3, 1], [1.9, -0.3, 0.9]),
}


def test_a_task_takes_what_it_leaves_out_from_the_scenario():
    scenario = load_scenario(DATA / "three_tasks.yaml")
    assert scenario.tasks[1:] == [
        TaskEndpoints((-2.2, -0.5, 0.8), (2, 0, 0.8)),
        TaskEndpoints((-2, 0.6, 1.4), (2.2, -0.7, 1)),
    ]


@pytest.mark.parametrize(
    ("tasks", "message"),
    [
        ("[]", "must be a list of tasks"),
        ("{start: [-2, 0, 1]}", "must be a list of tasks"),
        ("[{strat: [-2, 0, 1]}]", "start"),
        ("[{start: [-2, 0, 1]}, {start: [-2, 0]}]", "needs 3 numbers, not 2"),
        ("[{start: [-2, 0, 1]}, {start: [-2, 0, 1]}]", "lists task 1 twice"),
        ("[{start: [-2, 0, 1]}, {target: [9, 0, 1]}]", "outside the fence"),
    ],
)
def test_a_bad_task_is_named_with_its_line(tasks, message, tmp_path):
    (tmp_path / "room.yaml").write_text(f"extends: drone_room\ntasks: {tasks}\n")
    with pytest.raises(InputError, match=f"room.yaml:2.*{message}"):
        load_scenario(tmp_path / "room.yaml")


@pytest.mark.parametrize("name", OTHER_TASKS)
@pytest.mark.slow
def test_another_task_shares_the_compiled_problem_and_plans_as_a_scenario_of_its_own_would(name):
    scenario = load_scenario(name)
    ends = scenario.task(*OTHER_TASKS[name])
    shared, weights = scenario.problem_for(ends), scenario.bounds.lower + 0.55 * scenario.bounds.width
    assert shared.original is scenario.problem

    alone = load_scenario(name, ends.settings | {"steps": shared.steps}).problem
    plan = Planner(shared).plan(weights)
    assert plan.states == pytest.approx(Planner(alone).plan(weights).states, abs=1e-4)
    assert not np.allclose(plan.path[-1], Planner(scenario.problem).plan(weights).path[-1], atol=0.02)


def test_automatic_features_stay_in_the_room_and_only_the_anchors_follow_the_target():
    scenario = load_scenario("drone_room")
    problem = scenario.problem_for(scenario.task([-2, 0.7, 1.3], [2, 0.7, 1.3]))
    assert problem.terms == scenario.problem.terms
    path = Planner(problem).plan((scenario.bounds.lower + scenario.bounds.upper) / 2).path
    assert path[-1] == pytest.approx([2, 0.7, 1.3], abs=0.05)
    assert path[len(path) // 2, 1] < 0.5  # drawn toward the scenario's own line


@pytest.mark.slow
def test_a_factory_that_writes_the_target_into_its_cost_is_compiled_again_to_the_same_plan(tmp_path):
    code = (ROVER / "rover.py").read_text().replace('ca.SX.sym("target", 2)', "ca.DM(task.target)")
    plain = "\n".join(line for line in code.splitlines() if not line.strip().startswith(("param", "values")))
    (tmp_path / "plain_rover.py").write_text(plain)
    (tmp_path / "plain.yaml").write_text(f"extends: {ROVER / 'rover.yaml'}\nmodel: plain_rover:rover\n")

    paths = []
    for file, shares in ((ROVER / "rover.yaml", True), (tmp_path / "plain.yaml", False)):
        scenario = load_scenario(file)
        assert scenario.problem_for(scenario.task(start=[-2, 0.4])).original is scenario.problem
        problem = scenario.problem_for(scenario.task(target=[2, -0.5]))
        assert (problem.original is scenario.problem) == shares
        paths.append(Planner(problem).plan((scenario.bounds.lower + scenario.bounds.upper) / 2).path)
    assert paths[0] == pytest.approx(paths[1], abs=1e-4)
    assert paths[0][-1, :2] == pytest.approx([2, -0.5], abs=0.1)


def test_a_model_in_hand_has_only_its_own_task():
    model = load_scenario("pendulum").problem.model
    scenario = make_scenario(model, dt=0.2, steps=30, start=[0], features={"effort": [0.1, 1]})
    with pytest.raises(InputError, match="has its start and target built in"):
        scenario.task(start=[0.3])
