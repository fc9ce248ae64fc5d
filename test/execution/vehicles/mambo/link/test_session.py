"""What real pyparrot sends and understands, with the wire in the test's hands."""

import math
import struct

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dircorr_ros.execution.flight.signals import Demand, FlyingState, Order
from dircorr_ros.execution.vehicles.mambo.dynamics import Dynamics
from dircorr_ros.execution.vehicles.mambo.link.frames import Frame, Kind, split_frames
from dircorr_ros.execution.vehicles.mambo.link.parrot import Drone
from dircorr_ros.execution.vehicles.mambo.link.session import CALL_OFFS, MamboSession
from dircorr_ros.execution.vehicles.mambo.link.wifi import Wifi
from dircorr_ros.execution.vehicles.mambo.signals import Sticks
from dircorr_ros.execution.vehicles.mambo.sim import firmware
from dircorr_ros.execution.vehicles.mambo.sim.drone import MALFORMED, SimulatedMambo
from dircorr_ros.execution.vehicles.mambo.sim.firmware import COMMAND
from support.flights import START, WORLD

DRONE = "127.0.0.1"


class Wire:
    def __init__(self):
        self.sent, self.inbox = [], []
        drone = Drone()
        drone.drone_connection = Wifi(drone, self, DRONE, 1)
        self.session = MamboSession(drone)

    def sendto(self, datagram, address):
        self.sent.append(datagram)

    def recvfrom(self, size):
        if not self.inbox:
            raise BlockingIOError
        return self.inbox.pop(0)

    def hear(self, event, arguments, sender=DRONE):
        self.inbox.append((bytes(Frame(Kind.DATA, 126, 0, COMMAND.pack(*event) + arguments)), (sender, 1)))

    def hear_state(self, state):
        self.hear(firmware.STATE, struct.pack("<I", state.value))

    def serve(self, now, demand):
        """The piloting commands sent, as (id, arguments)."""
        self.sent.clear()
        self.telemetry = self.session.serve(now, demand)
        sent = [frame for datagram in self.sent for frame in split_frames(datagram)]
        payloads = [frame.payload for frame in sent if frame.buffer in (10, 11, 12)]
        return [(COMMAND.unpack_from(p), p[4:]) for p in payloads if p.startswith(b"\x02\x00")]


@pytest.fixture
def wire():
    return Wire()


def test_the_first_piloting_frame_is_the_documented_one(wire):
    wire.serve(0.0, Demand(0.0, Sticks(roll=9.6, pitch=-19.7, yaw=250.0)))
    assert wire.sent[0].hex(" ") == "02 0a 01 14 00 00 00 02 00 02 00 01 0a ec 64 00 00 00 00 00"


def test_nothing_is_known_until_the_drone_says_it(wire):
    wire.hear(firmware.BATTERY, bytes([55]), sender="127.0.0.9")
    wire.serve(0.0, None)
    assert (wire.telemetry.state, wire.telemetry.battery, wire.telemetry.heard_at) == (None, None, None)
    wire.hear(firmware.BATTERY, bytes([55]))
    wire.serve(0.1, None)
    wire.serve(9.0, None)
    assert (wire.telemetry.battery, wire.telemetry.heard_at) == (55, 0.1)


@pytest.mark.parametrize(
    "later",
    [
        Demand(-1.0, Sticks(pitch=50)),
        Demand(0.1, Sticks(pitch=math.inf)),
        Demand(0.1, Sticks(roll=math.nan)),
        Demand(0.1),
    ],
)
def test_stale_broken_or_released_sticks_level_the_drone_and_are_not_sent(wire, later):
    wire.serve(0.0, Demand(0.0, Sticks(pitch=50)))
    assert wire.serve(0.1, later) == [(firmware.PILOT, b"\x01" + bytes(8))]
    assert wire.serve(0.2, later) == wire.serve(0.3, later) == []


def test_a_stale_take_off_is_not_sent(wire):
    assert wire.serve(1.0, Demand(0.0, order=Order.TAKE_OFF)) == []


@pytest.mark.parametrize(
    ("order", "command", "state"),
    [
        (Order.LAND, firmware.LAND, FlyingState.LANDING),
        (Order.KILL, firmware.EMERGENCY, FlyingState.EMERGENCY),
    ],
)
def test_an_order_is_repeated_until_a_later_report_confirms_it(wire, order, command, state):
    wire.hear_state(FlyingState.LANDED)  # out of date, for all we know
    demand = Demand(0.0, Sticks(vertical=50), order)
    for now in (0.0, 0.25, 10.0):
        assert {sent for sent, _ in wire.serve(now, demand)} == {command}
    wire.hear_state(state)
    assert wire.serve(11.0, demand) == []
    wire.hear_state(FlyingState.HOVERING)
    assert (command, b"") in wire.serve(12.0, demand)


