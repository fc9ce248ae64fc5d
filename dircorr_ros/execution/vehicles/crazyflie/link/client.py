"""cflib's Crazyflie, served by the caller's thread and on the caller's clock.

cflib's own way to connect waits for ever if a packet is lost, and its way to close drops a flying drone.
"""

from __future__ import annotations

import contextlib
import logging
import math
import struct
import time
import warnings
from collections.abc import Callable, Sequence
from typing import Any, Protocol

from cflib.crazyflie import Crazyflie
from cflib.crazyflie.log import LogConfig
from cflib.crazyflie.mem import MemoryElement
from cflib.crtp import radiodriver
from cflib.crtp.crtpstack import CRTPPacket, CRTPPort
from cflib.crtp.udpdriver import UdpDriver

from dircorr_ros.execution.flight.link import LinkError
from dircorr_ros.execution.vehicles.crazyflie.link.expiry import Expiry

RESEND = 0.1  # s between copies of a request that has no answer yet
ROOM = 0.05  # s to wait for the radio to take a packet
MOST_PACKETS = 100  # read in one go, so that a flood cannot hold up a stop
OLDEST_PROTOCOL = 7  # of firmware 2023.11
RETRIES = 100_000  # after its usual 100 the radio driver gives up, long before a drone must
# These are ports and channels.
LOG_DATA, PARAMETER_BY_NAME, MEMORY_WRITE = (CRTPPort.LOGGING, 2), (CRTPPort.PARAM, 3), (CRTPPort.MEM, 2)
BYTE, SHORT, FLOAT = 8, 9, 6  # types of parameter
LANDED_TIMEOUT = "supervisor.landedTimeout"  # in ms; firmware that lacks it never waits

logging.getLogger("cflib").addHandler(logging.NullHandler())
warnings.filterwarnings("ignore", "The supervisor subsystem requires")  # it then speaks the older way


class Driver(Protocol):
    """This is the part of one of cflib's drivers that the client uses."""

    def send_packet(self, packet: CRTPPacket, /) -> object: ...

    def receive_packet(self, wait: float, /) -> CRTPPacket | None: ...

    def close(self) -> None: ...


class Tables(dict[int, Any]):
    """These are the firmware's tables of log variables by checksum, which make a reconnection quick."""

    fetch, insert = dict.get, dict.__setitem__


