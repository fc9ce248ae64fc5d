import numpy as np
import pytest

from dircorr_ros.teaching.storage.loading import load_scenario
from dircorr_ros.ui.figure import Figure
from support import ROOT


@pytest.mark.parametrize(
    ("scenario", "kind", "planar"),
    [
        ("mambo_gate", "drone", False),
        ("quadrotor_game", "drone", False),
        ("arm_game", "linkage", True),
        ("pendulum", "linkage", True),
        (ROOT / "examples/rover/rover.yaml", "rover", True),
    ],
)
def test_each_robot_is_drawn_as_what_it_is(scenario, kind, planar):
    figure = Figure(load_scenario(scenario))
    assert (figure.kind, figure.planar) == (kind, planar)
    assert len(figure.pushes(figure.state_at(None, 0))) == len(figure.describe()["keys"])


def test_a_drones_keys_point_where_they_push_and_synonyms_share_a_button():
    figure = Figure(load_scenario("mambo_gate"))
    pushes = figure.pushes(figure.state_at(None, 0))
    arrows = {
        key["names"][0]: push["arrow"] for key, push in zip(figure.describe()["keys"], pushes, strict=True)
    }
    assert arrows["left"] == pytest.approx([0, 1, 0], abs=0.05)
    assert arrows["down"] == pytest.approx([0, 0, -1], abs=0.05)
    assert len(arrows) == 6


def test_an_arm_is_posed_between_steps_and_its_keys_turn_joints():
    figure = Figure(load_scenario("arm_game"))
    states = np.array([[0.0, 0, 0, 0], [0, np.pi, 0, 0]])
    state = figure.state_at(states, progress=0.5)
    assert [1, 1, 0] in figure.curve(states)
    assert figure.links(state) == [[0, 0, 0], [1, 0, 0], [1, 1, 0]]
    assert [(push["joint"], push["turn"]) for push in figure.pushes(state)] == [
        (0, 1),
        (0, -1),
        (1, 1),
        (1, -1),
    ]
