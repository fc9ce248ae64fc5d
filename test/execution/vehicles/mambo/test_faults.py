"""Every fault in every phase ends as the table in docs/reference/faults.md says, with nothing touched."""

import copy
import math
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from dircorr_ros.execution.flight.safety.senses import ROLES
from dircorr_ros.execution.flight.signals import FlyingState
from dircorr_ros.geometry.shapes import Box
from support.flights import START, THROUGH, WORLD, make_rig

MOVING = ("taking_off", "returning", "tracking")
STOPPED = ("braking", "hovering")
GOING_DOWN = ("approaching", "landing")
AIRBORNE = MOVING + STOPPED + GOING_DOWN
GATELESS = replace(WORLD, gates=())
POSE_FAULTS = ("pose_silent", "pose_nan", "pose_frozen", "pose_untracked")
UNFIT = ("medium_mode", "tilt_range=8", "pose_late=3", "pose_late=0.3", "pose_noisy=0.03", "pose_noisy=0.5")
GROUNDING = {  # fault: reason
    **dict.fromkeys(POSE_FAULTS, "pose_lost"),
    "low_battery": "low_battery",
    "medium_mode": "piloting_mode",
    "console": "console_lost",
    "planner": "planner_lost",
    "learner": "learner_lost",
    "land": "teacher_land",
    "signal": "shutdown",
}


def copied(rig):
    drone = rig.session._drone
    shared = (drone.command_parser, drone.sensor_parser, drone.drone_connection._lock)
    return copy.deepcopy(rig, {id(part): part for part in shared})


@cache
def moments(world=WORLD):
    """One flight, caught in each phase. It is stopped inside the gate, the worst place to land from."""
    rig = make_rig(world, start=START + np.array([0.8, 0.3, 0.0]))
    caught = {}

    def catch(phase, after):
        rig.wait_until(lambda: rig.status.phase == phase)
        rig.wait(after)
        assert rig.status.phase == phase
        caught[phase] = copied(rig)

    catch("landed", 0.5)
    rig.fly(THROUGH)
    catch("taking_off", 0.3)
    catch("returning", 0.8)
    catch("tracking", 2.5)
    rig.wait_until(lambda: rig.drone.body.position[0] > -0.35)
    rig.executor.halt(rig.now, "stop")
    catch("braking", 0.1)
    catch("hovering", 0.3)
    rig.executor.halt(rig.now, "land")
    catch("approaching", 0.0)
    catch("landing", 0.3)
    return caught


def injected(phase, fault):
    rig = copied(moments()[phase])
    rig.befall(fault)
    return rig


def comes_to(rig, phase):
    rig.wait(0.2)
    rig.wait_until(lambda: rig.status.phase == phase, limit=25)
    rig.wait_until(lambda: rig.now > rig.driver.pilot.reference.end)  # a hover may begin by backing off
    assert rig.drone.contacts == []
    assert rig.drone.body.on_floor == (phase != "hovering")
    assert abs(rig.drone.body.velocity) < 0.3
    return rig.status.reason


@pytest.mark.parametrize("phase", AIRBORNE)
@pytest.mark.parametrize("fault", GROUNDING)
@pytest.mark.slow
def test_lands(fault, phase):
    reason = comes_to(injected(phase, fault), "landed")
    assert reason == ("teacher_land" if phase in GOING_DOWN else GROUNDING[fault])


@pytest.mark.parametrize("phase", AIRBORNE)
def test_stop_hovers_but_lets_a_landing_go_on(phase):
    rig = injected(phase, "stop")
    if phase in GOING_DOWN:
        assert comes_to(rig, "landed") == "teacher_land"
    else:
        assert comes_to(rig, "hovering") == "teacher_stop"
        rig.wait(1.0)
        assert rig.status.phase == "hovering"


@pytest.mark.parametrize("phase", ("landed", *AIRBORNE))
def test_kill_cuts_the_motors_and_is_latched(phase):
    rig = injected(phase, "kill")
    rig.wait(0.15)
    assert rig.drone.firmware.state.motors_off
    rig.fly(THROUGH)
    rig.wait(2.0)
    assert (rig.status.phase, rig.status.reason) == ("killed", "killed")
    assert rig.drone.firmware.state is FlyingState.LANDED


