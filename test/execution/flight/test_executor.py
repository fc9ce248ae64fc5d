"""The bridge's part in a lesson, against the simulated drone."""

import numpy as np
import pytest

from dircorr_ros.execution.flight.signals import FlyingState
from dircorr_ros.protocol import Trajectory
from support.flights import (
    BESIDE,
    GATE,
    INTO_THE_FRAME,
    START,
    TARGET,
    THROUGH,
    WORLD,
    arc,
    ended,
    flown,
    make_rig,
)


def replanned(first_step, shift=0.15, plan_id="online"):
    growth = np.clip((np.arange(81) - first_step) / 25, 0, 1)[:, None]
    return Trajectory(
        plan_id, BESIDE.path + shift * growth**2 * (3 - 2 * growth) * [0, -1, 0], 0.1, first_step
    )


def test_nothing_flies_until_asked():
    rig = make_rig()
    rig.executor.receive_plan(rig.now, THROUGH)
    rig.wait(3.0)
    assert (rig.status.phase, rig.status.ready) == ("landed", True)
    assert rig.drone.firmware.state is FlyingState.LANDED


@pytest.mark.parametrize("late", ["plan", "planner", "learner", "console"])
def test_it_is_not_ready_before_it_has_heard_the_lesson(late):
    rig = make_rig()
    rig.alive.discard(late)
    if late != "plan":
        rig.executor.receive_plan(rig.now, THROUGH)
    rig.wait(3.0)
    assert (rig.status.phase, rig.status.ready) == ("connecting", False)
    rig.alive.add(late)
    rig.executor.receive_plan(rig.now, THROUGH)
    rig.wait(0.2)
    assert (rig.status.phase, rig.status.ready) == ("landed", True)


def test_a_lesson_halts_before_the_frame_retraces_and_lands_on_the_target():
    rig = make_rig()
    status = flown(rig, INTO_THE_FRAME)
    assert (status.reason, status.run, status.running, status.phase) == (
        "collision_ahead",
        1,
        False,
        "hovering",
    )
    assert 35 <= status.step < 40  # the crossing is at step 40, and the teacher presses just before it
    assert 0.1 < WORLD.clearance(rig.drone.body.position) < 0.25
    rig.wait(2.0)
    assert WORLD.clearance(rig.drone.body.position) > 0.3  # it waits further back

    status = flown(rig, THROUGH)
    assert (status.reason, status.run, status.step, status.progress, status.stops) == ("", 2, 79, 1.0, 1)
    assert ended(rig, THROUGH.plan_id) == pytest.approx(TARGET[:2], abs=0.15)
    assert rig.status.run == 2


def test_the_way_back_goes_through_the_gate_again():
    rig = make_rig()
    flown(rig, THROUGH)
    rig.fly(THROUGH)
    rig.wait_until(lambda: rig.drone.body.position[0] < 0)
    assert rig.drone.body.position == pytest.approx(GATE, abs=0.1)


def test_an_accepted_plan_is_flown_first_if_the_drone_is_elsewhere():
    rig = make_rig()
    flown(rig, INTO_THE_FRAME)
    rig.executor.receive_plan(rig.now, THROUGH)
    assert ended(rig, THROUGH.plan_id) == pytest.approx(TARGET[:2], abs=0.15)


@pytest.mark.parametrize("accepted", ["", THROUGH.plan_id])
def test_ending_in_mid_run(accepted):
    rig = make_rig()
    rig.fly(THROUGH)
    rig.wait_until(lambda: rig.status.step > 15)
    x, _ = ended(rig, accepted)
    assert x > 1.8 if accepted else x < -0.8


def test_accepting_on_the_floor_does_not_take_off():
    rig = make_rig()
    rig.wait(1.0)
    rig.executor.receive_plan(rig.now, THROUGH)
    assert ended(rig, THROUGH.plan_id) == pytest.approx(START[:2])
    assert rig.now < 1.5


def test_a_stop_during_the_last_flight_lands():
    rig = make_rig()
    flown(rig, INTO_THE_FRAME)
    rig.executor.receive_plan(rig.now, THROUGH)
    rig.executor.end_lesson(rig.now, THROUGH.plan_id)
    rig.wait(1.5)
    rig.executor.halt(rig.now, "stop")
    assert ended(rig)[0] < 0


def test_a_preview_needs_no_drone_and_no_safe_plan():
    rig = make_rig()
    rig.drone.inject(0.0, "link_lost")
    wild = Trajectory("wild", arc(np.array([0.0, 3.0, 1.0])), 0.1)
    rig.executor.receive_plan(rig.now, wild)
    rig.executor.start(rig.now, wild.plan_id, preview=True)
    rig.wait(4.1)
    status = rig.status
    assert (status.phase, status.running, status.preview, status.ready) == ("preview", True, True, False)
    assert status.position == pytest.approx(wild.path[status.step], abs=0.15)
    assert status.step in (39, 40)
    rig.wait(4.2)
    assert (status.running, status.run, status.progress, status.stops, status.ready) == (
        False,
        1,
        1.0,
        0,
        True,
    )


