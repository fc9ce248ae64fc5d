import numpy as np
import pytest

from dircorr_ros.execution.vehicles.mambo.control.nudge import roomiest_way
from dircorr_ros.geometry.shapes import Box
from dircorr_ros.geometry.world import World


@pytest.mark.parametrize("roof", [1.1, 3.0])
def test_a_nudge_leads_away_from_the_nearest_wall_or_obstacle_however_low_the_roof(roof):
    fence = Box(np.array([-3, -3, 0.4]), np.array([3, 3, roof]))
    shelf = Box(np.array([-1, 0.6, 0.9]), np.array([1, 1, 1.05]))
    world = World(obstacles=(shelf,), fence=fence)
    assert roomiest_way(world, np.array([2.5, -1, 1.0])) == pytest.approx(-1)
    assert roomiest_way(world, np.array([0, 0, 1.0])) == pytest.approx(-1j)
