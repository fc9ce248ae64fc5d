"""Ways back to the start, from wherever a stop has left the drone."""

from dataclasses import replace

import numpy as np
import pytest

from dircorr_ros.execution.flight.control.detours import ROOMY
from dircorr_ros.execution.flight.control.routes import transit, way_to
from dircorr_ros.geometry.shapes import Box
from support.flights import LIMITS, SLALOM, START, WORLD


def wall(x, right, left):
    return Box(np.array([x, right, 0.0]), np.array([x + 0.02, left, 20.0]))


ZIGZAG = replace(WORLD, gates=(), obstacles=(wall(-1.2, -2, 0.2), wall(0, -0.2, 2), wall(1.2, -2, 0.2)))


@pytest.mark.parametrize("world", [WORLD, SLALOM, ZIGZAG], ids=["gate", "slalom", "zigzag"])
@pytest.mark.slow
def test_there_is_a_roomy_way_from_anywhere_in_the_room(world):
    places = np.random.default_rng(0).uniform(world.fence.lower, world.fence.upper, (100, 3))
    for here in places[world.clearance(places) > 0.03]:
        corners = way_to(world, here, START, None)
        assert corners is not None, here
        points = transit(corners, world, LIMITS, 0.0).points
        np.testing.assert_allclose(points[[0, -1]], [here, START], atol=0.02)
        assert world.clearance(points).min() > min(world.clearance(here), ROOMY) - 0.02
        assert (world.fence.distance(corners[1:-1]) < -0.2).all()
        assert len(corners) <= 8


@pytest.mark.parametrize("size", [3.0, 10.0, 40.0])
def test_no_way_leads_through_a_thin_wall_however_large_the_room(size):
    fence = Box(np.array([-size, -size, 0.4]), np.array([size, size, 8.0]))
    for x in np.linspace(0.0, 0.9, 7):
        world = replace(WORLD, fence=fence, gates=(), obstacles=(wall(x, -size, size),))
        assert way_to(world, np.array([2.0, 0.0, 1.0]), START, None) is None


def test_a_gentle_way_turns_more_slowly_only_beside_something():
    def seconds(corner, gently):
        corners = corner + np.array([[0.3, 0.3, 0], [0, 0, 0], [0.3, -0.3, 0]])
        return transit(corners, WORLD, LIMITS, 0.0, gently).end

    beside, clear = WORLD.gates[0].center + np.array([0.1, 0, 0]), np.array([-2.0, 0, 1])
    assert seconds(beside, True) > 1.3 * seconds(beside, False)
    assert seconds(clear, True) == seconds(clear, False)


def test_a_detour_keeps_off_the_floor_where_the_fence_does_not():
    fence = Box(np.array([-2.5, -1.2, -1.0]), WORLD.fence.upper)
    curtain = Box(np.array([0.0, -2.0, 0.4]), np.array([0.1, 2.0, 3.0]))
    world = replace(WORLD, fence=fence, gates=(), obstacles=(curtain,))
    assert way_to(world, np.array([2.0, 0.0, 1.0]), START, None) is None
