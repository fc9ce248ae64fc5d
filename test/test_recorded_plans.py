"""Stored lessons, and the scenarios that we ship, plan as they did when the plans were recorded."""

import numpy as np
import pytest

from support import recorded_plans as recorded


def assert_as_recorded(name, plans):
    now = recorded.as_arrays(name, plans)
    with np.load(recorded.RECORDING) as before:
        assert set(now) == {key for key in before if key.startswith(f"{name} ")}
        for key, array in now.items():
            np.testing.assert_allclose(array, before[key], rtol=1e-6, atol=1e-6, err_msg=key)


@pytest.mark.parametrize("name", recorded.LESSONS)
def test_a_stored_lesson_plans_as_it_did(name, tmp_path):
    assert_as_recorded(name, recorded.plans_of_lesson(name, tmp_path))


@pytest.mark.parametrize("name", recorded.BUILT_IN + recorded.EXAMPLES)
def test_a_scenario_that_we_ship_plans_as_it_did(name):
    assert_as_recorded(name, recorded.plans_of_scenario(name))
