import numpy as np
import pytest

from dircorr_ros.geometry.faces import extent, faces, frame
from dircorr_ros.geometry.shapes import Box, Cylinder, Gate
from dircorr_ros.geometry.world import World
from dircorr_ros.ui.scene import describe_world

GATE = Gate(np.array([1.0, -0.5, 1.2]), width=0.8, height=0.5, bar=0.1, yaw=0.7)
BOX = Box(np.array([-1.0, 0.0, 0.2]), np.array([0.0, 2.0, 0.7]))
CYLINDER = Cylinder(np.array([3.0, 1.0, 0.1]), radius=0.4, height=2.0)


@pytest.mark.parametrize("shape", [BOX, CYLINDER])
def test_an_obstacle_is_drawn_on_its_surface(shape):
    assert shape.distance(np.vstack(faces(shape))) == pytest.approx(0, abs=1e-9)


def test_a_turned_gate_is_drawn_where_the_robot_can_hit_it():
    for bar in frame(GATE):
        assert GATE.distance(bar.corners.mean(axis=0)) == pytest.approx(-GATE.bar / 2)
    corners = GATE.local(np.vstack([bar.corners for bar in frame(GATE)]))
    assert corners.max(axis=0) == pytest.approx([0.05, 0.5, 0.35])


def test_a_turned_gate_has_its_opening_inside_its_frame():
    opening = np.array(describe_world(World(gates=(GATE,)))["gates"][0]["opening"])
    assert np.abs(GATE.local(opening)) == pytest.approx(np.tile([0, 0.4, 0.25], (4, 1)), abs=1e-3)


def test_the_extent_holds_world_and_points():
    box = extent(World(obstacles=(BOX, CYLINDER)), [[0, -4, 0]])
    assert [*box.lower, *box.upper] == pytest.approx([-1, -4, 0, 3.4, 2, 2.1])
