"""cflib's own drivers and the simulator's socket, in real time."""

import threading
import time
from queue import Queue
from types import SimpleNamespace

import cflib.crtp
import pytest
from cflib.crazyflie.log import LogConfig
from cflib.crazyflie.syncCrazyflie import SyncCrazyflie
from cflib.crazyflie.syncLogger import SyncLogger
from cflib.crtp import radiodriver
from cflib.crtp.udpdriver import UdpDriver
from cflib.drivers import crazyradio

from dircorr_ros.execution.flight import link as threaded
from dircorr_ros.execution.flight.link import LinkError
from dircorr_ros.execution.flight.settings import FlightSettings
from dircorr_ros.execution.flight.signals import Demand, Order
from dircorr_ros.execution.flight.sim.drone import STEP
from dircorr_ros.execution.flight.sim.radio import free_port
from dircorr_ros.execution.vehicles.crazyflie.link import client as client_module
from dircorr_ros.execution.vehicles.crazyflie.link import expiry
from dircorr_ros.execution.vehicles.crazyflie.link.client import Client, Tables
from dircorr_ros.execution.vehicles.crazyflie.sim import firmware
from dircorr_ros.execution.vehicles.crazyflie.sim.body import Airframe
from dircorr_ros.execution.vehicles.crazyflie.sim.rig import CrazyflieRig
from dircorr_ros.execution.vehicles.crazyflie.vehicle import VEHICLE
from support import wait_until
from support.flights import LIMITS, START, THROUGH, WORLD, flown

pytestmark = pytest.mark.realtime


class Simulator:
    def __init__(self):
        self.drone, self.radio = VEHICLE.simulator(FlightSettings(), WORLD, START, 0), VEHICLE.radio(0)
        self.uri, self.heard, self.over = VEHICLE.sim_address(self.radio.port), [], threading.Event()

    def run(self):
        while not self.over.wait(STEP / 4):
            now = time.monotonic()
            for _, datagram in self.radio.receive():
                self.heard.append(datagram)
                self.drone.receive(now, datagram)
            self.drone.step(now)
            self.radio.send(self.drone.transmit(now))


@pytest.fixture
def simulator():
    simulator = Simulator()
    (thread := threading.Thread(target=simulator.run)).start()
    yield simulator
    simulator.over.set()
    thread.join()
    simulator.radio.close()


def connect(uri):
    settings = FlightSettings(uri)
    return VEHICLE.connector(settings, START, VEHICLE.senses(settings))()


def test_cflib_as_its_makers_use_it_connects_to_the_simulator(simulator, monkeypatch):
    monkeypatch.setattr(cflib.crtp, "CLASSES", [UdpDriver])
    block = LogConfig("battery", 50)
    block.add_variable("pm.vbat")
    with SyncCrazyflie(simulator.uri) as link:
        link.cf.param.set_value("stabilizer.controller", 2)
        wait_until(lambda: link.cf.param.get_value("stabilizer.controller") == "2")
        with SyncLogger(link.cf, block) as reports:
            assert next(reports)[1]["pm.vbat"] == pytest.approx(4.15)


def test_it_connects_through_loss_and_noise_and_leaves_without_a_setpoint(simulator):
    simulator.drone.inject(0.0, "packet_loss,malformed_frames")
    session = connect(simulator.uri)
    assert session.serve(time.monotonic(), None).battery == pytest.approx(100)
    session.close()
    ports = {datagram[0] >> 4 for datagram in simulator.heard}
    assert not ports & {firmware.STICKS, firmware.SETPOINTS, firmware.ON_BOARD, firmware.SUPERVISOR}


def test_a_kill_does_not_wait_for_a_new_connection_to_be_set_up(simulator):
    settings = FlightSettings(simulator.uri)
    connector = VEHICLE.connector(settings, START, VEHICLE.senses(settings))
    connector().close()
    session, supervisor = connector(), simulator.drone.firmware.supervisor
    simulator.drone.firmware.log.answer = lambda *_: None  # so that the set-up never ends
    wait_until(lambda: session.serve(time.monotonic(), Demand(0.0, order=Order.KILL)) and supervisor.locked)
    session.close()


