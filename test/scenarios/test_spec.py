"""Parsing gives a frozen description, and only building opens files or solves anything."""

from dataclasses import FrozenInstanceError

import pytest

from dircorr_ros import load_scenario
from dircorr_ros.files.entries import Entry
from dircorr_ros.planning.planner import Planner
from dircorr_ros.resources import share_dir
from dircorr_ros.robots.arm import resolving
from dircorr_ros.scenarios.layers import built_in_scenarios, lay_over, read_settings
from dircorr_ros.scenarios.parsing import parse_scenario
from dircorr_ros.scenarios.scenario import Scenario
from support.arms import EXAMPLE


def forbid(monkeypatch, owner, name):
    monkeypatch.setattr(owner, name, lambda *_: pytest.fail(f"{name} was called"))


def test_parsing_an_arm_reads_no_urdf_and_solves_no_inverse_kinematics(monkeypatch):
    settings, folder = read_settings(EXAMPLE)
    with monkeypatch.context() as patch:
        forbid(patch, resolving, "describe")
        forbid(patch, resolving, "Postures")
        spec = parse_scenario(
            "arm", lay_over(Entry.of({"target": {"hand": [0.35, 0.45, 0.35]}}, "test"), settings), folder
        )
    built = Scenario(spec)
    assert built.robot.position_at(built.own.target) == pytest.approx([0.35, 0.45, 0.35], abs=1e-3)


def test_reading_the_settings_of_automatic_features_plans_nothing(monkeypatch):
    forbid(monkeypatch, Planner, "plan")
    scenario = load_scenario("drone_room")
    assert scenario.to_settings()["features"] == "auto" and "left 1" in scenario.feature_names
    assert (scenario.steps, scenario.spec.learner, scenario.spec.detour) == (97, "robust", 2)


def test_a_spec_cannot_be_changed():
    spec = load_scenario("mambo_gate").spec
    for owner, name in (
        (spec, "dt"),
        (spec.features[0], "bounds"),
        (spec.world, "margin"),
        (spec.limits, "speed"),
    ):
        with pytest.raises(FrozenInstanceError):
            setattr(owner, name, 1)
    with pytest.raises(ValueError, match="read-only"):
        spec.world.gates[0].center[0] = 1


@pytest.mark.parametrize(
    "name",
    [*built_in_scenarios(), EXAMPLE, share_dir() / "examples/five_starts.yaml"],
    ids=lambda name: str(name)[-16:],
)
def test_a_scenarios_settings_build_the_same_scenario(name):
    settings = load_scenario(name).to_settings()
    assert (
        Scenario(parse_scenario("again", Entry.of(settings, "test"), share_dir())).to_settings() == settings
    )
