import numpy as np
import pytest

from dircorr_ros.execution.flight.control.pose_filter import PoseFilter
from dircorr_ros.execution.flight.signals import Pose

VELOCITY = np.array([0.7, -0.2, 0.1])


def warmed(rate=100, noise=0.001):
    poses, rng = PoseFilter(), np.random.default_rng(0)
    for time in np.arange(rate + 1) / rate:
        last = Pose(time, time * VELOCITY + rng.normal(0, noise, 3), np.pi + rng.normal(0, 0.02))
        poses.update(last)
    return poses, last


@pytest.mark.parametrize("rate", [20, 100, 360])
def test_it_finds_the_velocity_and_a_heading_across_the_wrap(rate):
    estimate = warmed(rate)[0].estimate
    assert estimate.velocity == pytest.approx(VELOCITY, abs=0.06)
    assert abs(estimate.yaw) == pytest.approx(np.pi, abs=0.03)


@pytest.mark.parametrize(
    ("shift", "turn", "why"),
    [
        (np.nan, 0.0, "NaN"),
        (np.inf, 0.0, "not tracked: its position is infinite"),
        (0.0, np.nan, "not tracked: it has no orientation"),
        (0.0, 0.0, "repeated"),
        (0.3, 0.0, "position jumps"),
        (0.001, 3.0, "heading jumps"),
    ],
)
def test_a_wrong_sample_leaves_the_estimate_alone(shift, turn, why):
    poses, last = warmed()
    before = poses.estimate
    poses.update(Pose(1.01, last.position + shift, last.yaw + turn))
    assert poses.estimate is before
    assert why in poses.rejection


def test_noisy_samples_are_smoothed_more():
    assert warmed(noise=0.015)[0].estimate.velocity == pytest.approx(VELOCITY, abs=0.12)


def test_of_a_burst_without_stamps_only_the_newest_counts():
    poses, _ = warmed()
    for n, taken in enumerate(np.arange(1.01, 1.151, 0.01)):
        poses.update(Pose(1.15 + 1e-4 * n, taken * VELOCITY, np.pi))
    assert poses.estimate.position == pytest.approx(1.15 * VELOCITY, abs=0.005)
    assert poses.estimate.velocity == pytest.approx(VELOCITY, abs=0.06)


def test_it_finds_a_drone_that_was_carried_away_unseen():
    poses, _ = warmed()
    poses.update(Pose(5.0, np.array([-2.0, 0.0, 0.0]), 0.0))
    assert (poses.estimate.position[0], poses.estimate.speed) == (-2.0, 0.0)
