"""No executor runs a plan that breaks a rule."""

from dataclasses import replace

import numpy as np
import pytest

from dircorr_ros import load_scenario
from dircorr_ros.protocol import LessonState, ObjectPose, Trajectory
from dircorr_ros.scenarios.sightings import Sightings
from dircorr_ros.teaching.live.messages import to_trajectory
from support.arms import EXAMPLE
from support.executors import ArmRig, PlaybackRig
from support.flights import make_rig
from support.rules import ROOM, from_plant, planner_for, room

VASE = {"objects": {"vase": {"sphere": {"center": [0, 0.9, 1.8], "radius": 0.1}}}, "obstacles": None}


def ready(kind, rules):
    """An executor whose scenario has these rules, and a plan that was made without them."""
    if kind == "drone":
        scenario, shares = room(rules=rules), np.linspace(0, 1, 101)[:, None]
        rig = make_rig(scenario.world, start=ROOM["start"])
        plan = Trajectory("plan", ROOM["start"] + shares**2 * (3 - 2 * shares) * [4.4, 0, 0], 0.1)
    else:
        scenario = load_scenario(EXAMPLE, VASE | {"rules": rules})
        rig, states = (ArmRig if kind == "arm" else PlaybackRig)(scenario), scenario.problem.first_guess[0]
        plan = Trajectory("plan", scenario.problem.path(states), 0.1, states=states.ravel())
    rig.executor.sightings = Sightings(scenario)
    rig.executor.receive_plan(rig.now, plan)
    rig.wait(3)
    return rig, plan


@pytest.mark.parametrize("kind", ["drone", "arm", "playback"])
def test_a_plan_that_breaks_a_rule_is_refused_but_may_be_previewed(kind):
    rig, _ = ready(kind, [{"speed": 0.1}])
    rig.executor.start(rig.now, "plan")
    rig.wait(2)
    assert (rig.status.reason, rig.status.run) == ("rule_broken", 0)
    assert rig.status.detail.startswith(
        'Not starting: the plan breaks the rule "moves at 0.1 m/s or less" by 0.'
    )
    rig.executor.start(rig.now, "plan", preview=True)
    rig.wait(0.5)
    assert rig.status.running


@pytest.mark.parametrize(
    ("rules", "reason"), [('[{"speed": 0.1}]', "rule_broken"), ("[{", "rule_broken"), ("[]", "")]
)
def test_the_lessons_rules_count_in_place_of_the_scenarios(rules, reason):
    rig, _ = ready("playback", [] if reason else [{"speed": 0.1}])
    rig.executor.follow_lesson(rig.now, LessonState(rules=rules))
    rig.executor.start(rig.now, "plan")
    rig.wait(0.5)
    assert (rig.status.reason, rig.status.running) == (reason, not reason)


@pytest.mark.parametrize("share", np.random.default_rng(4).uniform(0.05, 0.4, 2).round(2))
def test_a_run_is_halted_if_an_object_comes_nearer_than_its_rule_allows(share):
    rig, plan = ready("arm", [{"away_from": "vase", "distance": 0.25}])
    rig.executor.start(rig.now, "plan")
    while rig.status.progress < share:
        assert not rig.status.stops
        rig.step()
    rig.executor.move_object(rig.now, ObjectPose("vase", plan.path[32] + np.array([0.3, 0, 0])))
    rig.wait(3)
    assert (
        rig.status.reason == "rule_broken"
        and rig.status.detail.startswith("Halted")
        and rig.status.progress < 0.6
    )


@pytest.mark.slow
def test_a_simulated_drone_flies_a_slowed_plan_within_its_rules(tmp_path):
    rules = [{"away_from": "plant", "distance": 0.7}, {"speed": 0.25, "near": "plant", "within": 1.0}]
    taught = planner_for(tmp_path, "drone_room", **ROOM, rules=rules)
    rig, places = make_rig(taught.scenario.world, start=ROOM["start"]), []
    rig.executor.sightings = Sightings(taught.scenario)
    rig.wait(3)
    rig.fly(replace(to_trajectory(taught.plan()), plan_id="plan"))
    rig.wait_until(
        lambda: places.append((rig.now, *rig.drone.body.position)) or rig.status.ran_to_end, limit=60
    )
    times, path = np.array(places)[::20, 0], np.array(places)[::20, 1:]
    speeds = np.linalg.norm(np.diff(path, axis=0), axis=1) / np.diff(times)
    assert (
        not rig.status.stops
        and from_plant(path).min() > 0.7
        and speeds[from_plant(path[1:]) < 0.95].max() < 0.3
    )
