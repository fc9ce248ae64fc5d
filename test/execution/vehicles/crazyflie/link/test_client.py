"""cflib's own UDP driver and the simulator's socket, in real time."""

import threading
import time
from queue import Queue

import cflib.crtp
import pytest
from cflib.crazyflie.log import LogConfig
from cflib.crazyflie.syncCrazyflie import SyncCrazyflie
from cflib.crazyflie.syncLogger import SyncLogger
from cflib.crtp.udpdriver import UdpDriver
from cflib.drivers import crazyradio

from dircorr_ros.execution.flight.link import LinkError
from dircorr_ros.execution.flight.settings import FlightSettings
from dircorr_ros.execution.flight.signals import Demand, Order
from dircorr_ros.execution.flight.sim.drone import STEP
from dircorr_ros.execution.flight.sim.radio import free_port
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


def test_a_radio_out_of_range_holds_nothing_up_and_is_closed_before_it_can_restart_a_route():
    rig = CrazyflieRig(WORLD, LIMITS, START, Airframe())
    flown(rig, THROUGH)
    rig.wait(2.0)
    rig.out_queue = Queue(1)  # as cflib's radio driver has
    rig.out_queue.put("a packet that does not get through")
    rig.wait(0.7)
    with pytest.raises(LinkError, match="does not reach"):
        rig.wait(0.25)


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
