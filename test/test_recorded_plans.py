"""Stored lessons, and the scenarios that we ship, plan as they did when the plans were recorded."""

import json

import numpy as np
import pytest

from dircorr_ros import load_taught
from dircorr_ros.planning.planner import Planner
from support import DATA
from support import recorded_plans as recorded

ROOMS = ("drone_room", "diagonal", "slalom", "five_starts")


def assert_as_recorded(name, plans):
    now = recorded.as_arrays(name, plans)
    with np.load(recorded.RECORDING) as before:
        assert set(now) == {key for key in before if key.startswith(f"{name} ")}
        for key, array in now.items():
            np.testing.assert_allclose(array, before[key], rtol=1e-6, atol=1e-6, err_msg=key)


@pytest.mark.parametrize("name", recorded.LESSONS)
def test_a_stored_lesson_plans_as_it_did(name, tmp_path):
    assert_as_recorded(name, recorded.plans_of_lesson(name, tmp_path))


@pytest.mark.parametrize(
    "name", [name for name in recorded.BUILT_IN + recorded.EXAMPLES if name not in ROOMS]
)
def test_a_scenario_that_we_ship_plans_as_it_did(name):
    assert_as_recorded(name, recorded.plans_of_scenario(name))


@pytest.mark.parametrize("name", ROOMS)
def test_a_room_that_we_ship_plans_as_it_did_for_the_weights_that_it_had(name):
    """Its first guess now leaves the straight way, so presses lead to other weights than those recorded."""
    planner = Planner(recorded.scenario_named(name).problem)
    with np.load(recorded.RECORDING) as before:
        assert_as_recorded(name, [planner.plan(before[f"{name} {index} weights"]) for index in range(3)])


@pytest.mark.slow
def test_a_stored_lesson_among_objects_plans_as_it_did():
    """Its cost holds the hand to the untaught plan, so this also fails if that plan changes."""
    path = DATA / "lesson_objects.jsonl"
    ending = json.loads(path.read_text().splitlines()[-1])
    np.testing.assert_allclose(load_taught(path).plan().states, ending["states"], atol=1e-5)


@pytest.mark.slow
def test_a_stored_lesson_of_rules_plans_as_it_did_and_so_do_its_rules_alone(tmp_path):
    """Its last task was solved afresh, so this fails if a rule's cost or the pacing changes."""
    path = DATA / "lesson_format_4.jsonl"
    lines = [json.loads(line) for line in path.read_text().splitlines()]
    last = [line for line in lines if line["type"] == "task"][-1]
    task = last["start"], last["target"], json.loads(last["objects"] or "{}")
    load_taught(path).save(tmp_path / "rules.yaml")
    for source in (path, tmp_path / "rules.yaml"):
        np.testing.assert_allclose(load_taught(source).plan(*task).states, lines[-1]["states"], atol=1e-5)
