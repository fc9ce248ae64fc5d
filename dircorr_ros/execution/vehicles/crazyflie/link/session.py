"""One connection's traffic: what to send when, and what the drone has said."""

from __future__ import annotations

import math
import time

from dircorr_ros.execution.flight.link import LinkError
from dircorr_ros.execution.flight.send_times import SendTimes
from dircorr_ros.execution.flight.signals import EXPIRY, Demand, FlyingState, Order, Telemetry
from dircorr_ros.execution.vehicles.crazyflie.link.client import LANDED_TIMEOUT, Client
from dircorr_ros.execution.vehicles.crazyflie.link.commander import REPEAT, Commander
from dircorr_ros.execution.vehicles.crazyflie.link.estimator import Estimator
from dircorr_ros.execution.vehicles.crazyflie.link.reports import Reports
from dircorr_ros.execution.vehicles.crazyflie.signals import (
    Course,
    CrazyflieTelemetry,
    HandsOff,
    Route,
    Supervisor,
)

POLL, UPLOADING, HURRIED = 0.02, 0.005, 0.002  # s between services; the last while a request has no answer
UNANSWERED = 2.0  # s of silence after which connecting fails
BREAK = 0.5  # s without a report or a service
ABANDONED = 1.0  # s without a new demand, after which the drone is landed
RESTARTING = 0.5  # s after which a take-off that has not moved the motors is started again
MELLINGER = 2  # of the parameter stabilizer.controller; the default one lags 0.2 m behind


