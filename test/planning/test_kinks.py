import casadi as ca
import numpy as np
import pytest

from dircorr_ros.planning.kinks import kink_met

V = ca.SX.sym("v")


def met(formula, lowest, highest):
    """For a plan in which v runs from one value to the other."""
    values = np.linspace(lowest, highest, 20)[None]
    return kink_met(formula, lambda gaps: ca.Function("gaps", [V], [gaps]).map(20)(values).full().T)


@pytest.mark.parametrize(
    ("formula", "kink", "name"),
    [
        (ca.fmin(V, 2), 2, "fmin or fmax"),
        (ca.fmax(V, 2) ** 2, 2, "fmin or fmax"),
        (ca.fmax(V - 2, 0), 2, "fmin or fmax"),
        (ca.if_else(V >= 2, 2, V), 2, "if_else"),
        (ca.sign(V - 2), 2, "sign"),
        (ca.copysign(3, V - 2), 2, "sign"),
        (ca.floor(V), 2, "floor"),
        (ca.ceil(V), 2, "floor"),
        (ca.fmod(V, 2), 2, "floor"),
        (ca.remainder(V, 2), 1, "floor"),
        (ca.fabs(V - 2), 2, "fabs"),
        (ca.sqrt(V - 2), 2, "a norm"),
    ],
)
def test_a_kink_is_named_only_if_the_plan_meets_it(formula, kink, name):
    assert met(formula, kink, kink + 0.5).startswith(name)
    assert not met(formula, kink + 0.2, kink + 0.5)


@pytest.mark.parametrize(
    "formula",
    [
        ca.fmax(V, 0) ** 2,
        ca.fmax(V, 0) ** 3,
        -0.2 * V * ca.fabs(V),
        0.2 * ca.fabs(V) * V,
        ca.sqrt(V**2 + 1e-6),
        ca.SX(1, 1),
    ],
)
def test_a_form_with_no_kink_is_not_blamed(formula):
    assert not met(formula, 0, 1)
