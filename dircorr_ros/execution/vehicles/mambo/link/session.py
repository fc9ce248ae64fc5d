"""One connection's traffic: what to send when, and what the drone has said."""

from __future__ import annotations

import math
from dataclasses import astuple

from dircorr_ros.execution.flight.send_times import SendTimes
from dircorr_ros.execution.flight.signals import EXPIRY, Demand, FlyingState, Order
from dircorr_ros.execution.vehicles.mambo.link.parrot import Drone
from dircorr_ros.execution.vehicles.mambo.link.ranges import CLIMB, TILT
from dircorr_ros.execution.vehicles.mambo.signals import MamboTelemetry, Sticks

ABANDONED = 3.0  # s without a new demand, after which the link lands the drone by itself
SUSPENDED = 2.0  # s between two services; the pilot has then been held up with us, and is given its time anew
RESEND = 0.05  # s between copies of the same sticks, against packet loss
REPEAT = 0.2  # s between copies of an order, and between probes
ASK = 1.0  # s between requests for the drone's state
QUIET = 0.3  # s of silence after which the drone is probed; over Bluetooth it may say nothing unasked
MODE_WAIT = 2.0  # s after its first state for which a drone that never ends its list may yet name a mode
CALL_OFFS = 8  # copies of land or kill, to a drone that answers, which undo a take-off that it never reported

STATES = {state.name.lower(): state for state in FlyingState}
OBEYED_IN = {
    Order.TAKE_OFF: {FlyingState.TAKINGOFF, FlyingState.HOVERING, FlyingState.FLYING},
    Order.LAND: {FlyingState.LANDING, FlyingState.LANDED, FlyingState.EMERGENCY},
    Order.KILL: {FlyingState.LANDED, FlyingState.EMERGENCY},
}
MODES = {0: "easy", 1: "medium", 2: "difficult"}
TRIMMED, MODE, END_OF_STATES = b"\x02\x03\x00\x00", b"\x02\x03\x06\x00", b"\x00\x05\x00\x00"  # events


