"""One executor serves playback, an arm and a drone, and each keeps the reasons that were published."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from dircorr_ros import Lesson
from dircorr_ros.execution.executor import PATIENCE
from dircorr_ros.protocol import Command, LessonState
from dircorr_ros.teaching.live.messages import to_trajectory
from support.executors import ARM, ArmRig, PlaybackRig
from support.flights import BESIDE, make_rig


@cache
def arms_plan():
    """It runs into the crate."""
    return replace(to_trajectory(Lesson(ARM).plan()), plan_id="plan")


REASONS = {  # for an unknown plan, a stop, and a console's signal
    "playback": ("no_plan", "stop_requested", "interrupted"),
    "arm": ("no_plan", "stop_requested", "interrupted"),
    "drone": ("unknown_plan", "teacher_stop", "shutdown"),
}


@pytest.fixture(params=REASONS)
def rig(request):
    rig = {"playback": PlaybackRig, "arm": ArmRig, "drone": make_rig}[request.param]()
    rig.plan = replace(BESIDE, plan_id="plan") if request.param == "drone" else arms_plan()
    rig.reasons = REASONS[request.param]
    rig.wait(0.5)
    assert not rig.status.ready  # It has not heard the planner.
    rig.executor.receive_plan(rig.now, rig.plan)
    until(rig, lambda: rig.status.ready)
    rig.wait(0.5)
    return rig


def until(rig, condition):
    end = rig.now + 40
    while not condition():
        assert rig.now < end, rig.status
        rig.wait(0.1)


def obey(rig, action, plan_id="plan", **more):
    rig.executor.obey(rig.now, Command(action, plan_id, **more))
    rig.wait(0.1)


def test_a_request_waits_for_its_plan_and_then_gives_up(rig):
    obey(rig, "fly", "next")
    assert (rig.status.ready, rig.status.stops) == (False, 0)
    rig.wait(PATIENCE + 0.1)
    assert (rig.status.ready, rig.status.stops, rig.status.reason, rig.status.run) == (
        True,
        1,
        rig.reasons[0],
        0,
    )
    obey(rig, "preview", "next")
    rig.executor.receive_plan(rig.now, replace(rig.plan, plan_id="next"))
    rig.wait(0.2)
    assert (rig.status.running, rig.status.plan_id, rig.status.reason) == (True, "next", "")


def test_a_preview_moves_only_the_picture(rig):
    before = rig.status.position
    obey(rig, "preview")
    until(rig, lambda: rig.status.progress > 0.5)
    assert (rig.status.phase, rig.status.preview, rig.status.run) == ("preview", True, 1)
    assert rig.status.position == pytest.approx(rig.plan.path[rig.status.step], abs=0.15)
    obey(rig, "stop")
    assert (rig.status.running, rig.status.stops, rig.status.reason) == (False, 1, rig.reasons[1])
    assert rig.status.position == pytest.approx(before, abs=0.01)


def test_a_stop_ends_a_run_once_and_means_nothing_at_rest(rig):
    obey(rig, "stop")
    obey(rig, "fly")
    until(rig, lambda: rig.status.running and rig.status.step >= 6)
    obey(rig, "stop")
    until(rig, lambda: rig.status.ready)
    assert (rig.status.stops, rig.status.reason, rig.status.run, rig.status.preview) == (
        1,
        rig.reasons[1],
        1,
        False,
    )
    assert rig.status.stopped_partway


def test_an_interrupted_lesson_brings_it_to_rest_with_the_cause(rig):
    obey(rig, "fly")
    until(rig, lambda: rig.status.running and rig.status.step >= 6)
    for _ in range(3):
        rig.executor.follow_lesson(rig.now, LessonState(outcome="interrupted"))
        rig.wait(0.1)
    until(rig, lambda: rig.status.done)
    assert (rig.status.stops, rig.status.reason) == (
        1,
        rig.reasons[2],
    ) and "was interrupted" in rig.status.detail
    obey(rig, "fly")
    assert (rig.status.run, rig.status.ready) == (1, False)
    rig.executor.follow_lesson(rig.now, LessonState())  # Another learner has begun.
    rig.wait(0.2)
    assert rig.status.ready == (rig.reasons != REASONS["drone"])


@pytest.mark.parametrize("make", [PlaybackRig, ArmRig])
def test_an_arm_halts_short_of_the_crate_and_hears_of_no_gate(make):
    rig = make()
    rig.executor.receive_plan(0.0, arms_plan())
    rig.wait(1.0)
    obey(rig, "fly")
    until(rig, lambda: rig.status.stops)
    assert rig.status.reason == "collision_ahead" and rig.status.detail.endswith("too close to an obstacle.")
    assert ARM.robot.chain.sweep(np.array([rig.status.joints])).clearance(ARM.world).min() > ARM.world.spare