class CrazyflieSession:
    """Call ``serve`` often, from one thread."""

    def __init__(self, client: Client, estimator: Estimator, commander: Commander) -> None:
        self._client, self._estimator, self._commander = client, estimator, commander
        commander.attach(client)
        self._reports: Reports | None = None
        self._order: Order | None = None
        self._obeyed = False
        self._may_fly = False  # a take-off was sent, or it was seen flying, and no landing is confirmed
        self._course: tuple[Course, float] | None = None  # the latest, and when it was demanded
        self._served_at = self._resumed_at = -math.inf
        self._sent_at = SendTimes()

    @property
    def poll(self) -> float:
        if self._is_cut_off:
            return POLL
        return HURRIED if self._client.busy else UPLOADING if self._commander.is_uploading else POLL

    def wait_for_reports(self, limit: float) -> None:
        """Raises ``LinkError`` unless the drone reports within ``limit`` s."""
        began = time.monotonic()
        while self.serve(now := time.monotonic(), None).state is None:
            if now - (self._client.heard_at or began) > UNANSWERED or now - began > limit:
                raise LinkError(
                    "no Crazyflie answers; is it on, and are its channel, rate and address right?"
                )
            time.sleep(HURRIED)

    def serve(self, now: float, demand: Demand | None) -> Telemetry:
        if now - self._served_at > BREAK:
            self._resumed_at = now
        self._served_at = now
        if self._reports is None and self._client.ready:
            self._reports = Reports(self._client)
        self._client.serve(now)
        if demand is not None and demand.order is Order.KILL:
            self._kill(now)
        if (reports := self._reports) is None:
            return Telemetry()
        reports.keep_coming()
        if math.isinf(reports.heard_at):
            return Telemetry()
        self._may_fly |= Supervisor.FLYING in reports.supervisor
        self._commander.serve(now, reports.clock_gap)
        self._estimator.serve(
            now, self._client, reports, may_reset=not self._may_fly and not self._is_leaving
        )
        self._recover(now, reports.supervisor)
        self._obey(now, demand, reports)
        return self._telemetry(now, reports)

    def close(self) -> None:
        self._client.close()

    @property
    def _is_cut_off(self) -> bool:
        return self._reports is not None and BREAK < self._served_at - self._reports.heard_at < math.inf

    @property
    def _is_leaving(self) -> bool:
        return self._order in (Order.PREPARE, Order.TAKE_OFF)

    def _recover(self, now: float, supervisor: Supervisor) -> None:
        """Clear a crash once the drone stands level again. That starts no motor."""
        is_level = supervisor & (Supervisor.CRASHED | Supervisor.TUMBLED) == Supervisor.CRASHED
        may_recover = self._order in (None, Order.LAND) and self._estimator.finds_its_place
        if is_level and may_recover and not self._may_fly and self._sent_at.due("recover", now, BREAK):
            self._client.supervisor.send_crash_recovery_request()

    def _obey(self, now: float, demand: Demand | None, reports: Reports) -> None:
        if demand is None:
            return
        order, steering = demand.order, demand.steering
        if order not in (Order.LAND, Order.KILL) and now - max(demand.time, self._resumed_at) > ABANDONED:
            # A route that is left alone lands clear of whatever is below, which a plain landing does not.
            order, steering = None if self._commander.is_on_route else Order.LAND, None
        if isinstance(steering, HandsOff):
            self._commander.leave_to_route()
        if order is not self._order:
            self._order, self._obeyed, self._sent_at["order"] = order, False, -math.inf
        if order is Order.KILL:
            self._obeyed = Supervisor.LOCKED in reports.supervisor
        elif order is Order.LAND or self._commander.is_landing:
            self._course = None
            self._obeyed = self._land(now, reports) and order is Order.LAND
        elif isinstance(steering, Route) and not self._obeyed:
            step = self._prepare if order is Order.PREPARE else self._take_off
            self._obeyed = step(now, steering, reports)
        elif order is None:
            if isinstance(steering, Course):
                self._course = steering, demand.time
            if self._course is not None:
                self._steer(now, *self._course)

    def _kill(self, now: float) -> None:
        if not (self._order is Order.KILL and self._obeyed) and self._sent_at.due("kill", now, REPEAT):
            self._client.supervisor.send_emergency_stop()
            self._client.supervisor.send_arming_request(False)  # it ignores the other just after a landing

    def _prepare(self, now: float, route: Route, reports: Reports) -> bool:
        if self._sent_at.due("order", now, math.inf):
            self._client.set_parameter("stabilizer.controller", MELLINGER)
            self._client.set_parameter(LANDED_TIMEOUT, 0)  # It then ends a route that has landed sooner.
        if Supervisor.FLYING in reports.supervisor:
            return False
        return self._commander.halt(now) and self._commander.store(now, route) and not self._client.is_setting

    def _take_off(self, now: float, route: Route, reports: Reports) -> bool:
        commander = self._commander
        if Supervisor.FLYING in reports.supervisor:
            return True
        if Supervisor.CAN_FLY not in reports.supervisor:
            if self._sent_at.due("order", now, REPEAT):
                self._client.supervisor.send_arming_request(True)
        elif (commander.is_on_route or commander.halt(now)) and commander.store(now, route):
            self._may_fly = True
            if not commander.has_started:
                commander.start(now)
                self._sent_at["order"] = now
            elif reports.time > self._sent_at["order"] + RESTARTING:
                commander.rest()  # it disarms after a landing, and may just have done so
            else:
                self._client.commander.send_notify_setpoint_stop()  # as cfclient's last setpoint outranks it
        return False

    def _steer(self, now: float, course: Course, demanded_at: float) -> None:
        is_wanted = now - max(demanded_at, self._resumed_at) < EXPIRY
        if is_wanted and self._commander.store(now, course):
            self._commander.start(now)

    def _land(self, now: float, reports: Reports) -> bool:
        """Go on landing, and say whether the motors are off for good."""
        commander, supervisor = self._commander, reports.supervisor
        may_rise = Supervisor.CAN_FLY in supervisor and reports.time < commander.down_at
        if Supervisor.FLYING in supervisor or (self._may_fly and may_rise):
            height = self._estimator.height(now, reports) if reports.is_fresh(now) else None
            commander.land(now, height, self._estimator.is_blind(now))
            return False
        self._may_fly = False
        commander.rest()
        needs_disarming = supervisor & (Supervisor.ARMED | Supervisor.ARMS_ITSELF) == Supervisor.ARMED
        if needs_disarming and self._sent_at.due("order", now, REPEAT):
            self._client.supervisor.send_arming_request(False)
        return not needs_disarming

    def _telemetry(self, now: float, reports: Reports) -> CrazyflieTelemetry:
        state, cause = reports.supervisor.condition
        if state is FlyingState.FLYING and self._commander.is_landing and not self._is_cut_off:
            state = FlyingState.LANDING  # while it is cut off, the pilot is to blame the link instead
        loss = self._estimator.loss(now, reports)
        return CrazyflieTelemetry(
            state,
            reports.battery,
            reports.heard_at,
            self._order if self._obeyed else None,
            cause=cause,
            poses=() if loss else tuple(pose for pose in reports.poses if pose[0] > now - BREAK),
            pose_hint=loss,
            estimator=self._estimator.check(now, reports),
        )