class MamboSession:
    """Call ``serve`` often, from one thread. It never waits for the drone."""

    poll = 0.025  # s

    def __init__(self, drone: Drone) -> None:
        self._drone = drone
        self._state: FlyingState | None = None
        self._battery: float | None = None
        self._heard_at: float | None = None
        self._stated_at = math.inf  # when the first state was heard
        self._served_at = self._resumed_at = -math.inf
        self._order: Order | None = None
        self._obeyed = False  # by a report that came after the order was first sent
        # Reports queue up in the drone, so "landed" may be older than a take-off, even an earlier
        # connection's. It confirms nothing until another state was reported, or these copies are sent.
        self._call_offs_due = CALL_OFFS
        self._sticks: Sticks | None = None
        self._demand: Demand | None = None
        self._lateness = 0.0
        self._limit_tries = 0
        self._sent_at = SendTimes()

    def serve(self, now: float, demand: Demand | None) -> MamboTelemetry:
        if now - self._served_at > SUSPENDED:
            self._resumed_at = now
        self._served_at = now
        self._listen(now)
        echoes = self._drone.sensors.sensors_dict
        tilt, climb = TILT.in_force(echoes), CLIMB.in_force(echoes)
        order, sticks = self._valid_part(now, demand)
        self._send_order(now, order)
        if sticks is not None and (sticks != self._sticks or self._sent_at.due("sticks", now, RESEND)):
            self._sent_at["sticks"] = now
            lean, rise = TILT.ours / max(tilt, 1.0), CLIMB.ours / max(climb, 0.1)
            scaled = (lean * sticks.roll, lean * sticks.pitch, sticks.yaw, rise * sticks.vertical)
            self._drone.fly_direct(*map(round, scaled))  # pyparrot would truncate
        if demand is not None and demand is not self._demand:
            self._demand, self._lateness = demand, now - demand.time
        self._sticks = sticks
        self._keep_informed(now)
        return MamboTelemetry(
            self._state,
            self._battery,
            self._heard_at,
            self._order if self._obeyed else None,
            self._lateness,
            limits_set=self._limits_set,
            tilt=tilt,
            climb=climb,
            mode=self._mode,
        )

    def close(self) -> None:
        """This does not land the drone."""
        self._drone.disconnect()

    def _listen(self, now: float) -> None:
        if not self._drone.drone_connection.receive():
            return
        self._heard_at = now
        sensors = self._drone.sensors
        if sensors.flying_state in STATES:
            self._stated_at = min(self._stated_at, now)
            self._note_state(STATES[sensors.flying_state])
        if self._drone.reports.pop(TRIMMED, None) is not None and self._order is Order.PREPARE:
            self._obeyed = True
        sensors.flying_state = None  # so that the next report can be told from this one
        if sensors.battery is not None and sensors.battery <= 100:
            self._battery = float(sensors.battery)

    def _note_state(self, state: FlyingState) -> None:
        self._state = state
        if state is not FlyingState.LANDED:
            self._call_offs_due = 0
        done = self._obeyed and self._order in (Order.PREPARE, Order.TAKE_OFF)  # never again after a crash
        agrees = self._order in OBEYED_IN and state in OBEYED_IN[self._order]
        self._obeyed = done or (agrees and self._call_offs_due <= 0)

    def _valid_part(self, now: float, demand: Demand | None) -> tuple[Order | None, Sticks | None]:
        if demand is None:
            return None, None
        if demand.order in (Order.LAND, Order.KILL):
            return demand.order, None  # these never expire, and a climb could cancel a landing
        age = now - demand.time
        if age > ABANDONED and now - self._resumed_at > ABANDONED:
            return Order.LAND, None
        order, sticks = (demand.order, demand.steering) if age <= EXPIRY else (None, None)
        if not isinstance(sticks, Sticks) or not all(map(math.isfinite, astuple(sticks))):
            # Level once, then fall silent, which makes the firmware hover.
            return order, (None if self._sticks in (None, Sticks()) else Sticks())
        return order, sticks

    def _send_order(self, now: float, order: Order | None) -> None:
        if order is not self._order:
            self._order, self._obeyed = order, False
            self._sent_at["order"] = -math.inf
        if order is None or self._obeyed or not self._sent_at.due("order", now, REPEAT):
            return
        if order is Order.PREPARE:
            if self._state is FlyingState.LANDED:
                self._drone.flat_trim()
            return
        self._call_offs_due -= not self._is_quiet(now)
        if order is Order.KILL:
            self._drone.cut_motors()
        elif order is Order.LAND:
            if self._sticks not in (None, Sticks()):
                self._drone.fly_direct(0, 0, 0, 0)
            self._drone.land()
        else:
            self._call_offs_due = CALL_OFFS
            self._drone.takeoff()

    def _keep_informed(self, now: float) -> None:
        unsure = self._state is None or self._battery is None or (self._order and not self._obeyed)
        if unsure and self._sent_at.due("ask", now, ASK):
            self._drone.ask_for_state_update()
        quiet = self._is_quiet(now)
        if (quiet or not self._limits_set) and self._sent_at.due("probe", now, REPEAT):
            self._limit_tries += not quiet
            echoes = self._drone.sensors.sensors_dict
            self._drone.set_max_tilt(TILT.wanted(echoes))
            self._drone.set_max_vertical_speed(CLIMB.wanted(echoes))

    def _is_quiet(self, now: float) -> bool:
        return self._heard_at is None or now - self._heard_at > QUIET

    @property
    def _limits_set(self) -> bool:
        echoes = self._drone.sensors.sensors_dict
        return all(limit.is_settled(echoes, self._limit_tries) for limit in (TILT, CLIMB))

    @property
    def _mode(self) -> str | None:
        reports = self._drone.reports
        if arguments := reports.get(MODE):
            return MODES.get(arguments[0], "unknown")
        waited = self._heard_at is not None and self._heard_at - self._stated_at > MODE_WAIT
        return "" if END_OF_STATES in reports or waited else None
