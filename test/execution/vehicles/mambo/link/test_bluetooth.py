"""pyparrot's Bluetooth code, over a stand-in peripheral."""

import importlib
import sys
import time

import pytest

from dircorr_ros.errors import InputError
from dircorr_ros.execution.flight import link as threaded
from dircorr_ros.execution.flight.safety.senses import Senses
from dircorr_ros.execution.flight.settings import FlightSettings
from dircorr_ros.execution.flight.signals import Demand, FlyingState, Order
from dircorr_ros.execution.vehicles.mambo.dynamics import Dynamics
from dircorr_ros.execution.vehicles.mambo.link.address import BluetoothAddress
from dircorr_ros.execution.vehicles.mambo.signals import Sticks
from dircorr_ros.execution.vehicles.mambo.sim.drone import SimulatedMambo
from dircorr_ros.execution.vehicles.mambo.vehicle import VEHICLE
from support import bluetooth as stand_in
from support import wait_until
from support.flights import START, WORLD

pytestmark = pytest.mark.realtime

ADDRESS = BluetoothAddress("d0:3a:00:00:00:01")
MODULE = "dircorr_ros.execution.vehicles.mambo.link.bluetooth"


def open_link():
    return threaded.Link(VEHICLE.connector(FlightSettings(str(ADDRESS)), START, Senses()))


def forget():
    for name in (MODULE, "pyparrot.networking.bleConnection"):
        sys.modules.pop(name, None)
    vars(sys.modules["dircorr_ros.execution.vehicles.mambo.link"]).pop("bluetooth", None)


@pytest.fixture
def air(monkeypatch):
    forget()
    monkeypatch.setitem(sys.modules, "bluepy.btle", stand_in)
    stand_in.Air.current = air = stand_in.Air(SimulatedMambo(WORLD, START, Dynamics()))
    yield air
    air.unstuck.set()
    forget()


@pytest.fixture
def link(air):
    link = open_link()
    wait_until(lambda: link.telemetry().battery == 100 and link.telemetry().limits_set)
    yield link
    link.close()


def demand_until(link, condition, **demand):
    wait_until(lambda: link.send(Demand(time.monotonic(), **demand)) or condition())


def take_off(link):
    demand_until(link, lambda: link.telemetry().state is FlyingState.HOVERING, order=Order.TAKE_OFF)


def test_a_flight(air, link, capsys):
    take_off(link)
    sticks = Sticks(10, -20, 100, 0)
    demand_until(link, lambda: air.drone.firmware.sticks == sticks, steering=sticks)
    assert link.land_and_wait(10.0)
    assert air.drone.body.on_floor
    assert capsys.readouterr().out == ""


def test_our_piloting_packet_is_pyparrots(air):
    drone = importlib.import_module(MODULE).connect(ADDRESS)
    drone.fly_direct(10, -20, 100, 5, duration=0.09)
    theirs = air.written[0]
    drone.drone_connection.characteristic_send_counter["SEND_NO_ACK"] = 0
    drone.fly_direct(10, -20, 100, 5)
    assert air.written[-1] == theirs


def test_a_quiet_drone_is_probed_and_survives_bad_notifications(air, link):
    air.notifications += [(0xFB0E, b"\x04"), (0x1234, b"\x02\x01"), (0xFB0F, b"\x02\x01\x02\x03\x01\x00\x08")]
    then = time.monotonic() + 0.7
    wait_until(lambda: link.telemetry().heard_at > then)
    assert air.connections == 1


def test_answers_that_come_during_a_write_show_that_the_link_works(air, link):
    air.answers_in_writes = True
    then = time.monotonic() + 0.7
    wait_until(lambda: link.telemetry().heard_at > then)
    assert air.connections == 1


def test_a_kill_waits_for_a_dead_link_to_come_back(air, link):
    take_off(link)
    air.in_range = False
    link.send(Demand(time.monotonic(), order=Order.KILL))
    wait_until(lambda: "disconnected" in link.telemetry().fault)
    air.in_range = True
    wait_until(lambda: link.telemetry().obeyed is Order.KILL)
    assert air.drone.firmware.state.motors_off
    assert {"fa0b", "fa0c"} <= {name for name, packet in air.written if packet[2:] == b"\x02\x00\x04\x00"}


def test_an_order_given_again_is_confirmed_again(air, link):
    take_off(link)
    assert link.land_and_wait(10.0)
    air.unstuck.clear()
    link.send(Demand(time.monotonic(), order=Order.TAKE_OFF))  # the thread is now stuck, sending this
    link.send(Demand(time.monotonic(), order=Order.LAND))
    assert link.telemetry().obeyed is None


def test_a_stuck_thread_is_replaced(air, link, monkeypatch):
    take_off(link)
    monkeypatch.setattr(threaded, "SILENCE_LIMIT", 0.8)
    time.sleep(0.3)
    air.unstuck.clear()
    time.sleep(0.3)
    assert link.land_and_wait(15.0)
    assert air.connections > 1


@pytest.mark.parametrize(
    ("services", "words"), [({}, "lacks the services"), ({"180f": ()}, "a service that no Mambo has")]
)
def test_connecting_to_something_else_ends(air, services, words):
    air.services = services
    link = open_link()
    wait_until(lambda: words in link.telemetry().fault)
    link.close()


def test_without_bluepy_it_says_what_to_install(monkeypatch):
    forget()
    monkeypatch.setitem(sys.modules, "bluepy.btle", None)
    with pytest.raises(InputError, match="pip install bluepy"):
        open_link()