def test_a_stop_ends_a_preview_while_the_drone_hovers():
    rig = make_rig()
    flown(rig, BESIDE)
    place = rig.drone.body.position
    rig.executor.start(rig.now, BESIDE.plan_id, preview=True)
    rig.wait(2.0)
    rig.executor.halt(rig.now, "stop")
    rig.wait(0.2)
    assert (rig.status.run, rig.status.running, rig.status.reason) == (2, False, "teacher_stop")
    assert 0.2 < rig.status.progress < 0.3
    assert rig.drone.body.position == pytest.approx(place, abs=0.1)


def test_a_preview_does_not_hide_a_landing():
    rig = make_rig()
    flown(rig, BESIDE)
    rig.executor.start(rig.now, BESIDE.plan_id, preview=True)
    rig.drone.inject(rig.now, "low_battery")
    rig.wait(1.0)
    assert (rig.status.phase, rig.status.running, rig.status.reason) == ("landing", False, "low_battery")


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.slow
def test_random_commands_touch_nothing_and_end_on_the_floor(seed):
    rig, rng = make_rig(seed=seed), np.random.default_rng(seed)
    for _ in range(16):
        plan = (THROUGH, INTO_THE_FRAME, BESIDE)[rng.integers(3)]
        rig.executor.receive_plan(rig.now, plan)
        action = rng.choice(["fly", "preview", "stop", "land"], p=[0.55, 0.1, 0.25, 0.1])
        if action in ("fly", "preview"):
            rig.executor.start(rig.now, plan.plan_id, preview=action == "preview")
        else:
            rig.executor.halt(rig.now, action)
        rig.wait(rng.choice([0.0, 0.1, 1.0, 3.0, 5.0]))
    ended(rig, rng.choice(["", plan.plan_id]))


def test_accepting_as_the_take_off_is_ordered_stays_down():
    rig = make_rig()
    rig.fly(THROUGH)
    assert ended(rig, THROUGH.plan_id) == pytest.approx(START[:2], abs=0.05)


def test_a_request_waits_a_second_for_its_plan():
    rig = make_rig()
    rig.wait(1.0)
    rig.executor.start(rig.now, "missing")
    rig.wait(1.2)
    assert (rig.status.reason, rig.status.ready) == ("unknown_plan", True)
    rig.executor.start(rig.now, THROUGH.plan_id)
    rig.wait(0.5)
    rig.executor.receive_plan(rig.now, THROUGH)
    rig.wait(0.2)
    assert rig.status.phase == "taking_off"


def test_a_stop_cancels_a_waiting_request():
    rig = make_rig()
    rig.wait(1.0)
    rig.executor.start(rig.now, THROUGH.plan_id)
    rig.executor.halt(rig.now, "stop")
    rig.executor.receive_plan(rig.now, THROUGH)
    rig.wait(1.0)
    assert (rig.status.phase, rig.status.reason) == ("landed", "teacher_stop")


def test_a_stop_right_after_enter_leaves_the_drone_down():
    rig = make_rig()
    rig.fly(THROUGH)
    rig.step()  # the take-off is on its way, and the last report still says landed
    rig.executor.halt(rig.now, "stop")
    rig.wait(4.0)
    assert (rig.status.phase, rig.drone.body.on_floor) == ("landed", True)


def test_an_unsafe_plan_is_refused_and_the_next_one_flies():
    rig = make_rig()
    status = flown(rig, Trajectory("out", arc(np.array([0.0, 1.5, 1.0])), 0.1))
    assert (status.phase, status.reason, status.run) == ("landed", "unsafe_plan", 0)
    assert "leaves the fence by 0.30 m at step 40" in status.detail
    assert flown(rig, THROUGH).progress == 1.0


def test_a_plan_made_on_the_fly_is_joined_in_the_same_run():
    rig = make_rig()
    rig.fly(BESIDE)
    rig.wait_until(lambda: rig.status.step >= 20)
    plan = replanned(rig.status.step + 3)
    rig.executor.receive_plan(rig.now, plan)
    rig.wait_until(lambda: rig.status.ready)
    assert (rig.status.plan_id, rig.status.run, rig.status.stops, rig.status.progress) == (
        "online",
        1,
        0,
        1.0,
    )
    assert rig.drone.body.position == pytest.approx(plan.path[-1], abs=0.08)


@pytest.mark.parametrize(
    ("plan", "reason"),
    [(replanned(5, shift=0.4), "late_plan"), (replanned(25, shift=1.5), "unsafe_plan")],
)
def test_a_plan_that_cannot_be_joined_stops_the_drone(plan, reason):
    rig = make_rig()
    rig.fly(BESIDE)
    rig.wait_until(lambda: rig.status.step >= 20)
    rig.executor.receive_plan(rig.now, plan)
    rig.wait_until(lambda: rig.status.ready)
    assert (rig.status.reason, rig.status.plan_id, rig.status.phase) == (reason, BESIDE.plan_id, "hovering")


def test_a_plan_from_the_start_does_not_disturb_a_run():
    rig = make_rig()
    rig.fly(BESIDE)
    rig.wait_until(lambda: rig.status.step >= 20)
    rig.executor.receive_plan(rig.now, THROUGH)
    rig.executor.start(rig.now, THROUGH.plan_id)
    rig.wait_until(lambda: rig.status.ready)
    assert (rig.status.plan_id, rig.status.run, rig.status.progress) == (BESIDE.plan_id, 1, 1.0)
