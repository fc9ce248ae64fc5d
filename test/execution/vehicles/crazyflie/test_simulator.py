"""The simulated firmware keeps the real one's limits, so that it shows a bridge's mistakes."""

import struct

import numpy as np
import pytest
from cflib.crazyflie.mem import CompressedSegment, CompressedStart

from dircorr_ros.execution.vehicles.crazyflie.link import packing
from dircorr_ros.execution.vehicles.crazyflie.signals import Knot
from dircorr_ros.execution.vehicles.crazyflie.sim.commander import COMPRESSED, DEFINE, START, Commander
from support.crazyflies import make_rig

KNOTS = [
    Knot(0.0, np.array([1.0, -2.0, 0.5]), np.array([0.5, 0.0, 0.0])),
    Knot(1.0, np.array([1.6, -2.0, 0.7]), np.array([0.6, 0.0, 0.1])),
    Knot(1.5, np.array([1.8, -2.1, 0.7]), np.zeros(3)),
]


def flying(data, kind=COMPRESSED):
    commander = Commander()
    commander.memory[: len(data)] = data
    assert commander.take_command(0.0, struct.pack("<BBBBIB", DEFINE, 0, 1, kind, 0, 2), False) == 0
    assert start(commander, 0, 0.0) == 0
    return commander


def start(commander, number, now):
    return commander.take_command(now, struct.pack("<6Bf", START, 0, 0, 0, 0, number, 1.0), False)


def setpoint(commander, now):
    commander.step(now, np.zeros(3), 0.0)
    return commander.setpoint


@pytest.mark.parametrize("kind", [0, COMPRESSED])
def test_a_route_passes_its_knots_in_either_format_and_then_hovers_for_ever(kind):
    data = packing.start(KNOTS[0]) + packing.body(KNOTS) if kind else packing.polynomials(KNOTS)
    commander = flying(data, kind)
    for knot in (*KNOTS, KNOTS[-1]._replace(time=100.0)):
        assert setpoint(commander, knot.time).position == pytest.approx(knot.position, abs=0.0011)
        assert commander.setpoint.velocity == pytest.approx(knot.velocity, abs=0.01)


def test_a_start_jumps_to_the_beginning_and_one_of_an_undefined_route_is_accepted_but_does_nothing():
    commander = flying(packing.start(KNOTS[0]) + packing.body(KNOTS))
    assert start(commander, 5, 1.0) == 0
    assert setpoint(commander, 1.0).position == pytest.approx(KNOTS[1].position, abs=0.0011)
    start(commander, 0, 1.0)
    assert setpoint(commander, 1.0).position == pytest.approx(KNOTS[0].position, abs=0.0011)


def test_a_write_changes_the_route_that_is_being_flown():
    commander = flying(packing.head(*KNOTS[:2]) + packing.body(KNOTS[1:]))
    commander.memory[packing.HEAD : packing.HEAD + 3] = packing.END
    assert setpoint(commander, 1.5).position == pytest.approx(KNOTS[1].position, abs=0.0011)


def test_a_heading_in_a_compressed_route_is_misread_as_by_older_firmware():
    data = CompressedStart(0, 0, 1, np.radians(0.11)).pack() + CompressedSegment(1, [], [], [], []).pack()
    assert setpoint(flying(data), 0.5).heading == 10.0


def test_a_setpoint_from_the_radio_ends_a_route_and_outranks_the_next():
    commander = flying(packing.start(KNOTS[0]) + packing.body(KNOTS))
    commander.take_setpoint()
    start(commander, 0, 0.0)
    assert setpoint(commander, 0.5) is None


def test_only_ten_routes_can_be_defined():
    assert Commander().take_command(0.0, struct.pack("<BBBBIB", DEFINE, 10, 1, COMPRESSED, 0, 0), False)


def test_writes_are_short_and_slow_and_stay_inside_the_memory():
    firmware = make_rig().drone.firmware
    for address, size in [(0, 26), (4090, 24), *((24 * index, 24) for index in range(1, 15))]:
        firmware.receive(0.0, struct.pack("<BBI", 0x42, 0, address) + b"\1" * size)
    firmware.step(0.1, 0.1)
    assert [answer[-1] for answer in firmware.outbox] == [1] + [0] * 9
    assert firmware.commander.memory.count(1) == 9 * 24
