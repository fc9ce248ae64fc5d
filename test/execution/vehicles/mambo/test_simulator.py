"""The simulated drone must be able to fail, or flying it proves nothing."""

import struct

import numpy as np
import pytest

from dircorr_ros.execution.flight.signals import FlyingState
from dircorr_ros.execution.flight.sim.drone import STEP
from dircorr_ros.execution.vehicles.mambo.dynamics import Dynamics
from dircorr_ros.execution.vehicles.mambo.link.frames import Frame, Kind
from dircorr_ros.execution.vehicles.mambo.sim.drone import SimulatedMambo
from dircorr_ros.execution.vehicles.mambo.sim.firmware import COMMAND, LAND, PILOT
from support.flights import START, WORLD


def hovering(x, y, z):
    drone = SimulatedMambo(WORLD, START, Dynamics())
    drone.body.place, drone.body.height, drone.body.yaw = complex(x, y), z, 0.0
    drone.firmware.state = FlyingState.HOVERING
    return drone


def command(drone, now, name, arguments=b""):
    drone.receive(now, bytes(Frame(Kind.DATA, 10, 0, COMMAND.pack(*name) + arguments)))


def fly(drone, seconds, pitch=0, vertical=0, until=np.inf):
    for now in np.arange(0.0, seconds, STEP):
        if now < until:
            command(drone, now, PILOT, struct.pack("<BbbbbI", 1, 0, pitch, 0, vertical, 0))
        drone.step(now)


@pytest.mark.parametrize(
    ("place", "sticks", "touched"),
    [
        ((-0.3, 0.23, 1.4), {"pitch": 50}, "gate"),
        ((2.2, 0, 1), {"pitch": 50}, "fence"),
        ((1, 0, 0.5), {"vertical": -80}, "floor"),
    ],
)
def test_contacts_are_reported(place, sticks, touched):
    drone = hovering(*place)
    fly(drone, 1.5, **sticks)
    assert drone.contacts[0].startswith(f"the {touched}")


def test_after_a_crash_it_is_put_back():
    drone = hovering(-0.3, 0.23, 1.4)
    fly(drone, 4.0, pitch=50)
    assert drone.body.position == pytest.approx([*START[:2], 0.02])


def test_it_hovers_when_the_packets_end():
    drone = hovering(-2, 0, 1)
    fly(drone, 3.0, pitch=50, until=0.3)
    assert drone.body.place.real > -1.8
    assert abs(drone.body.velocity) < 0.05


def test_a_climb_cancels_a_landing():
    drone = hovering(-2, 0, 1)
    command(drone, 0.0, LAND)
    assert drone.firmware.state is FlyingState.LANDING
    fly(drone, 0.1, vertical=10)
    assert drone.firmware.state is FlyingState.HOVERING
