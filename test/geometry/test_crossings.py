"""A gate is passed by going in at one side and leaving by the other."""

from itertools import pairwise

import numpy as np
import pytest

from dircorr_ros import load_scenario
from dircorr_ros.geometry.verdict import judge

GATES = [{"center": [x, 0, 1], "width": 0.8, "height": 0.8} for x in (-1, 1)]


def verdict(corners, gates=GATES, **settings):
    """The corners are x and y, at the gates' height."""
    fence = {"lower": [-4, -4, 0.3], "upper": [4, 4, 2]}
    world = load_scenario("drone_room", {"gates": gates, "fence": fence, **settings}).world
    path = np.vstack([np.linspace(*leg, 30) for leg in pairwise(corners)])
    return judge(world, np.column_stack([path, np.ones(len(path))]), np.append(path[-1], 1), 0.1)


@pytest.mark.parametrize(
    ("corners", "fault"),
    [
        ([(-2, 0), (-0.7, 0), (-2, 0.1)], "only pokes into the gate, and backs out"),
        ([(-2, 0), (-0.95, 0)], "ends inside the gate"),
        ([(-1.05, 0), (1, 0)], "starts inside the gate"),
    ],
)
def test_a_gate_that_is_only_entered_is_not_passed(corners, fault):
    found = verdict(corners, GATES[:1])
    assert (found.success, found.text) == (False, fault)


@pytest.mark.parametrize(
    "corners", [[(-2, 0), (1, 0), (-2, 0.1)], [(-2, 0), (-0.5, 0), (-0.5, 1.5), (-2, 1.5), (-2, 0)]]
)
def test_a_path_may_come_home_through_the_gate_from_afar_or_round_it(corners):
    assert verdict(corners, GATES[:1]).success


@pytest.mark.parametrize(
    ("corners", "fault"),
    [
        ([(2, 0), (-2, 0)], "backwards"),
        ([(0, 0), (2, 0), (2, 2), (-2, 2), (-2, 0), (-0.2, 0)], "out of its turn"),
    ],
)
def test_only_listed_gates_have_an_order_and_a_direction(corners, fault):
    assert verdict(corners).success
    listed = verdict(corners, gate_order="listed")
    assert not listed.success and fault in listed.text


def test_a_second_lap_can_make_up_for_the_order_of_the_first():
    assert verdict([(0, 0), (2, 0), (2, 2), (-2, 2), (-2, 0), (2, 0)], gate_order="listed").success