@pytest.mark.parametrize("phase", ("landed", *AIRBORNE))
@pytest.mark.parametrize("fault", ["packet_loss", "malformed_frames", "pose_jumps"])
@pytest.mark.slow
def test_rides_out(fault, phase):
    rig = injected(phase, fault)
    stops = rig.status.stops
    if phase == "landed":
        rig.fly(THROUGH)
    rig.wait(2.0)
    comes_to(rig, "landed" if phase in GOING_DOWN else "hovering")
    assert rig.status.stops == stops
    assert rig.driver.pilot.at_target == (phase in ("landed", *MOVING))


@pytest.mark.parametrize("phase", AIRBORNE)
def test_a_stall_ends_in_a_hover(phase):
    rig = injected(phase, "stall")
    rig.wait(2.5)
    reason = comes_to(rig, "landed" if phase in GOING_DOWN else "hovering")
    if phase in MOVING:
        assert reason == "link_lost"


@pytest.mark.parametrize("phase", ("landed", *AIRBORNE))
@pytest.mark.parametrize("seconds", [0.4, 1.0, 6.0])
@pytest.mark.slow
def test_a_paused_bridge_blames_neither_the_drone_nor_its_peers(seconds, phase):
    rig = copied(moments(GATELESS)[phase])
    reason = rig.status.reason
    rig.pause(seconds)
    rig.wait(3.0)
    end = "landed" if phase in ("landed", *GOING_DOWN) else "hovering"
    assert comes_to(rig, end) in (reason, "bridge_paused" if phase in ("returning", "tracking") else reason)
    if phase == "tracking":
        assert rig.driver.pilot.at_target == (seconds < 0.5)


@pytest.mark.parametrize("phase", AIRBORNE)
@pytest.mark.slow
def test_without_its_link_the_drone_hovers_until_it_hears_the_order_to_land(phase):
    rig = injected(phase, "link_lost")
    rig.wait(7.0)
    over_the_gate = phase in ("braking", "hovering", "approaching")
    assert rig.status.phase == ("approaching" if over_the_gate else "landing")
    assert rig.drone.body.on_floor == (phase == "landing")
    rig.drone.inject(rig.now, "")
    assert comes_to(rig, "landed") == ("teacher_land" if phase in GOING_DOWN else "link_lost")


@pytest.mark.parametrize("phase", AIRBORNE)
def test_the_link_lands_the_drone_when_the_pilot_hangs(phase):
    rig = copied(moments()[phase])
    rig.period = lambda: math.inf
    rig.wait(3.5)
    assert rig.drone.firmware.state in (FlyingState.LANDING, FlyingState.LANDED)


@pytest.mark.parametrize("phase", AIRBORNE)
@pytest.mark.parametrize("reason", ["tracking_error", "fence_ahead", "collision_ahead"])
@pytest.mark.slow
def test_a_drone_blown_off_course_is_stopped(reason, phase):
    """The push is to the right, where this test puts open air, the fence or a wall."""
    rig = copied(moments(GATELESS)[phase])
    edge = rig.drone.body.position[1] - 0.7
    wall = Box(np.array([-3.0, -3.0, 0.0]), np.array([3.0, edge - WORLD.radius, 3.0]))
    rig.drone.world.fence.lower[1] = edge if reason == "fence_ahead" else -3.0
    vars(rig.drone.world)["obstacles"] = (wall,) if reason == "collision_ahead" else ()
    body = rig.drone.body
    body.velocity = complex(body.velocity.real, -1.15)
    rig.wait(2.5)
    if phase in ("returning", "tracking", "hovering"):
        assert comes_to(rig, "hovering") == reason
    elif phase == "braking":
        assert comes_to(rig, "landed") == "tracking_error"
    else:  # the firmware flies it, or takes over
        comes_to(rig, "hovering" if phase == "taking_off" else "landed")


@pytest.mark.parametrize("fault", [*POSE_FAULTS, *UNFIT, "low_battery", "link_lost", *ROLES])
@pytest.mark.slow
def test_does_not_take_off(fault):
    rig = injected("landed", fault)
    rig.wait(4.5)
    rig.fly(THROUGH)
    rig.wait(1.5)
    assert (rig.status.phase, rig.status.reason, rig.status.ready) == ("landed", "preflight", True)
    assert rig.drone.firmware.state is FlyingState.LANDED


@pytest.mark.parametrize("fault", ["stop", "land", "signal", "stall"])
def test_stays_on_the_floor(fault):
    rig = injected("landed", fault)
    rig.wait(2.0)
    assert comes_to(rig, "landed") == ""
    assert rig.status.done == (fault == "signal")