class Dongle:
    """This stands in for a Crazyradio, below cflib's own driver."""

    version = 1.0

    def __init__(self):
        self.refuses = None  # the port whose packets do not get through
        self.refused, self.delivered = 0, []

    def send_packet(self, packet):
        time.sleep(0.001)
        in_range = packet[0] >> 4 != self.refuses
        self.refused += not in_range
        if in_range:
            self.delivered.append(bytes([packet[0] & 0xF3, *packet[1:]]))
        greeting = tuple(packet) == (0xFF, 0x05, 0x01)
        return SimpleNamespace(ack=in_range, data=packet if greeting else (), retry=0, powerDet=False)

    def __getattr__(self, setting):
        return lambda *_: None


@pytest.fixture
def radio(monkeypatch):
    dongle = Dongle()
    maker = type("Maker", (crazyradio.Crazyradio,), {"__new__": lambda *_, **__: dongle})
    monkeypatch.setattr(radiodriver, "Crazyradio", maker)
    monkeypatch.setattr(radiodriver.RadioManager, "_radios", [])
    client = Client(Tables())
    client.open("radio://0/80/2M/E7E7E7E7E7")
    wait_until(lambda: dongle.delivered)
    yield client, dongle
    client.close()


def test_a_start_that_the_radio_cannot_deliver_in_time_is_dropped_but_a_kill_is_not(radio, monkeypatch):
    client, dongle = radio
    clock = [1.0]
    monkeypatch.setattr(expiry, "elapsed_time", lambda: clock[0])
    monkeypatch.setattr(client_module, "ROOM", 5.0)

    def sent(port):
        return [packet for packet in dongle.delivered if packet[0] >> 4 == port]

    client.high_level_commander.start_trajectory(1)
    wait_until(lambda: sent(firmware.ON_BOARD))
    dongle.refuses = firmware.ON_BOARD
    client.high_level_commander.start_trajectory(2)
    client.supervisor.send_emergency_stop()
    wait_until(lambda: dongle.refused > 3)
    assert not sent(firmware.POSITION)  # the port of a kill, for firmware that has not said its version
    clock[0] += 2 * expiry.SHELF_LIFE
    wait_until(lambda: sent(firmware.POSITION))
    assert len(sent(firmware.ON_BOARD)) == 1


def test_a_radio_out_of_range_holds_nothing_up():
    rig = CrazyflieRig(WORLD, LIMITS, START, Airframe())
    flown(rig, THROUGH)
    rig.out_queue = Queue(1)  # as cflib's radio driver has
    rig.out_queue.put("a packet that does not get through")
    rig.wait(5.0)
    assert (rig.drone.body.on_floor, rig.drone.contacts) == (True, [])


def test_a_computer_that_has_slept_connects_anew(simulator, monkeypatch):
    sessions = []

    def connect_and_count():
        sessions.append(connect(simulator.uri))
        return sessions[-1]

    link = threaded.Link(connect_and_count)
    wait_until(lambda: link.telemetry().state is not None)
    assert len(sessions) == 1
    monkeypatch.setattr(threaded, "elapsed_time", lambda clock=threaded.elapsed_time: clock() + 60)
    wait_until(lambda: link.telemetry().fault == "the computer has slept")
    wait_until(lambda: not link.telemetry().fault)
    link.close()
    assert len(sessions) == 2


def test_firmware_that_is_too_old_is_refused(simulator, monkeypatch):
    monkeypatch.setattr(firmware, "PROTOCOL", 5)
    with pytest.raises(LinkError, match=r"older than 2023\.11"):
        connect(simulator.uri)


def test_an_empty_port_is_named_as_such():
    with pytest.raises(LinkError, match="no simulator listens there"):
        connect(VEHICLE.sim_address(free_port()))


def test_without_a_radio_it_says_what_to_check(monkeypatch):
    monkeypatch.setattr(crazyradio, "_find_devices", lambda *_, **__: [])  # a real one must not be opened
    with pytest.raises(LinkError, match=r"Cannot find a Crazyradio.*plugged in"):
        connect("radio://0/80/2M/E7E7E7E7E7")
