import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from dircorr_ros.protocol import Goal
from dircorr_ros.teaching.live.goals import transformed


@pytest.mark.parametrize("seed", range(5))
def test_a_goal_is_moved_and_turned_as_scipy_would(seed):
    rng = np.random.default_rng(seed)
    (origin, position), (frame, hand) = rng.normal(size=(2, 3)), Rotation.from_quat(rng.normal(size=(2, 4)))
    goal = transformed(Goal(position, tuple(hand.as_quat())), origin, tuple(frame.as_quat()))
    assert goal.position == pytest.approx(frame.apply(position) + origin)
    assert Rotation.from_quat(goal.quaternion).as_matrix() == pytest.approx((frame * hand).as_matrix())


def test_what_a_goal_leaves_out_stays_left_out_and_what_it_gives_stays_given():
    origin, half_turn = np.array([1.0, 0.0, -0.5]), (0.0, 0.0, 1.0, 0.0)
    clicked = transformed(Goal(np.array([2.0, 1.0, 0.0])), origin, half_turn)
    assert (clicked.position.tolist(), clicked.quaternion) == ([-1, -1, 0], (0, 0, 0, 1))
    cancelled = transformed(Goal(np.array([2.0, 1.0, 0.5]), half_turn), origin, half_turn)
    assert 0 < abs(cancelled.position[2]) < 1e-9 and 0 < np.abs(cancelled.quaternion[:3]).max() < 1e-9
