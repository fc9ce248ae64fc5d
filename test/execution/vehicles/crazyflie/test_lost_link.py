"""Whatever becomes of the link or the bridge, the simulated Crazyflie holds a route that lands it."""

import math
from dataclasses import replace

import numpy as np
import pytest

from benchmarks.endings import Watch
from dircorr_ros.arrays import rows_at
from dircorr_ros.execution.flight.sim.drone import STEP
from dircorr_ros.execution.vehicles.crazyflie.sim.routes import read_compressed
from dircorr_ros.geometry.shapes import Box
from dircorr_ros.protocol import Trajectory
from support.crazyflies import either_source, make_rig, passing, reconnect, stopped_at
from support.flights import BESIDE, GATE, THROUGH, WORLD, arc, flown


def held_path(commander, offset):
    """Return the points (n, 3) of a route in the drone's memory, as far as the floor."""
    powers = np.linspace(0, 1, 15)[:, None] ** np.arange(8)
    points = np.vstack([powers @ piece[:, :3] for _, piece in read_compressed(commander.memory, offset)])
    assert points[-1, 2] < -1, "it would hover for ever"
    return points[points[:, 2] >= 0]


@pytest.mark.parametrize("fault", ["", "packet_loss"])
@pytest.mark.slow
def test_every_route_that_it_starts_is_whole_and_ends_on_clear_floor_and_none_is_written_as_it_is_flown(
    fault,
):
    rig = make_rig(onboard=True, fault=fault)
    commander, started = rig.drone.firmware.commander, []
    rig.fly(THROUGH)
    take_command = commander.take_command

    def look(now, data, blocked):
        if data[0] == 13 and (definition := commander._defined[data[5]])[0] == 1:
            offset = definition[1]
            started.append((offset, held_path(commander, offset)))
        return take_command(now, data, blocked)

    commander.take_command = look
    while not rig.status.ready:
        rig.step()
        if started:
            assert np.array_equal(held_path(commander, started[-1][0]), started[-1][1])
    assert (rig.driver.pilot.at_target, len(started) > 40) == (True, True)
    points = np.vstack([path for _, path in started])
    assert WORLD.clearance(points).min() > 0.07
    assert ((points > WORLD.fence.lower) & (points < WORLD.fence.upper))[:, :2].all()


@pytest.mark.parametrize("x", [-1.7, -0.9, -0.7, -0.2, 1.2])
@pytest.mark.slow
def test_without_its_bridge_it_brakes_within_a_second_and_lands_clear_of_the_gate(x):
    rig = passing(x, onboard=True)
    watch = Watch(rig)
    rig.pause(8.0)
    assert (rig.drone.body.on_floor, rig.drone.contacts, watch.rests_after < 2.0) == (True, [], True)
    assert rig.drone.body.position[0] - x < 1.3


@pytest.mark.parametrize("height", [0.1, 0.3, 0.6])
def test_a_take_off_that_loses_its_link_is_not_finished_blind(height):
    rig = make_rig()
    rig.fly(THROUGH)
    rig.wait_until(lambda: rig.drone.body.height > height)
    rig.drone.inject(rig.now, "link_lost")
    rig.wait_until(lambda: rig.drone.body.on_floor, limit=4.0 if height < 0.18 else 2.3)
    assert rig.drone.contacts == []


@either_source
@pytest.mark.parametrize("seconds", [0.2, 0.45, 0.55, 0.7, 0.95, 1.3, 2.5])
@pytest.mark.slow
def test_a_link_that_comes_back_leads_to_no_jump(seconds, onboard):
    rig = passing(0.3, onboard)
    watch = Watch(rig)
    rig.drone.inject(rig.now, f"stall={seconds}")
    rig.wait_until(lambda: rig.status.ready)
    assert (watch.jump < 0.06, rig.drone.contacts) == (True, [])
    assert rig.status.phase == ("hovering" if seconds < 0.3 else "landed") or seconds == 0.45


