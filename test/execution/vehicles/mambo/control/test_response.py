import pytest

from dircorr_ros.execution.vehicles.mambo.control.response import Response
from dircorr_ros.execution.vehicles.mambo.dynamics import Dynamics


@pytest.mark.parametrize(
    ("seen", "assumed"),
    [((0.16, 0.28), 0.24), ((0.16, 0.2), 0.2), ((0.26, 0.36), 0.31), ((0.2, 0.4), 0.3), ((-0.1, 0.0), 0.02)],
)
def test_a_delay_in_doubt_is_taken_to_be_long_rather_than_short(seen, assumed):
    amended = Response(1.0, 0.0, 0.1, seen).amend(Dynamics(delay=0.24))
    assert amended.delay == pytest.approx(assumed)
