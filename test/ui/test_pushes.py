import math

import numpy as np
import pytest

from dircorr_ros.errors import InputError
from dircorr_ros.ui.pushes import Pushes


@pytest.mark.parametrize("sign", [1, -1])
def test_a_push_counts_once_with_its_sign(sign):
    pushes = Pushes(3.0, sign)
    forces = [pushes.read(np.array([0, 0, z])) for z in (2, 4, 2, 5, 1, math.nan, math.inf, -6)]
    assert [force[2] for force in forces if force is not None] == [4 * sign, -6 * sign]


@pytest.mark.parametrize(("sign", "way", "other"), [(1, "+z (up)", "-1"), (-1, "−z (down)", "1")])
def test_the_check_names_the_way_and_the_other_sign(sign, way, other):
    pushes = Pushes(3.0, float(sign))
    said = pushes.describe(pushes.read(np.array([3.0, 0.0, 4.0])))
    assert f"5.0 N, mostly along {way}" in said and said.endswith(f"sign:={other}.")


@pytest.mark.parametrize(
    ("threshold", "sign", "cause"),
    [(3, 0, "sign"), (3, -2, "sign"), (3, math.nan, "sign"), (0, 1, "threshold"), (math.nan, 1, "threshold")],
)
def test_bad_settings_are_refused(threshold, sign, cause):
    with pytest.raises(InputError, match=f"parameter {cause}"):
        Pushes(threshold, sign)