@pytest.mark.parametrize("order", [Order.LAND, Order.KILL])
def test_landed_may_be_older_than_the_take_off(wire, order):
    for now, state in enumerate([FlyingState.HOVERING, FlyingState.LANDED]):  # an earlier flight
        wire.hear_state(state)
        wire.serve(now, None)
    wire.serve(2.0, Demand(2.0, order=Order.TAKE_OFF))
    demand = Demand(2.1, order=order)
    for now in np.arange(2.1, 9.0, 0.25):  # orders into silence prove nothing
        wire.serve(now, demand)
    copies = 0
    while wire.telemetry.obeyed is None and copies < 20:
        wire.hear_state(FlyingState.LANDED)
        copies += bool(wire.serve(9.25 + 0.25 * copies, demand))
    assert copies == CALL_OFFS


@pytest.mark.parametrize(("echo", "pitch"), [((15, 5, 15), 50), ((30, 30, 40), 25), ((12.5, 1, 25), 60)])
def test_the_sticks_are_scaled_to_the_tilt_that_the_drone_keeps(wire, echo, pitch):
    for now in range(20):
        wire.hear(firmware.TILT, struct.pack("<fff", *echo))
        wire.serve(now, None)
    assert (wire.telemetry.limits_set, wire.telemetry.tilt) == (True, echo[0])
    [(_, arguments)] = wire.serve(20.0, Demand(20.0, Sticks(pitch=30)))
    assert arguments[2] == pitch


@pytest.mark.parametrize("state", [None, *FlyingState])
def test_a_trim_is_sent_only_to_a_drone_on_the_floor(wire, state):
    if state is not None:
        wire.hear_state(state)
    sent = wire.serve(0.0, Demand(0.0, order=Order.PREPARE))
    assert sent == ([(firmware.TRIM, b"")] if state is FlyingState.LANDED else [])


@pytest.mark.parametrize(("number", "mode"), [(0, "easy"), (1, "medium"), (2, "difficult"), (7, "unknown")])
def test_the_piloting_mode_is_read(wire, number, mode):
    wire.serve(0.0, None)
    assert wire.telemetry.mode is None
    wire.hear(firmware.MODE, struct.pack("<I", number))
    wire.serve(0.1, None)
    assert (wire.telemetry.mode, wire.telemetry.alarm is not None) == (mode, mode != "easy")


@pytest.mark.parametrize("datagram", MALFORMED)
def test_what_kills_pyparrots_listener_changes_nothing(wire, datagram):
    wire.hear_state(FlyingState.HOVERING)
    wire.serve(0.0, None)
    wire.inbox.append((datagram, (DRONE, 1)))
    wire.hear(firmware.BATTERY, bytes([40]))
    wire.serve(0.1, None)
    assert (wire.telemetry.state, wire.telemetry.battery) == (FlyingState.HOVERING, 40)


commands = st.tuples(st.sampled_from([0, 2]), st.integers(0, 26), st.integers(0, 8)) | st.sampled_from(
    [firmware.STATE, firmware.BATTERY, firmware.TILT, firmware.PILOT, firmware.SET_TILT]
)
payloads = st.builds(lambda command, rest: COMMAND.pack(*command) + rest, commands, st.binary(max_size=12))
buffers = st.sampled_from([0, 1, 10, 11, 12, 126, 127, 139, 255])
frames = st.builds(
    Frame, st.sampled_from(Kind), buffers, st.integers(0, 255), payloads | st.binary(max_size=5)
)
datagrams = st.lists(frames.map(bytes) | st.binary(max_size=9), max_size=4).map(b"".join)


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(datagrams)
def test_no_datagram_upsets_either_end(datagram):
    wire, drone = Wire(), SimulatedMambo(WORLD, START, Dynamics())
    wire.inbox.append((datagram, (DRONE, 1)))
    wire.serve(0.0, None)
    drone.receive(0.0, datagram)
    drone.step(0.02)
    assert wire.telemetry.battery is None or 0 <= wire.telemetry.battery <= 100
    assert datagram.startswith(b"".join(map(bytes, split_frames(datagram))))