@pytest.mark.parametrize("seconds", [1.5, 30.0])
@pytest.mark.slow
def test_a_computer_that_wakes_does_not_take_back_a_drone_that_went_on_without_it(seconds):
    """The steady clock stands still in sleep, so only the drone's own clock shows that time has passed."""
    rig = passing(0.3, onboard=True, seed=2)
    drone, watch = rig.drone, Watch(rig)
    step, receive = drone.step, drone.receive
    for index in range(1, round(seconds / STEP) + 1):
        step(rig.now + index * STEP)
    drone.firmware.outbox.clear()
    drone.step, drone.receive = (
        (lambda now: step(now + seconds)),
        (lambda now, data: receive(now + seconds, data)),
    )
    reconnect(rig)
    rig.wait(8.0)
    assert (rig.status.phase, drone.contacts, watch.jump < 0.06) == ("landed", [], True)


@pytest.mark.parametrize(("fault", "seconds"), [("stall=1.2", 0.3), ("link_lost", 2.5)])
@pytest.mark.slow
def test_its_setpoint_does_not_stay_below_the_floor(fault, seconds):
    """Turned over with such a setpoint, it would give full thrust."""
    rig = stopped_at(-1.5, onboard=True)
    rig.drone.inject(rig.now, fault)
    rig.wait_until(lambda: rig.drone.body.on_floor)
    rig.wait(seconds)
    assert rig.drone.firmware.commander.setpoint is None


def test_firmware_that_has_no_landed_timeout_flies_too(monkeypatch):
    rig = make_rig()
    monkeypatch.delitem(rig.drone.firmware.parameters._types, "supervisor.landedTimeout")
    assert flown(rig, THROUGH).reason == ""


@pytest.mark.slow
def test_a_hover_takes_a_new_way_down_when_an_object_is_put_below_it():
    rig = stopped_at(-1.5, onboard=True)
    below = rig.drone.body.position * [1, 1, 0]
    rig.drone.world = replace(
        WORLD, objects={"box": Box(below - [0.3, 0.3, 0], below + np.array([0.3, 0.3, 0.5]))}
    )
    rig.driver.see(rig.now, rig.drone.world)
    rig.wait(0.4)
    rig.pause(8.0)
    assert (rig.drone.body.on_floor, rig.drone.contacts) == (True, [])


@pytest.mark.slow
def test_it_stops_before_it_would_have_nowhere_to_land():
    stage = Box(np.array([-1.0, -9.0, 0.0]), np.array([19.0, 9.0, 0.3]))
    hall = replace(
        WORLD, gates=(), obstacles=(stage,), fence=Box(np.array([-3.0, -2, 0.4]), np.array([9.0, 2, 2]))
    )
    rig = make_rig(onboard=True, world=hall)
    status = flown(rig, Trajectory("over", np.linspace([-2.0, 0, 0.8], [8.0, 0, 0.8], 151), 0.1))
    assert (status.phase, status.reason) == ("hovering", "no_way_down")
    rig.pause(10.0)
    assert (rig.drone.body.on_floor, rig.drone.contacts) == (True, [])


@pytest.mark.slow
def test_a_plan_that_changes_under_way_is_joined_and_held_with_its_landing():
    rig = passing(-1.8, onboard=True)
    watch, step = Watch(rig), int(rig.status.step) + 5
    share = (np.arange(81) - step).clip(0, 30)[:, None] / 30
    path = THROUGH.path + share**2 * (3 - 2 * share) * (arc(GATE - [0, 0.05, 0.05]) - THROUGH.path)
    rig.executor.receive_plan(rig.now, Trajectory("changed", path, 0.1, first_step=step))
    rig.wait_until(lambda: rig.status.step > 50)
    assert (rig.status.plan_id, rig.status.reason) == ("changed", "")
    new, old = (
        math.dist(rig.drone.body.position, rows_at(rig.driver.pilot.run.step(rig.now), each))
        for each in (path, THROUGH.path)
    )
    assert new < 0.03 < old
    rig.pause(8.0)
    assert (rig.drone.body.on_floor, rig.drone.contacts, watch.jump < 0.03) == (True, [], True)


@pytest.mark.slow
def test_a_link_whose_answers_take_a_tenth_of_a_second_still_carries_a_flight():
    rig = make_rig()
    transmit, on_the_way = rig.drone.transmit, [[] for _ in range(4)]
    rig.drone.transmit = lambda now: on_the_way.append(transmit(now)) or on_the_way.pop(0)
    assert (flown(rig, BESIDE).reason, rig.driver.pilot.at_target) == ("", True)
