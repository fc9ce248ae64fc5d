"""A press on an arm teaches the direction that was pressed, so that the simulated teachers get there."""

import numpy as np
import pytest

from dircorr_ros import load_scenario
from dircorr_ros.teaching.engine import LessonEngine
from dircorr_ros.teaching.loop import teach
from dircorr_ros.teaching.teachers.simulated import Habits, Person, Watcher
from support import DATA
from support.arms import EXAMPLE

pytestmark = pytest.mark.slow

CRATE = load_scenario(DATA / "lesson_arm_tasks.jsonl")


@pytest.mark.parametrize("step", [5, 20, 35])
@pytest.mark.parametrize(("key", "pressed", "other"), [("up", "up", "left"), ("s", "left", "up")])
def test_a_press_says_next_to_nothing_of_the_other_axis(key, pressed, other, step):
    arm = load_scenario(EXAMPLE)  # its way is level, so that up is at right angles to it
    says = np.abs(LessonEngine(arm).press(step, key).evidence[:-1]) * arm.bounds.width
    by_axis = {
        axis: says[[name.startswith(axis) for name in arm.feature_names]].sum() for axis in ("up", "left")
    }
    assert by_axis[other] < 0.2 * by_axis[pressed]


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_the_simulated_person_clears_a_crate_in_three_tasks(seed):
    assert teach(LessonEngine(CRATE, seed=seed), Person(CRATE, seed, Habits()), 10) == "success"


def test_the_watcher_gets_a_forearm_over_an_obstacle_that_the_hand_could_pass_beyond(tmp_path):
    (tmp_path / "arm.yaml").write_text(f"""
        model: urdf
        robot: {{file: {DATA / "four_joints.urdf"}, tip: hand}}
        dt: 0.1
        steps: 50
        start: [-0.9, 0.6, 1.3, 0.8]
        target: [0.9, 0.6, 1.3, 0.8]
        obstacles: [box: {{lower: [0.5, -0.08, 0], upper: [0.7, 0.08, 0.36]}}]
    """)
    scenario = load_scenario(tmp_path / "arm.yaml")
    assert teach(LessonEngine(scenario), Watcher(scenario, 0), 15) == "success"
