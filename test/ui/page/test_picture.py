"""What the views are sent, with no ROS and no browser."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from dircorr_ros import Lesson, load_scenario
from dircorr_ros.protocol import Draft, ExecutionState, LessonState
from dircorr_ros.teaching.live.messages import to_trajectory
from dircorr_ros.ui.page.picture import Picture
from support.arms import EXAMPLE
from support.rules import from_plant, room


def pictured(scenario):
    shown, plan = {}, Lesson(scenario).plan()
    picture = Picture(scenario, shown.update)
    picture.refresh()
    picture.take_trajectory(replace(to_trajectory(plan), plan_id="a-1"))
    return picture, shown, plan


def test_a_plan_is_marked_just_where_it_breaks_a_rule():
    picture, shown, plan = pictured(room())
    rules = [{"away_from": "plant", "distance": 0.7}, {"below": 2.0}, {"speed": 5}]
    picture.take_lesson(LessonState(rules=json.dumps(rules)))
    away, below, speed = shown["marks"]["rules"]
    broken, gaps = np.array(shown["marks"]["broken"]), from_plant(plan.path)
    assert broken[gaps < 0.7].all() and broken.any() and not broken[gaps > 0.75].any()
    assert (away["words"], away["broken"], away["zone"]["distance"]) == ("away from plant: 0.70 m", True, 0.7)
    assert (below["broken"], below["zone"]["height"], speed["zone"]) == (False, 2.0, None)

    picture.take_draft(Draft("a", to_trajectory(plan), rules="[]"))
    assert shown["draft"]["marks"] == {"rules": [], "broken": []} and shown["marks"]["broken"]
    picture.take_draft(Draft("b", hindrance="no"))
    assert (shown["draft"]["id"], "plan" in shown["draft"]) == ("b", False)


def test_an_arms_ghost_is_the_shape_that_is_judged_and_a_tremble_is_not_drawn():
    scenario = load_scenario(EXAMPLE)
    picture, shown, plan = pictured(scenario)
    scene, frames = picture.figure.describe(), np.array(shown["plans"]["stances"][-1]["frames"])
    ends = [
        Rotation.from_quat(frames[each["parts"], 3:]).apply(each["ends"]) + frames[each["parts"], :3]
        for each in scene["capsules"]
    ]
    assert np.array(ends) == pytest.approx(scenario.robot.capsules(plan.states[-1:])[0][0], abs=1e-3)
    assert "forearm" in [scene["parts"][part] for part in scene["handles"]]

    joints, before = plan.states[0, : len(scenario.robot.joint_names)], shown["pose"]
    for offset, is_drawn in ((0.0006, False), (-0.0006, False), (0.01, True)):
        picture.take_execution(ExecutionState("idle", joints=joints + offset))
        assert (shown["pose"] is not before) == is_drawn
