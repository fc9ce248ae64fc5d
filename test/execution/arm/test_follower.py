"""The follower against a simulated controller, much faster than real time."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks import arm_faults
from benchmarks.arm_controller import Controller
from dircorr_ros import load_scenario
from dircorr_ros.arrays import velocities_of
from dircorr_ros.execution.arm.follower import Follower
from dircorr_ros.execution.arm.settings import ArmSettings
from dircorr_ros.robots.arm.chain import Chain
from support.arms import EXAMPLE

ARM = load_scenario(EXAMPLE)
START, TARGET = np.array(ARM.own.start), np.array(ARM.own.target)
SHARES = np.linspace(0, 1, 51)[:, None]
EASED = SHARES**2 * (3 - 2 * SHARES)
BLOCKED = START + (TARGET - START) * EASED
CLEAR = BLOCKED - np.sin(np.pi * SHARES) ** 2 * [0, 0.45, 0.1, 0, 0, 0]
ROLL = np.eye(6)[5]  # the continuous joint
TICK = 1 / 30
MOMENTS = np.random.default_rng(1).uniform(0.1, 4, 4)


class Rig:
    def __init__(self, at=START, scaling=1.0, chain=ARM.robot.chain, world=ARM.world, **manner):
        self.controller, self.now = Controller(at, scaling), 0.0
        self.follower = Follower(chain, world, ArmSettings(**manner), self._send, self._report)
        self.stops, self.seen, self.sent, self.steps = [], [], [], []
        self.deaf, self.silent, self.frozen, self.bent = False, False, False, 0.0
        self._names, self._rng = chain.names, np.random.default_rng(0)
        self.run(0.5)

    def _send(self, times, positions):
        self.sent.append(positions)
        if not self.deaf:
            self.controller.take(times, positions, velocities_of(times, positions))

    def _report(self, reason, detail):
        self.stops.append(f"{reason}: {detail}")

    def start(self, plan, dt=0.1):
        self.follower.start(self.now, plan, dt)
        return self

    def tell(self, positions):
        self.follower.sense(self.now, ["gripper", *self._names[::-1]], [0.0, *positions[::-1]])
        return self

    def run(self, seconds):
        for _ in range(round(seconds / TICK)):
            self.now += TICK
            self.controller.advance(TICK)
            self.seen.append(self.controller.positions)
            if not self.frozen:
                self._reading = (
                    self.controller.reading + self.bent + self._rng.normal(0, 2e-4, len(self._names))
                )
            if not self.silent:
                self.tell(self._reading)
            self.follower.tick(self.now)
            self.steps.append(self.follower.step)
        return self

    @property
    def reasons(self):
        return [stop.partition(":")[0] for stop in self.stops]

    @property
    def least_gap(self):
        return ARM.robot.chain.sweep(np.array(self.seen)).clearance(ARM.world).min()

    @property
    def is_gentle(self):
        """Whether the waist, which CLEAR only ever turns one way, never went back, and nothing was jerked."""
        return np.diff(self.seen, axis=0)[:, 0].min() > -1e-4 and self.controller.largest_acceleration <= 3


@pytest.mark.parametrize(("scaling", "speed"), [(1.0, 1.0), (0.4, 1.0), (1.0, 0.5)])
@pytest.mark.slow
def test_progress_is_where_the_arm_is_however_its_controller_slows_it(scaling, speed):
    rig = Rig(scaling=scaling, speed=speed).start(CLEAR).run((0.3 + 2.5 / speed) / scaling)
    assert rig.follower.step == pytest.approx(25, abs=0.7) and rig.follower.error < 0.005
    rig.run(2.7 / speed / scaling)
    assert (rig.follower.phase, rig.follower.step, rig.stops) == ("idle", 50, [])
    assert all((sent == CLEAR).all() for sent in rig.sent)
    assert (np.diff(rig.steps) >= 0).all() and rig.least_gap > 0.02


@pytest.mark.parametrize("margin", [0.05, 0.09])
def test_a_plan_that_would_touch_is_sent_only_as_far_as_it_keeps_the_margin_less_the_radius(margin):
    world = replace(ARM.world, margin=margin)
    rig = Rig(world=world).start(BLOCKED)
    rig.follower.tick = lambda now: None  # as if the bridge had died
    assert 0.02 <= rig.run(8).least_gap - (margin - world.radius) < 0.025
    (stop,) = Rig(world=world).start(BLOCKED).run(6).stops
    assert stop.startswith("collision_ahead: Halted, as hand would come too close")


def test_an_arm_that_is_not_at_rest_at_the_start_is_not_moved():
    rig = Rig(at=START + np.eye(6)[2] * 0.03, retrace=True).start(CLEAR)
    assert rig.stops[0].startswith("not_at_start: Not starting: elbow is at 1.43")
    assert "the arm is moving" in rig.tell(START).start(CLEAR).stops[1] and not rig.sent


def test_a_wide_tolerance_or_a_brisk_plan_is_no_excuse_for_a_jerk():
    rig = Rig(at=START - np.eye(6)[0] * 0.19, tolerance=0.2).start(CLEAR, dt=0.04).run(8)
    assert rig.follower.step == 50 and rig.is_gentle and rig.follower.move.slowing > 1.1


def test_the_descriptions_own_acceleration_limit_is_kept_in_motion_and_in_braking():
    joints = [replace(joint, acceleration=0.2) for joint in ARM.robot.chain.driven]
    rig = Rig(chain=Chain("base", joints), world=replace(ARM.world, obstacles=())).start(CLEAR).run(3)
    rig.follower.hold(rig.now)
    assert rig.run(8).follower.phase == "idle" and 0.1 < rig.controller.largest_acceleration <= 0.2
    assert rig.follower.step < 45 and not rig.stops


def test_a_continuous_joint_keeps_its_whole_turns():
    rig = Rig(at=START + ROLL * 4 * np.pi).start(CLEAR).run(2)
    rig.follower.hold(rig.now)
    assert rig.run(2).follower.step > 15 and np.ptp(rig.seen, axis=0)[5] < 1e-6


@pytest.mark.parametrize("plan", [CLEAR + ROLL * np.pi, CLEAR + ROLL * (2.8 + EASED)])
def test_a_joint_goes_to_the_seam_only_if_the_controller_is_said_to_cope(plan):
    rig = Rig(at=plan[0]).start(plan)
    assert "wrist_roll at ±π" in rig.stops[0] and "--angle-wraparound" in rig.stops[0] and not rig.sent
    rig = Rig(at=plan[0], angle_wraparound=True)
    rig.controller.wrapped[5] = rig.controller.angle_wraparound = True
    assert rig.run(0.1).start(plan).run(6).follower.step == 50 and rig.is_gentle and not rig.stops


def test_a_limited_joint_whose_driver_wraps_is_held_on_the_drivers_side_of_the_seam():
    joints = [replace(joint, type="revolute", lower=-6.3, upper=6.3) for joint in ARM.robot.chain.driven]
    plan = CLEAR + ROLL * (2.8 + 2 * EASED)
    rig = Rig(at=plan[0], chain=Chain("base", joints), world=replace(ARM.world, obstacles=()))
    rig.controller.wrapped[5] = True
    rig.start(plan).run(3).follower.hold(rig.now)
    assert rig.run(2).is_gentle and rig.sent[-1][0, 5] < 0 and not rig.stops
    assert "at ±π" in rig.start(plan).stops[0]


def test_a_plan_beyond_a_limit_or_an_arm_that_is_not_heard_is_refused():
    rig = Rig().start(CLEAR[::5])
    rig.silent = True
    too_fast, unheard = rig.run(0.5).start(CLEAR).stops
    assert "moves waist at 2.66 rad/s, over its limit of 1.5" in too_fast
    assert "no position of waist, shoulder" in unheard and not rig.sent


@pytest.mark.parametrize("moment", MOMENTS)
@pytest.mark.slow
def test_stop_brakes_forward_and_retrace_goes_back_the_same_way(moment):
    rig = Rig(retrace=True).start(CLEAR).run(moment)
    there = rig.controller.positions
    for _ in range(6):  # a key that is held down
        rig.follower.hold(rig.now)
        rig.run(TICK)
    assert rig.run(1).follower.phase == "idle" and rig.is_gentle
    assert 0 <= (rig.controller.positions - there)[0] < 0.15
    rig.start(CLEAR).run(14)
    assert rig.follower.step == 50 and not rig.stops and rig.least_gap > 0.02
    assert np.abs(np.diff(rig.seen, axis=0)).max() / TICK < 0.7


def test_a_stop_just_before_a_halt_does_not_carry_the_arm_past_it():
    halted = Rig().start(BLOCKED).run(6)
    for early in (0.05, 0.15, 0.3, 0.5):
        rig = Rig().start(BLOCKED)
        rig.run(0.3 + rig.follower.move.times[-1] - early).follower.hold(rig.now)
        assert rig.run(2).follower.phase == "idle" and rig.least_gap > halted.least_gap - 1e-3


def test_without_retrace_the_refusal_offers_it():
    rig = Rig().start(CLEAR).run(6)
    rig.sent.clear()
    assert "not_at_start" in rig.start(CLEAR).stops[0] and "--retrace" in rig.stops[0] and not rig.sent


@pytest.mark.parametrize("moment", MOMENTS)
@pytest.mark.slow
def test_one_message_of_zeros_is_not_believed(moment):
    rig = Rig(retrace=True).start(CLEAR).run(moment)
    there = rig.controller.positions
    assert rig.tell(np.zeros(6)).run(1.2).is_gentle and np.abs(rig.controller.positions - there).max() < 0.17
    assert rig.stops[0].startswith("joints_jumped: Holding: elbow jumped from 1.")
    assert rig.start(CLEAR).stops[1].startswith("joints_jumped: Not starting")
    assert rig.run(1).start(CLEAR).run(14).follower.step == 50 and len(rig.stops) == 2


@pytest.mark.parametrize("moment", 0.7 + MOMENTS)
@pytest.mark.parametrize("fault", ["no_joint_states", "joints_frozen", "off_course", "arm_stalled"])
@pytest.mark.slow
def test_a_fault_at_any_moment_ends_in_gentle_braking_with_its_reason(fault, moment):
    rig = Rig().start(CLEAR).run(moment)
    there = rig.controller.positions
    rig.silent, rig.frozen = fault == "no_joint_states", fault == "joints_frozen"
    rig.bent, rig.controller.scaling = (
        np.eye(6)[4] * 0.1 * (fault == "off_course"),
        float(fault != "arm_stalled"),
    )
    rig.run(3.5).controller.scaling = 1.0
    assert rig.run(2).reasons == [fault] and rig.follower.phase == "idle"
    assert rig.is_gentle and rig.least_gap > 0.02
    furthest = {"arm_stalled": 0.03, "off_course": 0.2}.get(fault, 0.5)  # rad; blind, it brakes later
    assert np.abs(rig.controller.positions - there).max() < furthest


def test_nothing_starts_from_a_frozen_reading_until_it_thaws():
    rig = Rig(retrace=True).start(CLEAR).run(2)
    rig.frozen = True
    assert rig.run(3).start(CLEAR).reasons == ["joints_frozen"] * 2 and rig.follower.phase == "idle"
    rig.frozen = False
    assert rig.run(0.5).start(CLEAR).run(14).follower.step == 50 and rig.controller.largest_acceleration <= 3


def test_a_relay_that_froze_at_the_start_cannot_make_a_second_try_jerk():
    rig = Rig()
    rig.frozen = True
    rig.start(CLEAR, dt=0.05).run(4).start(CLEAR, dt=0.05).run(5)
    assert rig.reasons == ["controller_inactive"] * 2 and rig.controller.largest_acceleration <= 3


def test_an_inactive_controller_is_named_and_can_be_activated():
    rig = Rig()
    rig.controller.active = False
    assert rig.start(CLEAR).run(4).reasons == ["controller_inactive"]
    rig.controller.active = True
    assert rig.start(CLEAR).run(6).follower.step == 50


def test_a_hold_that_was_lost_is_made_afresh_and_calls_for_the_emergency_stop():
    rig = Rig().start(CLEAR).run(2)
    rig.deaf = True
    rig.follower.hold(rig.now)
    rig.run(0.2).deaf = False
    assert "emergency stop" in rig.run(2).stops[0] and rig.follower.phase == "idle"
    assert rig.is_gentle and rig.follower.step < 30


def test_an_arm_that_something_else_moves_is_not_fought():
    rig = Rig().start(CLEAR).run(2)
    rig.controller.take([8.0], [START + 1], [np.zeros(6)])
    rig.deaf = True
    sent = len(rig.run(2).sent)
    assert rig.run(3).reasons[:2] == ["off_course", "not_holding"] and len(rig.sent) == sent


@pytest.mark.parametrize("seed", range(5000, 5000 + 2 * len(arm_faults.FAULTS)))
@pytest.mark.slow
def test_a_slice_of_the_campaign_with_late_wrapped_and_dropped_messages(seed):
    outcome = arm_faults.simulate(seed)
    assert outcome.right and outcome.acceleration <= 3 and outcome.speed <= 1
    assert outcome.off_path < 0.05 and outcome.backwards < 0.005
