"""A plan that an object has moved into is not run, and a running one is halted."""

from dataclasses import replace

import numpy as np
import pytest

from dircorr_ros import load_scenario
from dircorr_ros.execution.arm.settings import ArmSettings
from dircorr_ros.protocol import ObjectPose, Trajectory
from dircorr_ros.scenarios.sightings import Sightings
from support.arms import EXAMPLE
from support.executors import ArmRig, PlaybackRig
from support.flights import BESIDE, make_rig

VASE = {"objects": {"Vase": {"sphere": {"center": [0, 0.9, 1.8], "radius": 0.1}}}}
ARM, ROOM = load_scenario(EXAMPLE, VASE | {"obstacles": None}), load_scenario("mambo_gate", VASE)
MOMENTS = np.random.default_rng(3).uniform(0.05, 0.45, 2).round(2)  # shares of the plan


def arms_plan(via=0.0):
    shares = np.linspace(0, 1, 51)[:, None]
    joints = ARM.own.start + np.subtract(ARM.own.target, ARM.own.start) * shares**2 * (3 - 2 * shares)
    joints = joints + np.sin(np.pi * shares) ** 2 * via
    return Trajectory(
        "plan", ARM.robot.chain.hand(joints), 0.1, states=np.hstack([joints, 0 * joints]).ravel()
    )


def ready(kind, **settings):
    rig = (
        make_rig(ROOM.world)
        if kind == "drone"
        else ArmRig(ARM, ArmSettings(**settings))
        if kind == "arm"
        else PlaybackRig(ARM)
    )
    rig.executor.sightings = Sightings(ROOM if kind == "drone" else ARM)
    plan = BESIDE if kind == "drone" else arms_plan()
    rig.executor.receive_plan(rig.now, plan)
    rig.wait(3)
    return rig, plan


def run_to(rig, plan, share):
    rig.executor.start(rig.now, plan.plan_id)
    while not (rig.status.running and rig.status.progress >= share):
        assert not rig.status.stops
        rig.step()


def move(rig, position, **more):
    rig.executor.move_object(rig.now, ObjectPose("Vase", np.array(position), **more))


@pytest.mark.parametrize("kind", ["playback", "arm", "drone"])
class TestEveryRobot:
    def test_a_blocked_plan_is_refused_until_the_object_has_gone(self, kind):
        rig, plan = ready(kind)
        for position, more, cause in (
            (plan.path[30], {}, "Vase is in the plan's way"),
            (
                [9, 9, 9],
                {"frame_fault": "is in the frame 'map'"},
                "the place of Vase is unknown, as its pose is in the frame 'map'",
            ),
            ([np.nan, 9, 9], {}, "its pose is not finite"),
        ):
            move(rig, position, **more)
            rig.executor.start(rig.now, plan.plan_id)
            rig.wait(0.2)
            assert (rig.status.reason, rig.status.run) == (
                "object_in_the_way",
                0,
            ) and cause in rig.status.detail
        move(rig, [9, 9, 9])
        rig.executor.start(rig.now, plan.plan_id)
        rig.wait(0.2)
        assert not rig.status.ready and rig.status.stops == 3

    @pytest.mark.parametrize("moment", MOMENTS)
    def test_a_run_is_halted_by_an_object_ahead_but_not_by_one_beside(self, kind, moment):
        rig, plan = ready(kind)
        run_to(rig, plan, moment)
        move(rig, [0, 0.9, 1.7])
        rig.wait(0.1)
        assert rig.status.running
        move(rig, plan.path[-8])
        rig.wait(6)
        assert (rig.status.detail, rig.status.stops) == ("Halted, as Vase is in the plan's way.", 1)
        assert rig.status.ready and np.linalg.norm(rig.status.position - plan.path[-8]) > 0.2

    def test_a_plan_is_checked_against_the_objects_of_its_own_task(self, kind):
        rig, plan = ready(kind)
        rig.executor.receive_plan(rig.now, replace(plan, objects=f'{{"Vase": {plan.path[30].tolist()}}}'))
        rig.executor.start(rig.now, plan.plan_id)
        rig.wait(0.2)
        assert rig.status.detail == "Not starting: Vase is in the plan's way."


def test_an_arm_does_not_go_back_through_an_object_that_has_moved_behind_it():
    rig, plan = ready("arm", retrace=True)
    run_to(rig, plan, 0.9)
    move(rig, ARM.robot.chain.hand(plan.joint_positions(6)[22:23])[0])
    rig.wait(2)
    assert rig.status.ran_to_end
    rig.executor.receive_plan(rig.now, arms_plan(via=np.array([0, -0.9, 0, 0, 0, 0])))
    rig.executor.start(rig.now, "plan")
    rig.wait(0.2)
    assert rig.status.detail == "Not starting: Vase is in the way back to the plan's start."


@pytest.mark.parametrize(("kind", "reason"), [("arm", "unsafe_plan"), ("playback", "collision_ahead")])
def test_a_plan_in_which_the_arm_touches_itself_is_not_run_that_far(kind, reason):
    rig, _ = ready(kind)
    rig.executor.receive_plan(rig.now, arms_plan(via=np.array([0, 0, 1.15, 0, 0.8, 0])))
    rig.executor.start(rig.now, "plan")
    rig.wait(4)
    assert rig.status.reason == reason and "the arm's own" in rig.status.detail
    assert ARM.robot.chain.sweep(np.array([rig.status.joints])).self_contact() is None


def test_a_tracker_that_trembles_moves_nothing_but_a_slow_drift_does():
    sightings = Sightings(ROOM)
    moved = [
        sightings.take(ObjectPose("Vase", np.array([0.0003 * at, 0, 1]))) for at in (0, 3, -3, 4, 5, 6, 7)
    ]
    assert moved == [True, False, False, False, False, False, True]
