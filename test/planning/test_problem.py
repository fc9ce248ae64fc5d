from dataclasses import replace

import casadi as ca
import numpy as np
import pytest

from dircorr_ros import InputError, Task, load_scenario, make_scenario
from dircorr_ros.costs.bump import Bump
from dircorr_ros.costs.product import Product
from dircorr_ros.costs.term import Context
from dircorr_ros.robots.controls import Controls
from dircorr_ros.robots.paper.two_link_arm import two_link_arm

ARM = two_link_arm(Task(np.zeros(2), np.ones(2)))


@pytest.mark.parametrize(
    ("name", "bump", "value"),
    [
        ("q1^2*q2", None, np.pi**3 / 8),
        ("effort", None, 25),
        ("speed", None, 2 * 0.5**2),  # the tip is √2 m from the shoulder
        ("hill", Bump((-1, 2, 0), 0.5), np.exp(-2)),
    ],
)
def test_library_features(name, bump, value):
    function = ca.Function(
        "feature", [ARM.state, ARM.inputs], [(bump or Product(name)).expression(Context.of(ARM), ca.SX())]
    )
    assert float(function([np.pi / 2, np.pi / 2, 0.5, 0], [3, 4])) == pytest.approx(value)


def test_a_push_on_the_tip_maps_to_torques_by_the_jacobian():
    controls = Controls(ARM, 0.1)
    elbow_bent = np.array([0, np.pi / 2, 0, 0])  # the tip is at (1, 1)
    assert controls.push(elbow_bent, np.array([0.0, 2, 0])) == pytest.approx([2, 0])
    assert controls.push(elbow_bent, np.array([3.0, 0, 0])) == pytest.approx([-3, -3])


def test_the_drones_keys_move_it_as_their_names_say():
    arrows = {key: key for key in ("up", "down", "left", "right")}
    letters = {"w": "left", "s": "right", "a": "back", "d": "forward"}
    assert load_scenario("mambo_gate").controls.hints() == arrows | letters


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"dynamics": [0, 0]}, "dynamics needs 4 entries, not 2"),
        ({"start": [0, 0, 0, np.nan]}, "start needs 4 finite numbers"),
        ({"final_cost": ARM.inputs[0]}, "final_cost uses torque_0, but may depend only on the state"),
        ({"fixed_cost": ca.SX.sym("stray")}, "fixed_cost uses stray"),
        ({"keys": {"up": [1]}}, "key up needs 2 entries"),
        ({"position": [0]}, "2 or 3 coordinates"),
        ({"state": 2 * ARM.state}, "must be casadi.SX symbols"),
        ({"state": ca.MX.sym("state", 4)}, "casadi.SX"),
    ],
)
def test_a_faulty_model_is_refused_by_name(change, message):
    with pytest.raises(InputError, match=message):
        _ = make_scenario(replace(ARM, **change), dt=0.1, steps=5, features={"effort": 1}).problem
