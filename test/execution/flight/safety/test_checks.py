from dataclasses import replace

import numpy as np
import pytest

from dircorr_ros.execution.flight.safety.plan_check import plan_hazard
from dircorr_ros.execution.flight.safety.preflight import drone_checks
from dircorr_ros.execution.flight.safety.senses import Senses
from dircorr_ros.execution.flight.signals import FlyingState, Pose
from dircorr_ros.execution.vehicles.mambo.signals import MamboTelemetry
from dircorr_ros.geometry.world import Limits
from dircorr_ros.protocol import Trajectory
from support.flights import LIMITS, THROUGH, WORLD, arc, make_rig

FIT = MamboTelemetry(FlyingState.LANDED, 80.0, heard_at=3.0, limits_set=True, mode="easy")


def checks(position=(-2.0, 0.0, 0.02), noise=0.001, rate=100, stamp=lambda now: now, given=0.0, **changes):
    senses, rng = Senses(pose_delay=given), np.random.default_rng(0)
    senses.telemetry = replace(FIT, **changes)
    for now in np.arange(1, 3 * rate + 1) / rate:
        senses.see(now, Pose(stamp(now), rng.normal(position, noise), 0.0))
    return {check.name: check for check in drone_checks(3.0, senses, WORLD, span=3.0)}


def failures(**room):
    return {name: check.text for name, check in checks(**room).items() if not check.passed}


def test_a_fit_drone_passes():
    assert failures() == {}
    assert plan_hazard(THROUGH, WORLD, LIMITS) == ""


@pytest.mark.parametrize(
    ("changes", "name", "advice"),
    [
        ({"heard_at": None, "fault": "refused"}, "link", "refused"),
        ({"battery": None}, "telemetry", "not reported"),
        ({"battery": 25.0}, "battery", "needs 30 %"),
        ({"state": FlyingState.INIT}, "state", "init"),
        ({"limits_set": False}, "limits", "25°"),
        ({"position": (np.nan, 0.0, 0.0)}, "pose", "not tracked: its position is NaN"),
        ({"position": (0.0, 0.0, 0.0), "noise": 0.0}, "pose", "not tracked: its position is exactly zero"),
        ({"tilt": 8.0}, "limits", "allows only 8°"),
        ({"climb": 0.3}, "limits", "0.3 m/s"),
        ({"mode": None}, "mode", "not reported"),
        ({"mode": "difficult"}, "mode", 'choose "easy"'),
        ({"mode": "unknown"}, "mode", 'choose "easy"'),
        ({"rate": 5, "noise": 0.001}, "rate", "5 Hz"),
        ({"noise": (0.001, 0.001, 0.03)}, "noise", "too much to fly with"),
        ({"stamp": lambda now: now - 3.0}, "delay", "3.00 s late"),
        ({"stamp": lambda now: now - 0.3}, "delay", "pose_delay"),
        ({"position": (-2000.0, 0.0, 20.0)}, "place", "pose_unit"),
        ({"position": (-2.6, 0.0, 0.0)}, "place", "outside the fence"),
        ({"position": (0.1, 0.5, 0.0)}, "place", "too close to a gate"),
    ],
)
def test_each_failure_says_what_to_fix(changes, name, advice):
    found = failures(**changes)
    assert list(found) == [name]
    assert advice in found[name]


@pytest.mark.parametrize(
    ("room", "name", "words"),
    [
        ({"rate": 360}, "rate", "360 Hz, and the longest gap is 0.00 s"),
        ({"stamp": lambda now: now - 0.12}, "delay", "0.120 s"),
        ({"stamp": lambda now: np.nan}, "delay", "cannot be told, as the stamps are zero or stand still"),
        ({"stamp": lambda now: 1.0}, "delay", "cannot be told, as the stamps are zero or stand still"),
        ({"stamp": lambda now: now + 5.0}, "delay", "5.00 s ahead of ours"),
        ({"stamp": lambda now: now - 3600.0}, "delay", "3600.00 s behind ours"),
        ({"stamp": lambda now: now - 3.0, "given": 0.01}, "delay", "0.01 s, as pose_delay says"),
        ({"mode": ""}, "mode", "no piloting modes"),
        ({"tilt": 15.0}, "limits", "15° of tilt"),
    ],
)
def test_what_passes_says_what_was_found(room, name, words):
    assert failures(**room) == {}
    assert words in checks(**room)[name].text


@pytest.mark.parametrize("rate", [20, 100, 360])
def test_the_noise_is_measured_at_any_rate(rate):
    assert float(checks(noise=0.01, rate=rate)["noise"].text.split()[0]) == pytest.approx(10, rel=0.3)


def test_noise_so_large_that_every_sample_jumps_is_named():
    assert "too much to fly with" in failures(noise=0.5)["noise"]


@pytest.mark.parametrize(
    ("plan", "limits", "words"),
    [
        (Trajectory("", np.empty((0, 3)), 0.0, failure="it diverged"), LIMITS, "it diverged"),
        (Trajectory("", np.empty((0, 3)), 0.1), LIMITS, "malformed"),
        (Trajectory("", arc() * np.nan, 0.1), LIMITS, "malformed"),
        (Trajectory("", arc(), np.nan), LIMITS, "malformed"),
        (Trajectory("", arc(), 1e9), LIMITS, "malformed"),
        (Trajectory("", arc(np.array([0, 1.18, 1])), 0.1), LIMITS, "brushes the fence"),
        (Trajectory("", arc(), 0.05), LIMITS, "speed is 1.57 m/s"),
        (THROUGH, Limits(climb=0.1), "climb rate"),
        (THROUGH, Limits(tilt=0.01), "tilt"),
    ],
)
def test_hazardous_plans(plan, limits, words):
    assert words in plan_hazard(plan, WORLD, limits)


def test_a_bridge_that_keeps_pausing_still_notices_silence():
    rig = make_rig()
    rig.fly(THROUGH)
    rig.wait(4.0)
    rig.pause(0.9)
    assert rig.status.stops == 0
    for _ in range(6):
        rig.pause(0.5)
    assert rig.status.reason == "pose_lost"
