from dircorr_ros.execution.vehicles.mambo.dynamics import REAL_FLIGHTS, Dynamics


def test_dynamics_are_read_as_they_are_printed():
    assert Dynamics.parse(str(REAL_FLIGHTS)) == REAL_FLIGHTS
    assert Dynamics.parse("drag=0.2", REAL_FLIGHTS) == Dynamics(REAL_FLIGHTS.gain, REAL_FLIGHTS.delay, 0.2)
