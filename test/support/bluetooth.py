"""A stand-in for ``bluepy.btle`` whose peripheral is the simulated firmware, for pyparrot's own BLE code."""

import threading
import time
from types import SimpleNamespace

from dircorr_ros.execution.vehicles.mambo.link.frames import Frame, Kind, split_frames

SERVICES = {
    "fa00": ("fa0a", "fa0b", "fa0c", "fa1e"),
    "fb00": ("fb0e", "fb0f", "fb1b", "fb1c"),
    "fd21": ("fd22", "fd23", "fd24"),
    "fd51": ("fd52", "fd53", "fd54"),
}
BUFFERS = {"fa0a": 10, "fa0b": 11, "fa0c": 12, "fa1e": 255}
NOTIFIERS = {127: "fb0e", 139: "fb1b", 140: "fb1c"}  # no pings and no sensors: it speaks only of events


class BTLEException(Exception):
    pass


class DefaultDelegate:
    pass


class Air:
    """What every peripheral is connected to. A test replaces ``Air.current``."""

    current = None

    def __init__(self, drone):
        self.drone, self.time = drone, time.monotonic()
        self.services = dict(SERVICES)
        self.in_range, self.answers_in_writes = True, False
        self.unstuck = threading.Event()
        self.unstuck.set()
        self.connections = 0
        self.written, self.notifications = [], []

    def check(self):
        if not self.in_range:
            raise BTLEException("Device disconnected")

    def exchange(self):
        while self.time < time.monotonic():
            self.time += 0.02
            self.drone.step(self.time)
        for datagram in self.drone.transmit(self.time):
            for frame in split_frames(datagram):
                if frame.buffer in NOTIFIERS:
                    data = bytes([frame.kind, frame.sequence]) + frame.payload
                    self.notifications.append((int(NOTIFIERS[frame.buffer], 16), data))


class Characteristic:
    def __init__(self, name):
        self.name, self.uuid, self.handle = name, uuid(name), int(name, 16)

    def getHandle(self):
        return self.handle

    def write(self, packet):
        air = Air.current
        air.check()
        air.written.append((self.name, packet))
        air.drone.receive(air.time, bytes(Frame(Kind(packet[0]), BUFFERS[self.name], packet[1], packet[2:])))
        if air.answers_in_writes:  # bluepy hands over what comes while it awaits the end of a write
            air.exchange()
            while air.notifications:
                air.delegate.handleNotification(*air.notifications.pop(0))


class Peripheral:
    def connect(self, address, kind):
        assert kind == "random"
        Air.current.check()
        Air.current.connections += 1
        self.number = Air.current.connections

    def getServices(self):
        return [
            SimpleNamespace(
                uuid=uuid(name), getCharacteristics=lambda names=names: map(Characteristic, names)
            )
            for name, names in Air.current.services.items()
        ]

    def writeCharacteristic(self, handle, value):
        Air.current.check()

    def setDelegate(self, delegate):
        self.delegate = Air.current.delegate = delegate

    def waitForNotifications(self, timeout):
        assert timeout > 0, "bluepy would wait for ever"
        air = Air.current
        if self.number == 1:
            air.unstuck.wait()
        air.check()
        if not air.answers_in_writes:
            air.exchange()
        if not air.notifications:
            time.sleep(timeout)
            return False
        self.delegate.handleNotification(*air.notifications.pop(0))
        return True

    def disconnect(self):
        pass


def uuid(name):
    return f"9a66{name}-0800-9191-11e4-012d1540cb8e"


UUID = str