class Client(Crazyflie):
    """This is one connection. Call ``serve`` often; all but a kill must wait until it is ``ready``."""

    def __init__(self, tables: Tables) -> None:
        super().__init__()
        self.now = 0.0  # s, as of the latest service
        self.heard_at: float | None = None
        self.answers: dict[int, int] = {}  # the on-board commander's, by command: 0 if it was accepted
        self.defined: set[int] = set()  # the routes whose definitions the drone has confirmed
        self.written: set[int] = set()  # likewise the addresses of writes
        self._tables = tables
        self._expiry: Expiry | None = None  # of a radio
        self._is_jammed = False  # the radio did not take the last packet
        self._greeted_at = -math.inf
        self._awaited: dict[bytes, tuple[CRTPPacket, float]] = {}  # by how its answer begins, and when sent
        self._fault = ""

    def open(self, uri: str) -> None:
        radiodriver.set_retries_before_disconnect(RETRIES)
        driver = UdpDriver() if uri.startswith("udp") else radiodriver.RadioDriver()
        try:
            driver.connect(uri, lambda _: None, self._fail)
        except Exception as error:  # cflib raises no narrower one
            advice = "Is the Crazyradio plugged in, free, and allowed for this user?"
            raise LinkError(f"cannot open {uri}: {error}. {advice} See docs/hardware/crazyflie.md") from error
        if isinstance(driver, radiodriver.RadioDriver):
            self._expiry = driver._radio.send_packet = Expiry(driver._radio.send_packet)
        self.link: Driver = driver

    def close(self) -> None:
        self.link.close()

    def serve(self, now: float) -> None:
        self.now = now
        for _ in range(MOST_PACKETS):
            if (packet := self.link.receive_packet(0)) is None:
                break
            with contextlib.suppress(IndexError, KeyError, ValueError, struct.error):  # it is malformed
                self._take(packet)
        if self._fault:
            raise LinkError(self._fault)
        if self.platform.get_protocol_version() < 0 and now - self._greeted_at > RESEND:
            self._greeted_at = now
            self.platform.fetch_platform_informations(self._introduced)
        for start, (packet, sent_at) in list(self._awaited.items()):
            if now - sent_at >= RESEND:
                self._awaited[start] = packet, now
                self.send_packet(packet)

    @property
    def ready(self) -> bool:
        """cflib goes on to read the decks' memories, and never finishes if one of them fails."""
        return bool(self.mem.get_mems(MemoryElement.TYPE_TRAJ))

    @property
    def busy(self) -> bool:
        """Some request has no answer yet."""
        return bool(self._awaited) or not self.ready

    @property
    def loses_packets(self) -> bool:
        """A radio does not, as it tries each packet again at once."""
        return self._expiry is None

    def send_packet(self, pk: CRTPPacket, expected_reply: Sequence[int] = (), **_: object) -> None:
        """cflib sends everything through here. It would repeat a request from a new thread."""
        if (pk.port, pk.channel) == PARAMETER_BY_NAME:
            expected_reply = pk.data[: pk.data.index(0, pk.data.index(0, 1) + 1) + 1]
        if expected_reply:
            self._awaited[bytes([pk.header, *expected_reply])] = pk, self.now
        if self._expiry is not None:
            self._expiry.note(bytes(pk.data))
        if self._has_room():
            self.link.send_packet(pk)

    def set_parameter(self, name: str, value: float) -> None:
        """It has been set once ``is_setting`` is false."""
        kind = SHORT if name == LANDED_TIMEOUT else BYTE if isinstance(value, int) else FLOAT
        self.param.set_value_raw(name, kind, value)

    @property
    def is_setting(self) -> bool:
        return any(packet.port == CRTPPort.PARAM for packet, _ in self._awaited.values())

    def has_variable(self, name: str) -> bool:
        return self.log.toc.get_element(*name.split(".")) is not None

    def log_block(
        self, variables: dict[str, str], period: float, receive: Callable[[int, dict[str, float]], None]
    ) -> Callable[[], None]:
        """Return a function that starts or restarts a log of ``variables``, given with their C types."""
        block = LogConfig("", round(1000 * period))
        for name, kind in variables.items():
            block.add_variable(name, kind)
        self.log.add_config(block)
        block.data_received_cb.add_callback(lambda uptime, values, _: receive(uptime, values))

        def start() -> None:
            block.added = False
            block.start()

        return start

    def write(self, address: int, data: bytes) -> None:
        """Write to the routes' memory. cflib would wait for each answer, which is too slow for a stop."""
        packet = CRTPPacket()
        packet.set_header(*MEMORY_WRITE)
        packet.data = struct.pack("<BI", self.mem.get_mems(MemoryElement.TYPE_TRAJ)[0].id, address) + data
        self.send_packet(packet)

    def define_route(self, number: int, address: int, pieces: int | None) -> None:
        """``pieces`` is ``None`` for a compressed route, which marks its own end."""
        onboard = self.high_level_commander
        kind = onboard.TRAJECTORY_TYPE_POLY4D if pieces else onboard.TRAJECTORY_TYPE_POLY4D_COMPRESSED
        onboard.define_trajectory(number, address, pieces or 0, kind)

    def _has_room(self) -> bool:
        """A radio that is out of range takes no more, and would hold us up for 2 s. So the packet is lost."""
        waiting = getattr(self.link, "out_queue", None)
        give_up_at = time.monotonic() + (0.0 if self._is_jammed else ROOM)
        while waiting is not None and waiting.full():
            if time.monotonic() >= give_up_at:
                self._is_jammed = True
                return False
            time.sleep(0.0005)
        self._is_jammed = False
        return True

    def _take(self, packet: CRTPPacket) -> None:
        raw, source = bytes([packet.header, *packet.data]), (packet.port, packet.channel)
        start = next((start for start in self._awaited if raw.startswith(start)), None)
        if packet.port == CRTPPort.SETPOINT_HL:
            command, number, _, answer = packet.data
            self.answers[command] = answer
            if command == self.high_level_commander.COMMAND_DEFINE_TRAJECTORY and not answer:
                self.defined.add(number)
        elif source == MEMORY_WRITE:
            _, address, error = struct.unpack("<BIB", packet.data)
            if error:
                self._fail("the drone refused a route")
            self.written.add(address)
        elif packet.port == CRTPPort.PARAM:
            name = start[2:-1].replace(bytes(1), b".").decode() if start else ""
            if start and raw[len(start)] and name != LANDED_TIMEOUT:
                self._fail(f"the firmware refuses the parameter {name}")
        elif start or source == LOG_DATA or self._is_greeting(packet):
            # An answer that comes twice would leave cflib holding a lock, so only the first gets this far.
            for listener in list(self.incoming.cb):
                if (
                    listener.port == packet.port
                    and listener.channel == packet.channel & listener.channel_mask
                ):
                    listener.callback(packet)
        else:
            return
        if start:
            del self._awaited[start]
        self.heard_at = self.now

    def _is_greeting(self, packet: CRTPPacket) -> bool:
        return (
            packet.port in (CRTPPort.LINKCTRL, CRTPPort.PLATFORM) and self.platform.get_protocol_version() < 0
        )

    def _introduced(self) -> None:
        if (version := self.platform.get_protocol_version()) >= OLDEST_PROTOCOL:
            self.log.refresh_toc(lambda: self.mem.refresh(None), self._tables)
        elif version >= 0:
            self._fail("its firmware is older than 2023.11; update it with Bitcraze's cfclient")

    def _fail(self, message: str) -> None:
        """The drivers call this from their threads."""
        refused = "Connection refused" in message
        self._fault = self._fault or ("no simulator listens there" if refused else message.partition("\n")[0])
