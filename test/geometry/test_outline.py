import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from dircorr_ros.geometry.mesh import Mesh, packed
from dircorr_ros.geometry.outline import outline_distance
from dircorr_ros.geometry.shapes import Box, Cylinder, Sphere


@pytest.mark.parametrize("seed", range(3))
def test_it_is_the_least_distance_from_the_shape_at_any_height(seed):
    rng = np.random.default_rng(seed)
    turn, center = tuple(Rotation.random(random_state=seed).as_quat()), rng.uniform(-1, 1, 3)
    shapes = [
        Box(np.zeros(3), np.array([0.6, 0.3, 0.2])),
        Cylinder(np.zeros(3), 0.2, 0.7),
        Sphere(center, 0.3),
    ]
    points = center + rng.uniform(-0.8, 0.8, (60, 3))
    columns = points[:, None] * [1, 1, 0] + np.linspace(-2, 2, 2000)[:, None] * [0, 0, 1]
    for shape in (each.placed(center, quaternion) for each in shapes for quaternion in (None, turn)):
        distances = outline_distance(shape, points)
        assert distances.clip(min=0) == pytest.approx(
            shape.distance(columns).min(axis=1).clip(min=0), abs=0.003
        )
        assert outline_distance(shape, center) < -0.05


def test_a_sheet_on_its_edge_has_a_line_for_an_outline():
    sheet = Mesh(packed(np.array([[[0, 0, 0], [1, 0, 0], [0, 0, 1]]])), np.zeros(3))
    assert outline_distance(sheet, np.array([[0.5, 0.2, 9], [2, 0, 0]])) == pytest.approx([0.2, 1], abs=1e-3)
