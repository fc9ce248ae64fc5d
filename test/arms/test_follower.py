"""The follower against a simulated controller, much faster than real time."""

import numpy as np
import pytest

from dircorr_ros import load_scenario
from dircorr_ros.arms.follower import Follower, Manner
from dircorr_ros.arms.move import velocities_of
from support.arms import EXAMPLE, Controller

ARM = load_scenario(EXAMPLE)
START, TARGET = np.array(ARM.own.start), np.array(ARM.own.target)
SHARES = np.linspace(0, 1, 51)[:, None]
BLOCKED = START + (TARGET - START) * SHARES**2 * (3 - 2 * SHARES)
CLEAR = BLOCKED - np.sin(np.pi * SHARES) ** 2 * [0, 0.45, 0.1, 0, 0, 0]
TICK = 1 / 30


class Rig:
    def __init__(self, at=START, scaling=1.0, **manner):
        self.controller, self.now = Controller(at, scaling), 0.0
        self.follower = Follower(ARM.chain, ARM.world, Manner(**manner), self._send, self._report)
        self.stops, self.seen, self.sent, self.steps = [], [], 0, []
        self.deaf, self.silent, self.bent = False, False, 0.0
        self._rng = np.random.default_rng(0)
        self.run(0.1)

    def _send(self, times, positions):
        self.sent += 1
        if not self.deaf:
            self.controller.take(times, positions, velocities_of(times, positions))

    def _report(self, reason, detail):
        self.stops.append(f"{reason}: {detail}")

    def start(self, plan):
        self.follower.start(self.now, plan, 0.1)
        return self

    def run(self, seconds):
        for _ in range(round(seconds / TICK)):
            self.now += TICK
            self.controller.advance(TICK)
            self.seen.append(self.controller.positions + self.bent)
            if not self.silent:
                noisy = self.seen[-1] + self._rng.normal(0, 2e-4, 6)
                self.follower.sense(self.now, ["gripper", *ARM.chain.names[::-1]], [0.0, *noisy[::-1]])
            self.follower.tick(self.now)
            self.steps.append(self.follower.step)
        return self

    @property
    def least_gap(self):
        return ARM.chain.sweep(np.array(self.seen)).clearance(ARM.world).min()


@pytest.mark.parametrize(("scaling", "speed"), [(1.0, 1.0), (0.4, 1.0), (1.0, 0.5)])
def test_progress_is_where_the_arm_is_however_its_controller_slows_it(scaling, speed):
    rig = Rig(scaling=scaling, speed=speed).start(CLEAR).run((0.3 + 2.5 / speed) / scaling)
    assert rig.follower.step == pytest.approx(25, abs=0.5) and rig.follower.error < 0.005
    rig.run(2.7 / speed / scaling)
    assert (rig.follower.phase, rig.follower.step, rig.stops, rig.sent) == ("idle", 50, [], 1)
    assert (np.diff(rig.steps) >= 0).all() and rig.least_gap > 0.02


def test_a_plan_that_would_touch_is_sent_only_as_far_as_it_is_clear():
    rig = Rig().start(BLOCKED)
    rig.follower.tick = lambda now: None  # as if the bridge had died
    assert 0.03 < rig.run(8).least_gap < 0.05
    (stop,) = Rig().start(BLOCKED).run(6).stops
    assert stop.startswith("collision_ahead: Halted, as hand would come too close")


def test_an_arm_that_is_not_at_the_start_is_not_moved():
    rig = Rig(at=START + np.eye(6)[2] * 0.03, retrace=True).start(CLEAR)
    assert rig.stops[0].startswith("not_at_start: Not starting: elbow is at 1.43") and not rig.sent


def test_a_continuous_joint_keeps_its_whole_turns():
    rig = Rig(at=START + np.eye(6)[5] * 4 * np.pi).start(CLEAR).run(6)
    assert rig.follower.step == 50 and np.ptp(rig.seen, axis=0)[5] < 1e-6


def test_a_plan_beyond_a_limit_or_an_arm_that_is_not_heard_is_refused():
    rig = Rig().start(CLEAR[::5])
    rig.silent = True
    too_fast, unheard = rig.run(0.5).start(CLEAR).stops
    assert "moves waist at 2.66 rad/s, over its limit of 1.5" in too_fast
    assert "no position of waist, shoulder" in unheard and not rig.sent


@pytest.mark.parametrize("moment", np.random.default_rng(1).uniform(0, 5, 4))
def test_stop_holds_and_retrace_goes_back_the_same_way(moment):
    rig = Rig(retrace=True).start(CLEAR).run(moment)
    there = rig.controller.positions
    rig.follower.hold(rig.now)
    assert rig.run(1).follower.phase == "idle" and rig.controller.positions == pytest.approx(there, abs=2e-3)
    rig.start(CLEAR).run(14)
    assert rig.follower.step == 50 and not rig.stops and rig.least_gap > 0.02
    assert np.abs(np.diff(rig.seen, axis=0)).max() / TICK < 0.7


def test_without_retrace_the_refusal_offers_it():
    rig = Rig().start(CLEAR).run(6).start(CLEAR)
    assert "not_at_start" in rig.stops[0] and "retrace:=true" in rig.stops[0] and rig.sent == 1


@pytest.mark.parametrize("moment", np.random.default_rng(2).uniform(0.1, 4, 4))
@pytest.mark.parametrize("fault", ["no_joint_states", "off_course", "arm_stalled"])
def test_a_fault_at_any_moment_ends_in_a_hold_with_its_reason(fault, moment):
    rig = Rig().start(CLEAR).run(moment)
    there = rig.controller.positions
    rig.silent, rig.bent = fault == "no_joint_states", np.eye(6)[4] * 0.1 * (fault == "off_course")
    rig.controller.scaling = float(fault != "arm_stalled")
    rig.run(0.5)
    rig.bent = 0.0
    rig.run(3.5).controller.scaling = 1.0
    assert [stop.partition(":")[0] for stop in rig.run(2).stops] == [fault]
    assert rig.follower.phase == "idle" and rig.least_gap > 0.01
    assert rig.controller.positions[:4] == pytest.approx(there[:4], abs=0.03)


def test_a_hold_that_is_not_obeyed_calls_for_the_emergency_stop():
    rig = Rig().start(CLEAR).run(2)
    rig.deaf = True
    rig.follower.hold(rig.now)
    assert "emergency stop" in rig.run(1).stops[0] and rig.follower.phase == "braking"
