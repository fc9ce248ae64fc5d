import numpy as np
import pytest

from dircorr_ros.execution.flight.control.pose_filter import PoseFilter
from dircorr_ros.execution.flight.safety.senses import ROLES, Senses
from dircorr_ros.execution.flight.signals import Pose, Telemetry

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


def alarms_in_a_turn(stamps, noise=0.001, seed=0):
    """Fly a circle at up to 1.4 m/s, seen at 50 Hz. ``stamps`` gives each sample's stamp and arrival."""
    senses, rng, reasons = Senses(), np.random.default_rng(seed), set()
    taken = np.arange(500) / 50
    for time, stamp in zip(taken, stamps(taken, rng), strict=True):
        angle = 0.7 * (time + np.expm1(-time))
        position = np.array([2 * np.sin(angle), 2 * np.cos(angle), 1.0]) + rng.normal(0, noise, 3)
        senses.see(stamp, Pose(stamp, position, rng.normal(0, 0.01)))
        senses.hear(Telemetry(heard_at=stamp))
        for role in ROLES:
            senses.beat(stamp, role)
        if time > 1 and (alarm := senses.alarm(stamp)):
            reasons.add(alarm.reason)
    return reasons


def in_bunches(reading, interruption=0.0):
    """Each pose takes about ``reading`` s to read, and one in five an ``interruption`` more."""

    def stamps(taken, rng):
        arrivals = rng.uniform(0.11, 0.15, 100).cumsum()
        stamped = [0.0]
        for arrival in arrivals[np.searchsorted(arrivals, taken)]:
            wait = rng.uniform(0, 2 * reading) + interruption * (rng.random() < 0.2)
            stamped.append(max(arrival, stamped[-1]) + wait)
        return stamped[1:]

    return stamps


@pytest.mark.parametrize("reading", [0.001, 0.003, 0.006])
def test_bunches_that_are_stamped_as_a_busy_computer_reads_them_raise_no_alarm(reading):
    assert alarms_in_a_turn(in_bunches(reading)) == set()


def test_times_that_are_too_wrong_to_fly_by_are_not_called_noise():
    reasons = [alarms_in_a_turn(in_bunches(1e-4, interruption=0.07), seed=seed) for seed in range(3)]
    assert set.union(*reasons) == {"pose_uneven"}


@pytest.mark.parametrize("stamps", [lambda taken, _: taken, in_bunches(0.003)], ids=["even", "bunched"])
def test_noise_is_called_noise_however_it_arrives(stamps):
    assert alarms_in_a_turn(stamps, noise=0.035) == {"pose_noisy"}
